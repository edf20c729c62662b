"""What is left to plan once the running and the frozen operations have their places."""

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem
from shopsim.model.job_table import offsets
from shopsim.planning.execution import times_of
from shopsim.planning.following import jobs_of, planned
from shopsim.search.schedules import Schedules


class FreeOperations:
    def __init__(self, whole: Problem, fixed: Schedule) -> None:
        """The fixed operations come first in their jobs and on their machines."""
        self._fixed, (job_ready, times) = fixed, planned(whole, fixed)
        machine_ready, family = whole.machine_ready.copy(), whole.machine_family.copy()
        machines = whole.machine[whole.first_option[fixed.order] + fixed.choices[fixed.order]]
        for operation, machine in zip(fixed.order.tolist(), machines.tolist(), strict=True):
            machine_ready[machine], family[machine] = (
                times["end"][operation],
                whole.family[operation],
            )
        self._is_free = is_free = np.ones(len(whole.delay), bool)
        is_free[fixed.order] = False
        self._free, choices = np.flatnonzero(is_free), np.diff(whole.first_option).astype(np.int64)
        steps = np.bincount(jobs_of(whole)[is_free], minlength=len(whole.due))
        options, jobs = np.repeat(is_free, choices), steps > 0
        by_operation = ("delay", "held_until", "family", "old_start", "old_end")
        self.problem = whole._replace(
            job_ready=job_ready[jobs],
            due=whole.due[jobs],
            weight=whole.weight[jobs],
            first_operation=offsets(steps[jobs]).astype(np.uint32),
            first_option=offsets(choices[is_free]).astype(np.uint32),
            machine_ready=machine_ready,
            machine_family=family,
            running=np.full(len(family), UNPLANNED),
            **{name: getattr(whole, name)[is_free] for name in by_operation},
            **{name: getattr(whole, name)[options] for name in ("machine", "time", "setup")},
        )

    def genes(self, schedules: Schedules, whole: Schedule) -> Genes:
        order = whole.order[self._is_free[whole.order]]
        return schedules.encode(
            np.searchsorted(self._free, order), whole.choices[self._free].tolist()
        )

    def whole(self, schedules: Schedules, genes: Genes) -> Schedule:
        order = self._free[schedules.order(genes)]
        choices = self._fixed.choices.copy()
        choices[self._free] = genes[schedules.operations :]
        return Schedule(np.concatenate([self._fixed.order, order]), choices)


class PinnedOperations:
    """The same with side constraints: the fixed operations stay in, on one machine each."""

    def __init__(self, whole: Problem, fixed: Schedule) -> None:
        assert whole.side
        self._fixed, counts = fixed, np.diff(whole.first_option).astype(np.int64)
        kept = ~np.repeat(np.isin(np.arange(len(counts)), fixed.order), counts)
        kept[whole.first_option[fixed.order] + fixed.choices[fixed.order]], counts[fixed.order] = (
            True,
            1,
        )
        frozen = fixed.order[~np.isin(fixed.order, whole.side.fixed)]
        self.problem = whole._replace(
            first_option=offsets(counts).astype(np.uint32),
            side=whole.side._replace(fixed=np.concatenate([whole.side.fixed, frozen])),
            **{name: getattr(whole, name)[kept] for name in ("machine", "time", "setup")},
        )

    def genes(self, schedules: Schedules, whole: Schedule) -> Genes:
        choices = whole.choices.copy()
        choices[self._fixed.order] = 0
        return schedules.encode(whole.order, choices.tolist())

    def whole(self, schedules: Schedules, genes: Genes) -> Schedule:
        choices = genes[schedules.operations :].astype(np.int64)
        choices[self._fixed.order] = self._fixed.choices[self._fixed.order]
        return Schedule(schedules.order(genes), choices, times_of(schedules, genes))
