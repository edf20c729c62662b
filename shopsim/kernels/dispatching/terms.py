"""The terms of priority formulas. The parser, both engines and `shopsim list` take them from here.

A term is a method of `Terms`, which reads the SimPy floor. Its decorator gives its meaning, and the
same reading of the compiled engine's arrays. A property test holds the two together.
"""

import math
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, cast

import numpy as np

from shopsim.kernels.dispatching.queues import load_of, setup_for
from shopsim.kernels.dispatching.state import ShopArrays, State
from shopsim.kernels.jit import inline
from shopsim.kernels.random import keyed_random, keyed_random_in_python
from shopsim.kernels.records import NONE, Record
from shopsim.model.job import NO_MACHINE
from shopsim.model.time import NEVER, TICKS, in_steps
from shopsim.model.view import MachineState, View


class Queue(NamedTuple):
    """A machine of the compiled engine that is about to choose."""

    shop: ShopArrays
    state: State
    machine: int
    now: int
    seed: np.uint64


class Term(NamedTuple):
    meaning: str
    compiled: Callable[[Queue, Record], float]
    on_floor: Callable[["Terms"], float]

    of_queue: bool
    """Whether all jobs in a queue share its value, so that it is worked out once."""


TERMS: dict[str, Term] = {}


def _term(
    meaning: str, compiled: Callable[[Queue, Record], float], of_queue: bool = False
) -> Callable[[Callable[[Any], float]], float]:
    def define(method: Callable[[Any], float]) -> float:
        on_floor = attrgetter(method.__name__) if of_queue else method
        TERMS[method.__name__] = Term(meaning, inline(compiled), on_floor, of_queue)
        return cast(float, cached_property(method) if of_queue else property(method))

    return define


class Terms:
    """One job in one machine's queue. Times are in the scenario's unit."""

    def __init__(self, view: View, machine: MachineState) -> None:
        self._view, self._machine, self._grid = view, machine, machine.machine.grid

        self.state = machine.queue[0]
        """Speed trick: one object serves the whole queue in turn, and keeps the queue's means."""

    @_term(
        "the operation's time on this machine",
        lambda queue, job: units(queue, queue.shop.routes.time[job.option]),
    )
    def p(self) -> float:
        return self._units(self.state.operation.times[self._machine.index])

    @_term(
        "the job's remaining work and own setups: this operation, and later ones at their least",
        lambda queue, job: units(queue, work_left(queue, job)),
    )
    def R(self) -> float:
        return self._units(self._work_left())

    @_term("the job's remaining operations, with this one", lambda _, job: job.end - job.operation)
    def n(self) -> float:
        return float(len(self.state.job.operations) - self.state.step)

    @_term(
        "the job's weight, or its parent's where it takes its due date from there",
        lambda _, job: job.weight,
    )
    def w(self) -> float:
        job = self.state.job
        return job.inherited.weight if job.inherited else job.weight

    @_term(
        "the job's due date, or one worked back from its parent's; else infinite",
        lambda queue, job: until_due(queue, job, 0),
    )
    def d(self) -> float:
        return self._until_due(0)

    @_term("the time now", lambda queue, _: units(queue, queue.now), of_queue=True)
    def t(self) -> float:
        return self._units(self._view.now)

    @_term("d - t", lambda queue, job: until_due(queue, job, queue.now))
    def allowance(self) -> float:
        return self._until_due(self._view.now)

    @_term("d - t - R", lambda queue, job: until_due(queue, job, queue.now + work_left(queue, job)))
    def slack(self) -> float:
        return self._until_due(self._view.now + self._work_left())

    @_term("the job's release", lambda queue, job: units(queue, job.release))
    def release(self) -> float:
        return self._units(self.state.job.release)

    @_term("when the job joined this queue", lambda queue, job: units(queue, job.joined))
    def joined(self) -> float:
        return self._units(self.state.joined)

    @_term(
        "the work and own setups of the job's finished operations, at their least",
        lambda queue, job: units(queue, _least_work(queue, job.first, job.operation)),
    )
    def done(self) -> float:
        return self._units(sum(o.least_work for o in self.state.job.operations[: self.state.step]))

    @_term(
        "the load of the least loaded machine for the job's next operation; 0 if none follows",
        lambda queue, job: units(queue, next_machine(queue, job).load),
    )
    def winq(self) -> float:
        return self._units(self._next_machine()[0])

    @_term(
        "the next operation's time on that machine",
        lambda queue, job: units(queue, next_machine(queue, job).time),
    )
    def npt(self) -> float:
        return self._units(self._next_machine()[1])

    @_term(
        "how many of the job's later operations have none of their machines up",
        lambda queue, job: blocked(queue, job),
    )
    def blocked(self) -> float:
        later, machines = self.state.job.operations[self.state.step + 1 :], self._view.machines
        stuck = [each for each in later if not any(machines[m].up for m in each.times)]
        return float(sum(each.shortest > 0 for each in stuck))

    @_term(
        "the setup that the job needs on this machine: its own, plus any changeover",
        lambda queue, job: units(queue, setup(queue, job)),
    )
    def setup(self) -> float:
        return self._units(self._machine.setup_for(self.state))

    @_term(
        "the mean of p over the queue",
        lambda queue, _: _mean(queue, _own(queue).queued_work - _own(queue).queued_setup),
        of_queue=True,
    )
    def mean_p(self) -> float:
        return self._machine.queued_work / TICKS / len(self._machine.queue)

    @_term("the mean of setup over the queue", lambda queue, _: _mean_setup(queue), of_queue=True)
    def mean_setup(self) -> float:
        queue = self._machine.queue
        return sum(map(self._machine.setup_for, queue)) / TICKS / len(queue)

    @_term("the number of jobs in the queue", lambda queue, _: _own(queue).queued, of_queue=True)
    def queued(self) -> float:
        return float(len(self._machine.queue))

    @_term(
        "a random number from 0 to 1",
        lambda queue, job: keyed_random(queue.seed, queue.now, job.index, queue.machine),
    )
    def random(self) -> float:
        view = self._view
        return keyed_random_in_python(view.seed, view.now, self.state.index, self._machine.index)

    def _units(self, ticks: int) -> float:
        return in_steps(self._grid, ticks) / self._grid

    def _until_due(self, instant: int) -> float:
        job = self.state.job
        due = job.inherited.due if job.inherited else job.due
        return math.inf if due is None else self._units(due - instant)

    def _work_left(self) -> int:
        job = self.state
        later = sum([each.least_work for each in job.job.operations[job.step + 1 :]])
        return job.operation.work(self._machine.index) + later

    def _next_machine(self) -> tuple[int, int]:
        job, view = self.state, self._view
        operations = job.job.operations
        if job.step + 1 == len(operations) or not (times := operations[job.step + 1].times):
            return 0, 0
        loads = ((view.machines[m].load(view.now), time) for m, time in times.items())
        return min(loads, key=lambda each: in_steps(self._grid, each[0]))


