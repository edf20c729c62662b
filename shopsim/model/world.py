"""Everything that will happen to a shop in one run, whatever the agent does."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from shopsim.model.job_table import JobTable
from shopsim.model.shop import Shop
from shopsim.model.time import Interval


@dataclass(frozen=True)
class World:
    """Jobs are in arrival order, so a job's index is also its rank in a tie.

    The two failure fields hold an iterable for each machine. It may be endless, and gives the
    same values each time it is read.
    """

    shop: Shop
    jobs: JobTable
    job_names: Sequence[str]
    families: Sequence[str]

    outages: Sequence[Iterable[Interval]]
    """Outages by the calendar, in order, neither overlapping nor touching."""

    wear: Sequence[Iterable[tuple[int, int]]]
    """Failures by busy time: the work until each one, and the length of its repair."""

    agent_seed: int
    """For the agent's own random numbers. The world cannot be drawn again from it."""
