"""What the engine needs for side constraints: workers, tools, batches, assembly and a pool."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from shopsim.kernels.records import NONE, Records, record
from shopsim.kernels.timing.staff import ATTENDED_FIELDS, Staff, staff_of
from shopsim.model.assembly import Links
from shopsim.model.job_table import Ints, JobTable, offsets
from shopsim.model.shop import Shop
from shopsim.model.time import NEVER


class Place(IntEnum):
    ABSENT, ON_FLOOR, COMPLETE = range(3)


LINK = record("operation component")

PLANNED = record(
    "row option begin begun"
    " next"  # the next operation on its machine
    " held_until"  # it takes no worker or tool before the jobs of earlier operations have arrived
)

_JOB = record(
    "place first_link last_link entered"
    " key needed"  # its rank in the pool, and whether a job on the floor waits for it
)
_MACHINE = record(
    f"{ATTENDED_FIELDS} began load"
    " chosen"  # a job that it must take next, for a rollout
    " first_planned next_planned"  # its first operation not begun, and the first of a job present
)
_COUNTERS = record("held pool on_floor needed changed_at")  # the first two begin lists of jobs


class Policy(NamedTuple):
    """CONWIP if it has a limit, and LUMS COR if it has a period."""

    limit: int = 0
    norm: int = 0
    period: int = 0


class ShopSide(NamedTuple):
    staff: Staff
    tool_sets: Ints
    tool_counts: Ints
    links: Records
    policy: Policy

    plan: Records
    """Unless it is empty, the engine follows this record of `PLANNED` for each operation."""


class StateSide(NamedTuple):
    counters: Records
    jobs: Records
    machines: Records

    workers: Ints
    """The machine that each attends."""

    free_tools: Ints


def shop_side(shop: Shop, tool_sets: Ints) -> ShopSide:
    counts = np.array([tool.count for tool in shop.tools], np.int64)
    links, plan = np.empty(0, LINK), np.empty(0, PLANNED)
    return ShopSide(staff_of(shop), tool_sets, counts, links, Policy(), plan)


def new_state_side(side: ShopSide, jobs: int) -> StateSide:
    machines, workers = np.zeros(len(side.staff.machines), _MACHINE), len(side.staff.workers)
    counters, free_tools = np.zeros(1, _COUNTERS), side.tool_counts.copy()
    counters[["held", "pool", "changed_at"]] = NONE
    machines[["worker", "chosen", "first_planned"]], machines["until"] = NONE, NEVER
    return StateSide(counters, np.zeros(jobs, _JOB), machines, np.full(workers, NONE), free_tools)


def set_links(jobs: Records, links: Links) -> Records:
    """Point the jobs of a `StateSide` at their links, and give these as records."""
    firsts = offsets(np.bincount(links.parent, minlength=len(jobs)))
    jobs["first_link"], jobs["last_link"] = firsts[:-1], firsts[1:]
    rows = np.empty(len(links.operation), LINK)
    rows["operation"], rows["component"] = links.operation, links.component
    return rows


def pool_keys(jobs: JobTable, shop: Shop) -> Ints:
    due, _ = jobs.urgency()
    if not (shop.release and shop.release.period):
        return due
    work = np.minimum.reduceat(jobs.work(), jobs.first_option[:-1]) + shop.release.allowance
    return np.where(due < NEVER, due - np.add.reduceat(work, jobs.first_operation[:-1]), NEVER)
