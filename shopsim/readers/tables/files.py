"""From one or more table files to a document."""

from collections.abc import Sequence
from pathlib import Path

from shopsim.model.errors import InputError, some, suggest
from shopsim.model.time import SECONDS_IN, Clock
from shopsim.readers.document import Document
from shopsim.readers.literals import UNITS
from shopsim.readers.reading import Reading, read_bytes, read_text
from shopsim.readers.tables.cells.dates import STYLES
from shopsim.readers.tables.cells.numbers import MARKS
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.cells.status import stated_words
from shopsim.readers.tables.columns.headings import TIMES, by_role
from shopsim.readers.tables.columns.keys import settle_keys
from shopsim.readers.tables.columns.reshaping import with_a_row_for_each_step
from shopsim.readers.tables.columns.roles import settle_roles, take_reference_as_job
from shopsim.readers.tables.formats.delimited import read_delimited
from shopsim.readers.tables.formats.grid import Grid
from shopsim.readers.tables.formats.workbook import is_workbook, read_workbook
from shopsim.readers.tables.jobs import as_document
from shopsim.readers.tables.notes import tell, warn_of_unused
from shopsim.readers.tables.orders.bill_of_materials import is_bill, read_bill
from shopsim.readers.tables.orders.priorities import DIRECTIONS
from shopsim.readers.tables.parts import Part, Unrecognised, read_part
from shopsim.readers.tables.production_log.bookings import read_log
from shopsim.readers.tables.production_log.layouts import as_log
from shopsim.readers.tables.sheet import Sheet, typed
from shopsim.readers.tables.vocabulary import key

TABLE_FORMATS = ("table", "matrix", "flow", "log")
WORKBOOKS = (".xlsx", ".xlsm", ".xls")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", *WORKBOOKS)

_WITH_UNITS = (*TIMES, "release", "due", "not_before")


def grids_in(paths: Sequence[Path], reading: Reading) -> list[Grid]:
    check_options(reading)
    by_role(reading.columns)
    files = {file.resolve(): file for path in paths for file in _files(path, reading)}
    grids = [grid for file in files.values() for grid in grids_of(file, reading)]
    _check_sheets(reading)
    return grids


def order_sheets(grids: Sequence[Grid], reading: Reading) -> list[Sheet]:
    columns = by_role(reading.columns)
    return [Sheet(grid, columns) for grid in grids if grid.rows]


def read_tables(
    paths: Sequence[Path], grids: Sequence[Grid], clock: Clock, reading: Reading
) -> Document:
    """`grids` are from `paths`. `clock` is what the user has stated of the unit and the start."""
    sheets = order_sheets(grids, reading)
    _check_columns(sheets, reading)
    empty = {grid.source for grid in grids} - {sheet.source for sheet in sheets if sheet.rows}
    reading.notes.extend(f"{source} is left out: it has no rows." for source in sorted(empty))
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise InputError(f"{paths[0]}: there are no rows of jobs. Add some below the headings.")
    bills = [sheet for sheet in sheets if is_bill(sheet)]
    bills = bills if any(sheet.has("machine") or sheet.has("routing") for sheet in sheets) else []
    bill, sheets = read_bill(bills, reading), [sheet for sheet in sheets if sheet not in bills]
    sheets = with_a_row_for_each_step(sheets, reading.format)
    for sheet in sheets:
        settle_roles(sheet)
        if log := as_log(sheet, reading):
            if len(sheets) > 1:
                raise InputError(
                    f"{sheet.source}: a production log is read alone. Name just its file, or pick "
                    "it with --sheet."
                )
            return read_log(log, clock, reading)
    if len(sheets) == 1:
        take_reference_as_job(sheets[0])
    settle_keys(sheets)
    parts, first_note = _parts(sheets, paths, reading), len(reading.notes)
    document = as_document(parts, bill, clock, reading)
    of_the_whole = [reading.notes.pop(first_note) for _ in reading.notes[first_note:]]
    has_due_dates = any(part.sheet.has("due") for part in parts)
    for part in parts:
        warn_of_unused(part.sheet, part.machines, has_due_dates)
        tell(part.sheet, reading, part.machines)
    reading.notes.extend(of_the_whole)
    return document


