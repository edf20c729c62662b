"""The loop over instants: the twin of `floor.floor`."""

import math

import numpy as np

from shopsim.kernels.calendars import after, in_steps
from shopsim.kernels.dispatching.machines import (
    count_in_queue,
    fail,
    finish,
    next_open,
    repair,
    take,
    work,
    work_left,
)
from shopsim.kernels.dispatching.priority import choose
from shopsim.kernels.dispatching.state import (
    IDLE,
    NOBODY,
    PROCESSING,
    SET_UP,
    SETTING_UP,
    Plant,
    Policy,
    State,
)
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.random import lottery
from shopsim.kernels.records import Record
from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER


@kernel
def run(plant: Plant, policy: Policy, state: State) -> bool:
    """Make the decisions that are due, and go on until all jobs are done or none can move.

    True if it has only paused, after looking at about `clock.pause_after` jobs and machines.
    """
    clock, jobs, looked_at = state.clock[0], state.jobs, 0
    while True:
        for place in range(clock.ready):
            _route(plant, policy, state, state.ready[place])
        for place in range(clock.restless):
            _serve(plant, policy, state, state.restless[place])
        clock.ready = clock.restless = 0
        now = jobs[clock.arrived].release if clock.arrived < clock.jobs else NEVER
        if clock.moving != NOBODY:
            now = min(now, jobs[clock.moving].ready)
        for index in range(len(state.machines)):
            now = min(now, state.next_event[index])
        if clock.unfinished == 0 or now >= NEVER:
            return False
        if 0 < clock.pause_after < looked_at:
            return True
        looked_at += len(state.machines) + clock.arrived - (clock.jobs - clock.unfinished)
        clock.now = now
        # Machines do not affect each other within an instant, so each takes all its phases at once.
        for index in range(len(state.machines)):
            if state.next_event[index] == now:
                _advance(plant, state, index)
        while clock.moving != NOBODY and jobs[clock.moving].ready == now:
            clock.ready = _insert(state.ready, clock.ready, clock.moving)
            clock.moving = jobs[clock.moving].next
        while clock.arrived < clock.jobs and jobs[clock.arrived].release == now:
            _arrive(plant, state, clock.arrived)
            clock.arrived += 1


@inline
def _arrive(plant: Plant, state: State, row: int) -> None:
    clock, routes, job = state.clock[0], plant.routes, state.jobs[row]
    if job.running:
        job.option = routes.first_option[job.operation]
        machine = state.machines[routes.machine[job.option]]
        machine.job, machine.family = row, routes.family[job.operation]
        machine.stage, machine.expected_work = SET_UP, routes.time[job.option]
        clock.restless = _insert(state.restless, clock.restless, routes.machine[job.option])
    elif routes.not_before[job.operation] > clock.now:
        job.ready = routes.not_before[job.operation]
        hold(state, row)
    else:
        clock.ready = _insert(state.ready, clock.ready, row)


@inline
def _advance(plant: Plant, state: State, index: int) -> None:
    clock, machine = state.clock[0], state.machines[index]
    now = clock.now
    clock.restless = _insert(state.restless, clock.restless, index)
    if machine.ends_at == now:
        machine.wear_left -= machine.left
        machine.busy_since, machine.ends_at = NOBODY, NEVER
        job = state.jobs[machine.job]
        if machine.stage == SETTING_UP:
            machine.stage, machine.expected_work = SET_UP, plant.routes.time[job.option]
        else:
            machine.processed += machine.left
            if len(plant.trace):
                trace = plant.trace[job.operation]
                trace[0], trace[1], trace[2] = index, machine.started, now
            machine.stage, machine.expected_work = IDLE, 0
            if _step_on(plant, state, machine.job):
                clock.ready = _insert(state.ready, clock.ready, machine.job)
    if machine.switches_at == now:
        clock.down += 1 if machine.up else -1
        if machine.up:
            fail(plant, machine, index, now)
            _release_queue(plant, state, machine)
        else:
            repair(plant, machine, index, now)
            if machine.stage in (SETTING_UP, PROCESSING):
                work(plant, machine, index, now)
            while clock.stranded != NOBODY:
                clock.ready = _insert(state.ready, clock.ready, clock.stranded)
                clock.stranded = state.jobs[clock.stranded].next


