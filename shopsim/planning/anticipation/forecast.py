"""The shop as it stands, on the compiled engine: what a rule would do from here."""

import numpy as np

from shopsim.kernels.dispatching import engine
from shopsim.kernels.dispatching.initial_state import idle_machines, set_empty, set_present
from shopsim.kernels.dispatching.rollouts import FAILURES_EACH
from shopsim.kernels.dispatching.state import TRACE, ShopArrays, State, new_state
from shopsim.kernels.timing.arrays import timing_of
from shopsim.kernels.timing.failures import failures_of
from shopsim.model.plan import Slot
from shopsim.model.view import View
from shopsim.planning.anticipation.estimates import Estimates
from shopsim.planning.rules.compiled import CompiledRule


class Forecaster:
    def __init__(self, view: View, estimates: Estimates) -> None:
        machines, self._estimates = view.shop.machines, estimates
        self._idle = idle_machines(machines, estimates.families)
        room = [[(0, 0)] * FAILURES_EACH] * len(machines)
        self._shop = ShopArrays(
            estimates.store.routes, timing_of(machines), failures_of(room, room), np.empty(0, TRACE)
        )

    def set_present(self, state: State, view: View) -> ShopArrays:
        routes = self._estimates.store.routes
        set_empty(state, self._idle, self._estimates.present(view), view.now)
        set_present(state, routes, self._estimates.families, view)
        return self._shop._replace(routes=routes)

    def forecast(self, view: View, rule: CompiledRule) -> list[Slot]:
        """If no job came and nothing failed."""
        state = new_state(len(view.jobs), len(self._idle), rule.depth)
        shop = self.set_present(state, view)
        for machine, back in self._estimates.returns(view).items():
            state.machines["switches_at"][machine] = back
        planned = shop.routes._replace(actual=shop.routes.time)
        trace = np.empty(len(planned.delay), TRACE)
        engine.run(shop._replace(routes=planned, trace=trace), rule.arrays(view.seed), state)
        return [
            Slot(job.index, step, *trace[first + step].tolist())
            for job, first in zip(view.jobs.values(), state.jobs["first"].tolist(), strict=True)
            for step in range(job.first_unstarted, len(job.job.operations))
            if job.job.operations[step].shortest
        ]
