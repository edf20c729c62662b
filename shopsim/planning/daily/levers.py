"""What each change of capacity would gain, told apart from the luck of the search.

The shop as it is gets the same further searches as each change, and all meet the same draws.
"""

from collections.abc import Sequence
from functools import partial
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from shopsim.kernels.following import Schedule
from shopsim.model.job_table import Floats
from shopsim.planning.daily.book import Book
from shopsim.planning.daily.capacity import Variant
from shopsim.planning.daily.draws import sampled
from shopsim.planning.daily.search import Search, side_by_side
from shopsim.search.optimiser import Budget

SEARCHES = 4
_T = 3.182  # Student's, for 95% and one search fewer
_MOST_SAMPLED, _FEWEST_SAMPLES = 150_000, 20  # operations for one plan


class Lever(NamedTuple):
    change: str

    weighted_tardiness: float
    """Its mean over the draws."""

    gain: float
    gain_low: float
    gain_high: float


def try_levers(
    book: Book,
    variants: Sequence[Variant],
    fixed: Schedule,
    budget: Budget,
    samples: int,
    seed: int,
    workers: int,
) -> list[Lever]:
    """The first variant is the shop as it is. The largest gain comes first."""
    count = min(samples, max(_FEWEST_SAMPLES, _MOST_SAMPLED // len(book.tasks)))
    searches = [Search(each.shop, each.problem, fixed, book.states) for each in variants]

    def tardiness(variant: Variant, search: Search, turn: int, part: Budget) -> Floats:
        plan = search.refined(variant.starts, part, seed, 1, turn)
        return book.tardiness(
            book.of_all_jobs(sampled(variant.shop, variant.problem, plan, count, seed))
        )

    total = len(variants) * SEARCHES
    parts = iter(budget.split(1, total, ceil(total / workers)))
    tasks = [
        partial(tardiness, variant, search, turn, next(parts))
        for turn in range(SEARCHES)
        for variant, search in zip(variants, searches, strict=True)
    ]
    found = np.array(side_by_side(tasks, workers, budget)).reshape(SEARCHES, len(variants), -1)
    if budget.stopped:
        return []
    levers = [_lever(each.change, found[:, 0], found[:, n]) for n, each in enumerate(variants) if n]
    return sorted(levers, key=lambda lever: -lever.gain)


def _lever(change: str, without: Floats, changed: Floats) -> Lever:
    """Both have a row for each search and a column for each draw."""
    gains = without - changed
    of_searches = gains.mean(axis=1).var(ddof=1) / len(gains)
    of_draws = gains.mean(axis=0).var(ddof=1) / gains.shape[1] if gains.shape[1] > 1 else 0
    gain, error = float(gains.mean()), sqrt(_T**2 * of_searches + 2**2 * of_draws)
    return Lever(change, float(changed.mean()), gain, gain - error, gain + error)
