"""What `shopsim plan` wrote on an earlier day."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from shopsim.model.errors import InputError
from shopsim.model.time import SECONDS_IN, TICKS, Clock
from shopsim.readers.literals import signed_number
from shopsim.readers.plans.saved_plan import unescaped
from shopsim.readers.reading import Reading, read_text
from shopsim.readers.tables.files import grids_of
from shopsim.readers.tables.formats.grid import as_text


class OldStep(NamedTuple):
    job: str
    label: str
    machine: str
    begin: int
    start: int
    end: int


class OldOrder(NamedTuple):
    due: int | None
    weight: float
    completion: int


@dataclass(frozen=True)
class PreviousPlan:
    """Its times are ticks from today's time 0. The steps are in each machine's order."""

    machines: list[str]
    steps: list[OldStep]
    orders: dict[str, OldOrder]


def read_previous_plan(folder: Path, clock: Clock) -> PreviousPlan:
    if not (folder / "dispatch.csv").is_file():
        raise InputError(
            f"--previous {folder}: there is no dispatch.csv. Name the --out folder of a plan."
        )
    shift, scale = _conversion(folder / "summary.json", clock)

    def ticks(text: str) -> int:
        return shift + round(signed_number(text) * TICKS * scale)

    try:
        steps = [
            OldStep(job, label, machine, ticks(setup or start), ticks(start), ticks(end))
            for job, label, machine, setup, start, end in _columns(
                folder / "dispatch.csv", "job", "label", "machine", "setup_start", "start", "end"
            )
        ]
        orders = {
            job: OldOrder(ticks(due) if due else None, signed_number(weight), ticks(completion))
            for job, due, weight, completion in _columns(
                folder / "orders.csv", "job", "due", "weight", "completion"
            )
        }
    except ValueError as error:
        raise InputError(f"--previous {folder}: its tables have been changed: {error}") from None
    return PreviousPlan(
        [name for (name,) in _columns(folder / "machines.csv", "machine")], steps, orders
    )


def _conversion(path: Path, clock: Clock) -> tuple[int, float]:
    """That plan's time 0 in today's ticks, and today's ticks in one of its own."""
    try:
        summary = json.loads(read_text(path, Reading()))
        unit, now = summary["time_unit"], summary["now"] and datetime.fromisoformat(summary["now"])
        scale = SECONDS_IN[unit] / SECONDS_IN[clock.unit] if unit and clock.unit else 1.0
        shift = clock.ticks_in(now - clock.start) if now and clock.start else 0
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{path}: this is not a plan's summary. Name the --out folder of a plan."
        ) from None
    if bool(now) != bool(clock.start):
        raise InputError(f"{path}: only one of the two plans has dates, so it is of another shop.")
    if shift > 0:
        raise InputError(f"{path}: that plan starts at {now}, after this one. Check --now.")
    return shift, scale


def _columns(path: Path, *names: str) -> Iterator[list[str]]:
    rows = [[as_text(cell) for cell in row.cells] for row in grids_of(path, Reading())[0].rows]
    if missing := [name for name in names if not rows or name not in rows[0]]:
        raise InputError(
            f"{path}: the column {missing[0]} is missing. Name a plan as it was written."
        )
    places = [rows[0].index(name) for name in names]
    return ([unescaped(row[n]) if n < len(row) else "" for n in places] for row in rows[1:])
