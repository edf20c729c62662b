"""The three layouts in which tables give operations: by row, by machine column, or in a cell."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from shopsim.model.errors import some
from shopsim.readers.literals import parse_span
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.machine_lists import listed_times, machine_lists
from shopsim.readers.tables.cells.numbers import is_number
from shopsim.readers.tables.formats.grid import Cell, as_text, is_blank
from shopsim.readers.tables.orders.step_facts import Rows, is_over, mark_outside
from shopsim.readers.tables.orders.steps import Routings, Step
from shopsim.readers.tables.sheet import Sheet, typed
from shopsim.readers.tables.vocabulary import key

_REMARKS = re.compile(
    r"amount|desc.*|notes?|comments?|remarks?|customer|cost|price|total.*|sum|index|unnamed\d*"
)
_NEVER_MACHINES = ("quantity", "setup", "status", "weight", "done", "remaining", "job", "product")
_MAYBE_MACHINES = ("duration", "delay", "supplier", "end", "start", "worker", "tool")
_OUTSIDE_BRACKETS = r"(?![^\[(]{0,40}[\])])"
_ARROW = re.compile(r"(?:[-=]{0,3}>|→|⇒|;|\n)")
_COMMA = re.compile(r",(?!\d+(?:[,|]|$))" + _OUTSIDE_BRACKETS)
_VISIT = re.compile(r"(.+?)\s?(?:\[([^\[\]]+)\]|\(([^()]+)\)|[:=]\s?(\d[\w.,: ]*)|\s(\d[\d.,:]*))")
_LABEL = re.compile(r"(.*?\d+)(?:\W{1,3}|_|\W?(?:op?|t)\W?)(\d{1,9})\W?", re.IGNORECASE)


def by_rows(rows: Rows, reading: Reading) -> list[Step]:
    """A row for each operation and machine that can do it."""
    sheet, column = rows.sheet, rows.sheet.roles["duration"]
    mark_outside(rows, reading)
    columns = [sheet.roles["machine"], *sheet.candidates["alternative"]]
    sheet.helpers |= {("machine", f"choice {n}"): each for n, each in enumerate(columns[1:])}
    sheet.roles.pop("alternative", None)
    inside = [step.row for step in rows.steps if step.supplier is None]
    lists = machine_lists(sheet, (typed(r.cells[n]) for r in inside for n in columns), reading)
    for index, step in enumerate(rows.steps):
        row, time = step.row, step.row.cells[column]
        if step.supplier is not None:
            step.times = {} if is_blank(time) else {step.supplier: rows.work(index, column)}
            continue
        texts = [sheet.name(row, "machine"), *(typed(row.cells[n]) for n in columns[1:])]
        machines = [name for text in texts if not is_blank(text) for name in lists[text]]
        machines = machines or [text for text in texts[:1] if text and not is_over(step)]
        if is_over(step) and (is_blank(time) or not machines):
            continue
        if not machines:
            if sheet.has("component", "operation") and is_blank(time):
                continue  # a further material of the step above
            raise sheet.error(row, "the operation has no machine. Name one.")
        if len(machines) > 1 and (times := listed_times(as_text(time), len(machines))):
            step.times = {
                m: rows.work(index, column, t) for m, t in zip(machines, times, strict=True)
            }
        else:
            step.times = dict.fromkeys(machines, rows.work(index, column))
    return rows.steps


def by_columns(rows: Rows, machines: list[int]) -> list[Step]:
    """A row for each operation. An empty cell or a 0 means that the machine cannot do it."""
    sheet = rows.sheet
    for index, step in enumerate(rows.steps):
        found = {n: rows.work(index, n) for n in machines if not _is_ineligible(step.row.cells[n])}
        step.times = {sheet.headings[n]: work for n, work in found.items() if work.time.amount}
        if not step.times:
            raise sheet.error(
                step.row, "the operation has no machine. Give a time above 0 for one."
            )
    sheet.note("A 0 or an empty cell means that the machine cannot do the operation.")
    return rows.steps


def by_cell(rows: Rows, owners: list[str]) -> Routings:
    """A row for each job, with a cell like `Saw[8] -> Lathe[20] | Mill[25]`."""
    routings: Routings = {}
    sheet, column = rows.sheet, rows.sheet.roles["routing"]
    for index, (whole, owner) in enumerate(zip(rows.steps, owners, strict=True)):
        row = whole.row
        if owner in routings:
            raise sheet.error(row, f"duplicate name: '{owner}' has a row already. Rename one.")
        routings[owner] = []
        for visits in _visits(sheet.name(row, "routing")) or [[""]]:
            routings[owner].append(step := replace(whole, times={}))
            for visit in visits:
                if not (match := _VISIT.fullmatch(visit[:300])) or match[1] in step.times:
                    message = f"cannot read '{visit:.60}'. Write a routing like Saw[8] -> Mill[20]."
                    raise sheet.error(row, message, column)
                step.times[match[1]] = rows.work(index, column, match[match.lastindex or 0].strip())
    return routings


def _visits(routing: str) -> list[list[str]]:
    steps = (_ARROW if _ARROW.search(routing) else _COMMA).split(routing)
    return [[" ".join(v.split()) for v in step.split("|")] for step in steps if step.strip()]


def times_in_cells(sheet: Sheet) -> Iterator[str]:
    for row in sheet.rows:
        for visits in _visits(sheet.name(row, "routing")):
            matches = (_VISIT.fullmatch(visit[:300]) for visit in visits)
            yield from (match[match.lastindex or 0] for match in matches if match)


def machine_columns(sheet: Sheet) -> list[int]:
    """The columns that hold times, and have no role or one that could be a machine's name."""

    def is_free(column: int) -> bool:
        meaning = sheet.meanings[column]
        if meaning and (meaning.role in _NEVER_MACHINES or meaning.tidy):
            return (
                meaning.tidy
                and column not in sheet.roles.values()
                and meaning.role in ("start", "end")
            )
        return not meaning or meaning.role in _MAYBE_MACHINES

    return [
        column
        for column, heading in enumerate(sheet.headings)
        if heading and is_free(column) and not _REMARKS.fullmatch(key(heading.partition("(")[0]))
        if _mostly_times({row.cells[column] for row in sheet.rows})
    ]


