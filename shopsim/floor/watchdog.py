"""Telling a run that can never finish from one that is only slow."""

from collections.abc import Sequence

from shopsim.floor.station import Station
from shopsim.model.errors import RunError, some
from shopsim.model.legality import describe
from shopsim.model.time import NEVER, to_units
from shopsim.model.view import JobState, View

# Random failures and an agent's wake-up calls never run out, so waiting for quiet is not enough.
_MOST_WITHOUT_PROGRESS = 10_000
_MOST_IDLE_INSTANTS = 100_000


class Watchdog:
    def __init__(self, view: View, stations: Sequence[Station]) -> None:
        self._view, self._stations = view, stations
        self._idle_instants = 0

    def check(self, agent: str) -> None:
        """Called after each instant once all jobs have arrived."""
        jobs = self._view.jobs.values()
        if any(
            s.state.busy_since is not None and not self._keeps_failing(s) for s in self._stations
        ):
            self._idle_instants = 0
            return
        self._idle_instants += 1
        if self._idle_instants > _MOST_IDLE_INSTANTS or all(map(self._why_impossible, jobs)):
            raise self.stuck(agent)

    def stuck(self, agent: str) -> RunError:
        jobs = self._view.jobs.values()
        reasons = [
            f"{describe(job)} {self._why_impossible(job) or self._why_not_started(job, agent)}"
            for job in jobs
        ]
        return RunError(
            f"At time {to_units(self._view.now)} the run cannot finish, with {len(jobs)} stuck: "
            f"{some(reasons)}."
        )

    def _why_impossible(self, job: JobState) -> str | None:
        """What keeps a job from ever going on, whatever the agent does."""
        if job.status in ("moving", "held"):
            return None
        held = job.status == "working" and job.machine is not None
        stations = [s for s in self._stations if s.index in job.operation.times]
        stations = [s for s in stations if s.index == job.machine] if held else stations
        names = " or ".join(station.machine.name for station in stations)
        if all(station.back_at >= NEVER for station in stations):
            return f"{'is held on' if held else 'needs'} {names}, which is never repaired"
        if all(station.back_at >= NEVER or self._keeps_failing(station) for station in stations):
            return f"needs {names}, which keeps failing before its operation can end"
        return None

    def _why_not_started(self, job: JobState, agent: str) -> str:
        if job.status == "held":
            missing = [name for name in job.operation.after if name not in self._view.complete]
            return f"waits for {some(missing)}"
        tools, free = job.operation.tools, self._view.free_tools
        if job.status == "waiting" and (lacking := [t for t in tools if free[t] < tools.count(t)]):
            return f"waits for the tool {self._view.shop.tools[lacking[0]].name}"
        if job.machine is not None:
            return f"queues at {self._stations[job.machine].machine.name} and is not started"
        if (plan := self._view.plan) and any(slot.job == job.index for slot in plan.slots):
            return f"is held up in the plan, which agent {agent} does not renew"
        return f"is in no plan of agent {agent}"

    @staticmethod
    def _keeps_failing(station: Station) -> bool:
        return station.failures_without_progress > _MOST_WITHOUT_PROGRESS
