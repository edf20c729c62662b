"""How much a scenario's listed jobs amount to, for the user to hold against their own figures."""

from typing import NamedTuple

import numpy as np

from shopsim.model.time import TICKS
from shopsim.scenario.scenario import Scenario


class Totals(NamedTuple):
    jobs: int
    operations: int
    machines: int

    work: float
    """Setups and processing, with each operation on its fastest machine."""

    unit: str | None

    def __str__(self) -> str:
        counts = zip(self[:3], ("job", "operation", "machine"), strict=True)
        listed = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for count, noun in counts)
        work = f"{self.work:,.2f}".rstrip("0").rstrip(".")
        unit = (self.unit or "time units").removesuffix("s" * (work == "1"))
        return f"{listed}, {work} {unit} of work"


def totals_of(scenario: Scenario) -> Totals:
    jobs, shop = scenario.listed, scenario.shop
    times = (
        np.minimum.reduceat(jobs.work(), jobs.first_option[:-1]) if len(jobs.delay) else jobs.time
    )
    work = round(float(times.sum(dtype=float)) / TICKS, 6)
    return Totals(scenario.job_count, len(jobs.delay), len(shop.machines), work, shop.clock.unit)
