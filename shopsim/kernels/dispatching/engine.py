"""The loop over instants: the compiled form of `floor.floor`."""

import math

import numpy as np

from shopsim.kernels.dispatching.priority import choose
from shopsim.kernels.dispatching.queues import count_in_queue, load_of, take
from shopsim.kernels.dispatching.state import (
    RuleArrays,
    ShopArrays,
    State,
)
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.random import keyed_random
from shopsim.kernels.records import NONE, Record
from shopsim.kernels.timing.calendars import next_open
from shopsim.kernels.timing.failures import StageCode, fail, pause, repair, resume
from shopsim.kernels.timing.operations import goes_on, stretch_from
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER, in_steps


@kernel
def run(shop: ShopArrays, rule: RuleArrays, state: State) -> bool:
    """Make the decisions that are due, and go on until all jobs are done or none can move.

    True if it has only paused, after looking at about `counters.pause_after` jobs and machines.
    """
    counters, jobs, looked_at = state.counters[0], state.jobs, 0
    while True:
        for place in range(counters.ready):
            _route(shop, rule, state, state.ready[place])
        for place in range(counters.to_check):
            _serve(shop, rule, state, state.to_check[place])
        counters.ready = counters.to_check = 0
        now = jobs[counters.arrived].release if counters.arrived < counters.jobs else NEVER
        if counters.moving != NONE:
            now = min(now, jobs[counters.moving].ready)
        for index in range(len(state.machines)):
            now = min(now, state.next_event[index])
        if counters.unfinished == 0 or now >= NEVER:
            return False
        if 0 < counters.pause_after < looked_at:
            return True
        looked_at += len(state.machines) + counters.arrived - (counters.jobs - counters.unfinished)
        counters.now = now
        # Machines do not affect each other within an instant, so each takes all its phases at once.
        for index in range(len(state.machines)):
            if state.next_event[index] == now:
                _advance(shop, state, index)
        while counters.moving != NONE and jobs[counters.moving].ready == now:
            counters.ready = _insert(state.ready, counters.ready, counters.moving)
            counters.moving = jobs[counters.moving].next
        while counters.arrived < counters.jobs and jobs[counters.arrived].release == now:
            _arrive(shop, state, counters.arrived)
            counters.arrived += 1


@inline
def _arrive(shop: ShopArrays, state: State, row: int) -> None:
    counters, routes, job = state.counters[0], shop.routes, state.jobs[row]
    if job.running:
        job.option = routes.first_option[job.operation]
        machine = state.machines[routes.machine[job.option]]
        machine.job, machine.family = row, routes.family[job.operation]
        machine.stage, machine.expected_work = StageCode.SET_UP, routes.time[job.option]
        counters.to_check = _insert(state.to_check, counters.to_check, routes.machine[job.option])
    elif routes.not_before[job.operation] > counters.now:
        job.ready = routes.not_before[job.operation]
        hold(state, row)
    else:
        counters.ready = _insert(state.ready, counters.ready, row)


@inline
def _advance(shop: ShopArrays, state: State, index: int) -> None:
    counters, machine = state.counters[0], state.machines[index]
    now = counters.now
    counters.to_check = _insert(state.to_check, counters.to_check, index)
    if machine.ends_at == now:
        pause(machine, machine.left)
        job = state.jobs[machine.job]
        if machine.stage == StageCode.SETTING_UP:
            machine.stage, machine.expected_work = StageCode.SET_UP, shop.routes.time[job.option]
        else:
            if len(shop.trace):
                trace = shop.trace[job.operation]
                trace.machine, trace.start, trace.end = index, machine.started, now
            machine.stage, machine.expected_work = StageCode.IDLE, 0
            if _step_on(shop, state, machine.job):
                counters.ready = _insert(state.ready, counters.ready, machine.job)
    if machine.switches_at == now:
        counters.down += 1 if machine.up else -1
        if machine.up:
            fail(shop.timing, shop.failures, machine, index, now)
            _release_queue(shop, state, machine)
        else:
            repair(shop.timing, shop.failures, machine, index, now)
            while counters.unrouted != NONE:
                counters.ready = _insert(state.ready, counters.ready, counters.unrouted)
                counters.unrouted = state.jobs[counters.unrouted].next


@inline
def _release_queue(shop: ShopArrays, state: State, machine: Record) -> None:
    """Jobs that have other machines are routed again."""
    counters, routes = state.counters[0], shop.routes
    row, machine.queue = machine.queue, NONE
    while row != NONE:
        job = state.jobs[row]
        following = job.next
        if routes.first_option[job.operation + 1] - routes.first_option[job.operation] > 1:
            count_in_queue(shop, machine, job.option, -1)
            counters.ready = _insert(state.ready, counters.ready, row)
        else:
            job.next, machine.queue = machine.queue, row
        row = following


