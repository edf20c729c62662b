"""A sheet that describes the shop, and the values in its cells."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import TypeVar

from shopsim.model.errors import InputError, some
from shopsim.model.time import Clock
from shopsim.readers.literals import as_datetime, parse_span, signed_number
from shopsim.readers.reading import Reading
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.dates import Dates
from shopsim.readers.tables.cells.numbers import Numbers
from shopsim.readers.tables.cells.time_units import Span, measure_in
from shopsim.readers.tables.columns.headings import measure_of
from shopsim.readers.tables.formats.grid import Cell, Grid, Row, as_text, is_blank
from shopsim.readers.tables.sheet import FAILED_FORMULA, typed

Value = TypeVar("Value")

_ALL, _TOTAL = vocabulary.keys("shop_cell", "all") | {"*"}, vocabulary.keys("cell", "total")
_WITH_WORDS = re.compile(r"([-+]?[\d.,]+) ?([^\W\d_].*)")
_EXCEL_DAY_0 = datetime(1899, 12, 31)


class ShopSheet:
    def __init__(self, kind: str, grid: Grid, header: Row, roles: dict[str, int]) -> None:
        self.kind, self.grid, self.source, self.roles = kind, grid, grid.source, roles
        self.headings = [" ".join(as_text(cell).split()) for cell in header.cells]
        self.rows: list[Row] = []
        self._skipped: list[str] = []
        self.remarks: dict[str, None] = {}
        for row in (each for each in grid.rows if each.number > header.number):
            if grid.separator and any(row.cells[len(self.headings) :]):
                raise InputError(
                    f"{grid.place(row)}: there are more cells than the {len(self.headings)} "
                    f"headings. Put quotes around a value that holds '{grid.separator}'."
                )
            is_total = vocabulary.key(self.text(row, "work_centre")) in _TOTAL
            if is_total or not any(self.has(row, role) for role in roles):
                self._skipped.append(str(row.number))
            else:
                self.rows.append(row)
        self.settle(Reading(), Clock())

    def settle(self, reading: Reading, clock: Clock) -> None:
        """The options and the clock are known only once the settings and the orders are read."""
        texts = [self.text(row, role) for row in self.rows for role in self.roles]
        numbers = [match[1] if (match := _WITH_WORDS.fullmatch(text)) else text for text in texts]
        self._numbers = Numbers(numbers, self.grid.separator, reading.decimal)
        self._dates, self.clock = Dates(texts, reading.dates), clock

    def cell(self, row: Row, role: str) -> Cell:
        column = self.roles.get(role, len(row.cells))
        return row.cells[column] if column < len(row.cells) else ""

    def has(self, row: Row, role: str) -> bool:
        return not is_blank(self.cell(row, role))

    def text(self, row: Row, role: str) -> str:
        return typed(self.cell(row, role)) if self.has(row, role) else ""

    def read(self, row: Row, role: str, parse: Callable[[Cell], Value]) -> Value:
        """Gives a parser's ValueError its place."""
        try:
            if not self.has(row, role):
                raise ValueError("it is empty. Fill it in, or delete the row.")
            if FAILED_FORMULA.fullmatch(text := self.text(row, role)):
                raise ValueError(f"{text} is a spreadsheet's error. Mend the formula.")
            return parse(self.cell(row, role))
        except ValueError as error:
            raise self.error(row, role, str(error)) from None

    def centre(self, row: Row) -> str:
        """Empty for a row that holds for every work centre."""
        name = self.text(row, "work_centre")
        is_for_all = not name or vocabulary.key(name) in _ALL
        return "" if is_for_all else self.read(row, "work_centre", typed)

    def number(self, cell: Cell) -> float:
        number = signed_number(cell) if isinstance(cell, float) else self._numbers.read(typed(cell))
        if number < 0:
            raise ValueError(f"{number:g} is negative. Give 0 or more.")
        return number

    def duration(self, row: Row, role: str) -> float:
        """In the scenario's unit."""

        def parse(cell: Cell) -> float:
            span = self._span(cell, self.headings[self.roles[role]])
            if span.amount and not span.unit:
                raise ValueError(
                    f"{span.amount:g} has no unit. Write it like {span.amount:g} min or "
                    f"{span.amount:g} h, or put (min) or (h) in the heading."
                )
            amount = span.to(self.unit() if span.amount else None)
            signed_number(amount)
            return amount

        return self.read(row, role, parse)

    def _span(self, cell: Cell, heading: str) -> Span:
        if isinstance(cell, date) and cell.year == 1900:  # Excel's form of a day or more
            cell = as_datetime(cell) - _EXCEL_DAY_0
        if isinstance(cell, str):
            if (worded := _WITH_WORDS.fullmatch(cell)) and (stated := measure_in(worded[2])):
                return Span(self.number(worded[1]), stated.unit)
            cell = span if (span := parse_span(cell)) is not None else cell
            if worded and span is None:
                raise ValueError(f"'{worded[0]:.60}' is no time. Write one like 20 min or 1.5 h.")
        if isinstance(cell, timedelta):
            self.note("Times like 1:30 are hours and minutes.")
            return Span(self.number(round(cell.total_seconds(), 3) / 60), "minutes")
        return Span(self.number(cell), measure_of(heading).unit)

    def unit(self) -> str:
        if self.clock.unit is None:
            raise ValueError(
                "this is in real time, but the orders' times have no unit. Put one in their "
                "heading, like (min), or add --set time_unit=minutes, or hours."
            )
        return self.clock.unit

    def day(self, row: Row, role: str) -> date:
        def parse(cell: Cell) -> date:
            day = cell if isinstance(cell, date) else self._dates.read(as_text(cell))
            if day is None or day.year <= 1900:
                raise ValueError(
                    f"'{as_text(cell):.60}' is no date. Write one like 2027-03-26 or "
                    "2027-03-26 14:00."
                )
            if self.clock.start is None:
                raise ValueError(
                    "this is a date, but nothing says when the shop starts. Give the export's "
                    "date with --now DATE."
                )
            if abs(day.year - self.clock.start.year) >= 99:
                raise ValueError(f"{day} is a century from time 0. Give a nearer date.")
            return day

        return self.read(row, role, parse)

    def period(self, row: Row, first: str, last: str) -> list[date]:
        start, end = self.day(row, first), self.day(row, last)
        if as_datetime(end, whole_day=True) <= as_datetime(start):
            raise self.error(
                row,
                last,
                f"the period must end after it starts, at {start}. Give a later end, or for a "
                "whole day a date without a time.",
            )
        return [start, end]

    def place(self, row: Row, role: str) -> str:
        where = f", column '{self.headings[self.roles[role]]}'" if role in self.roles else ""
        return self.grid.place(row) + where

    def error(self, row: Row, role: str, message: str) -> InputError:
        return InputError(f"{self.place(row, role)}: {message}")

    def note(self, remark: str) -> None:
        self.remarks[remark] = None

    def account(self) -> str:
        used = [role for role in self.roles if any(self.has(row, role) for row in self.rows)]
        read = [
            f"{role.replace('_', ' ')} from '{self.headings[self.roles[role]]}'" for role in used
        ]
        text = f"{self.source}: read the shop's {self.kind}: {', '.join(read)}."
        taken = set(self.roles.values())
        if unused := [repr(h) for n, h in enumerate(self.headings) if h and n not in taken]:
            text += f" Not used: {some(unused, 20)}."
        if self._skipped:
            text += f" Passed over {self.grid.lines(self._skipped)}."
        return " ".join([text, *self.remarks])
