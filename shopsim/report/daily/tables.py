"""Today's plan for programs: instants are numbers from time 0, with dates beside them."""

from typing import Any

from shopsim.log.tables import Table
from shopsim.model.time import Clock, to_units
from shopsim.planning.daily.levers import Lever
from shopsim.report.daily.rows import PlanRows

WITH_ODDS, WITHOUT_ODDS = "simulated", "as planned; no failures or variability are stated"


def dispatch_table(found: PlanRows) -> Table:
    columns = ["machine", "position", "job", "operation", "label", "start", "end", "setup_start"]
    rows = (
        [
            *step[:5],
            *map(_units, (step.start, step.end, step.begin if step.begin < step.start else None)),
            *_dates(found.clock, step.start, step.end),
        ]
        for steps in found.steps.values()
        for step in steps
    )
    return Table(columns + _dated(found.clock, "start", "end"), rows)


def orders_table(found: PlanRows) -> Table:
    columns = ["job", "due", "completion", "on_time", "promise", "weight", "tardiness"]
    columns += ["completion_alone", "waits_at", "waiting", "basis"]
    rows = (
        [
            *(
                row.job,
                _units(row.due),
                to_units(row.completion),
                row.on_time,
                to_units(row.promise),
            ),
            *(row.weight, to_units(row.lateness), to_units(row.alone), row.waits_at or None),
            to_units(row.waiting),
            WITH_ODDS if found.has_odds else WITHOUT_ODDS,
            *_dates(found.clock, row.due, row.completion, row.promise),
        ]
        for row in found.orders
    )
    return Table(columns + _dated(found.clock, "due", "completion", "promise"), rows)


def machines_table(found: PlanRows) -> Table:
    columns = [
        "machine",
        "work_centre",
        "operations",
        "load",
        "utilisation",
        "waiting",
        "busy_until",
    ]
    rows = (
        [
            *(*row[:3], to_units(row.load), row.utilisation, to_units(row.waiting)),
            *(to_units(row.busy_until), *_dates(found.clock, row.busy_until)),
        ]
        for row in found.machines
    )
    return Table(columns + _dated(found.clock, "busy_until"), rows)


def levers_table(found: PlanRows) -> Table:
    return Table(Lever._fields, found.today.levers)


def _units(ticks: int | None) -> float | None:
    return None if ticks is None else to_units(ticks)


def _dated(clock: Clock, *names: str) -> list[str]:
    return [f"{name}_date" for name in names] if clock.start else []


def _dates(clock: Clock, *instants: int | None) -> list[Any]:
    return (
        [None if each is None else clock.date_at(each) for each in instants] if clock.start else []
    )
