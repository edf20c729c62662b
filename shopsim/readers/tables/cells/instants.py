"""From a sheet's cells to instants: dates, or times from the start."""

import re
from datetime import date, datetime, time, timedelta

from shopsim.model.errors import InputError
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.dates import COMPACT_DAY, Dates, from_excel, time_of_day
from shopsim.readers.tables.cells.time_units import Span
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.columns.headings import INSTANTS
from shopsim.readers.tables.formats.grid import Cell, Row, as_text, is_blank

Moment = Span | date

_EXCEL_DAYS = (36_526, 54_789)  # the years 2000 to 2049
_LAST_EXCEL_DAY = 2_958_465
_REAL_YEARS = range(1902, 2099)
_NO_DAY = re.compile(r"0+[-./]0+[-./]0+[ 0:.]*|0{8}|9{8}|99[-./]99[-./]9+|[-./ ]+|0?1/0?0/1900")
_ZONE = re.compile(r":\d\d(?:\.\d+)? ?([-+]\d\d:?\d\d|Z)$")
_SAYS_DATE = re.compile("date|datum|termin|fecha|data")


class Instants:
    def __init__(self, cells: Cells, reading: Reading) -> None:
        self._cells, self._sheet, self._style = cells, cells.sheet, reading.dates
        self._texts = cells.texts(INSTANTS)
        self._dates = Dates(self._texts, reading.dates)

    def read(self, role: str) -> list[Moment | None]:
        """The instant in each row. The column as a whole shows whether it holds whole days."""
        sheet = self._sheet
        moments = self._cells.column(role, lambda row, column: self._moment(row, column, role))
        found = set(moments) - {None}
        if self._dates.order:
            sheet.note(f"Dates are in the order {self._dates.order}.")
        if len({zone[1] for text in self._texts if (zone := _ZONE.search(text))}) > 1:
            sheet.warn("times have different offsets from UTC, which are ignored.")
        same: dict[Moment | None, Moment | None] = {}
        days = [each for each in found if isinstance(each, date)]
        if days or (role == "end" and sheet.kind(role) == "actual_end" and not sheet.has("start")):
            same = {each: None for each in found if isinstance(each, Span) and not each.amount}
            if same:
                self._cells.units.pop(sheet.roles[role], None)
            if role not in ("start", "end") and sum(day.year == 1970 for day in days) == 1:
                same |= dict.fromkeys([date(1970, 1, 1), datetime(1970, 1, 1)])
        self._check_numbers(role, [each for each in found if each not in same])
        dated = [each for each in found if isinstance(each, datetime)]
        if all(each.time() == time() for each in dated):
            same = {each: each.date() for each in dated} | same
        return [same.get(each, each) for each in moments] if same else moments

    def _moment(self, row: Row, column: int, role: str) -> Moment | None:
        sheet, cell = self._sheet, row.cells[column]
        if role == "due" and cell == "inf":
            return None
        try:
            day = self._day(cell, column)
        except ValueError as error:
            raise sheet.error(row, str(error), column) from None
        if day is None:
            return self._cells.span(row, column, signed=role in ("due", "release", "not_before"))
        if day.year not in _REAL_YEARS and (role not in ("start", "end") or day.year != 1900):
            sheet.note(f"In '{sheet.headings[column]}', {as_text(cell)} stands for no date.")
            return None
        helper = sheet.helpers.get((role, "time of day"))
        if helper is None or is_blank(row.cells[helper]):
            return day
        midnight = datetime.combine(as_datetime(day).date(), time())
        return midnight + (time_of_day(row.cells[helper]) or timedelta())

    def _day(self, cell: Cell, column: int) -> date | None:
        if isinstance(cell, date):
            return cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell
        text = as_text(cell)
        if _NO_DAY.fullmatch(text):
            return date.min
        is_bare = not self._cells.measures[column].unit
        if self._style != "numbers" and is_bare and COMPACT_DAY.fullmatch(text):
            text = COMPACT_DAY.sub(r"\1-\2-\3", text)
        if day := self._dates.read(text):
            return day
        if self._style != "excel":
            return None
        serial = self._cells.signed(cell)
        return from_excel(serial) if 0 < serial < _LAST_EXCEL_DAY else date.min

    def _check_numbers(self, role: str, moments: list[Moment | None]) -> None:
        sheet = self._sheet
        spans = [moment for moment in moments if isinstance(moment, Span)]
        if self._style == "numbers" or not spans:
            return
        question = (
            f"column '{sheet.heading(role)}': {min(each.amount for each in spans):g} may be an "
            "Excel date or a time. Settle it with --dates excel or --dates numbers."
        )
        mixed = any(isinstance(moment, date) for moment in moments)
        if not mixed and (spans[0].unit or not self._like_days(role)):
            return
        others = [each for each in INSTANTS if each != role and sheet.has(each)]
        says_date = _SAYS_DATE.search(sheet.heading(role).lower())
        if role != "not_before" and (mixed or says_date or any(map(self._like_days, others))):
            raise InputError(f"{sheet.source}: {question}")
        if mixed or not others:
            sheet.ask(question, "It is read as a time.")

    def _like_days(self, role: str) -> bool:
        try:
            amounts = set(map(self._cells.signed, self._sheet.values(self._sheet.roles[role])))
        except ValueError:
            return False
        amounts -= {_LAST_EXCEL_DAY}
        if _SAYS_DATE.search(self._sheet.heading(role).lower()):
            amounts -= {0}
        return bool(amounts) and _EXCEL_DAYS[0] <= min(amounts) <= max(amounts) <= _EXCEL_DAYS[1]
