"""One planning problem as flat arrays, and the genes that encode a plan for it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopsim.kernels.jit import inline
from shopsim.kernels.records import Index, Indices, Records, record
from shopsim.kernels.timing.arrays import Timing
from shopsim.kernels.timing.operations import goes_on
from shopsim.kernels.timing.staff import Staff
from shopsim.model.job_table import Floats, Ints

Genes = NDArray[np.uint32]
"""A row for each plan, in two halves with one gene for each operation.

The first half is a sequence of jobs, where a job's k-th appearance is its k-th operation. The
second gives each operation, in fixed order, the rank of its machine among its eligible ones.
"""

UNPLANNED = -1


LINK = record("job lag")


class SideProblem(NamedTuple):
    """The side constraints: workers, tools, batches and assembly."""

    staff: Staff
    tool_sets: Ints
    tool_set: Ints

    # A tool has as many units as its count.
    first_unit: Ints
    unit_ready: Ints
    worker_ready: Ints

    first_link: Ints
    """Job j's links before its operation k are at j + k, and after its last at one more."""

    links: Records

    fixed: Ints
    """The operations that are placed first. The first `running` of them are set up already."""

    running: int

    shares: bool
    """Whether there is more to them than assembly."""


class Problem(NamedTuple):
    """Laid out like a `JobTable`. Every time is above 0 and every operation has an option."""

    # By job.
    job_ready: Ints
    due: Ints
    weight: Floats
    first_operation: Indices

    # By operation. The old times are those of the plan before, or `UNPLANNED`.
    delay: Ints

    held_until: Ints
    """The job goes on no sooner after this operation: a later step has a `not_before`."""

    family: Ints
    old_start: Ints
    old_end: Ints
    first_option: Indices

    # By option.
    machine: Indices
    time: Ints
    setup: Ints

    # By machine.
    machine_ready: Ints
    machine_family: Ints

    running: Ints
    """The operation that is on it and set up, and so comes first; or `UNPLANNED`."""

    timing: Timing
    instability_costs: tuple[float, float, float]

    detailed: bool
    """Whether any operation has a setup of its own, is running or has a `held_until`, or the shop
    has a grid.
    """

    from_zero: bool = False
    """Whether the makespan counts from time 0, and not from the first start."""

    side: SideProblem | None = None
    """Speed trick: where it is None, numba leaves out the code for it."""


@inline
def option_of(problem: Problem, choices: Genes, operation: int) -> int:
    """`choices` is the second half of a plan's genes."""
    return int(np.int64(problem.first_option[operation] + choices[operation]))


@inline
def work_of(problem: Problem, option: Index) -> int:
    """The option's time with the operation's own setup."""
    return int(problem.time[option] + problem.setup[option])


@inline
def ready_after(problem: Problem, operation: Index, end: int) -> int:
    delay, held_until = problem.delay[operation], problem.held_until[operation]
    return goes_on(problem.timing.grid, end, delay, held_until)


@inline
def is_plain(problem: Problem) -> bool:
    """Whether timing may take its faster path."""
    return problem.timing.plain and not problem.detailed


@inline
def copy_genes(source: Genes, target: Genes) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]
