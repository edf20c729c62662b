"""The heuristic first population."""

from collections.abc import Sequence

import numpy as np

from shopsim.kernels.plans.problem import Genes
from shopsim.model.plan import Slot
from shopsim.model.time import NEVER
from shopsim.planning.rescheduling.options import ReschedulingOptions
from shopsim.planning.rescheduling.repair import Repair
from shopsim.planning.snapshot import Snapshot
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
        if slot and slot.machine in open_step.times
        else min(open_step.times, key=open_step.times.__getitem__)
        for open_step, slot in zip(snapshot.open_steps, snapshot.old_slots, strict=True)
    ]
    starts = [slot.start if slot else NEVER for slot in snapshot.old_slots]
    return _encode(schedules, snapshot, machines, starts)


def genes_of(schedules: Schedules, snapshot: Snapshot, slots: Sequence[Slot]) -> Genes:
    """From a schedule that has a slot for every task."""
    by_step = {slot[:2]: slot for slot in slots}
    found = [by_step[open_step.job, open_step.step] for open_step in snapshot.open_steps]
    return _encode(schedules, snapshot, [s.machine for s in found], [s.start for s in found])


def _encode(
    schedules: Schedules, snapshot: Snapshot, machines: Sequence[int], starts: Sequence[int]
) -> Genes:
    choices = [
        list(open_step.times).index(m)
        for open_step, m in zip(snapshot.open_steps, machines, strict=True)
    ]
    return schedules.encode(np.argsort(starts, kind="stable"), choices)
