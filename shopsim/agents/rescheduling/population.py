"""The heuristic first population."""

from collections.abc import Sequence

import numpy as np

from shopsim.agents.rescheduling.options import ReschedulingOptions
from shopsim.agents.rescheduling.repair import Repair
from shopsim.agents.rescheduling.snapshot import Snapshot
from shopsim.kernels.problem import Genes
from shopsim.model.time import NEVER
from shopsim.search.schedules import Schedules


def first_population(
    schedules: Schedules, snapshot: Snapshot, options: ReschedulingOptions, size: int
) -> Genes:
    shares = np.cumsum([0, options.history, options.repaired, options.localised])
    history, repaired, localised = np.diff(np.rint(shares * size).astype(int).clip(max=size))
    parts = [
        schedules.localised(localised),
        schedules.random(size - history - repaired - localised),
    ]
    if history:
        parts.append(schedules.mutants(history_genes(schedules, snapshot), history))
    if repaired:
        repair = Repair(snapshot)
        genes = _encode(schedules, snapshot, repair.machine, repair.start)
        parts.append(schedules.mutants(genes, repaired))
    return np.concatenate(parts)


def history_genes(schedules: Schedules, snapshot: Snapshot) -> Genes:
    """The old order and machines. What has none comes last, or takes its fastest machine."""
    machines = [
        slot.machine
        if slot and slot.machine in task.times
        else min(task.times, key=task.times.__getitem__)
        for task, slot in zip(snapshot.tasks, snapshot.old_slots, strict=True)
    ]
    starts = [slot.start if slot else NEVER for slot in snapshot.old_slots]
    return _encode(schedules, snapshot, machines, starts)


def _encode(
    schedules: Schedules, snapshot: Snapshot, machines: Sequence[int], starts: Sequence[int]
) -> Genes:
    choices = [list(task.times).index(m) for task, m in zip(snapshot.tasks, machines, strict=True)]
    return schedules.encode(np.argsort(starts, kind="stable"), choices)