@inline
def _release_queue(plant: Plant, state: State, machine: Record) -> None:
    """Jobs that have other machines are routed again."""
    clock, routes = state.clock[0], plant.routes
    row, machine.queue = machine.queue, NOBODY
    while row != NOBODY:
        job = state.jobs[row]
        following = job.next
        if routes.first_option[job.operation + 1] - routes.first_option[job.operation] > 1:
            count_in_queue(plant, machine, job.option, -1)
            clock.ready = _insert(state.ready, clock.ready, row)
        else:
            job.next, machine.queue = machine.queue, row
        row = following


@inline
def _step_on(plant: Plant, state: State, row: int) -> bool:
    """Finish the job's operation. False if time must pass before it goes on."""
    job, now = state.jobs[row], state.clock[0].now
    ready = after(plant.calendars, now, plant.routes.delay[job.operation])
    job.operation += 1
    if job.operation < job.end:
        ready = max(ready, plant.routes.not_before[job.operation])
    if ready > now:
        job.ready = ready
        hold(state, row)
    return bool(ready == now)


@inline
def hold(state: State, row: int) -> None:
    """Put a job among the moving, which are linked in the order of their `ready`."""
    clock, jobs, job = state.clock[0], state.jobs, state.jobs[row]
    if clock.moving == NOBODY or job.ready < jobs[clock.moving].ready:
        job.next, clock.moving = clock.moving, row
    else:
        ahead = clock.last_moving if job.ready >= jobs[clock.last_moving].ready else clock.moving
        while jobs[ahead].next != NOBODY and jobs[jobs[ahead].next].ready <= job.ready:
            ahead = jobs[ahead].next
        job.next, jobs[ahead].next = jobs[ahead].next, row
    if job.next == NOBODY:
        clock.last_moving = row


@inline
def _route(plant: Plant, policy: Policy, state: State, row: int) -> None:
    clock, routes, job = state.clock[0], plant.routes, state.jobs[row]
    while job.operation < job.end:
        if routes.work_before[job.operation + 1] > routes.work_before[job.operation]:
            option = routes.first_option[job.operation]
            if routes.first_option[job.operation + 1] > option + 1:
                option = _best_option(plant, policy, state, job)
            if option == NOBODY:
                job.next, clock.stranded = clock.stranded, row
            else:
                join(plant, state, row, option)
            return
        if not _step_on(plant, state, row):
            return
    job.ready = clock.now
    clock.unfinished -= 1


@inline
def _best_option(plant: Plant, policy: Policy, state: State, job: Record) -> int:
    routes, now = plant.routes, state.clock[0].now
    best, least = NOBODY, math.inf
    for option in range(routes.first_option[job.operation], routes.first_option[job.operation + 1]):
        index = routes.machine[option]
        machine = state.machines[index]
        if policy.random:
            cost = lottery(policy.seed + np.uint64(1), now, job.index, index)
        else:
            own, grid = routes.work[option], plant.calendars.grid
            load = machine.queued_work + work_left(plant, machine, index, now)
            load = finish(plant, index, now, load + own) - now - own
            cost = policy.load * in_steps(grid, load) + policy.time * in_steps(grid, own)
        if machine.up and cost < least:
            best, least = option, cost
    return best


@inline
def join(plant: Plant, state: State, row: int, option: int) -> None:
    clock, job, index = state.clock[0], state.jobs[row], plant.routes.machine[option]
    machine = state.machines[index]
    job.option, job.joined = option, clock.now
    job.next, machine.queue = machine.queue, row
    count_in_queue(plant, machine, option, 1)
    if machine.stage == IDLE:
        clock.restless = _insert(state.restless, clock.restless, index)


@inline
def _serve(plant: Plant, policy: Policy, state: State, index: int) -> None:
    machine, now = state.machines[index], state.clock[0].now
    machine.opens_at = NEVER
    if machine.up and (machine.stage == SET_UP or (machine.stage == IDLE and machine.queued)):
        opens = next_open(plant, index, now)
        if opens > now:
            machine.opens_at = opens
        else:
            if machine.stage == IDLE:
                take(plant, state, index, choose(plant, policy, state, index))
            else:
                machine.stage = PROCESSING
                machine.left = plant.routes.actual[state.jobs[machine.job].option]
            machine.started = now
            work(plant, machine, index, now)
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
