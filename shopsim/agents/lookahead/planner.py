"""Planning for a lightly loaded shop, with a price on the failures and arrivals that may come."""

import numpy as np

from shopsim.agents.lookahead.beliefs import Beliefs
from shopsim.agents.rescheduling.agent import Rescheduler, slots_of
from shopsim.agents.rescheduling.options import EmoeaOptions
from shopsim.agents.rescheduling.population import history_genes
from shopsim.agents.rescheduling.snapshot import OpenJob, Snapshot
from shopsim.kernels.annealing import Tariff
from shopsim.kernels.decoding import DECODED
from shopsim.kernels.random import new_stream
from shopsim.model.plan import Plan
from shopsim.model.view import View
from shopsim.search.local import anneal
from shopsim.search.optimiser import Budget
from shopsim.search.schedules import Schedules

_TARDINESS = np.array([name == "weighted_tardiness" for name in DECODED], float)
_STEPS = 200  # for each operation; more gained nothing

# As shares of a job's weight, for a job that can finish and for one that must wait for a repair.
_HASTE, _BLOCKED_HASTE = 0.03, 0.02
_BLOCKED_STAKE = 0.35

# Jobs that are yet to come will want the machines. The price of a tick rises to this share of the
# mean weight within so many mean operation times.
_CROWDING, _FILLS_IN = 0.3, 4


class Planner(Rescheduler):
    """Anneals the plan before, whenever a job arrives or a machine fails or returns."""

    def __init__(self, name: str, effort: int, beliefs: Beliefs) -> None:
        settings = {"triggers": "arrival+failure+repair", "blocked_weight": 0}
        super().__init__(name, EmoeaOptions.read(name, settings))
        self._effort, self._beliefs = effort, beliefs

    def _new_plan(self, view: View, snapshot: Snapshot, trigger: str) -> Plan:
        schedules = Schedules(snapshot.problem, (), new_stream(view.seed, view.now))
        budget = Budget(min(1 + self._effort // 2, _STEPS * schedules.operations))
        start, tariff = history_genes(schedules, snapshot), self._tariff(view, snapshot)
        genes = anneal(schedules, start, tariff, budget, cold=True)
        return Plan(slots_of(schedules, snapshot, genes), trigger)

    def _tariff(self, view: View, snapshot: Snapshot) -> Tariff:
        """A job risks an outage while it is on a machine, and while it needs one that has no
        stand-in. A job that already waits for a repair has less to lose.
        """
        beliefs, problem = self._beliefs, snapshot.problem
        losses = beliefs.losses()
        idle_losses = (losses * beliefs.fail_when_idle).tolist()
        stakes, per_end = [], []
        for job in snapshot.jobs:
            weight = job.state.job.weight
            stake = weight * (_BLOCKED_STAKE if job.cut_short else 1)
            stakes += [stake] * sum(len(task.times) for task in job.tasks)
            per_end += [stake * each for each in _exposures(job, idle_losses)]
            per_end[-1] += weight * (_BLOCKED_HASTE if job.cut_short else _HASTE)
        return Tariff(
            _TARDINESS,
            np.array(stakes) * losses[problem.machine],
            np.array(per_end),
            view.now,
            _CROWDING * beliefs.mean_weight() * (not view.all_arrived),
            _FILLS_IN * beliefs.mean_time(),
        )


def _exposures(job: OpenJob, losses: list[float]) -> list[float]:
    """For each task, the expected wait for each tick until it ends: from its only machine that
    is up, if it is the last to depend on that one.
    """
    last = {min(task.times): place for place, task in enumerate(job.tasks) if len(task.times) == 1}
    exposures = [0.0] * len(job.tasks)
    for machine, place in last.items():
        # Whichever eligible machine returns first ends the wait.
        eligible = job.state.job.operations[job.tasks[place].step].times
        exposures[place] = losses[machine] / len(eligible)
    return exposures
