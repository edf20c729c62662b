"""From a sheet's cells to numbers and durations."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from shopsim.model.errors import InputError
from shopsim.readers.literals import UNITS, parse_span, signed_number
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.numbers import Numbers
from shopsim.readers.tables.cells.time_units import PIECE_WORDS, Basis, Measure, Span, measure_in
from shopsim.readers.tables.columns.headings import INSTANTS, TIMES, measure_of
from shopsim.readers.tables.formats.grid import Cell, Row, as_text, is_blank
from shopsim.readers.tables.sheet import Sheet, option
from shopsim.readers.tables.vocabulary import key

Value = TypeVar("Value")

_COUNTS = ("weight", "quantity", "done", "pieces_left", "percent_done", "base_quantity")
_WITH_WORDS = re.compile(r"([-+]?[\d.,]+) ?([^\W\d_].*|%)")


class Cells:
    """Reads one sheet's cells, and remembers which units it has met."""

    def __init__(self, sheet: Sheet, reading: Reading, more_numbers: Iterable[str] = ()) -> None:
        self.sheet = sheet
        texts = [*self.texts((*TIMES, *_COUNTS, *INSTANTS)), *more_numbers]
        numbers = [match[1] if (match := _WITH_WORDS.fullmatch(text)) else text for text in texts]
        self.numbers = Numbers(numbers, sheet.grid.separator, reading.decimal)
        self.measures = [measure_of(heading) for heading in sheet.headings]
        for role, column in sheet.roles.items():
            measure = measure_of(sheet.headings[column], sheet.kind(role))
            stated = UNITS.get(reading.units.get(role, "").strip().lower())
            self.measures[column] = measure._replace(unit=stated or measure.unit)
        self._unit_columns = {
            sheet.roles[role]: column
            for (role, what), column in sheet.helpers.items()
            if what == "unit" and sheet.has(role)
        }
        self._with_bases = {
            column
            for column, units in self._unit_columns.items()
            if any((m := measure_in(as_text(cell))) and m.basis for cell in sheet.values(units))
        }
        """Where some rows say `Min/Part`, a plain `Hours` is for the lot."""

        self.units: dict[int, dict[str | None, Row]] = {}
        """For each column, the units met, and None for bare numbers, each with its first row."""

    def texts(self, roles: Sequence[str]) -> set[str]:
        columns = [self.sheet.roles[role] for role in roles if role in self.sheet.roles]
        return {cell for n in columns for cell in self.sheet.values(n) if isinstance(cell, str)}

    def column(self, role: str, read: Callable[[Row, int], Value]) -> list[Value | None]:
        """A value for each row, or None where the cell is empty or there is no such column."""
        sheet = self.sheet
        if not sheet.has(role):
            return [None] * len(sheet.rows)
        column, meaning = sheet.roles[role], sheet.meaning(role)
        helper = next((n for (of, _), n in sheet.helpers.items() if of == role), column)
        known: dict[tuple[Cell, Cell], Value | None] = {}
        faults = []
        for row in sheet.rows:
            if (cells := (row.cells[column], row.cells[helper])) not in known:
                try:
                    known[cells] = None if is_blank(cells[0]) else read(row, column)
                except InputError as error:
                    if meaning and meaning.tidy and meaning.role == role:
                        raise
                    known[cells] = None
                    faults.append(error)
        if faults:
            remedy = f"To leave the column out, add {option('column', role, '')}"
            sheet.ask(InputError(f"{faults[0]} {remedy}"), "(Such cells are taken as empty.)")
        return [known[row.cells[column], row.cells[helper]] for row in sheet.rows]

    def number(self, row: Row, role: str) -> float | None:
        column = self.sheet.roles.get(role)
        return None if column is None or is_blank(row.cells[column]) else self.count(row, column)

    def count(self, row: Row, column: int) -> float:
        """A number of 0 or more, which a word for pieces or a percent sign may follow."""
        cell = row.cells[column]
        match = _WITH_WORDS.fullmatch(cell) if isinstance(cell, str) else None
        if match and (match[2] == "%" or key(match[2]) in PIECE_WORDS):
            cell = match[1]
        try:
            return _not_negative(self.signed(cell))
        except ValueError as error:
            raise self.sheet.error(row, str(error), column) from None

    def signed(self, cell: Cell) -> float:
        return signed_number(cell) if isinstance(cell, float) else self.numbers.read(as_text(cell))

    def span(self, row: Row, column: int, cell: Cell | None = None, signed: bool = False) -> Span:
        """The duration in a cell, or in the part of it given."""
        amount, measure = self.measured(row, column, cell, signed)
        return Span(amount, measure.unit)

    def measured(
        self, row: Row, column: int, cell: Cell | None = None, signed: bool = False
    ) -> tuple[float, Measure]:
        try:
            amount, measure = self._measured(
                row.cells[column] if cell is None else cell, row, column
            )
            if not signed:
                _not_negative(amount)
        except ValueError as error:
            raise self.sheet.error(row, str(error), column) from None
        self.units.setdefault(column, {}).setdefault(measure.unit, row)
        return amount, measure

    def _measured(self, cell: Cell, row: Row, column: int) -> tuple[float, Measure]:
        measure = self.measures[column]
        if column in self._unit_columns and (
            unit := as_text(row.cells[self._unit_columns[column]])
        ):
            if not (stated := measure_in(unit)):
                raise ValueError(f"its unit '{unit:.40}' is unknown. Write one like min or min/pc.")
            measure = _refined(measure, stated)
            if not measure.basis and column in self._with_bases:
                measure = measure._replace(basis=Basis.LOT)
        if cell == "":
            raise ValueError("the time is missing. Fill it in.")
        if isinstance(cell, date) and cell.year == 1900:  # Excel's form of a day or more
            moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
            cell = moment - datetime(1899, 12, 31)
        if isinstance(cell, str) and not cell.isdecimal():
            if (worded := _WITH_WORDS.fullmatch(cell)) and (stated := measure_in(worded[2])):
                return self.signed(worded[1]), _refined(measure, stated)
            if cell.count(":") == 1:
                in_seconds = "m:ss" in self.sheet.headings[column].lower()
                if in_seconds and (span := parse_span(cell)) is not None:
                    return span / timedelta(hours=1), measure._replace(unit="minutes")
                self.sheet.note("Times like 1:30 are hours and minutes.")
            cell = span if (span := parse_span(cell)) is not None else cell
        if isinstance(cell, timedelta):
            return round(cell.total_seconds(), 3) / 60, measure._replace(unit="minutes")
        amount = self.signed(cell)
        if self.numbers.commas:
            self.sheet.note("Numbers have a decimal comma.")
        return amount, measure


def _refined(of_column: Measure, of_cell: Measure) -> Measure:
    return of_cell if of_cell.basis else of_column._replace(unit=of_cell.unit)


def _not_negative(number: float) -> float:
    if number < 0:
        raise ValueError(f"{number:g} is negative. Give 0 or more.")
    return number
