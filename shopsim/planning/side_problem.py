"""The workers, tools, batches and assembly of a planning problem."""

from collections.abc import Sequence

import numpy as np

from shopsim.kernels.plans.problem import LINK, SideProblem
from shopsim.kernels.timing.staff import Staff
from shopsim.kernels.timing.tools import ToolSets
from shopsim.model.job_table import Ints, offsets
from shopsim.model.view import Stage, View
from shopsim.planning.open_jobs import OpenJob


def side_problem(view: View, staff: Staff, jobs: Sequence[OpenJob], free: Ints) -> SideProblem:
    """`free` says when each machine is expected to be free."""
    rows, sets = {job.state.index: row for row, job in enumerate(jobs)}, ToolSets()
    steps = [step for job in jobs for step in job.open_steps]
    gates = [links for job in jobs for links in (*(s.links for s in job.open_steps), job.links)]
    tool_set = sets.number(step.operation.tools for step in steps)
    first_unit = offsets(np.array([tool.count for tool in view.shop.tools], np.int64))
    running = sorted((min(s.times), n) for n, s in enumerate(steps) if s.operation.running)
    return SideProblem(
        staff=staff,
        tool_sets=sets.table(),
        tool_set=tool_set,
        first_unit=first_unit,
        unit_ready=_units_ready(view, first_unit, free),
        worker_ready=_workers_ready(view, free),
        first_link=offsets(np.array([len(links) for links in gates])),
        links=np.array([(rows[job], lag) for links in gates for job, lag in links], LINK),
        fixed=np.array([number for _, number in running], np.int64),
        running=len(running),
        shares=view.shop.shares_resources,
    )


def _units_ready(view: View, first_unit: Ints, free: Ints) -> Ints:
    ready, next_unit = np.full(first_unit[-1], view.now), first_unit.copy()
    for machine in view.machines:
        for tool in (tool for job in machine.batch for tool in job.operation.tools):
            ready[next_unit[tool]] = free[machine.index]
            next_unit[tool] += 1
    return ready


def _workers_ready(view: View, free: Ints) -> Ints:
    """Paused work is taken to keep the first of its workers that is free."""
    shop, ready = view.shop, np.full(len(view.workers), view.now)
    busy = [machine for machine in view.machines if machine.job and machine.up]
    for machine in sorted(busy, key=lambda each: each.worker is None):
        worker = machine.worker
        able = shop.workers_for(machine.index, machine.stage is Stage.SETTING_UP)
        if worker is None and able:
            worker = min(able, key=lambda n: shop.workers[n].next_open(int(ready[n])))
        if worker is not None and shop.workers[worker].setup_only:
            setup = max(0, machine.work_left(view.now) - machine.batch_time)
            ready[worker] = shop.staffed[machine.index].finish(int(ready[worker]), setup)
        elif worker is not None:
            ready[worker] = max(ready[worker], free[machine.index])
    return ready
