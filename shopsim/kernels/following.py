"""What happens when the floor follows a plan, with failures and actual times drawn on the way.

A draw depends only on the sample and on its machine or operation, so other plans meet the same.
"""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.calendars import begins, ends, fitted, worked
from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.problem import Problem, goes_on
from shopsim.kernels.random import lottery
from shopsim.kernels.records import Record, Records, record
from shopsim.kernels.setups import setup_time
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER

NO_FAILURES, SINCE_REPAIR, SINCE_FAILURE, BY_BUSY_TIME = range(4)
TOO_LATE = NEVER // 8
"""Stands for the end of work that failures never let finish."""

MOST_FAILURES = 100_000  # within one operation

FOLLOWING = record(
    "index stream clock restarts"
    " uptimes downtimes factors"  # its rows in `Chances.values`
    " free family sample draws"
    " fails_at back_at"  # its present or next outage by the calendar
    " wear_left"
)


class Chances(NamedTuple):
    machines: Records

    values: Floats
    """A row of equally likely values for each distribution; times are in ticks."""

    seed: np.uint64


class Schedule(NamedTuple):
    """Operations in an order that keeps each job's and each machine's, and each one's machine."""

    order: Ints

    choices: Ints
    """By operation: the rank of its machine among its eligible ones."""


@kernel
def follow(
    problem: Problem,
    schedule: Schedule,
    jobs: Ints,
    chances: Chances,
    completions: Ints,
    times: Ints,
) -> None:
    """Fill in a row of `completions` for each sample. `jobs` has each operation's job.

    `times` gets a row for each operation in the last sample: when its setup and its processing
    begin, and when it ends.
    """
    for sample in range(len(completions)):
        ready = completions[sample]
        for job in range(len(ready)):
            ready[job] = problem.job_ready[job]
        for index in range(len(chances.machines)):
            _reset(problem, chances, chances.machines[index], sample)
        for operation in schedule.order:
            option = problem.first_option[operation] + schedule.choices[operation]
            machine, family = chances.machines[problem.machine[option]], problem.family[operation]
            setup = problem.setup[option]
            if problem.running[machine.index] != operation:
                setup += setup_time(problem.setups, machine.index, machine.family, family)
            factor = _draw(chances, machine.factors, sample, -1, operation)
            begin = start = _available(problem, chances, machine, ready[jobs[operation]])
            if setup:
                start = _available(
                    problem, chances, machine, _work(problem, chances, machine, begin, setup)
                )
            end = _work(
                problem, chances, machine, start, max(1, round(problem.time[option] * factor))
            )
            machine.family = family
            ready[jobs[operation]] = min(goes_on(problem, operation, end), TOO_LATE)
            times[operation, 0], times[operation, 1], times[operation, 2] = begin, start, end


@inline
def _draw(chances: Chances, row: int, sample: int, machine: int, number: int) -> float:
    share = lottery(chances.seed, sample, machine, number)
    return float(chances.values[row, int(share * chances.values.shape[1])])


@inline
def _next(chances: Chances, machine: Record, row: int) -> int:
    machine.draws += 1
    return max(1, int(_draw(chances, row, machine.sample, machine.stream, machine.draws)))


@inline
def _reset(problem: Problem, chances: Chances, machine: Record, sample: int) -> None:
    machine.free, machine.family = (
        problem.machine_ready[machine.index],
        problem.machine_family[machine.index],
    )
    machine.sample, machine.draws = sample, 0
    machine.fails_at = machine.back_at = machine.wear_left = NEVER
    if machine.clock == BY_BUSY_TIME:
        machine.wear_left = _next(chances, machine, machine.uptimes)
    elif machine.clock != NO_FAILURES:
        machine.fails_at = machine.back_at = 0
        _next_outage(chances, machine)


@inline
def _next_outage(chances: Chances, machine: Record) -> None:
    since = machine.fails_at if machine.clock == SINCE_FAILURE else machine.back_at
    machine.fails_at = since + _next(chances, machine, machine.uptimes)
    machine.back_at = machine.fails_at + _next(chances, machine, machine.downtimes)


@inline
def _available(problem: Problem, chances: Chances, machine: Record, now: int) -> int:
    """The first instant from this one on at which the machine is free, up and on shift."""
    now = max(now, machine.free)
    for _ in range(MOST_FAILURES):
        if now >= TOO_LATE:
            break
        now = begins(
            problem.calendars, machine.index, worked(problem.calendars, machine.index, now)
        )
        if now < machine.fails_at:
            return now
        now = max(now, machine.back_at)
        _next_outage(chances, machine)
    return int(np.int64(TOO_LATE))


@inline
def _work(problem: Problem, chances: Chances, machine: Record, now: int, work: int) -> int:
    """The end of a setup or of processing that begins now."""
    calendars = problem.calendars
    for _ in range(MOST_FAILURES):
        if now >= TOO_LATE:
            break
        clock = worked(calendars, machine.index, now)
        work = fitted(calendars, machine.index, clock, work)
        stretch = min(work, machine.wear_left)
        machine.free = end = ends(calendars, machine.index, clock + stretch)
        if end > machine.fails_at:
            stretch, machine.free = (
                worked(calendars, machine.index, machine.fails_at) - clock,
                machine.fails_at,
            )
        elif stretch == machine.wear_left:
            machine.free = end + _next(chances, machine, machine.downtimes)
            machine.wear_left = stretch + _next(chances, machine, machine.uptimes)
        machine.wear_left -= stretch * (machine.clock == BY_BUSY_TIME)
        if stretch == work:
            return end
        work -= 0 if machine.restarts else stretch
        now = _available(problem, chances, machine, machine.free)
    machine.free = TOO_LATE
    return int(np.int64(TOO_LATE))
