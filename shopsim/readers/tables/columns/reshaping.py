"""Tables with a column for each step, laid out again with a row for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import PurePath

from shopsim.model.errors import InputError
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.columns.headings import meaning_of, measure_of
from shopsim.readers.tables.columns.roles import are_numbers
from shopsim.readers.tables.formats.grid import Cell, Row, as_text, is_blank
from shopsim.readers.tables.orders.routings import machine_columns
from shopsim.readers.tables.sheet import Sheet

_NUMBER = re.compile(r"(?<!/)\d+")
_OF_A_STEP = ("machine", "duration", "setup", "status", "operation")


def with_a_row_for_each_step(sheets: list[Sheet], format: str | None) -> list[Sheet]:
    if format == "flow":
        return [_machines_in_turn(sheet) for sheet in sheets]
    wide = [sheet for sheet in sheets if _step_columns(sheet)]
    for one, other in combinations(wide, 2):
        if _have_same_layout(one, other):
            joined = _times_beside_machines(*_times_first(one, other))
            return [joined, *(sheet for sheet in sheets if sheet not in (one, other))]
    return [_numbered_columns(sheet) or sheet for sheet in sheets]


def _step_columns(sheet: Sheet) -> list[int]:
    """Those with no role, in a table that has none for the machine or the operation."""
    if any(map(sheet.has, ("machine", "operation", "routing"))):
        return []
    return [n for n in range(1, len(sheet.headings)) if sheet.headings[n] and not sheet.meanings[n]]


def _have_same_layout(one: Sheet, other: Sheet) -> bool:
    names = [sorted(as_text(row.cells[0]) for row in sheet.rows) for sheet in (one, other)]
    are_jobs = names[0] == names[1] and len(set(names[0])) == len(names[0])
    headings = [[sheet.headings[n] for n in _step_columns(sheet)] for sheet in (one, other)]
    stems = [{_NUMBER.sub("", heading) for heading in each} for each in headings]
    alike = headings[0] == headings[1] or len(stems[0]) == len(stems[1]) == 1
    return are_jobs and alike and len(headings[0]) == len(headings[1]) > 1


def _times_first(one: Sheet, other: Sheet) -> tuple[Sheet, Sheet]:
    for sign in (_holds_names, _is_called_so, _visits_each_machine_once):
        if sign(one) != sign(other):
            return (other, one) if sign(one) > sign(other) else (one, other)
    raise InputError(
        f"{one.source} and {other.source} have the same shape, and either could hold the times. "
        "Call one of them times, and the other machines."
    )


def _holds_names(sheet: Sheet) -> int:
    return sum(not are_numbers(sheet.values(column)) for column in _step_columns(sheet)) > 1


def _is_called_so(sheet: Sheet) -> int:
    name = vocabulary.key(PurePath(sheet.source).name.rpartition(", sheet ")[2])
    says = {m: any(w in name for w in vocabulary.keys("sheet", m)) for m in ("machines", "times")}
    return -1 if says["times"] else says["machines"]


def _visits_each_machine_once(sheet: Sheet) -> int:
    visits = {tuple(sorted(as_text(r.cells[n]) for n in _step_columns(sheet))) for r in sheet.rows}
    return len(visits) == 1 and len(set(*visits)) == len(*visits)


def _times_beside_machines(times: Sheet, machines: Sheet) -> Sheet:
    pairs = list(zip(_step_columns(times), _step_columns(machines), strict=True))
    kept = [n for n in range(len(times.headings)) if n not in _step_columns(times)]
    routes = {as_text(row.cells[0]): row for row in machines.rows}
    rows = []
    for row in times.rows:
        route = routes[as_text(row.cells[0])]
        for number, (time, machine) in enumerate(pairs, 1):
            step = [str(number), route.cells[machine], row.cells[time]]
            if not (is_blank(step[1]) and as_text(step[2]) in ("", "0")):
                rows.append(Row(row.number, [*(row.cells[n] for n in kept), *step]))
    unit = measure_of(times.headings[pairs[0][0]]).unit
    headings = [times.headings[n] for n in kept] + [
        "step",
        "machine",
        "time" + f" ({unit})" * bool(unit),
    ]
    if not times.meanings[0]:
        headings[0] = "job"
    sheet = _rebuilt(times, headings, rows)
    sheet.note(f"Each column is a step, on the machine that {machines.source} gives.")
    return sheet


def _numbered_columns(sheet: Sheet) -> Sheet | None:
    """As in `Machine 1, Time 1, Machine 2, Time 2`."""
    if sheet.has("machine") or sheet.has("operation"):
        return None
    steps: dict[int, dict[str, int]] = {}
    headings: dict[str, str] = {}
    for column, heading in enumerate(sheet.headings):
        if number := _NUMBER.search(heading[:200]):
            bare = " ".join(heading.replace(number[0], " ", 1).strip("_ ").split())
            if (meaning := meaning_of(bare, sheet.columns)) and meaning.role in _OF_A_STEP:
                steps.setdefault(int(number[0]), {})[meaning.role] = column
                headings.setdefault(meaning.role, bare)
    if not steps or any(
        each.keys() != headings.keys() | {"machine", "duration"} for each in steps.values()
    ):
        return None
    used = {column for each in steps.values() for column in each.values()}
    kept = [n for n in range(len(sheet.headings)) if n not in used]
    rows = [
        Row(row.number, [*(row.cells[n] for n in kept), *(row.cells[step[r]] for r in headings)])
        for row in sheet.rows
        for _, step in sorted(steps.items())
        if not is_blank(row.cells[step["machine"]])
        or as_text(row.cells[step["duration"]]) not in ("", "0")
    ]
    rebuilt = _rebuilt(sheet, [*(sheet.headings[n] for n in kept), *headings.values()], rows)
    rebuilt.note(f"The numbered columns are up to {len(steps)} steps of each row.")
    return rebuilt


def _machines_in_turn(sheet: Sheet) -> Sheet:
    """A flow shop: each job visits the columns' machines from left to right."""
    if sheet.has("machine") or not (columns := machine_columns(sheet)):
        return sheet
    kept = [n for n in range(len(sheet.headings)) if n not in columns]
    units = {n: measure_of(sheet.headings[n]).unit for n in columns}
    unit = next(filter(None, units.values()), None)
    rows = [
        Row(
            row.number,
            [
                *(row.cells[n] for n in kept),
                sheet.headings[column],
                row.cells[column],
                units[column] or unit or "",
            ],
        )
        for row in sheet.rows
        for column in columns
        if not is_blank(row.cells[column]) and as_text(row.cells[column]) != "0"
    ]
    headings = [sheet.headings[n] for n in kept] + ["machine", "time", "time unit" * bool(unit)]
    if not (sheet.has("job") or sheet.has("product")) and kept:
        headings[0] = "job"
    return _rebuilt(sheet, headings, rows)


def _rebuilt(sheet: Sheet, headings: Sequence[Cell], rows: list[Row]) -> Sheet:
    sheet.check_widths()
    grid = replace(sheet.grid, rows=[Row(sheet.header.number, list(headings)), *rows])
    rebuilt = Sheet(grid, sheet.columns)
    rebuilt.skipped += sheet.skipped
    return rebuilt
