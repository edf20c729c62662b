"""A plan's times as stated, and its completions under the shop's failures and variability."""

from functools import lru_cache

import numpy as np

from shopsim.kernels import following
from shopsim.kernels.following import FOLLOWING, Chances, Schedule
from shopsim.kernels.problem import Problem
from shopsim.kernels.random import new_stream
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


def planned(problem: Problem, schedule: Schedule) -> tuple[Ints, Ints]:
    """Each job's completion, and for each operation when it is set up, starts and ends."""
    certain = _chances([Machine("")] * len(problem.machine_ready), 0)
    completions, times = _follow(problem, schedule, certain, 1)
    return completions[0], times


def sampled(shop: Shop, problem: Problem, schedule: Schedule, samples: int, seed: int) -> Ints:
    """A row of completions for each sample; just one where nothing is random."""
    count = samples if is_random(shop) else 1
    return _follow(problem, schedule, _chances(list(shop.machines), seed), count)[0]


def _follow(
    problem: Problem, schedule: Schedule, chances: Chances, samples: int
) -> tuple[Ints, Ints]:
    completions = np.empty((samples, len(problem.due)), np.int64)
    times = np.zeros((len(problem.delay), 3), np.int64)
    schedule = Schedule(*(np.ascontiguousarray(each, np.int64) for each in schedule))
    following.follow(problem, schedule, jobs_of(problem), chances, completions, times)
    return completions, times


def _chances(machines: list[Machine], seed: int) -> Chances:
    rows: dict[tuple[Distribution, int], int] = {}
    records = np.zeros(len(machines), FOLLOWING)
    for index, machine in enumerate(machines):
        own = records[index]
        own["index"], own["restarts"] = index, machine.restarts
        own["stream"] = machine.failure_stream
        own["factors"] = rows.setdefault((machine.variability or _ONE, 1), len(rows))
        if failures := machine.failures:
            by_calendar = (
                following.SINCE_FAILURE if failures.since_failure else following.SINCE_REPAIR
            )
            own["clock"] = following.BY_BUSY_TIME if failures.by_busy_time else by_calendar
            own["uptimes"] = rows.setdefault((failures.uptime, TICKS), len(rows))
            own["downtimes"] = rows.setdefault((failures.downtime, TICKS), len(rows))
    values = np.array([_quantiles(distribution) * scale for distribution, scale in rows])
    return Chances(records, values, new_stream(seed, 11)[0])


@lru_cache(maxsize=256)
def _quantiles(distribution: Distribution) -> Floats:
    drawn = distribution.draw(np.random.default_rng(0), _VALUES * _DRAWS_FOR_EACH)
    return np.asarray(np.sort(drawn)[_DRAWS_FOR_EACH // 2 :: _DRAWS_FOR_EACH])
