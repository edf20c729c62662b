"""The terms of priority formulas, read off the floor. `kernels.dispatching` has their twins."""

import math
from functools import cached_property

from shopsim.model.time import TICKS, in_steps
from shopsim.model.view import MachineState, View

_WORD = 2**64 - 1


def lottery(seed: int, now: int, job: int, machine: int) -> float:
    """A random number that depends on no earlier draw, so any engine can join a run midway."""
    word = seed
    for part in (now, job, machine):
        word = (word + (part + 1) * 0x9E3779B97F4A7C15) & _WORD
        word = ((word ^ (word >> 30)) * 0xBF58476D1CE4E5B9) & _WORD
        word = ((word ^ (word >> 27)) * 0x94D049BB133111EB) & _WORD
        word ^= word >> 31
    return (word >> 11) / 2**53


class Terms:
    """One job in one machine's queue. Times are in the scenario's unit."""

    def __init__(self, view: View, machine: MachineState) -> None:
        self._view, self._machine, self._grid = view, machine, machine.machine.grid

        self.state = machine.queue[0]
        """Speed trick: one object serves the whole queue in turn, and keeps the queue's means."""

    @property
    def p(self) -> float:
        return self._units(self.state.operation.times[self._machine.index])

    @property
    def R(self) -> float:
        return self._units(self._work_left())

    @property
    def n(self) -> float:
        return float(len(self.state.job.operations) - self.state.step)

    @property
    def w(self) -> float:
        return self.state.job.weight

    @property
    def d(self) -> float:
        return self._until_due(0)

    @property
    def t(self) -> float:
        return self._units(self._view.now)

    @property
    def allowance(self) -> float:
        return self._until_due(self._view.now)

    @property
    def slack(self) -> float:
        return self._until_due(self._view.now + self._work_left())

    @property
    def release(self) -> float:
        return self._units(self.state.job.release)

    @property
    def joined(self) -> float:
        return self._units(self.state.joined)

    @property
    def done(self) -> float:
        return self._units(sum(o.least_work for o in self.state.job.operations[: self.state.step]))

    @property
    def winq(self) -> float:
        return self._units(self._next_machine()[0])

    @property
    def npt(self) -> float:
        return self._units(self._next_machine()[1])

    @property
    def blocked(self) -> float:
        later, machines = self.state.job.operations[self.state.step + 1 :], self._view.machines
        stuck = [each for each in later if not any(machines[m].up for m in each.times)]
        return float(sum(each.shortest > 0 for each in stuck))

    @property
    def setup(self) -> float:
        return self._units(self._machine.setup_for(self.state))

    @property
    def mean_p(self) -> float:
        return self._machine.queued_work / TICKS / self.queued

    @cached_property
    def mean_setup(self) -> float:
        return sum(map(self._machine.setup_for, self._machine.queue)) / TICKS / self.queued

    @property
    def queued(self) -> float:
        return float(len(self._machine.queue))

    @property
    def random(self) -> float:
        return lottery(self._view.seed, self._view.now, self.state.index, self._machine.index)

    def _units(self, ticks: int) -> float:
        return in_steps(self._grid, ticks) / self._grid

    def _until_due(self, instant: int) -> float:
        due = self.state.job.due
        return math.inf if due is None else self._units(due - instant)

    def _work_left(self) -> int:
        job = self.state
        later = sum([each.least_work for each in job.job.operations[job.step + 1 :]])
        return job.operation.work(self._machine.index) + later

    def _next_machine(self) -> tuple[int, int]:
        """The load and the time of the least loaded machine for the next operation."""
        job, view = self.state, self._view
        operations = job.job.operations
        if job.step + 1 == len(operations) or not (times := operations[job.step + 1].times):
            return 0, 0
        loads = ((view.machines[m].load(view.now), time) for m, time in times.items())
        return min(loads, key=lambda each: in_steps(self._grid, each[0]))
