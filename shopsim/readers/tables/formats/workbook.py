"""The sheets of a workbook."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from shopsim.model.errors import InputError, some
from shopsim.readers.reading import MOST_UNPACKED_BYTES, Reading
from shopsim.readers.tables.formats.grid import Cell, Grid, Row

MOST_CELLS = 20_000_000

_FILLED = rb"""["'](?![^<>]{0,40}/>)"""  # a cell that closes at once has only a style
_COLUMN = re.compile(rb"""\sr=["']([A-Za-z]{1,9})\d{1,12}""" + _FILLED)
_ROW = re.compile(rb"""\sr=["'][A-Za-z]{1,9}(\d{1,12})""" + _FILLED)
_ERROR = re.compile(rb'(<c [^<>]*)t="e"')
_UNCALCULATED = re.compile(rb'<c (r="\w+")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_WHOLE_NUMBER = re.compile(
    rb'(<c [^<>]*?s="(\d+)"(?: t="n")?>(?:<f[^<>]*>[^<]*</f>)?<v>\d+)(?=</v>)'
)
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # how an .xls file begins
_DATE_AND_TIME = b"22"  # the one built-in format that shows both
_JUST_PAST_MIDNIGHT = 5000  # microseconds


def is_workbook(data: bytes) -> bool:
    return data.startswith((_COMPOUND_FILE, b"PK"))


def read_workbook(data: bytes, path: Path, reading: Reading) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        data = data if data.startswith(_COMPOUND_FILE) else _without_oversized(data, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        reading.sheet_names.extend(book.sheet_names)
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        wanted = [name for name in reading.sheets or shown if name in book.sheet_names]
        if others := [name for name in book.sheet_names if name not in wanted]:
            why = "not named" if reading.sheets else "hidden"
            reading.notes.append(f"{path}: sheets left out as {why}: {some(others, 20)}.")
        return [
            Grid(
                f"{path}, sheet {name}" if len(book.sheet_names) > 1 else str(path),
                _rows(book.get_sheet_by_name(name)),
            )
            for name in wanted
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        cause = "not a zip archive" if isinstance(error, zipfile.BadZipFile | zlib.error) else error
        raise InputError(
            f"{path}: cannot read it as a workbook ({cause}). Save it as .xlsx, with no password."
        ) from None


def _without_oversized(data: bytes, path: Path) -> bytes:
    """calamine holds a sheet as one dense block, and gives failed formulas as empty cells.

    So check the size first, and turn those cells into text that a reader will stumble on.
    """
    checked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(checked, "w") as copy:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            limit = MOST_UNPACKED_BYTES >> 20
            raise InputError(f"{path}: it unpacks to over the limit of {limit} MB. Split it.")
        names = dict.fromkeys(archive.namelist())
        timed = _timed_styles(archive.read("xl/styles.xml") if "xl/styles.xml" in names else b"")
        for name in names:
            content = archive.read(name)
            if b"sheetData" in content:
                if _area(content) > MOST_CELLS:
                    raise InputError(
                        f"{path}: a sheet spans over the limit of {MOST_CELLS:,} cells. Delete "
                        "stray cells far from the table."
                    )
                content = _ERROR.sub(rb'\1t="str"', content)
                content = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED</v></c>', content)
                content = _with_midnights_marked(content, timed) if timed else content
            copy.writestr(name, content)
    return checked.getvalue()


def _timed_styles(styles: bytes) -> set[bytes]:
    """The numbers of the cell styles that show a date with its time."""
    formats = {_DATE_AND_TIME}
    for tag in re.findall(rb"<numFmt [^<>]*>", styles):
        number, code = (
            re.search(key + rb'="([^"]*)"', tag) for key in (b"numFmtId", b"formatCode")
        )
        shown = re.sub(rb"\[[^\[\]]*\]|&quot;.*?&quot;", b"", code[1].lower()) if code else b""
        if number and b"h" in shown and b"d" in shown:
            formats.add(number[1])
    listed = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    used = [re.search(rb'numFmtId="(\d+)"', tag) for tag in re.findall(rb"<xf\b[^<>]*>", listed)]
    return {b"%d" % style for style, found in enumerate(used) if found and found[1] in formats}


def _with_midnights_marked(sheet: bytes, timed: set[bytes]) -> bytes:
    """calamine gives every midnight as a date. Two milliseconds more keep it a time."""
    return _WHOLE_NUMBER.sub(lambda cell: cell[1] + b".00000002" * (cell[2] in timed), sheet)


def _area(sheet: bytes) -> int:
    letters = {each.upper() for each in set(_COLUMN.findall(sheet))}
    height = max(map(int, set(_ROW.findall(sheet))), default=0)
    widths = [sum((c - 64) * 26**n for n, c in enumerate(each[::-1])) for each in letters]
    return int(max(widths, default=0) * height)


def _rows(sheet: Any) -> list[Row]:
    values = sheet.to_python(skip_empty_area=False)
    rows = [Row(number, list(map(_cell, row))) for number, row in enumerate(values, 1)]
    # A merged cell holds its value only at the top, and means it for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row.cells) and row.cells.count("") < len(row.cells):
                row.cells[left] = rows[top].cells[left]
    return [row for row in rows if row.cells.count("") < len(row.cells)]


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return value
    if type(value) is str:
        return value.strip()
    if isinstance(value, datetime) and value.time() < time(microsecond=_JUST_PAST_MIDNIGHT):
        return value.replace(microsecond=0)
    if isinstance(value, time):
        return timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if isinstance(value, date | timedelta):
        return value
    return float(value) if type(value) is int else str(value)
