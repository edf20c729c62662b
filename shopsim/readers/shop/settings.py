"""The sheet of settings: reading options, kept where they need not be typed each day."""

from collections.abc import Sequence

from shopsim.model.errors import InputError, suggest
from shopsim.model.time import SECONDS_IN
from shopsim.readers.document import Document
from shopsim.readers.reading import Reading
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.time_units import UNIT_WORDS
from shopsim.readers.tables.columns.headings import by_role
from shopsim.readers.tables.files import check_options
from shopsim.readers.tables.formats.grid import Row
from shopsim.readers.tables.sheet import typed

PLAIN = ("priority", "dates", "decimal", "machine_separator")
BY_KEY = {"status": "status", "columns": "column", "units": "unit"}
"""The options that are named with a second word, as in `status done`."""

_OPTIONS = vocabulary.meanings("shop_setting")
_EXAMPLES = ("time unit", "outside", "status done", "column duration", "unit setup")


def read_settings(sheets: Sequence[ShopSheet]) -> Document:
    """The keys of a scenario's `tables`, and `time_unit`."""
    options: Document = {}
    for sheet in (each for each in sheets if each.kind == "settings"):
        for row in sheet.rows:
            _add(options, sheet, row)
    return options


def _add(options: Document, sheet: ShopSheet, row: Row) -> None:
    name, value = sheet.read(row, "setting", typed), typed(sheet.cell(row, "value"))
    first, _, key = name.lower().lstrip("-").partition(" ")
    option, key = _OPTIONS.get(vocabulary.key(first), ""), "_".join(key.split())
    if option not in BY_KEY or not key:
        option = _OPTIONS.get(vocabulary.key(name), "")
        if not option or option in BY_KEY:
            remedy = suggest(name, [*(each.replace("_", " ") for each in PLAIN), *_EXAMPLES])
            raise sheet.error(row, "setting", f"'{name:.60}' is no setting. {remedy}")
    if not value and option != "columns":  # there it leaves the role out
        return
    if option == "time_unit":
        if vocabulary.key(value) not in UNIT_WORDS:
            raise sheet.error(row, "value", f"unknown unit '{value}'. {suggest(value, SECONDS_IN)}")
        value = UNIT_WORDS[vocabulary.key(value)]
    elif option != "outside":
        stated: Document = {option: {key: value} if option in BY_KEY else value}
        try:
            check_options(Reading(**stated))
            by_role(stated.get("columns", {}))
        except InputError as error:
            raise sheet.error(row, "value", str(error).partition(": ")[2]) from None
    if option == "outside":
        options.setdefault(option, []).append(value)
    elif option in ("status", "columns"):
        options.setdefault(option, {}).setdefault(key, []).append(value)
    else:
        table, key = (
            (options.setdefault(option, {}), key) if option == "units" else (options, option)
        )
        if table.setdefault(key, value) != value:
            raise sheet.error(row, "setting", f"'{name}' is set twice. Delete one row.")
    sheet.note(f"Took {name} = '{value}'.")
