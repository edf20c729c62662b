"""The pool of the compiled engine: the compiled form of `floor.pool`."""

from shopsim.kernels.dispatching.side_state import Place, ShopSide, StateSide
from shopsim.kernels.dispatching.state import Routes, ShopArrays, State, takes_time
from shopsim.kernels.jit import inline
from shopsim.kernels.records import NONE, Record
from shopsim.kernels.timing.failures import StageCode


@inline
def add_to_pool(state: State, side: StateSide, row: int) -> None:
    counters, ahead, behind = side.counters[0], NONE, side.counters[0].pool
    while behind != NONE and side.jobs[behind].key <= side.jobs[row].key:
        ahead, behind = behind, state.jobs[behind].next
    state.jobs[row].next, counters.changed_at = behind, state.counters[0].now
    if ahead == NONE:
        counters.pool = row
    else:
        state.jobs[ahead].next = row


@inline
def take_from_pool(shop: ShopArrays, limits: ShopSide, state: State, side: StateSide) -> int:
    """The next job that is due for release, if any is."""
    counters = side.counters[0]
    row = NONE if counters.pool == NONE else _due(shop, limits, state, side)
    if row == NONE:
        return NONE
    if counters.pool == row:
        counters.pool = state.jobs[row].next
        return row
    ahead = counters.pool
    while state.jobs[ahead].next != row:
        ahead = state.jobs[ahead].next
    state.jobs[ahead].next = state.jobs[row].next
    return row


@inline
def count_load(routes: Routes, side: StateSide, job: Record, operation: int, sign: int) -> None:
    first, last = routes.first_option[operation], routes.first_option[operation + 1]
    for option in range(first, last if takes_time(routes, operation) else first):
        share = (operation - job.first + 1) * (last - first)
        side.machines[routes.machine[option]].load += sign * (routes.work[option] // share)


@inline
def is_eligible(routes: Routes, operation: int, machine: int) -> bool:
    found = False
    for option in range(routes.first_option[operation], routes.first_option[operation + 1]):
        found |= routes.machine[option] == machine
    return found


@inline
def _due(shop: ShopArrays, limits: ShopSide, state: State, side: StateSide) -> int:
    counters, policy, now = side.counters[0], limits.policy, state.counters[0].now
    row = counters.pool if counters.needed else NONE
    while row != NONE:
        if side.jobs[row].needed:
            return int(row)
        row = state.jobs[row].next
    first = _next_free(limits, state, side, counters.pool)
    if policy.limit:
        return first if counters.on_floor < policy.limit else NONE
    row = first if now % policy.period == 0 else NONE
    while row != NONE:
        if _fits(shop.routes, side, state.jobs[row], policy.norm):
            return int(row)
        row = _next_free(limits, state, side, state.jobs[row].next)
    for index in range(len(state.machines) if counters.changed_at == now else 0):
        row = first if _starves(shop.routes, limits, state, index) else NONE
        while row != NONE:
            operation, own = state.jobs[row].first, side.jobs[row]
            waits = own.first_link < own.last_link
            waits = waits and limits.links[own.first_link].operation == operation
            waits |= shop.routes.not_before[operation] > now or not takes_time(
                shop.routes, operation
            )
            if not waits and is_eligible(shop.routes, operation, index):
                return int(row)
            row = _next_free(limits, state, side, state.jobs[row].next)
    return first if now % policy.period == 0 and not counters.on_floor else NONE


@inline
def _next_free(limits: ShopSide, state: State, side: StateSide, row: int) -> int:
    """The first job of the pool from this one on whose components have all left it."""
    while row != NONE:
        waits = False
        for link in range(side.jobs[row].first_link, side.jobs[row].last_link):
            waits |= side.jobs[limits.links[link].component].place == Place.ABSENT
        if not waits:
            break
        row = state.jobs[row].next
    return row


@inline
def _fits(routes: Routes, side: StateSide, job: Record, norm: int) -> bool:
    fits = True
    for operation in range(job.first, job.end):
        count_load(routes, side, job, operation, 1)
    for operation in range(job.first, job.end):
        first, last = routes.first_option[operation], routes.first_option[operation + 1]
        for option in range(first, last if takes_time(routes, operation) else first):
            fits &= side.machines[routes.machine[option]].load <= norm
    for operation in range(job.first, job.end):
        count_load(routes, side, job, operation, -1)
    return fits


@inline
def _starves(routes: Routes, limits: ShopSide, state: State, index: int) -> bool:
    machine = state.machines[index]
    if not machine.up or machine.stage != StageCode.IDLE or machine.queued:
        return False
    for place in range(state.counters[0].ready):
        if is_eligible(routes, state.jobs[state.ready[place]].operation, index):
            return False
    for other in range(len(state.machines) if len(limits.plan) else 0):  # the floor has no queues
        row = state.machines[other].queue
        while row != NONE:
            if is_eligible(routes, state.jobs[row].operation, index):
                return False
            row = state.jobs[row].next
    return True
