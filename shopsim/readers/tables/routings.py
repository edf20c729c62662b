"""The three layouts in which tables give operations: by row, by machine column, or in a cell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from shopsim.readers.literals import parse_span
from shopsim.readers.tables.cells import Cells, Span, is_blank
from shopsim.readers.tables.grid import Cell, Row, as_text
from shopsim.readers.tables.headings import is_remark
from shopsim.readers.tables.numbers import is_number
from shopsim.readers.tables.sheet import Sheet
from shopsim.readers.tables.spelling import folded

_OUTSIDE_BRACKETS = r"(?![^\[(]{0,40}[\])])"
_ARROW = re.compile(r"(?:[-=]{0,3}>|→|⇒|;|\n)")
_COMMA = re.compile(r",(?!\d+(?:[,|]|$))" + _OUTSIDE_BRACKETS)
_VISIT = re.compile(r"(.+?)\s?(?:\[([^\[\]]+)\]|\(([^()]+)\)|[:=]\s?(\d[\w.,: ]*)|\s(\d[\d.,:]*))")
_LABEL = re.compile(r"(.*?\d+)(?:\W{1,3}|_|\W?(?:op?|t)\W?)(\d{1,9})\W?", re.IGNORECASE)


@dataclass
class Step:
    times: dict[str, Span] = field(default_factory=dict)
    delay: Span | None = None


Routings = dict[str, list[Step]]


def by_rows(sheet: Sheet, cells: Cells, owners: list[str]) -> Routings:
    """A row for each operation and machine that can do it."""
    column = sheet.roles["duration"]
    steps = []
    for row in sheet.rows:
        if not (machine := sheet.name(row, "machine")):
            raise sheet.fault(row, "the operation has no machine. Name one.")
        steps.append(Step({machine: cells.span(row, column)}, _delay(sheet, cells, row)))
    return _in_order(sheet, owners, steps)


def by_machine_columns(
    sheet: Sheet, cells: Cells, owners: list[str], machines: list[int]
) -> Routings:
    """A row for each operation. An empty cell or a 0 means that the machine cannot do it."""
    steps = []
    for row in sheet.rows:
        spans = {n: cells.span(row, n) for n in machines if not _is_ineligible(row.cells[n])}
        times = {sheet.headings[n]: span for n, span in spans.items() if span.amount}
        if not times:
            raise sheet.fault(row, "the operation has no machine. Give a time above 0 for one.")
        steps.append(Step(times, _delay(sheet, cells, row)))
    cells.remarks["A 0 or an empty cell means that the machine cannot do the operation."] = None
    return _in_order(sheet, owners, steps)


def by_cell(sheet: Sheet, cells: Cells, owners: list[str]) -> Routings:
    """A row for each job, with a cell like `Saw[8] -> Lathe[20] | Mill[25]`."""
    routings: Routings = {}
    column = sheet.roles["routing"]
    for row, owner in zip(sheet.rows, owners, strict=True):
        if owner in routings:
            raise sheet.fault(row, f"duplicate name: '{owner}' has a row already. Rename one.")
        routings[owner] = []
        for visits in _visits(sheet.name(row, "routing")) or [[""]]:
            routings[owner].append(step := Step())
            for visit in visits:
                if not (match := _VISIT.fullmatch(visit[:300])) or match[1] in step.times:
                    message = f"cannot read '{visit:.60}'. Write a routing like Saw[8] -> Mill[20]."
                    raise sheet.fault(row, message, column)
                step.times[match[1]] = cells.span(row, column, match[match.lastindex or 0].strip())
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
    """The columns without a role that hold nothing but times."""
    return [
        column
        for column, heading in enumerate(sheet.headings)
        if heading and column not in sheet.roles.values() and not is_remark(heading)
        if _mostly_times({row.cells[column] for row in sheet.rows})
    ]


def surely_machines(sheet: Sheet, columns: list[int]) -> bool:
    """Two numeric columns could as well be a machine's number and a time under odd headings."""
    stems = {re.sub(r"\d+", "", sheet.headings[column]) for column in columns}
    cells = [row.cells[column] for row in sheet.rows for column in columns]
    gaps = any(_is_ineligible(cell) or as_text(cell) == "0" for cell in cells)
    return len(columns) > 1 and (gaps or len(stems) == 1)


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


def _delay(sheet: Sheet, cells: Cells, row: Row) -> Span | None:
    column = sheet.roles.get("delay")
    return None if column is None or is_blank(row.cells[column]) else cells.span(row, column)


def _in_order(sheet: Sheet, owners: list[str], steps: list[Step]) -> Routings:
    """Rows of one operation are alternatives. Numbered operations are sorted; named ones not."""
    operations: dict[str, dict[str | float, Step]] = {}
    key: str | float = ""
    for row, owner, step in zip(sheet.rows, owners, steps, strict=True):
        if not sheet.has("operation"):
            key = row.number
        elif label := sheet.name(row, "operation"):
            is_numbered = re.fullmatch(r"-?[0-9]{1,15}([.,][0-9]+)?", label)
            key = float(label.replace(",", ".")) if is_numbered else label
        elif sheet.name(row, "job") or sheet.name(row, "product") or owner not in operations:
            raise sheet.fault(row, "the operation has no number or name. Fill it in.")
        known = operations.setdefault(owner, {}).setdefault(key, step)
        if known is not step:
            for machine in {*map(folded, known.times)} & {*map(folded, step.times)}:
                raise sheet.fault(
                    row,
                    f"operation {as_text(key)} of '{owner}' is on {machine} twice. Remove one "
                    "row, or give it another number.",
                )
            if step.delay and known.delay not in (None, step.delay):
                raise sheet.fault(row, "the operation has another delay above. Give just one.")
            known.times |= step.times
            known.delay = known.delay or step.delay
    return {
        owner: [
            found[key]
            for key in (found if any(isinstance(key, str) for key in found) else sorted(found))
        ]
        for owner, found in operations.items()
    }
