"""A row of the sheet of machines, as the keys of a machine in a scenario."""

import re
from datetime import date
from functools import partial

from shopsim.readers.document import MOST_MACHINES, Document
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.shop.hours import weekly_hours
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.numbers import is_number
from shopsim.readers.tables.formats.grid import Cell, Row, as_text
from shopsim.readers.tables.sheet import typed

_NEVER = vocabulary.keys("shop_cell", "never")
_PLUS_MINUS = re.compile(r"^(±|\+/?-)\s*")
_LEAST_BARE_PERCENT = 5


def count_in(sheet: ShopSheet, row: Row, role: str = "count") -> Document:
    what = f"number of {sheet.kind if role == 'count' else 'jobs'}"

    def parse(cell: Cell) -> int:
        if not (count := sheet.number(cell)).is_integer() or not 1 <= count <= MOST_MACHINES:
            raise ValueError(
                f"{count:g} is no {what}. Give a whole one from 1 to {MOST_MACHINES:,}."
            )
        return int(count)

    return {role: sheet.read(row, role, parse)} if sheet.has(row, role) else {}


def machine_keys(sheet: ShopSheet, row: Row, reading: Reading) -> Document:
    keys = count_in(sheet, row) | count_in(sheet, row, "batch")
    for role in (each for each in ("shifts", "breaks") if sheet.has(row, each)):
        if is_number(sheet.text(row, role)):  # as master data has it: two shifts a day
            reading.doubts.append(
                f"{sheet.place(row, role)}: a number does not say when, and is left out. Write "
                "hours like Mon-Fri 06:00-14:00."
            )
        else:
            keys[role] = sheet.read(row, role, partial(hours_in, sheet))
    if sheet.has(row, "mtbf") or sheet.has(row, "mttr"):
        keys["failures"] = _failures(sheet, row)
    if sheet.has(row, "variability"):
        sd = sheet.read(row, "variability", partial(_share, sheet))
        keys["variability"] = {"distribution": "lognormal", "mean": 1, "sd": sd} if sd else 1
    if sheet.has(row, "changeover"):
        keys["setup"] = sheet.duration(row, "changeover")
    if sheet.has(row, "set_up_for"):
        keys["initial_family"] = sheet.read(row, "set_up_for", typed)
    if outage := _outage(sheet, row):
        keys["outages"] = [outage]
        if keys.get("count", 1) > 1:
            reading.doubts.append(
                f"{sheet.place(row, 'down_until')}: all {keys['count']} machines of "
                f"{sheet.centre(row)} are taken as down. If only one is, empty this cell, and "
                "lower the count until it is back."
            )
    if not sheet.centre(row) and keys.keys() & {"count", "outages", "batch"}:
        raise sheet.error(row, "work_centre", "a count or a time down needs a name. Fill it in.")
    return keys


def hours_in(sheet: ShopSheet, cell: Cell) -> list[str]:
    hours = weekly_hours(cell)
    sheet.unit()
    return hours


def _failures(sheet: ShopSheet, row: Row) -> Document | bool:
    if vocabulary.key(sheet.text(row, "mtbf")) in _NEVER:
        return False
    means = {}
    for role, other in (("mtbf", "mttr"), ("mttr", "mtbf")):
        if not sheet.has(row, role):
            raise sheet.error(
                row,
                other,
                "failures need both a mean time between failures (MTBF) and a mean time to repair "
                "(MTTR). Give both, or neither.",
            )
        means[role] = sheet.duration(row, role)
        if not means[role]:
            raise sheet.error(row, role, "0 will not do. For no failures, empty both cells.")
    return means


def _share(sheet: ShopSheet, cell: Cell) -> float:
    """Excel keeps 20% as 0.2, so a bare number may be a share or a percentage."""
    text = _PLUS_MINUS.sub("", as_text(cell))
    number = sheet.number(cell if isinstance(cell, float) else text.removesuffix("%").strip())
    if text.endswith("%") or number >= _LEAST_BARE_PERCENT:
        return round(number / 100, 6)
    if number >= 1:
        raise ValueError(
            f"{number:g} has two readings. Write ±{number:g}% or ±{number * 100:g}%, with the sign."
        )
    sheet.note("A variability below 1 is a share: 0.2 is 20%.")
    return round(number, 6)


def _outage(sheet: ShopSheet, row: Row) -> list[date | int] | None:
    if not sheet.has(row, "down_until"):
        if sheet.has(row, "down_from"):
            raise sheet.error(row, "down_from", "it has no end. Give one under 'Down until'.")
        return None
    until = sheet.day(row, "down_until")
    end, name = as_datetime(until, whole_day=True), sheet.centre(row)
    if sheet.clock.start and end <= sheet.clock.start:
        sheet.note(f"{name} was down until {until}, and is up again at time 0.")
        return None
    sheet.note(f"{name} is down until {end:%Y-%m-%d %H:%M}.")
    return (
        [*sheet.period(row, "down_from", "down_until")]
        if sheet.has(row, "down_from")
        else [0, until]
    )
