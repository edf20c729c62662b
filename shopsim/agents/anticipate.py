"""The default agent: it plans at every event, and leaves room for what is still to come."""

from shopsim.agents.rescheduling import Rescheduler
from shopsim.model.plan import Plan
from shopsim.model.view import View
from shopsim.planning.anticipation.estimates import Estimates
from shopsim.planning.anticipation.options import AnticipateOptions
from shopsim.planning.anticipation.planner import Planner


class Anticipate(Rescheduler):
    options: AnticipateOptions

    def begin(self, view: View) -> None:
        super().begin(view)
        self._estimates = Estimates(view)
        self._planner = Planner(view, self.options, self._estimates)

    def wake(self, view: View) -> int | None:
        changes = (time for time, _ in view.shop.preferences.changes if time > view.now)
        return min(filter(None, [super().wake(view), next(changes, None)]), default=None)

    def plan(self, view: View) -> Plan | None:
        self._estimates.observe(view)
        self._planner.observe(view)
        return super().plan(view)

    def _new_plan(self, view: View, trigger: str) -> Plan:
        return self._planner.plan(view, trigger)

    def _trigger(self, view: View) -> str | None:
        if trigger := super()._trigger(view):
            return trigger
        if any(time == view.now for time, _ in view.shop.preferences.changes) and view.jobs:
            return "preferences"
        return self._planner.why_stale(view)

    def _has_backlog(self, view: View) -> bool:
        return False  # `why_stale` sees work that no plan holds, and sooner
