"""The machine and its jobs, from a table or from the paper's generator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from shopsim.kernels.wearing import Wear
from shopsim.model.errors import InputError
from shopsim.model.time import LONGEST
from shopsim.planning.options import Options
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.files import grids_of
from shopsim.readers.tables.notes import tell
from shopsim.readers.tables.sheet import Sheet
from shopsim.scenario.drawing.jobs import Streams
from shopsim.scenario.loading.sources import WHOLE_SHOPS, bundled

GENERATOR = "wearing-machine"
COSTS = ("operating_cost", "rescheduling_cost")
MOST_JOBS = 1000

_COLUMNS = {
    "time": ("time", "duration", "processing time", "p"),
    "compression": ("compression", "compression rate", "b"),
    "cost": ("cost", "resource cost", "c"),
    "limit": ("limit", "resource limit", "max resource", "u"),
}


class Settings(Options):
    jobs: int = Field(30, ge=1, le=MOST_JOBS)
    wear: float = Field(0.01, ge=0, le=10)
    repair_growth: float = Field(0.01, ge=0, le=LONGEST)
    repair_time: float = Field(30, ge=0, le=LONGEST)
    mtbf: float = Field(100, gt=0, le=LONGEST)
    completion_cost: float = Field(1, ge=0, le=LONGEST)
    matchup_cost: float = Field(100, ge=0, le=LONGEST)


@dataclass(frozen=True)
class WearingMachine:
    name: str
    job_names: Sequence[str]
    settings: Settings

    columns: np.ndarray | None
    """A row each of times, compressions, costs and limits; None to draw them from the seed."""

    tables: Sequence[Path] = ()

    def drawn(self, seed: int) -> Wear:
        columns, settings = self.columns, self.settings
        if columns is None:
            limits = (1, 100), (1e-6, 1), (2, 9), (0.6, 0.9)
            columns = np.array(
                [
                    Streams(seed).rng(n).uniform(*each, settings.jobs)
                    for n, each in enumerate(limits)
                ]
            )
            columns[3] *= columns[0] / columns[1]
        time, compression, cost, limit = (np.ascontiguousarray(each) for each in columns)
        if len(time) * np.log1p(settings.wear) + np.log(max(time.sum(), 1)) > np.log(
            1000 * LONGEST
        ):
            raise InputError(
                f"{self.name}: with this wear, times grow beyond use. Lower it, or the jobs."
            )
        repair = float(settings.wear), float(settings.repair_growth), float(settings.repair_time)
        return Wear(
            time,
            compression,
            cost,
            limit,
            *repair,
            float(settings.completion_cost),
            float(settings.matchup_cost),
        )


def load_wearing(source: str, overrides: Mapping[str, Any], reading: Reading) -> WearingMachine:
    settings = Settings.read(source, overrides)
    if source == GENERATOR:
        return WearingMachine(source, [f"J{n + 1}" for n in range(settings.jobs)], settings, None)
    settings.warn_of_ignored(source, {"with a table of jobs": ("jobs",)})
    path = Path(source)
    if (source in bundled() and not path.is_file()) or path.suffix in WHOLE_SHOPS:
        raise InputError(
            f"{source}: this is a job shop, and the algorithm or an objective fits only the "
            f"wearing machine. Leave it out, or solve {GENERATOR}."
        )
    grids = [grid for grid in grids_of(path, reading) if grid.rows]
    sheet = Sheet(grids[0], {}) if grids else None
    if not sheet or not 0 < len(sheet.rows) <= MOST_JOBS:
        raise InputError(f"{source}: expected a table of 1 to {MOST_JOBS:,} jobs. Check the file.")
    _assign_roles(sheet, reading)
    sheet.check_widths()
    texts = [
        cell
        for row in sheet.rows
        for n in sheet.roles.values()
        if isinstance(cell := row.cells[n], str)
    ]
    cells, names = Cells(sheet, reading, texts), dict[str, None]()
    rows: list[list[float | None]] = []
    for row in sheet.rows:
        time, compression, cost, limit = values = [cells.number(row, role) for role in _COLUMNS]
        if time is None or compression is None or cost is None or limit is None:
            raise sheet.error(
                row, f"the {list(_COLUMNS)[values.index(None)]} is missing. Fill it in."
            )
        if compression * limit > time * (1 + 1e-12):
            raise sheet.error(
                row,
                f"the limit {limit:g} would make the time negative. "
                f"Keep it at {time / compression:g} or less.",
            )
        if (name := sheet.name(row, "job") or f"J{len(rows) + 1}") in names:
            raise sheet.error(row, f"duplicate name: two jobs are called '{name}'. Rename one.")
        rows.append(values)
        names[name] = None
    tell(sheet, reading)
    columns = np.array(rows, float).T
    return WearingMachine(path.stem, list(names), settings, columns, reading.tables)


def _assign_roles(sheet: Sheet, reading: Reading) -> None:
    headings = [" ".join(each.lower().replace("_", " ").split()) for each in sheet.headings]
    sheet.meanings, sheet.tidy = [None] * len(headings), False
    sheet.roles = {"job": sheet.roles["job"]} if sheet.has("job") else {}
    for role, wordings in _COLUMNS.items():
        named = str(reading.columns.get(role, "")).lower().replace("_", " ")
        if not (
            found := [headings.index(w) for w in ([named] if named else wordings) if w in headings]
        ):
            raise sheet.error(
                sheet.header,
                f"a wearing machine's table needs the columns {', '.join(_COLUMNS)}, and has no "
                f"{role}. Add it, or name it with --column {role}=HEADING.",
            )
        sheet.roles[role] = found[0]
