"""The shop as it stands, on the compiled engine: what a rule would do from here."""

import numpy as np

from shopsim.kernels.calendars import pack_calendars
from shopsim.kernels.dispatching import engine
from shopsim.kernels.dispatching.rollouts import SPELLS
from shopsim.kernels.dispatching.setting import idle_machines, set_empty, set_present
from shopsim.kernels.dispatching.state import Plant, State, new_state
from shopsim.model.plan import Slot
from shopsim.model.view import View
from shopsim.planning.anticipation.beliefs import Beliefs
from shopsim.planning.rules.compiled import CompiledRule


class Forecaster:
    def __init__(self, view: View, beliefs: Beliefs) -> None:
        machines, self._beliefs = view.shop.machines, beliefs
        self._idle = idle_machines(machines, beliefs.families)
        self._plant = Plant(
            beliefs.memory.routes,
            pack_calendars(machines),
            beliefs.families.setups,
            np.zeros((SPELLS * len(machines), 2), np.int64),
            np.empty((0, 3), np.int64),
        )

    def set_present(self, state: State, view: View) -> Plant:
        routes = self._beliefs.memory.routes
        set_empty(state, self._idle, self._beliefs.present(view), view.now)
        set_present(state, routes, self._beliefs.families, view)
        return self._plant._replace(routes=routes)

    def forecast(self, view: View, rule: CompiledRule) -> list[Slot]:
        """If no job came and nothing failed."""
        state = new_state(len(view.jobs), len(self._idle), rule.depth)
        plant = self.set_present(state, view)
        for machine, back in self._beliefs.returns(view).items():
            state.machines["switches_at"][machine] = back
        planned = plant.routes._replace(actual=plant.routes.time)
        trace = np.empty((len(planned.delay), 3), np.int64)
        engine.run(plant._replace(routes=planned, trace=trace), rule.policy(view.seed), state)
        return [
            Slot(job.index, step, *trace[first + step].tolist())
            for job, first in zip(view.jobs.values(), state.jobs["first"].tolist(), strict=True)
            for step in range(job.first_unstarted, len(job.job.operations))
            if job.job.operations[step].shortest
        ]
