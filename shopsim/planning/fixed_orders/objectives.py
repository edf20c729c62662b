"""What `solve` can minimise: the decoder's objectives, and users' own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from shopsim.kernels.plans.problem import Genes
from shopsim.model.agent import takes
from shopsim.model.errors import InputError, RunError, described, suggest
from shopsim.model.job_table import Floats, Ints
from shopsim.model.preferences import SHORT_NAMES
from shopsim.model.time import TICKS
from shopsim.planning.orders import Orders
from shopsim.search.schedules import Schedules

PLAIN = ("makespan", "weighted_tardiness", "max_workload")


@dataclass(frozen=True)
class Candidate:
    """A plan as a user's objective sees it: a value for each operation that takes time."""

    job: Ints
    step: Ints
    machine: Ints
    start: Floats
    end: Floats


Objective = str | Callable[[Candidate], float]


def objective_names(objectives: Sequence[Objective], known: Sequence[str]) -> tuple[str, ...]:
    names: list[str] = []
    for each in objectives:
        if not isinstance(each, str) and (isinstance(each, type) or not takes(each, 1)):
            raise InputError(
                f"an objective is {described(each)}. Give a name, or a function of one plan."
            )
        if callable(each):
            name = str(getattr(each, "__name__", "objective")).strip("<>")
            names.append(f"{name}_{len(names) + 1}" if name in (*names, *known) else name)
        elif (name := SHORT_NAMES.get(each.strip().lower(), each.strip().lower())) not in known:
            raise InputError(f"unknown objective '{name}'. {suggest(name, known)}")
        elif name in names:
            raise InputError(f"the objective '{name}' is named twice. Name it once.")
        else:
            names.append(name)
    if not names:
        raise InputError(f"there is no objective. {suggest('', known)}")
    return tuple(names)


def users_objective(
    name: str, function: Callable[[Candidate], float], orders: Orders, schedules: Schedules
) -> Callable[[Genes], Floats]:
    job, step = np.array([each[:2] for each in orders.snapshot.open_steps]).T

    def value(genes: Genes) -> float:
        timetable = schedules.decode(genes)
        machine = orders.problem.machine[schedules.options(genes)].astype(np.int64)
        result = function(
            Candidate(job, step, machine, timetable.start / TICKS, timetable.end / TICKS)
        )
        if not isinstance(result, int | float | np.number) or not np.isfinite(result):
            raise RunError(
                f"The objective {name} gave {result!r:.60}. It must give a finite number."
            )
        return float(result)

    return lambda rows: np.array([value(genes) for genes in rows])
