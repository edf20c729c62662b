"""The template as the bytes of an .xlsx file."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from xlsxwriter import Workbook

from shopsim.scenario.template.layout import INTRODUCTION, SHEETS
from shopsim.scenario.template.rows import Entry

_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_HEADING = {"bold": True, "bg_color": "#DDE5EE", "bottom": 1, "text_wrap": True, "valign": "top"}


def as_workbook(rows: Mapping[str, Sequence[Entry]]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, _OPTIONS) as book:
        for name in SHEETS:
            _add_sheet(book, name, rows.get(name, ()))
        _add_help(book)
    return content.getvalue()


def _add_sheet(book: Any, name: str, rows: Sequence[Entry]) -> None:
    sheet, heading = book.add_worksheet(name), book.add_format(_HEADING)
    timed = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if any(len(column.heading) > column.width for column in SHEETS[name]):
        sheet.set_row(0, 32)
    for place, column in enumerate(SHEETS[name]):
        style = book.add_format({"num_format": column.format})
        cells = [row.get(column.heading, "") for row in rows]
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        sheet.set_column(place, place, max(column.width, min(longest + 2, 50)), style)
        sheet.write_string(0, place, column.heading, heading)
        note = f"{column.help}\nExample: {column.example}"
        sheet.write_comment(0, place, note, {"x_scale": 2, "y_scale": 1.3})
        for number, cell in enumerate(cells, 1):
            if isinstance(cell, date):
                sheet.write_datetime(
                    number, place, cell, timed if type(cell) is datetime else style
                )
            elif not isinstance(cell, str):
                sheet.write_number(number, place, cell, style)
            elif cell:
                sheet.write_string(number, place, cell, style)


def _add_help(book: Any) -> None:
    sheet, heading = book.add_worksheet("Help"), book.add_format(_HEADING)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for place, width in enumerate((11, 27, 62, 25)):
        sheet.set_column(place, place, width)
    sheet.write_column(0, 0, INTRODUCTION)
    top = len(INTRODUCTION) + 1
    sheet.write_row(top, 0, ("Sheet", "Column", "Meaning", "Example"), heading)
    lines = [(name, c.heading, c.help, c.example) for name in SHEETS for c in SHEETS[name]]
    for number, line in enumerate(lines, top + 1):
        sheet.write_row(number, 0, line, wrapped)
