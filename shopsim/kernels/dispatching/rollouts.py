"""Trying each of a few choices on the same sampled futures, with a rule deciding all the rest."""

from typing import Any, NamedTuple

from shopsim.kernels.dispatching.engine import run
from shopsim.kernels.dispatching.jobs import join
from shopsim.kernels.dispatching.queues import take
from shopsim.kernels.dispatching.state import RuleArrays, ShopArrays, State
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.random import Stream, below
from shopsim.kernels.records import NONE, Records, record
from shopsim.kernels.timing.failures import expect, resume
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER

FAILURES_EACH = 2
"""The failures that a future holds for each machine."""

CHOICE = record("job option")
"""A job's row with the option that it queues for, or with `NONE` to start now."""

_FEWEST_LONGER = 8


class Expectations(NamedTuple):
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


class Weights(NamedTuple):
    """What a future costs for each tick of weighted tardiness, of flow time and of processing."""

    tardiness: float
    weighted_flow: float
    flow: float
    processing: Floats


@kernel
def roll_out(
    stream: Stream,
    shop: ShopArrays,
    rule: RuleArrays,
    expected: Expectations,
    weights: Weights,
    states: tuple[State, State, State],
    choices: Records,
    costs: Floats,
) -> None:
    """Fill in a row of `costs` for each future. The states are the present and two to work in."""
    present, future, trial = states
    for sample in range(len(costs)):
        _copy(present, future)
        _draw_arrivals(stream, expected, future)
        _draw_failures(stream, shop, expected, future)
        if len(expected.factors):
            _draw_times(stream, shop, expected, future)
        for choice in range(len(choices)):
            _copy(future, trial)
            _decide(shop, trial, choices[choice].job, choices[choice].option)
            run(shop, rule, trial)
            costs[sample, choice] = _cost(weights, trial)


@inline
def _copy(source: State, target: State) -> None:
    target.counters[0] = source.counters[0]
    for row in range(source.counters[0].jobs):
        target.jobs[row] = source.jobs[row]
    for place in range(source.counters[0].ready):
        target.ready[place] = source.ready[place]
    for index in range(len(source.machines)):
        target.machines[index], target.to_check[index] = source.machines[index], index
    _copy_side(source.side, target.side)


@inline
def _copy_side(source: Any, target: Any) -> None:
    if source is None:
        return
    target.counters[0] = source.counters[0]
    for row in range(len(source.jobs)):
        target.jobs[row] = source.jobs[row]
    for index in range(len(source.machines)):
        target.machines[index] = source.machines[index]
    for worker in range(len(source.workers)):
        target.workers[worker] = source.workers[worker]
    for tool in range(len(source.free_tools)):
        target.free_tools[tool] = source.free_tools[tool]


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
def _draw_arrivals(stream: Stream, expected: Expectations, state: State) -> None:
    counters = state.counters[0]
    release = counters.now
    for number in range(expected.arrivals):
        gap = _any(stream, expected.gaps)
        release += gap if number else _rest(stream, expected.gaps, expected.since_arrival)
        state.jobs[counters.jobs] = expected.jobs[below(stream, len(expected.jobs))]
        job = state.jobs[counters.jobs]
        job.release, job.due = release, min(NEVER, job.due + release)
        counters.jobs, counters.unfinished = counters.jobs + 1, counters.unfinished + 1


@inline
def _draw_failures(stream: Stream, shop: ShopArrays, expected: Expectations, state: State) -> None:
    now, (outages, wear) = state.counters[0].now, shop.failures
    for index in range(len(state.machines)):
        machine, ups, downs = (
            state.machines[index],
            expected.uptimes[index],
            expected.downtimes[index],
        )
        passed, first = expected.since_switch[index], index * FAILURES_EACH
        back = now if machine.up else now + _rest(stream, downs, passed)
        machine.switches_at = NEVER if machine.up else back
        if ups[0] >= NEVER:
            continue
        for row in range(first, first + FAILURES_EACH):
            lasted = passed if machine.up and row == first and not expected.wears[index] else 0
            up, down = _rest(stream, ups, lasted), _any(stream, downs)
            wear[row].work, wear[row].repair = up, down
            outages[row].start, outages[row].end = back + up, back + up + down
            back += up + down
        expect(shop.failures, machine, first, first + FAILURES_EACH, expected.wears[index])


@inline
def _draw_times(stream: Stream, shop: ShopArrays, expected: Expectations, state: State) -> None:
    routes, factors = shop.routes, expected.factors
    for row in range(state.counters[0].jobs):
        job = state.jobs[row]
        for operation in range(job.operation, job.end):
            quantile = below(stream, factors.shape[1])
            for option in range(routes.first_option[operation], routes.first_option[operation + 1]):
                factor = factors[routes.machine[option], quantile]
                routes.actual[option] = max(1, int(routes.time[option] * factor))


@inline
def _decide(shop: ShopArrays, state: State, row: int, option: int) -> None:
    counters = state.counters[0]
    if option == NONE:
        _start(shop, state, state.side, shop.routes.machine[state.jobs[row].option], row)
        return
    kept = 0
    for place in range(counters.ready):
        state.ready[kept] = state.ready[place]
        kept += state.ready[place] != row
    counters.ready = kept
    join(shop, state, row, option)


@inline
def _start(shop: ShopArrays, state: State, side: Any, index: int, row: int) -> None:
    if side is None:
        take(shop, state, index, row)
        resume(shop.timing, state.machines[index], index, state.counters[0].now)
    else:
        side.machines[index].chosen = row


@inline
def _cost(weights: Weights, state: State) -> float:
    cost = 0.0
    for row in range(state.counters[0].jobs):
        job = state.jobs[row]
        late, flow = max(0, job.ready - job.due), job.ready - job.release
        cost += (
            job.weight * (weights.tardiness * late + weights.weighted_flow * flow)
            + weights.flow * flow
        )
    for index in range(len(state.machines)):
        cost += weights.processing[index] * state.machines[index].processed
    return cost
