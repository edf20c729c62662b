"""The sheets of workers and of tools, as the keys of a scenario."""

import re
from collections.abc import Sequence
from functools import partial

from shopsim.model.errors import some
from shopsim.readers.document import Document
from shopsim.readers.reading import Reading
from shopsim.readers.shop.machines import count_in, hours_in
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.spelling import Spellings, folded
from shopsim.readers.tables.formats.grid import Cell, Row
from shopsim.readers.tables.sheet import typed

_DURING = vocabulary.meanings("shop_during")


def listed_resources(
    sheets: Sequence[ShopSheet], machines: Sequence[str], reading: Reading
) -> Document:
    """A worker may have a row for each of its machines."""
    found: dict[str, dict[str, Document]] = {"workers": {}, "tools": {}}
    for sheet in (each for each in sheets if each.kind in found):
        role = sheet.kind.removesuffix("s")
        for row in sheet.rows:
            name = sheet.read(row, role, typed)
            keys = found[sheet.kind].setdefault(folded(name), {"name": name})
            for key, value in (count_in(sheet, row) | _traits(sheet, row)).items():
                if keys.setdefault(key, value) != value:
                    raise sheet.error(row, key, f"'{name}' has another value above. Keep one.")
            if names := sheet.centre(row):
                listed = [names] if names in machines else re.split(r"[;,|\n]", names)
                keys.setdefault("machines", []).extend(filter(None, map(str.strip, listed)))
    workers = _on_known_machines(list(found["workers"].values()), machines, reading)
    return {"workers": workers, "tools": list(found["tools"].values())}


def _traits(sheet: ShopSheet, row: Row) -> Document:
    roles = [role for role in ("shifts", "breaks") if sheet.has(row, role)]
    keys: Document = {role: sheet.read(row, role, partial(hours_in, sheet)) for role in roles}
    return keys | (
        {"during": sheet.read(row, "during", _during)} if sheet.has(row, "during") else {}
    )


def _during(cell: Cell) -> str:
    if (found := _DURING.get(vocabulary.key(typed(cell)))) is None:
        raise ValueError(f"cannot read '{typed(cell):.40}'. Write all or setup.")
    return found


def _on_known_machines(
    workers: list[Document], machines: Sequence[str], reading: Reading
) -> list[Document]:
    """A work centre may only have no orders today."""
    spelt, unknown = Spellings(machines), dict[str, None]()
    for worker in (each for each in workers if "machines" in each):
        names = dict.fromkeys(spelt[name] for name in worker["machines"])
        unknown |= dict.fromkeys(name for name in names if name not in machines)
        worker["machines"] = [name for name in names if name in machines]
    if unknown:
        reading.doubts.append(
            f"The sheet of workers names machines that the shop lacks: {some([*unknown])}. Check "
            "their spelling, or list them on the sheet of machines."
        )
    return [each for each in workers if each.get("machines", True)]
