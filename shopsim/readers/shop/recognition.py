"""Telling the sheets that describe the shop from those of orders and routings."""

import re
from collections.abc import Sequence
from pathlib import Path

from shopsim.model.errors import some
from shopsim.readers.reading import Reading
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.time_units import UNIT_WORDS
from shopsim.readers.tables.columns.headings import HEADER_WITHIN, Columns, by_role, meaning_of
from shopsim.readers.tables.formats.grid import Grid, Row, as_text
from shopsim.readers.tables.sheet import option

_NAMES, _HEADINGS = vocabulary.meanings("shop_sheet"), vocabulary.meanings("shop_heading")
_TRAITS = (
    *("count", "shifts", "breaks", "mtbf", "mttr", "variability"),
    *("changeover", "set_up_for", "down_from", "down_until", "batch"),
)
_ROLES = {
    "workers": ("worker", "count", "work_centre", "during", "shifts", "breaks"),
    "tools": ("tool", "count"),
    "setups": ("work_centre", "from_family", "to_family", "time"),
    "shifts": ("work_centre", "days", "from", "to"),
    "holidays": ("work_centre", "from", "to"),
    "machines": ("work_centre", *_TRAITS),
    "settings": ("setting", "value"),
}
_STAND_INS = {
    "workers": {"worker": ["remark"], "work_centre": ["skills"]},
    "tools": {"tool": ["remark"]},
    "setups": {"from_family": ["from"], "to_family": ["to"], "time": ["changeover"]},
    "holidays": {"from": ["date", "days", "holiday"]},
}
_OF_ORDERS = {"job", "operation", "product", "duration", "due"}


def split_off_shop(grids: Sequence[Grid], reading: Reading) -> tuple[list[ShopSheet], list[Grid]]:
    """The shop's sheets, and the others."""
    columns = by_role(reading.columns)
    found = [(grid, _as_shop_sheet(grid, columns)) for grid in grids]
    sheets = [sheet for _, sheet in found if sheet]
    others = [grid for grid, sheet in found if not sheet]
    return sheets, [grid for grid in others if not (sheets and _kind_by_name(grid) == "help")]


def warn_of_unpicked(reading: Reading) -> None:
    """--sheet is mostly meant for the export, and would cost the shop unnoticed."""
    unpicked = [name for name in reading.sheet_names if name not in reading.sheets]
    if reading.sheets and (
        names := [n for n in unpicked if _NAMES.get(vocabulary.key(n)) in _ROLES]
    ):
        reading.doubts.append(
            f"--sheet leaves out {some(names)}. If they describe the shop, add "
            + " ".join(option("sheet", "", name) for name in names)
        )


def _kind_by_name(grid: Grid) -> str | None:
    _, is_sheet, name = grid.source.rpartition(", sheet ")
    return _NAMES.get(vocabulary.key(name if is_sheet else Path(name).stem))


def _as_shop_sheet(grid: Grid, columns: Columns) -> ShopSheet | None:
    named = _kind_by_name(grid)
    for header in grid.rows[:HEADER_WITHIN] if named != "help" else []:
        found, of_orders = _columns(header, columns)
        if len(of_orders) > 1 and "duration" in of_orders:
            break
        for kind in sorted(_ROLES, key=lambda kind: kind != named):
            roles = _roles(kind, found)
            has_time = "time" in found and kind != "setups"
            is_of_orders = "job" in of_orders if kind == named else of_orders or has_time
            if not is_of_orders and _suffice(kind, {*roles}, found, kind == named):
                return ShopSheet(kind, grid, header, roles)
        if "job" in of_orders and len(header.cells) - header.cells.count("") > 1:
            break
    return None


def _columns(header: Row, columns: Columns) -> tuple[dict[str, int], set[str]]:
    """The shop's columns by role, and the roles of those that orders would have."""
    found: dict[str, int] = {}
    of_orders = set()
    for column, heading in enumerate(map(as_text, header.cells[:500])):
        meaning, role = meaning_of(heading, columns), _role(heading)
        if meaning and meaning.role == "machine" and (not role or "work_centre" not in found):
            role = "work_centre"
        if role and not (meaning and meaning.role == "job" and meaning.tidy and role != "remark"):
            found.setdefault(role, column)
        elif meaning and meaning.role in _OF_ORDERS:
            of_orders.add(meaning.role)
    return found, of_orders


def _role(heading: str) -> str | None:
    words = vocabulary.words(re.sub(r"[(\[].*?[)\]]", " ", heading[:200]))
    bare = [word for word in words if word not in UNIT_WORDS and word not in ("in", "percent", "/")]
    return _HEADINGS.get("".join(words)) or _HEADINGS.get("".join(bare))


def _roles(kind: str, found: dict[str, int]) -> dict[str, int]:
    stand_ins = _STAND_INS.get(kind, {})
    options = {role: [role, *stand_ins.get(role, [])] for role in _ROLES[kind]}
    columns = {role: [found[n] for n in names if n in found] for role, names in options.items()}
    return {role: each[0] for role, each in columns.items() if each}


def _suffice(kind: str, roles: set[str], found: dict[str, int], is_named: bool) -> bool:
    """Headings as common as `From` and `To` count only on a sheet that is named for its kind."""
    match kind:
        case "workers" | "tools":
            leads = found.get(kind[:-1]) == min(found.values(), default=0) and len(roles) > 1
            return kind[:-1] in roles and (is_named or leads)
        case "setups":
            is_plain = is_named or bool(found.keys() & {"from_family", "changeover"})
            return is_plain and roles >= {"from_family", "to_family", "time"}
        case "shifts":
            return roles >= {"from", "to"} and "date" not in found and (is_named or "days" in roles)
        case "holidays":
            return "from" in roles and (is_named or "holiday" in found)
        case "machines":
            traits = roles - {"work_centre"} - (set() if is_named else {"changeover"})
            return "work_centre" in roles and bool(traits)
    return roles == {"setting", "value"}
