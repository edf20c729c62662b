"""CSV and its relatives, with whichever separator gives the most recognisable headings."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from shopsim.model.errors import InputError
from shopsim.readers.tables.columns.headings import HEADER_WITHIN, Columns, recognised
from shopsim.readers.tables.formats.grid import Cell, Grid, Row, usual_width

_SEPARATORS = "\t;,| "
_DECLARED = re.compile(r'\A\s*"?sep=(.)"?[^\w\n]*$', re.IGNORECASE | re.MULTILINE)
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how exports stop Excel from turning 007 into 7


def read_delimited(text: str, source: str, columns: Columns) -> Grid:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text, each, columns))
    try:
        rows = list(_rows(text, separator))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}: cannot read it as a table: {error}. Check quotes.") from None
    grid = Grid(source, rows, separator)
    if text.count('"') % 2:
        for row in rows:
            if any("\n" in str(cell) for cell in row.cells):
                raise InputError(f"{grid.place(row)}: a quote is not closed. Close it.")
    return grid


def has_headings(text: str, columns: Columns) -> bool:
    return any(_fit(text, separator, columns)[0] > 2 for separator in _SEPARATORS[:-1]) or (
        _fit(text, " ", columns)[0] > 3  # a title in prose has some of the words too
    )


def _fit(text: str, separator: str, columns: Columns) -> tuple[int, int]:
    try:
        rows = list(islice(_rows(text[:200_000], separator), HEADER_WITHIN))
    except csv.Error:
        return 0, 0
    width = usual_width(rows)
    if separator == " " and sum(len(row.cells) == width for row in rows) < 2:
        return 0, 0
    # Splitting at spaces finds words within headings, so it must also give the rows' width.
    headers = [row for row in rows if separator != " " or len(row.cells) == width]
    known = max((recognised(row, columns) for row in headers), default=0)
    return known, sum(len(row.cells) == width > 1 for row in rows) - (separator == " ")


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for fields in reader:
        cells: list[Cell] = [field.strip() for field in fields]
        if any(cells):
            if any(field.startswith('="') for field in fields):
                cells = [_KEPT_AS_TEXT.sub(r"\1", field.strip()) for field in fields]
            yield Row(line, cells)
        line = reader.line_num + 1
