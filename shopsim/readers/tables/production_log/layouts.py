"""Telling a production log from a book of orders, and giving it a row for each booking."""

from collections import defaultdict, deque
from dataclasses import replace

from shopsim.model.errors import InputError
from shopsim.readers.reading import Reading
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.columns.headings import measure_of
from shopsim.readers.tables.formats.grid import Row, as_text
from shopsim.readers.tables.sheet import Sheet, option

_NEEDED = ("job", "machine", "start", "end")
_STATUSES = vocabulary.meanings("status")
_BEGINS, _ENDS = ("start", "resume"), ("complete", "suspend")


def as_log(sheet: Sheet, reading: Reading) -> Sheet | None:
    """None if the sheet is no log."""
    if reading.format not in (None, "log"):
        return None
    if sheet.has("job", "transition", "end") and not sheet.has("start") and _has_transitions(sheet):
        sheet = _paired(sheet)
    missing = next((role for role in _NEEDED if not sheet.has(role)), None)
    is_of_cases = sheet.has("job") and "case" in sheet.heading("job").lower()
    if missing == "machine" and is_of_cases and sheet.has("operation", "start", "end"):
        sheet.roles["machine"], missing = sheet.roles["operation"], None
        sheet.warn("no column names a resource, so each activity is taken as one.")
    has_one_time = missing == "start" and sheet.has("end") and not sheet.has("duration")
    if missing and (reading.format or (is_of_cases and has_one_time)):
        message = f"a log needs a column for {missing}. Name it with --column {missing}=HEADING."
        raise sheet.error(sheet.header, message)
    if missing or not (reading.format or is_of_cases or _records_the_past(sheet)):
        return None
    return sheet


def _records_the_past(sheet: Sheet) -> bool:
    """An order book has starts and ends too: the ERP's plan."""
    statuses = sheet.values(sheet.roles["status"]) if sheet.has("status") else ()
    is_open = any(_STATUSES.get(vocabulary.key(as_text(each))) == "open" for each in statuses)
    if duration := sheet.meaning("duration"):
        is_standard = measure_of(sheet.heading("duration"), duration.kind).basis is not None
        if duration.tidy or is_standard or is_open or sheet.has("setup") or sheet.has("due"):
            return False
        sheet.warn(
            "it is read as a production log, with times from its starts and ends. For a book of "
            f"orders, add {option('column', 'duration', sheet.heading('duration'))}"
        )
    elif is_open:
        raise InputError(
            f"{sheet.source}: some steps are open, so their starts and ends are only planned, and "
            "no column gives their times. Name one with --column duration=HEADING, or take the "
            "times between those dates with --format log."
        )
    elif sheet.has("setup") or sheet.has("due"):
        sheet.warn(
            "it is read as a production log, with times from its starts and ends. If those are "
            "only planned, name the times with --column duration=HEADING."
        )
    return True


def _has_transitions(sheet: Sheet) -> bool:
    return any(as_text(cell).lower() in _BEGINS for cell in sheet.values(sheet.roles["transition"]))


def _paired(sheet: Sheet) -> Sheet:
    """In XES a booking is two events, its start and its completion."""
    sheet.check_widths()
    time, width = sheet.roles["end"], len(sheet.headings)
    begun: dict[tuple[str, ...], deque[Row]] = defaultdict(deque)
    ended: dict[tuple[str, ...], deque[Row]] = defaultdict(deque)
    others = []
    for row in sheet.rows:
        booking = tuple(sheet.text(row, role) for role in ("job", "operation", "machine"))
        transition = sheet.text(row, "transition").lower()
        if transition in (*_BEGINS, *_ENDS):
            (begun if transition in _BEGINS else ended)[booking].append(row)
        else:
            others.append(str(row.number))
    rows = [
        Row(
            end.number, [*end.cells[:width], begun[key].popleft().cells[time] if begun[key] else ""]
        )
        for key, ends in ended.items()
        for end in ends
    ]
    rows += [
        Row(row.number, [*row.cells[:time], "", *row.cells[time + 1 : width], row.cells[time]])
        for starts in begun.values()
        for row in starts
    ]
    header = Row(sheet.header.number, [*sheet.headings, "start"])
    paired = Sheet(replace(sheet.grid, rows=[header, *sorted(rows)]), sheet.columns)
    paired.skipped += sheet.skipped
    paired.note("Each start is paired with the next completion of its activity.")
    if others:
        paired.note(f"Other events are left out: {sheet.grid.lines(others)}.")
    return paired
