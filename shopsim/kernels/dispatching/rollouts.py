"""Trying each of a few choices on the same sampled futures, with a rule deciding all the rest."""

from typing import NamedTuple

from shopsim.kernels.dispatching.engine import join, run
from shopsim.kernels.dispatching.machines import take, work
from shopsim.kernels.dispatching.state import NOBODY, Plant, Policy, State
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.random import Stream, below
from shopsim.kernels.records import Records
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER

SPELLS = 2
"""The failures that a future holds for each machine."""

_FEWEST_LONGER = 8


class Outlook(NamedTuple):
    """What futures are drawn from. The tables have a row of samples for each machine, sorted."""

    jobs: Records
    """With their release at 0."""

    gaps: Ints
    arrivals: int
    since_arrival: int

    uptimes: Ints
    downtimes: Ints
    wears: Ints

    since_switch: Ints
    """How long each machine has been up, or down."""

    factors: Floats
    """From planned to actual times; empty if none varies."""


class Prices(NamedTuple):
    """What a future costs for each tick of weighted tardiness, of flow time and of processing."""

    tardiness: float
    weighted_flow: float
    flow: float
    processing: Floats


@kernel
def roll_out(
    stream: Stream,
    plant: Plant,
    policy: Policy,
    outlook: Outlook,
    prices: Prices,
    states: tuple[State, State, State],
    choices: Ints,
    costs: Floats,
) -> None:
    """Fill in a row of `costs` for each future. The states are the present and two to work in.

    A choice is a job's row with the option that it queues for, or with `NOBODY` to start now.
    """
    present, future, trial = states
    for sample in range(len(costs)):
        _copy(present, future)
        _draw_arrivals(stream, outlook, future)
        _draw_failures(stream, plant, outlook, future)
        if len(outlook.factors):
            _draw_times(stream, plant, outlook, future)
        for choice in range(len(choices)):
            _copy(future, trial)
            _decide(plant, trial, choices[choice, 0], choices[choice, 1])
            run(plant, policy, trial)
            costs[sample, choice] = _cost(prices, trial)


@inline
def _copy(source: State, target: State) -> None:
    target.clock[0] = source.clock[0]
    for row in range(source.clock[0].jobs):
        target.jobs[row] = source.jobs[row]
    for place in range(source.clock[0].ready):
        target.ready[place] = source.ready[place]
    for index in range(len(source.machines)):
        target.machines[index], target.restless[index] = source.machines[index], index


@inline
def _any(stream: Stream, samples: Ints) -> int:
    return int(samples[below(stream, len(samples))])


@inline
def _rest(stream: Stream, samples: Ints, passed: int) -> int:
    """What is left of a span that has lasted this long; a new one if few samples are longer."""
    low, high = 0, len(samples)
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if samples[middle] > passed else (middle + 1, high)
    if len(samples) - low < min(_FEWEST_LONGER, len(samples)):
        return max(1, _any(stream, samples))
    return _any(stream, samples[low:]) - passed


@inline
def _draw_arrivals(stream: Stream, outlook: Outlook, state: State) -> None:
    clock = state.clock[0]
    release = clock.now
    for number in range(outlook.arrivals):
        gap = _any(stream, outlook.gaps)
        release += gap if number else _rest(stream, outlook.gaps, outlook.since_arrival)
        state.jobs[clock.jobs] = outlook.jobs[below(stream, len(outlook.jobs))]
        job = state.jobs[clock.jobs]
        job.release, job.due = release, min(NEVER, job.due + release)
        clock.jobs, clock.unfinished = clock.jobs + 1, clock.unfinished + 1


@inline
def _draw_failures(stream: Stream, plant: Plant, outlook: Outlook, state: State) -> None:
    now, spells = state.clock[0].now, plant.spells
    for index in range(len(state.machines)):
        machine, ups, downs = (
            state.machines[index],
            outlook.uptimes[index],
            outlook.downtimes[index],
        )
        passed, first = outlook.since_switch[index], index * SPELLS
        back = now if machine.up else now + _rest(stream, downs, passed)
        machine.switches_at = NEVER if machine.up else back
        if ups[0] >= NEVER:
            continue
        for spell in range(first, first + SPELLS):
            lasted = passed if machine.up and spell == first and not outlook.wears[index] else 0
            up, down = _rest(stream, ups, lasted), _any(stream, downs)
            if outlook.wears[index]:
                spells[spell, 0], spells[spell, 1] = up, down
            else:
                spells[spell, 0], spells[spell, 1] = back + up, back + up + down
                back += up + down
        if outlook.wears[index]:
            machine.wear, machine.last_wear, machine.wear_left = (
                first,
                first + SPELLS,
                spells[first, 0],
            )
            if machine.busy_since != NOBODY:  # it has come through the work under way so far
                machine.wear_left += machine.left
        else:
            machine.outage, machine.last_outage = first, first + SPELLS
            machine.switches_at = spells[first, 0] if machine.up else machine.switches_at


@inline
def _draw_times(stream: Stream, plant: Plant, outlook: Outlook, state: State) -> None:
    routes, factors = plant.routes, outlook.factors
    for row in range(state.clock[0].jobs):
        job = state.jobs[row]
        for operation in range(job.operation, job.end):
            luck = below(stream, factors.shape[1])
            for option in range(routes.first_option[operation], routes.first_option[operation + 1]):
                factor = factors[routes.machine[option], luck]
                routes.actual[option] = max(1, int(routes.time[option] * factor))


@inline
def _decide(plant: Plant, state: State, row: int, option: int) -> None:
    clock = state.clock[0]
    if option == NOBODY:
        index = plant.routes.machine[state.jobs[row].option]
        take(plant, state, index, row)
        work(plant, state.machines[index], index, clock.now)
        return
    kept = 0
    for place in range(clock.ready):
        state.ready[kept] = state.ready[place]
        kept += state.ready[place] != row
    clock.ready = kept
    join(plant, state, row, option)


@inline
def _cost(prices: Prices, state: State) -> float:
    cost = 0.0
    for row in range(state.clock[0].jobs):
        job = state.jobs[row]
        late, flow = max(0, job.ready - job.due), job.ready - job.release
        cost += (
            job.weight * (prices.tardiness * late + prices.weighted_flow * flow)
            + prices.flow * flow
        )
    for index in range(len(state.machines)):
        cost += prices.processing[index] * state.machines[index].processed
    return cost
