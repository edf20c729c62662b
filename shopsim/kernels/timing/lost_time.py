"""How long work takes with its failures, which strike at the steady rate of the mean time up."""

import numpy as np

from shopsim.model.job_table import Floats
from shopsim.model.shop import Failures, Machine

_ONE_BY_ONE = 50  # failures of an operation; any more are drawn as one sum
_SAMPLE = 10_000


def with_failures(times: Floats, machine: Machine, rng: np.random.Generator) -> Floats:
    """The time of each piece of work, with its repairs and any work that they undo."""
    failures = machine.failures
    assert failures
    mean_up, mean_down = failures.mean_times()
    overlap = mean_down / failures.downtime.mean()
    total, places, left = times.ravel().copy(), np.arange(times.size), times.ravel()
    for _ in range(_ONE_BY_ONE):
        up = rng.exponential(mean_up, len(places))
        fails = up < left
        places, left, up = places[fails], left[fails], up[fails]
        if not len(places):
            return total.reshape(times.shape)
        total[places] += overlap * failures.downtime.draw(rng, len(places)) + up * machine.restarts
        left = left if machine.restarts else left - up
    total[places] += _further_loss(left, failures, machine.restarts, rng)
    return total.reshape(times.shape)


def _further_loss(
    left: Floats, failures: Failures, restarts: bool, rng: np.random.Generator
) -> Floats:
    """The count of failures is exact. Their sum is a gamma with the right mean and variance."""
    mean_up, mean_down = failures.mean_times()
    downtimes = failures.downtime.draw(rng, _SAMPLE) * mean_down / failures.downtime.mean()
    mean, variance = np.full(len(left), mean_down), np.full(len(left), downtimes.var())
    if restarts:
        chance = np.exp(-np.minimum(left / mean_up, 200))  # of an attempt that gets through
        count = np.floor(rng.exponential(size=len(left)) / -np.log1p(-chance))
        mean += mean_up - left * chance / (1 - chance)
        variance += mean_up**2 - left**2 * chance / (1 - chance) ** 2
    else:
        count = rng.poisson(np.minimum(left / mean_up, 1e18)).astype(float)
    scale = np.maximum(variance / mean, 1e-12 * mean)
    return np.asarray(rng.gamma(count * mean / scale, scale))
