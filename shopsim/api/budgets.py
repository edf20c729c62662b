"""The budget of a search, from a user's seconds or count."""

import math

from shopsim.api.load import check_count
from shopsim.experiment.simulation import Progress
from shopsim.model.errors import InputError
from shopsim.search.optimiser import Budget


def budget_of(
    seconds: float | None, count: int | None, counted: str, progress: Progress | None, default: int
) -> Budget:
    if seconds is not None and count is not None:
        raise InputError(f"both --seconds and --{counted} are given. Keep one.")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds is {seconds}. Give a number above 0.")
    count = check_count(counted, default if count is None else count, 10**15)
    budget = Budget(seconds=seconds) if seconds else Budget(count)
    if progress:
        budget.on_spending = lambda share: progress(int(100 * share), 100)
    return budget
