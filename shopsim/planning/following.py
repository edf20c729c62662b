"""A plan's times as stated, and its completions under the shop's failures and variability."""

from functools import lru_cache

import numpy as np

from shopsim.kernels.plans import following
from shopsim.kernels.plans.following import TIMES, Schedule
from shopsim.kernels.plans.problem import Problem
from shopsim.kernels.random import new_stream
from shopsim.kernels.records import Records
from shopsim.kernels.timing.random_failures import RANDOM_MACHINE, Draws, FailureClock
from shopsim.model.distribution import Distribution
from shopsim.model.job_table import Floats, Ints
from shopsim.model.shop import Machine, Shop
from shopsim.model.time import TICKS

_VALUES, _DRAWS_FOR_EACH = 2048, 32
_ONE = Distribution.constant(1)


def is_random(shop: Shop) -> bool:
    return any(machine.failures or machine.variability for machine in shop.machines)


def jobs_of(problem: Problem) -> Ints:
    """Each operation's job."""
    return np.repeat(np.arange(len(problem.due)), np.diff(problem.first_operation))


def planned(problem: Problem, schedule: Schedule) -> tuple[Ints, Records]:
    """Each job's completion, and each operation's record of `TIMES`."""
    certain = _draws([Machine("")] * len(problem.machine_ready), 0)
    completions, times = _follow(problem, schedule, certain, 1)
    return completions[0], times


def sampled(shop: Shop, problem: Problem, schedule: Schedule, samples: int, seed: int) -> Ints:
    """A row of completions for each sample; just one where nothing is random."""
    count = samples if is_random(shop) else 1
    return _follow(problem, schedule, _draws(list(shop.machines), seed), count)[0]


def _follow(
    problem: Problem, schedule: Schedule, draws: Draws, samples: int
) -> tuple[Ints, Records]:
    completions = np.empty((samples, len(problem.due)), np.int64)
    times = np.zeros(len(problem.delay), TIMES)
    schedule = Schedule(*(np.ascontiguousarray(each, np.int64) for each in schedule[:2]))
    following.follow(problem, schedule, jobs_of(problem), draws, completions, times)
    return completions, times


def _draws(machines: list[Machine], seed: int) -> Draws:
    rows: dict[tuple[Distribution, int], int] = {}
    records = np.zeros(len(machines), RANDOM_MACHINE)
    for index, machine in enumerate(machines):
        own = records[index]
        own["index"], own["stream"] = index, machine.failure_stream
        own["factors"] = rows.setdefault((machine.variability or _ONE, 1), len(rows))
        if failures := machine.failures:
            by_calendar = (
                FailureClock.SINCE_FAILURE if failures.since_failure else FailureClock.SINCE_REPAIR
            )
            own["failure_clock"] = FailureClock.BUSY_TIME if failures.by_busy_time else by_calendar
            own["uptimes"] = rows.setdefault((failures.uptime, TICKS), len(rows))
            own["downtimes"] = rows.setdefault((failures.downtime, TICKS), len(rows))
    values = np.array([_quantiles(distribution) * scale for distribution, scale in rows])
    return Draws(records, values, new_stream(seed, 11)[0])


@lru_cache(maxsize=256)
def _quantiles(distribution: Distribution) -> Floats:
    drawn = distribution.draw(np.random.default_rng(0), _VALUES * _DRAWS_FOR_EACH)
    return np.asarray(np.sort(drawn)[_DRAWS_FOR_EACH // 2 :: _DRAWS_FOR_EACH])