def _parts(sheets: list[Sheet], paths: Sequence[Path], reading: Reading) -> list[Part]:
    parts, refusals = [], []
    takes_demands = len(sheets) > 1 and not any(sheet.has("job") for sheet in sheets)
    for sheet in sheets:
        try:
            parts.append(read_part(sheet, reading, takes_demands, len(sheets) == 1))
        except Unrecognised as refusal:
            # A table that the user named, or that is nearly right, must not go missing.
            sure = [meaning for role in sheet.roles if (meaning := sheet.meaning(role))]
            nearly = sum(each.tidy for each in sure) > 2 and not sheet.has("component")
            if Path(sheet.source) in paths or reading.sheets or nearly:
                raise
            refusals.append(refusal)
            reading.doubts.append(
                f"{sheet.source} is left out: its headings show no orders or routings. They are "
                f"{some([repr(each[:40]) for each in sheet.headings if each], 8)}. To read it, "
                "name its columns with --column ROLE=HEADING."
            )
    if refusals and not any(part.routings for part in parts):
        raise refusals[0]
    _check_outside(parts, reading)
    return parts


def _files(path: Path, reading: Reading) -> list[Path]:
    if not path.is_dir():
        return [path]
    listed = sorted(path.iterdir(), key=str)  # Windows would sort paths in another order
    files = [file for file in listed if not file.name.startswith(("~$", "."))]
    tables = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    if not tables:
        raise InputError(f"{path}: the folder holds no CSV, TSV, XLSX or XLS file. Name a file.")
    if others := [file.name for file in files if file not in tables]:
        reading.notes.append(f"{path}: left out, as no tables: {some(others, 20)}.")
    return tables


def grids_of(path: Path, reading: Reading) -> list[Grid]:
    reading.tables.append(path.absolute())
    suffix = path.suffix.lower()
    # Many an ERP calls its text files .xls, so that Excel opens them.
    if suffix in WORKBOOKS and (is_workbook(data := read_bytes(path)) or suffix != ".xls"):
        return read_workbook(data, path, reading)
    text = read_text(path, reading)
    if suffix == ".xls" and text.lstrip().startswith(("<", "MIME-")):
        raise InputError(
            f"{path}: this is a web page or XML. Open it, and save it as .xlsx or CSV."
        )
    return [read_delimited(text, str(path), by_role(reading.columns))]


def check_options(reading: Reading) -> None:
    choices = [
        ("dates", reading.dates, STYLES),
        ("decimal", reading.decimal, tuple(MARKS)),
        ("priority", reading.priority, DIRECTIONS),
        *(("unit", role, _WITH_UNITS) for role in reading.units),
        *(
            ("unit", UNITS.get(u.strip().lower(), u), tuple(SECONDS_IN))
            for u in reading.units.values()
        ),
    ]
    for name, value, known in choices:
        if value is not None and value not in known:
            raise InputError(f"--{name} {value}: unknown choice. {suggest(value, known)}")
    stated_words(reading.status)


def _check_sheets(reading: Reading) -> None:
    for name in reading.sheets:
        if reading.sheet_names and name not in reading.sheet_names:
            raise InputError(f"--sheet: no sheet is '{name}'. {suggest(name, reading.sheet_names)}")


def _check_columns(sheets: list[Sheet], reading: Reading) -> None:
    headings = {key(heading): heading for sheet in sheets for heading in sheet.headings if heading}
    for role, named in by_role(reading.columns).items():
        for heading in (each for each in named if key(each) not in headings):
            remedy = suggest(heading, headings.values())
            raise InputError(f"--column {role}={heading}: no column has that heading. {remedy}")


def _check_outside(parts: list[Part], reading: Reading) -> None:
    sheets = [part.sheet for part in parts if part.sheet.has("machine") and reading.outside]
    names = {folded(typed(c)): typed(c) for s in sheets for c in s.values(s.roles["machine"])}
    for name in (each for each in reading.outside if folded(each) not in names):
        raise InputError(f"--outside {name}: no step is there. {suggest(name, names.values())}")
