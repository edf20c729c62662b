"""From one or more table files to a document."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from shopsim.model.errors import InputError, suggest
from shopsim.model.time import Clock
from shopsim.readers.document import Document
from shopsim.readers.reading import Reading, read_text
from shopsim.readers.tables.assembly import assemble
from shopsim.readers.tables.dates import STYLES
from shopsim.readers.tables.delimited import read_delimited
from shopsim.readers.tables.grid import Grid
from shopsim.readers.tables.headings import by_role, role_of
from shopsim.readers.tables.numbers import MARKS
from shopsim.readers.tables.orders import Unrecognised, read_part
from shopsim.readers.tables.production_log import is_log, read_log
from shopsim.readers.tables.sheet import Sheet
from shopsim.readers.tables.workbook import read_workbook

TABLE_FORMATS = ("table", "matrix", "log")
WORKBOOKS = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", *WORKBOOKS)


def read_tables(paths: Sequence[Path], clock: Clock, reading: Reading) -> Document:
    """`clock` is what the user has stated of the unit and the start."""
    for option, value, known in (
        ("dates", reading.dates, STYLES),
        ("decimal", reading.decimal, MARKS),
    ):
        if value is not None and value not in known:
            raise InputError(f"--{option} {value}: unknown choice. {suggest(value, known)}")
    reading = replace(reading, columns=by_role(reading.columns))
    grids = [grid for path in paths for file in _files(path) for grid in grids_of(file, reading)]
    sheets = [Sheet(grid, reading.columns) for grid in grids if grid.rows]
    _check_columns(sheets, reading)
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise InputError(f"{paths[0]}: there are no rows of jobs. Add some below the headings.")
    if logs := [sheet for sheet in sheets if is_log(sheet, reading)]:
        if len(sheets) > 1:
            raise InputError(
                f"{logs[0].source}: a production log is read alone. Name just its file, or pick "
                "it with --sheet."
            )
        return read_log(logs[0], clock, reading)
    parts, refusals = [], []
    for sheet in sheets:
        try:
            parts.append(read_part(sheet, reading))
        except Unrecognised as refusal:
            # A table that the user named, or that is nearly right, must not go missing.
            if Path(sheet.source) in paths or reading.sheets or len(sheet.roles) > 2:
                raise
            refusals.append(refusal)
            reading.notes.append(f"{sheet.source} is left out: it has no orders or routings.")
    if refusals and not any(part.routings for part in parts):
        raise refusals[0]
    return assemble(parts, clock, reading.notes)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in TABLE_SUFFIXES]
    if not (files := [file for file in files if not file.name.startswith(("~$", "."))]):
        raise InputError(f"{path}: the folder holds no CSV, TSV or XLSX file. Name a file.")
    return files


def grids_of(path: Path, reading: Reading) -> list[Grid]:
    reading.tables.append(path.absolute())
    if path.suffix.lower() in WORKBOOKS:
        return read_workbook(path, reading)
    return [read_delimited(read_text(path, reading), str(path), reading.columns)]


def _check_columns(sheets: list[Sheet], reading: Reading) -> None:
    headings = [heading for sheet in sheets for heading in sheet.headings if heading]
    for role, named in reading.columns.items():
        if named and (role, -1) not in [role_of(each, reading.columns) for each in headings]:
            remedy = suggest(named, headings)
            raise InputError(f"--column {role}={named}: no column has that heading. {remedy}")
