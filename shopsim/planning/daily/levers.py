"""What each change of capacity would gain, told apart from the noise of the search.

The shop as it is gets the same further searches as each change, and all meet the same draws. Each
side may also follow the other's plan, so a lucky search helps both and is no gain.
"""

from collections.abc import Sequence
from functools import partial
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.model.job_table import Floats
from shopsim.planning.daily.capacity import Variant
from shopsim.planning.daily.order_book import OrderBook
from shopsim.planning.daily.search import PlanSearch
from shopsim.planning.execution import executor
from shopsim.search.optimiser import Budget
from shopsim.search.stopping import side_by_side

SEARCHES = 4
_LEVEL = 0.05
_MOST_SAMPLED, _FEWEST_SAMPLES = 150_000, 20  # operations for one plan
_SLOWER_WITH_SIDE = 15


class Lever(NamedTuple):
    change: str

    weighted_tardiness: float
    """Its mean over the draws."""

    gain: float
    gain_low: float
    gain_high: float


def try_levers(
    book: OrderBook,
    variants: Sequence[Variant],
    fixed: Schedule,
    budget: Budget,
    samples: int,
    seed: int,
    workers: int,
) -> list[Lever]:
    """The first variant is the shop as it is. The largest gain comes first."""
    most = _MOST_SAMPLED // (_SLOWER_WITH_SIDE if book.problem.side else 1)
    count = min(samples, max(_FEWEST_SAMPLES, most // len(book.open_steps)))
    searches = [PlanSearch(each.shop, each.problem, fixed, book.states) for each in variants]

    total = len(variants) * SEARCHES
    parts = iter(budget.split(1, total, ceil(total / workers)))
    tasks = [
        partial(search.refined, variant.starts, next(parts), seed, 1, turn)
        for turn in range(SEARCHES)
        for variant, search in zip(variants, searches, strict=True)
    ]
    plans = side_by_side(tasks, workers, budget)
    if budget.stopped:
        return []

    executors = {each.change: executor(book.orders, each.problem, each.shop) for each in variants}

    def tardiness(variant: Variant, plan: Schedule) -> Floats:
        return book.tardiness(executors[variant.change].sampled(plan, count, seed))

    today, own = variants[0], plans[:: len(variants)]
    (first,), options = today.starts, np.diff(today.problem.first_option)
    unchanged = [tardiness(today, plan) for plan in (first, *own)]

    def lever(number: int) -> Lever | None:
        if budget.stopped:
            return None
        variant, without, changed = variants[number], [], []
        as_planned = tardiness(variant, first)
        for turn, plan in enumerate(plans[number :: len(variants)]):
            # Work on an added machine goes back to where it was.
            choices = np.where(plan.choices < options, plan.choices, first.choices)
            theirs = tardiness(today, Schedule(plan.order, choices))
            without.append(min(unchanged[0], unchanged[turn + 1], theirs, key=np.mean))
            ours = (tardiness(variant, each) for each in (own[turn], plan))
            changed.append(min(as_planned, *ours, key=np.mean))
        return _lever(variant.change, np.array(without), np.array(changed), len(variants) - 1)

    levers = side_by_side([partial(lever, n) for n in range(1, len(variants))], workers, budget)
    return [] if budget.stopped else sorted(filter(None, levers), key=lambda each: -each.gain)


def _lever(change: str, without: Floats, changed: Floats, tried: int) -> Lever:
    """Both have a row for each search and a column for each draw.

    The best of the `tried` levers is picked from these figures, so all the intervals must hold
    together, and share the level by Bonferroni's inequality.
    """
    from scipy.special import stdtrit

    gains = without - changed
    error = sqrt(
        sum(
            stdtrit(len(means) - 1, _LEVEL / 2 / tried) ** 2 * means.var(ddof=1) / len(means)
            for means in (gains.mean(axis=1), gains.mean(axis=0))
            if len(means) > 1
        )
    )
    gain = float(gains.mean())
    return Lever(change, float(changed.mean()), gain, gain - error, gain + error)
