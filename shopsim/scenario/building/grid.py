"""Whether a shop states times that its unit cannot hold exactly. See `model.time.GRIDS`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from shopsim.model.demand import RandomRoutes
from shopsim.model.distribution import Distribution
from shopsim.model.job_table import JobTable
from shopsim.model.shop import Shop
from shopsim.model.time import GRIDS, NEVER, NO_GRID, TICKS, Interval, to_ticks

_LEAST_SHARE = 0.05  # of arbitrary times with six decimals, far fewer lie on a grid by chance


def on_grid(shop: Shop) -> Shop:
    grid = GRIDS.get(shop.clock.unit or "", NO_GRID)
    return replace(shop, machines=tuple(replace(each, grid=grid) for each in shop.machines))


def needs_grid(shop: Shop, jobs: JobTable, outages: Sequence[list[Interval]]) -> bool:
    """Whether the times that use their sixth decimal are rounded steps of the unit's grid."""
    if (grid := GRIDS.get(shop.clock.unit or "")) is None:
        return False
    details, others = jobs.all_details(), np.fromiter(_times_of(shop, outages), np.int64)
    listed = jobs.release, jobs.due, jobs.time, jobs.pauses(), details.setup, details.not_before
    times = np.concatenate([*listed, others])
    parts = times[(times % 10 != 0) & (times < NEVER)] % TICKS
    rounded = np.rint(np.rint(parts * grid / TICKS) * TICKS / grid) == parts
    return bool(rounded.sum() > _LEAST_SHARE * len(parts))


def _times_of(shop: Shop, outages: Sequence[list[Interval]]) -> Iterator[int]:
    for machine, own in zip(shop.machines, outages, strict=True):
        yield from chain.from_iterable(own)
        if machine.calendar:
            yield from machine.calendar.opens + machine.calendar.closes
    for calendar in {worker.calendar for worker in shop.workers if worker.calendar}:
        yield from calendar.opens + calendar.closes
    for setups in {id(m.setups): m.setups for m in shop.machines if m.setups}.values():
        yield from (setups.default, *setups.matrix.values())
    if shop.demand:
        yield from _values(shop.demand.gap)
        for product in shop.demand.products:
            if isinstance(product.route, RandomRoutes):
                yield from (product.route.delay, *_values(product.route.time))
                continue
            for step in product.route:
                yield from (step.delay, step.setup)
                yield from chain.from_iterable(_values(time) for _, time in step.times)


def _values(distribution: Distribution) -> list[int]:
    is_listed = distribution.kind in ("constant", "empirical")
    return [to_ticks(value) for value in distribution.parameters if is_listed]
