"""A plan from a schedule table, such as the schedule.csv that `solve` writes."""

import re
from pathlib import Path

from shopsim.model.errors import InputError
from shopsim.model.plan import SavedPlan, SavedStep
from shopsim.model.time import to_ticks
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.files import grids_of
from shopsim.readers.tables.sheet import Sheet

_ESCAPED = re.compile(r"^'(?=\s*[=+\-@])")  # as our own tables keep a name from being a formula


def unescaped(text: str) -> str:
    return _ESCAPED.sub("", text)


def read_saved_plan(path: Path) -> SavedPlan:
    """The times matter only in a shop with side constraints. Elsewhere it is their order."""
    path, reading = path / "schedule.csv" if path.is_dir() else path, Reading(decimal="point")
    grids = [grid for grid in grids_of(path, reading) if grid.rows]
    sheet = Sheet(grids[0], {}) if grids else None
    if not (sheet and sheet.has("job", "operation", "machine", "start")):
        raise InputError(
            f"{path}: a plan needs the columns job, operation, machine and start. Add them."
        )
    cells, rows = (
        Cells(sheet, Reading(decimal="comma") if sheet.grid.separator == ";" else reading),
        {},
    )
    if "setup_start" in sheet.headings:
        sheet.roles["release"] = sheet.headings.index("setup_start")  # any role that holds numbers
    else:
        sheet.roles.pop("release", None)
    times = {}
    for row in sheet.rows:
        job, machine = (unescaped(sheet.text(row, role)) for role in ("job", "machine"))
        step, start, end = (cells.number(row, role) for role in ("operation", "start", "end"))
        if not (job and (machine or "supplier" in sheet.headings)):
            raise sheet.error(row, "expected the names of a job and a machine. Fill them in.")
        if not step or step % 1 or start is None:
            raise sheet.error(row, "expected a start, and an operation numbered from 1. Mend it.")
        if (job, int(step) - 1) in rows:
            raise sheet.error(
                row, f"operation {step:g} of job {job} is planned twice. Remove a row."
            )
        rows[job, int(step) - 1] = start, bool(machine) and start != end, machine, row
        begin = cells.number(row, "release")
        spans = start if begin is None else min(begin, start), start, max(start, end or 0)
        times[job, int(step) - 1] = [to_ticks(each) for each in spans]
    for (job, step), (start, _, _, row) in rows.items():
        if start < rows.get((job, step - 1), (0,))[0]:
            raise sheet.error(
                row, f"operation {step + 1} of job {job} starts before the one ahead. Mend it."
            )
    ordered = sorted(rows, key=lambda key: (rows[key][0], key[1]))
    return [SavedStep(*key, rows[key][2], *times[key]) for key in ordered if rows[key][1]]