def surely_machines(sheet: Sheet, columns: list[int]) -> bool:
    """Numeric columns could as well be a machine's number, a size and a wait under odd headings."""
    if len(columns) < 2:
        return False
    if len({re.sub(r"\d+", "", sheet.headings[column]) for column in columns}) == 1:
        return True
    cells = [{row.cells[column] for row in sheet.rows} for column in columns]
    empty = sum(any(map(_is_ineligible, each)) for each in cells)
    gaps = sum(any(_is_ineligible(c) or as_text(c) == "0" for c in each) for each in cells)
    if gaps < len(columns) and (empty or gaps > 1 or (gaps and not sheet.has("quantity"))):
        names = some([f"'{sheet.headings[column]}'" for column in columns], 10)
        sheet.warn(
            f"each of {names} is read as a machine. If they are none, name the columns with "
            "--column machine=HEADING --column duration=HEADING."
        )
        return True
    return gaps == len(columns)


def _mostly_times(cells: set[Cell]) -> bool:
    """A slip in one cell must be reported, and not cost the shop a machine."""
    texts = [cell for cell in cells if isinstance(cell, str) and not _is_ineligible(cell)]
    words = sum(not is_number(text) and parse_span(text) is None for text in texts)
    return words * 2 <= sum(not _is_ineligible(cell) for cell in cells)


def _is_ineligible(cell: Cell) -> bool:
    return is_blank(cell) or cell in ("x", "X", "inf")


def split_labels(labels: list[str]) -> list[str] | None:
    """The job in each label of an operation, such as J1-2, O1,2 or j0102."""
    matches = [match for label in labels if (match := _LABEL.fullmatch(label[:100]))]
    splits = [[(match[1], match[2]) for match in matches]] if len(matches) == len(labels) else []
    splits += [[(label[:-n], label[-n:]) for label in labels] for n in (2, 1, 3)]
    for split in splits:
        if all(job[-1:].isdecimal() and step.isdecimal() for job, step in split):
            jobs = [[int(step) for _, step in run] for _, run in groupby(split, lambda s: s[0])]
            if all(run[0] < 2 and run == list(range(run[0], run[-1] + 1)) for run in jobs):
                return [job for job, _ in split]
    return None
