"""Work whose failures and actual time are drawn on the way.

A draw depends only on the sample and on its machine or operation, so other plans meet the same.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.kernels.random import keyed_random
from shopsim.kernels.records import NONE, Record, Records, record
from shopsim.kernels.timing.arrays import Timing
from shopsim.kernels.timing.calendars import next_open, worked
from shopsim.kernels.timing.failures import end_of_part, left_after_failure
from shopsim.kernels.timing.operations import stretch_from
from shopsim.model.job_table import Floats
from shopsim.model.time import NEVER

TOO_LATE = NEVER // 8
"""Stands for the end of work that failures never let finish."""

MOST_FAILURES = 100_000  # within one operation

RANDOM_MACHINE = record(
    "index stream failure_clock"
    " uptimes downtimes factors"  # its rows in `Draws.values`
    " free family sample draws"
    " fails_at back_at"  # its present or next outage by the calendar
    " wear_left"
)


class FailureClock(IntEnum):
    NO_FAILURES, SINCE_REPAIR, SINCE_FAILURE, BUSY_TIME = range(4)


class Draws(NamedTuple):
    machines: Records

    values: Floats
    """A row of equally likely values for each distribution; times are in ticks."""

    seed: np.uint64


@inline
def begin_sample(draws: Draws, machine: Record, sample: int) -> None:
    machine.sample, machine.draws = sample, 0
    machine.fails_at = machine.back_at = machine.wear_left = NEVER
    if machine.failure_clock == FailureClock.BUSY_TIME:
        machine.wear_left = _next(draws, machine, machine.uptimes)
    elif machine.failure_clock != FailureClock.NO_FAILURES:
        machine.fails_at = machine.back_at = 0
        _next_outage(draws, machine)


@inline
def run_operation(
    timing: Timing, draws: Draws, machine: Record, operation: int, ready: int, setup: int, time: int
) -> tuple[int, int, int]:
    """When its setup and its processing begin, and when it ends."""
    begin = start = _available(timing, draws, machine, ready)
    if setup:
        start = _available(timing, draws, machine, _finish(timing, draws, machine, begin, setup))
    factor = _draw(draws, machine.factors, machine.sample, NONE, operation)
    return begin, start, _finish(timing, draws, machine, start, max(1, round(time * factor)))


@inline
def _draw(draws: Draws, row: int, sample: int, stream: int, number: int) -> float:
    share = keyed_random(draws.seed, sample, stream, number)
    return float(draws.values[row, int(share * draws.values.shape[1])])


@inline
def _next(draws: Draws, machine: Record, row: int) -> int:
    machine.draws += 1
    return max(1, int(_draw(draws, row, machine.sample, machine.stream, machine.draws)))


@inline
def _next_outage(draws: Draws, machine: Record) -> None:
    overlaps = machine.failure_clock == FailureClock.SINCE_FAILURE
    since = machine.fails_at if overlaps else machine.back_at
    machine.fails_at = since + _next(draws, machine, machine.uptimes)
    machine.back_at = machine.fails_at + _next(draws, machine, machine.downtimes)


@inline
def _available(timing: Timing, draws: Draws, machine: Record, now: int) -> int:
    """The first instant from this one on at which the machine is free, up and on shift."""
    now = max(now, machine.free)
    for _ in range(MOST_FAILURES):
        if now >= TOO_LATE:
            break
        now = next_open(timing, machine.index, now)
        if now < machine.fails_at:
            return now
        now = max(now, machine.back_at)
        _next_outage(draws, machine)
    return TOO_LATE


@inline
def _finish(timing: Timing, draws: Draws, machine: Record, now: int, work: int) -> int:
    """The end of a setup or of processing that begins now."""
    for _ in range(MOST_FAILURES):
        if now >= TOO_LATE:
            break
        stretch = stretch_from(timing, machine.index, now, work)
        done = min(stretch.work, machine.wear_left)
        machine.free = end = end_of_part(timing, machine.index, stretch, done)
        if end > machine.fails_at:
            machine.free = machine.fails_at
            done = worked(timing, machine.index, machine.fails_at) - stretch.since
        elif done == machine.wear_left:
            machine.free = end + _next(draws, machine, machine.downtimes)
            machine.wear_left = done + _next(draws, machine, machine.uptimes)
        machine.wear_left -= done * (machine.failure_clock == FailureClock.BUSY_TIME)
        if done == stretch.work:
            return end
        work = left_after_failure(timing, machine.index, stretch.work, done)
        now = _available(timing, draws, machine, machine.free)
    machine.free = TOO_LATE
    return TOO_LATE