@inline
def _step_on(shop: ShopArrays, state: State, row: int) -> bool:
    """Finish the job's operation. False if time must pass before it goes on."""
    job, now = state.jobs[row], state.counters[0].now
    job.operation += 1
    held_until = shop.routes.not_before[job.operation] if job.operation < job.end else 0
    ready = goes_on(shop.timing.grid, now, shop.routes.delay[job.operation - 1], held_until)
    if ready > now:
        job.ready = ready
        hold(state, row)
    return bool(ready == now)


@inline
def hold(state: State, row: int) -> None:
    """Put a job among the moving, which are linked in the order of their `ready`."""
    counters, jobs, job = state.counters[0], state.jobs, state.jobs[row]
    if counters.moving == NONE or job.ready < jobs[counters.moving].ready:
        job.next, counters.moving = counters.moving, row
    else:
        ahead = (
            counters.last_moving
            if job.ready >= jobs[counters.last_moving].ready
            else counters.moving
        )
        while jobs[ahead].next != NONE and jobs[jobs[ahead].next].ready <= job.ready:
            ahead = jobs[ahead].next
        job.next, jobs[ahead].next = jobs[ahead].next, row
    if job.next == NONE:
        counters.last_moving = row


@inline
def _route(shop: ShopArrays, rule: RuleArrays, state: State, row: int) -> None:
    counters, routes, job = state.counters[0], shop.routes, state.jobs[row]
    while job.operation < job.end:
        if routes.work_before[job.operation + 1] > routes.work_before[job.operation]:
            option = routes.first_option[job.operation]
            if routes.first_option[job.operation + 1] > option + 1:
                option = _best_option(shop, rule, state, job)
            if option == NONE:
                job.next, counters.unrouted = counters.unrouted, row
            else:
                join(shop, state, row, option)
            return
        if not _step_on(shop, state, row):
            return
    job.ready = counters.now
    counters.unfinished -= 1


@inline
def _best_option(shop: ShopArrays, rule: RuleArrays, state: State, job: Record) -> int:
    routes, now = shop.routes, state.counters[0].now
    best, least = NONE, math.inf
    for option in range(routes.first_option[job.operation], routes.first_option[job.operation + 1]):
        index = routes.machine[option]
        machine = state.machines[index]
        if rule.random:
            cost = keyed_random(rule.seed + np.uint64(1), now, job.index, index)
        else:
            own, grid = routes.work[option], shop.timing.grid
            end = stretch_from(shop.timing, index, now, load_of(shop, state, index) + own).end
            load = end - now - own
            cost = rule.load * in_steps(grid, load) + rule.time * in_steps(grid, own)
        if machine.up and cost < least:
            best, least = option, cost
    return best


@inline
def join(shop: ShopArrays, state: State, row: int, option: int) -> None:
    counters, job, index = state.counters[0], state.jobs[row], shop.routes.machine[option]
    machine = state.machines[index]
    job.option, job.joined = option, counters.now
    job.next, machine.queue = machine.queue, row
    count_in_queue(shop, machine, option, 1)
    if machine.stage == StageCode.IDLE:
        counters.to_check = _insert(state.to_check, counters.to_check, index)


@inline
def _serve(shop: ShopArrays, rule: RuleArrays, state: State, index: int) -> None:
    machine, now = state.machines[index], state.counters[0].now
    machine.opens_at = NEVER
    if machine.up and (
        machine.stage == StageCode.SET_UP or (machine.stage == StageCode.IDLE and machine.queued)
    ):
        opens = next_open(shop.timing, index, now)
        if opens > now:
            machine.opens_at = opens
        else:
            if machine.stage == StageCode.IDLE:
                take(shop, state, index, choose(shop, rule, state, index))
            else:
                machine.stage = StageCode.PROCESSING
                machine.left = shop.routes.actual[state.jobs[machine.job].option]
            machine.started = now
            resume(shop.timing, machine, index, now)
    state.next_event[index] = min(machine.ends_at, machine.switches_at, machine.opens_at)


@inline
def _insert(items: Ints, count: int, item: int) -> int:
    """Add an item to a sorted set of `count`, and return its new size."""
    place = count
    while place > 0 and items[place - 1] > item:
        place -= 1
    if place > 0 and items[place - 1] == item:
        return count
    for later in range(count, place, -1):
        items[later] = items[later - 1]
    items[place] = item
    return count + 1
