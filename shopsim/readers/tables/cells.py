"""From cells to numbers, durations and dates, and from those to the scenario's own time."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple, TypeVar

from shopsim.model.errors import InputError
from shopsim.model.time import SECONDS_IN
from shopsim.readers.literals import UNITS, parse_span, signed_number
from shopsim.readers.reading import Reading
from shopsim.readers.tables.dates import Dates, from_excel
from shopsim.readers.tables.grid import Cell, Row, as_text
from shopsim.readers.tables.headings import split_unit
from shopsim.readers.tables.numbers import Numbers
from shopsim.readers.tables.sheet import Sheet

Value = TypeVar("Value")

_NOTHING = {"", "-", "--", "–", "—", "n/a", "na", "none", "null"}
_INSTANTS = ("release", "due", "start", "end")
_EXCEL_DAYS = (36_526, 54_789)  # the years 2000 to 2049
_COMPACT_DAY = re.compile(r"(20\d\d)(0\d|1[012])([0-3]\d)")


class Span(NamedTuple):
    amount: float

    unit: str | None
    """None for a bare number, which is in the scenario's unit."""

    def to(self, unit: str | None) -> float:
        if self.unit and unit and self.unit != unit:
            return round(self.amount * SECONDS_IN[self.unit] / SECONDS_IN[unit], 6)
        return int(self.amount) if self.amount % 1 == 0 else self.amount


Moment = Span | date


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOTHING


class Cells:
    """Reads one sheet's cells, and remembers which kinds of time it has met."""

    def __init__(self, sheet: Sheet, reading: Reading, more_numbers: Iterable[str] = ()) -> None:
        self.sheet, self._style = sheet, reading.dates
        numeric = ("duration", "delay", "weight", "quantity", *_INSTANTS)
        numbers = [*self._texts(numeric), *more_numbers]
        self.numbers = Numbers(numbers, sheet.grid.separator, reading.decimal)
        self.dates = Dates(self._texts(_INSTANTS), reading.dates)
        self._units = [split_unit(heading)[1] for heading in sheet.headings]

        self.units: dict[str | None, str] = {}
        """Each unit met, and None for bare numbers, with the place where it first stood."""

        self.remarks: dict[str, None] = {}

    def _texts(self, roles: Sequence[str]) -> set[str]:
        columns = [self.sheet.roles[role] for role in roles if role in self.sheet.roles]
        return {c for row in self.sheet.rows for n in columns if isinstance(c := row.cells[n], str)}

    def _placed(self, row: Row, column: int, read: Callable[[], Value]) -> Value:
        try:
            return read()
        except ValueError as error:
            raise self.sheet.fault(row, str(error), column) from None

    def number(self, row: Row, role: str) -> float | None:
        column = self.sheet.roles.get(role)
        if column is None or is_blank(cell := row.cells[column]):
            return None
        return self._placed(row, column, lambda: _not_negative(self._number(cell)))

    def _number(self, cell: Cell) -> float:
        return signed_number(cell) if isinstance(cell, float) else self.numbers.read(as_text(cell))

    def span(self, row: Row, column: int, cell: Cell | None = None, signed: bool = False) -> Span:
        """The duration in a cell, or in the part of it given."""
        try:
            span = self._span(row.cells[column] if cell is None else cell, column)
            if not signed:
                _not_negative(span.amount)
        except ValueError as error:
            raise self.sheet.fault(row, str(error), column) from None
        if span.unit not in self.units:
            self.units[span.unit] = f"{self.sheet.grid.place(row)}, '{self.sheet.headings[column]}'"
        return span

    def _span(self, cell: Cell, column: int) -> Span:
        if cell == "":
            raise ValueError("the time is missing. Fill it in.")
        if isinstance(cell, date) and cell.year == 1900:  # Excel's form of a day or more
            moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            cell = moment - datetime(1899, 12, 31)
        if isinstance(cell, str) and not cell.isdecimal():
            if worded := re.fullmatch(r"([\d.,]+) ?([a-z]+)\.?", cell.lower()):
                if worded[2] in UNITS:
                    return Span(self._number(worded[1]), UNITS[worded[2]])
            elif cell.count(":") == 1:
                in_seconds = "m:ss" in self.sheet.headings[column].lower()
                if in_seconds and (span := parse_span(cell)) is not None:
                    return Span(span / timedelta(hours=1), "minutes")
                self.remarks["Times like 1:30 are hours and minutes."] = None
            cell = span if (span := parse_span(cell)) is not None else cell
        if isinstance(cell, timedelta):
            return Span(round(cell.total_seconds(), 3) / 60, "minutes")
        return Span(self._number(cell), self._units[column])

    def moments(self, role: str) -> list[Moment | None]:
        """The instant in each row. The column as a whole shows whether it holds whole days."""
        sheet = self.sheet
        if role not in sheet.roles:
            return [None] * len(sheet.rows)
        column, known = sheet.roles[role], dict[Cell, Moment | None]()
        for row in sheet.rows:
            if row.cells[column] not in known:
                known[row.cells[column]] = self._moment(row, column, role == "due")
        timed = any(isinstance(m, datetime) and m.time() != time() for m in known.values())
        for cell, moment in known.items():
            if isinstance(moment, datetime) and not timed:
                known[cell] = moment.date()
            elif type(moment) is date and timed and not isinstance(cell, str):
                known[cell] = datetime.combine(moment, time())  # a workbook's midnight
        self._check_numbers(column, list(known.values()))
        return [known[row.cells[column]] for row in sheet.rows]

    def _moment(self, row: Row, column: int, is_due: bool) -> Moment | None:
        cell = row.cells[column]
        if is_blank(cell) or (is_due and cell == "inf"):
            return None
        if isinstance(cell, date):
            return cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        text = as_text(cell)
        if self._style != "numbers" and self._says_date(column) and _COMPACT_DAY.fullmatch(text):
            text = _COMPACT_DAY.sub(r"\1-\2-\3", text)
        if day := self._placed(row, column, lambda: self.dates.read(text)):
            return day
        if self._style == "excel":
            return self._placed(row, column, lambda: from_excel(self._number(cell)))
        return self.span(row, column, signed=is_due)

    def _says_date(self, column: int) -> bool:
        return "date" in self.sheet.headings[column].lower()

    def _check_numbers(self, column: int, moments: list[Moment | None]) -> None:
        amounts = [moment.amount for moment in moments if isinstance(moment, Span)]
        if self._style == "numbers" or not amounts:
            return
        mixed = any(isinstance(moment, date) for moment in moments)
        like_days = _EXCEL_DAYS[0] <= min(amounts) and max(amounts) <= _EXCEL_DAYS[1]
        if mixed or (like_days and self._says_date(column)):
            raise InputError(
                f"{self.sheet.source}: column '{self.sheet.headings[column]}': {amounts[0]:g} may "
                "be a time or an Excel date. Settle it with --dates numbers or --dates excel."
            )

    def account(self) -> list[str]:
        remarks = list(self.remarks)
        if self.numbers.commas:
            remarks.append("Numbers have a decimal comma.")
        if self.dates.order:
            remarks.append(f"Dates are in the order {self.dates.order}.")
        return remarks


def _not_negative(number: float) -> float:
    if number < 0:
        raise ValueError(f"{number:g} is negative. Give 0 or more.")
    return number
