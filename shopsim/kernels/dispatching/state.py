"""What the engine reads and what it changes. A state can be copied, and run on from any instant."""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.calendars import Calendars
from shopsim.kernels.records import Records, record
from shopsim.kernels.setups import SetupTable
from shopsim.model.job_table import Floats, Ints, JobTable, offsets

NOBODY = -1
IDLE, SETTING_UP, SET_UP, PROCESSING = range(4)


JOB = record(
    "index release due family"
    " first operation end"  # its first, its current and one past its last operation in `Routes`
    " option joined"  # the current operation's option where it queues, and since when
    " ready"  # when its delay ends; in the end, its completion
    " next",  # the next job in its queue, or among the moving or the stranded
    "weight",
)

MACHINE = record(
    "up restarts family job stage"
    " queue queued queued_work"
    " expected_work busy_since"  # as in `MachineState`; `NOBODY` while it stands still
    " started left ends_at"  # the stage's start, its actual work at `busy_since`, and its end
    " switches_at opens_at"  # when it next fails or returns, and when waiting work can go on
    " outage last_outage wear last_wear wear_left"  # its places in `Plant.spells`
    " processed lost"  # for the measures: time spent processing, and time on shift spent down
)

CLOCK = record("now jobs arrived unfinished moving last_moving stranded ready restless down")


class Routes(NamedTuple):
    """The operations and options of a `JobTable`."""

    delay: Ints
    first_option: Ints
    machine: Ints
    time: Ints
    actual: Ints

    work_before: Ints
    """The running sum of the operations' shortest times."""


class Plant(NamedTuple):
    routes: Routes
    calendars: Calendars
    setups: SetupTable

    spells: Ints
    """Rows of an outage's start and end, or of the work until a failure and its repair time."""

    trace: Ints
    """Unless it is empty, gets the machine, start and end of each operation that takes time."""


class Policy(NamedTuple):
    """A priority formula, any that break its ties, and a routing."""

    code: Ints
    constants: Floats
    load: float
    time: float
    random: float
    seed: np.uint64


class State(NamedTuple):
    """The first `clock.jobs` jobs count, in the order of their arrival."""

    clock: Records
    jobs: Records
    machines: Records
    next_event: Ints

    # The jobs to route and the machines to look at in this instant, each in rising order.
    ready: Ints
    restless: Ints

    # Working space: the jobs that a machine chooses from, and the formula's stack for each.
    candidates: Ints
    stack: Floats


def routes_of(jobs: JobTable) -> Routes:
    rigid = len(jobs.time) == len(jobs.delay)
    shortest = jobs.time if rigid else np.minimum.reduceat(jobs.time, jobs.first_option[:-1])
    return Routes(
        jobs.delay, jobs.first_option, jobs.machine, jobs.time, jobs.actual, offsets(shortest)
    )


def new_state(jobs: int, machines: int, depth: int) -> State:
    return State(
        np.zeros(1, CLOCK),
        np.zeros(jobs, JOB),
        np.zeros(machines, MACHINE),
        np.empty(machines, np.int64),
        np.empty(jobs, np.int64),
        np.empty(machines, np.int64),
        np.empty(jobs, np.int64),
        np.empty((depth, jobs)),
    )


def job_records(table: JobTable, families: Ints) -> Records:
    """The jobs before they arrive. `families` gives the setup table's number for each of theirs."""
    jobs = np.zeros(len(table.release), JOB)
    jobs["index"], jobs["family"] = np.arange(len(jobs)), families[table.family]
    jobs["release"], jobs["due"], jobs["weight"] = table.release, table.due, table.weight
    jobs["first"] = jobs["operation"] = table.first_operation[:-1]
    jobs["end"] = table.first_operation[1:]
    return jobs