class NextMachine(NamedTuple):
    """The least loaded one for a job's next operation, and that operation's time on it."""

    load: int
    time: int


@inline
def units(queue: Queue, ticks: int) -> float:
    return in_steps(queue.shop.timing.grid, ticks) / queue.shop.timing.grid


@inline
def until_due(queue: Queue, job: Record, instant: int) -> float:
    return math.inf if job.due >= NEVER else units(queue, job.due - instant)


@inline
def work_left(queue: Queue, job: Record) -> int:
    return int(queue.shop.routes.work[job.option]) + _least_work(queue, job.operation + 1, job.end)


@inline
def setup(queue: Queue, job: Record) -> int:
    return setup_for(queue.shop, _own(queue), queue.machine, job)


@inline
def next_machine(queue: Queue, job: Record) -> NextMachine:
    routes, following = queue.shop.routes, job.operation + 1
    least, time, fewest_steps = 0, 0, math.inf
    if following < job.end and routes.machine[routes.first_option[following]] != NO_MACHINE:
        for option in range(routes.first_option[following], routes.first_option[following + 1]):
            load = load_of(queue.shop, queue.state, routes.machine[option])
            steps = in_steps(queue.shop.timing.grid, load)
            if steps < fewest_steps:
                least, time, fewest_steps = load, routes.time[option], steps
    return NextMachine(least, time)


@inline
def blocked(queue: Queue, job: Record) -> int:
    routes, count = queue.shop.routes, 0
    for operation in range(job.operation + 1, job.end):
        option, last = routes.first_option[operation], routes.first_option[operation + 1]
        while option < last and not queue.state.machines[routes.machine[option]].up:
            option += 1
        count += option == last and _least_work(queue, operation, operation + 1) > 0
    return count


@inline
def _own(queue: Queue) -> Record:
    return queue.state.machines[queue.machine]


@inline
def _least_work(queue: Queue, first: int, last: int) -> int:
    return int(queue.shop.routes.work_before[last] - queue.shop.routes.work_before[first])


@inline
def _mean(queue: Queue, total: int) -> float:
    return float(total / TICKS / _own(queue).queued)


@inline
def _mean_setup(queue: Queue) -> float:
    row, total = _own(queue).queue, 0
    while row != NONE:
        total += setup(queue, queue.state.jobs[row])
        row = queue.state.jobs[row].next
    return _mean(queue, total)
