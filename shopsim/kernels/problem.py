"""One planning problem as flat arrays, and the genes that encode a plan for it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopsim.kernels.calendars import Calendars
from shopsim.kernels.jit import inline
from shopsim.kernels.setups import SetupTable
from shopsim.model.job_table import Floats, Ints

# Speed trick: numba indexes with an unsigned number without testing it for a negative value.
Indices = NDArray[np.uint32]

Genes = NDArray[np.uint32]
"""A row for each plan, in two halves with one gene for each operation.

The first half is a sequence of jobs, where a job's k-th appearance is its k-th operation. The
second gives each operation, in fixed order, the rank of its machine among its eligible ones.
"""

UNPLANNED = -1


class Problem(NamedTuple):
    """Laid out like a `JobTable`. Every time is above 0 and every operation has an option."""

    # By job.
    job_ready: Ints
    due: Ints
    weight: Floats
    family: Ints
    first_operation: Indices

    # By operation. The old times are those of the plan before, or `UNPLANNED`.
    delay: Ints
    old_start: Ints
    old_end: Ints
    first_option: Indices

    # By option.
    machine: Indices
    time: Ints

    # By machine.
    machine_ready: Ints
    machine_family: Ints
    calendars: Calendars
    setups: SetupTable

    instability_costs: tuple[float, float, float]

    plain: bool
    """Whether no machine has setups or shifts."""

    from_zero: bool = False
    """Whether the makespan counts from time 0, and not from the first start."""


@inline
def option_of(problem: Problem, choices: Genes, operation: int) -> int:
    """`choices` is the second half of a plan's genes."""
    return int(np.int64(problem.first_option[operation] + choices[operation]))


@inline
def copy_genes(source: Genes, target: Genes) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]
