"""Whether events could have happened on the floor, whatever the agent decided."""

from collections import deque
from dataclasses import dataclass, field
from heapq import heappop, heappush

from shopsim.log.parsing import ImpossibleEvent
from shopsim.model.events import Arrival, Breakdown, End, Event, Handover, NewPlan, Work
from shopsim.model.job import NO_MACHINE, ActualTimes
from shopsim.model.legality import describe, why_illegal
from shopsim.model.plan import Plan, Slot
from shopsim.model.shop import Machine, Shop
from shopsim.model.time import NEVER, after, to_units
from shopsim.model.view import JobState

_PHASES = ("finish", "move", "repair", "fail", "arrive", "handover", "plan", "route", "start")
_FINISH, _MOVE, _REPAIR, _FAIL, _ARRIVE, _HANDOVER, _PLAN, _ROUTE, _START = range(len(_PHASES))


@dataclass(slots=True)
class _Station:
    index: int
    machine: Machine
    family: str | None
    up: bool = True
    switched: int = -1
    job: JobState | None = None
    setting_up: bool = False
    left: int = 0

    due: int = NEVER
    """When its job's next event must come: the start after a setup, or the finish."""

    since: int = 0
    planned: deque[Slot] = field(default_factory=deque)


class Checker:
    """Each event must be allowed. And as time passes, none that the rules force may be missing."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._stations = [_Station(n, m, m.initial_family) for n, m in enumerate(shop.machines)]
        self._jobs: dict[int, JobState] = {}
        self._actual: dict[int, ActualTimes] = {}
        self._now = self._arrived = self._last_completion = 0
        self._order = (-1, 0)
        self._following = False

        self._passing: JobState | None = None
        """A job whose operation takes no time, and so comes before any other event."""

        self._checks: list[tuple[int, int]] = []
        """When to check for a missing event of a machine, or of a job by its index inverted."""

    def check(self, event: Event) -> None:
        if type(event) is End and event.status != "finished":
            return  # a run can be stopped at any point
        if (job := self._passing) and not (type(event) is Work and event.job == job.index):
            raise ImpossibleEvent(
                f"{self._missing_for_job(job.index, self._now)} is missing before this line"
            )
        if event[0] != self._now:
            self._advance(event[0])
        if type(event) is Work:
            self._work(*event[1:])
        elif type(event) is Arrival:
            self._arrive(event)
        elif type(event) is Breakdown:
            self._switch(self._stations[event.machine], event.kind == "repair")
        elif type(event) is NewPlan:
            self._take_turn(_PLAN, 0)
            self._adopt(event.plan)
        elif type(event) is Handover:
            self._take_turn(_HANDOVER, 0)
            self._adopt(Plan([], binding=False))
        elif type(event) is End:
            self._end(event)

    def _advance(self, time: int) -> None:
        if time < self._now:
            raise ImpossibleEvent(f"time goes back from {to_units(self._now)} to {to_units(time)}")
        checks = self._checks
        while checks and checks[0][0] < time:
            when, who = heappop(checks)
            missing = (
                self._missing_on_machine(who, when)
                if who >= 0
                else self._missing_for_job(~who, when)
            )
            if missing:
                raise ImpossibleEvent(
                    f"{missing} at time {to_units(when)} is missing before this line"
                )
        self._now, self._order = time, (-1, 0)

    def _missing_on_machine(self, index: int, when: int) -> str | None:
        station = self._stations[index]
        if station.job:
            what = "start" if station.setting_up else "finish"
            return f"the {what} of {describe(station.job)}" if station.due <= when else None
        if not station.planned or not station.up:
            return None
        job = self._jobs[station.planned[0].job]
        if job.status == "working" or job.step != station.planned[0].step:
            return None
        if (start := station.machine.next_open(max(when, job.ready))) > when:
            heappush(self._checks, (start, index))
            return None
        return f"the planned start of {describe(job)}"

    def _missing_for_job(self, index: int, when: int) -> str | None:
        job = self._jobs.get(index)
        if job is None or job.ready > when:
            return None
        if job.operation.shortest == 0:
            return f"the {'start' if job.machine is None else 'finish'} of {describe(job)}"
        can_go = job.machine is None and any(self._stations[m].up for m in job.operation.times)
        must_go = can_go and not self._following and len(job.operation.times) > 1
        return f"the routing of {describe(job)}" if must_go else None

    def _take_turn(self, phase: int, rank: int) -> None:
        if (phase, rank) <= self._order:
            raise ImpossibleEvent(
                f"this event is repeated, or out of turn after a '{_PHASES[self._order[0]]}' at "
                "the same instant"
            )
        self._order = phase, rank

    def _arrive(self, event: Arrival) -> None:
        index, self._arrived = self._arrived, self._arrived + 1
        self._take_turn(_ARRIVE, index)
        self._jobs[index] = job = JobState(index, event.job, event.job.operations[0])
        if event.actual:
            self._actual[index] = event.actual
        if job.operation.running:
            self._place_running(job, self._stations[min(job.operation.times)])
        else:
            self._make_ready(job, event.time)

    def _place_running(self, job: JobState, station: _Station) -> None:
        """It stands as at the end of a setup, so its start is due as soon as it can come."""
        if station.job:
            raise ImpossibleEvent(f"{station.machine.name} is busy with {describe(station.job)}")
        job.status, job.machine = "working", station.index
        station.job, station.family, station.setting_up = job, job.job.family_at(0), True
        if station.up:
            self._go_on(station)

    def _make_ready(self, job: JobState, time: int) -> None:
        times = job.operation.times
        if job.operation.not_before > time:
            time = job.operation.not_before
        job.status, job.machine, job.ready = "waiting", None, time
        if len(times) != 1 or 0 in times.values():
            heappush(self._checks, (time, ~job.index))
            self._passing = job if time == self._now and not job.operation.shortest else None
        for machine in times if self._following else ():
            heappush(self._checks, (time, machine))

    def _work(self, kind: str, index: int, step: int, machine: int) -> None:
        job, station = self._jobs.get(index), self._stations[machine]
        if job is None or step < job.step:
            raise ImpossibleEvent(f"the job has no unfinished operation {step + 1}")
        if step > job.step:
            raise ImpossibleEvent(f"{describe(job)} has not finished")
        times = job.operation.times
        if machine not in times and (times or machine != NO_MACHINE):
            name = "a supplier" if machine == NO_MACHINE else station.machine.name
            raise ImpossibleEvent(f"{name} cannot do {describe(job)}")
        if job.ready > self._now:
            state = "at its supplier" if job.status == "moving" else "not ready"
            raise ImpossibleEvent(f"{describe(job)} is {state} until {to_units(job.ready)}")
        if not times or 0 in times.values():
            self._no_time(kind, job, machine)
        elif kind == "finish":
            self._expect(job, station, setting_up=False)
            self._take_turn(_FINISH, machine)
            station.job = None
            if station.planned:
                heappush(self._checks, (self._now, machine))
            self._step_on(job)
        elif not station.up:
            raise ImpossibleEvent(f"{station.machine.name} is down")
        elif kind == "route":
            if job.machine is not None or self._following or len(times) == 1:
                raise ImpossibleEvent(f"{describe(job)} is not waiting to be routed")
            self._take_turn(_ROUTE, index)
            job.machine = machine
        else:
            self._begin(kind == "setup", job, station)

    def _no_time(self, kind: str, job: JobState, machine: int) -> None:
        times = job.operation.times
        expected = "start" if job.machine is None else "finish"
        if kind != expected or machine != min(times, key=times.__getitem__, default=NO_MACHINE):
            why = "takes no time" if times else "is a supplier's"
            raise ImpossibleEvent(f"{describe(job)} {why}, so its {expected} was due")
        if self._passing is None:
            self._take_turn(_MOVE, job.index)
        job.machine, self._passing = machine, job if kind == "start" else None
        if kind == "finish":
            self._step_on(job)
        elif lead_time := job.operation.lead_time:
            job.status, job.joined, self._passing = "moving", self._now, None
            job.ready = after(self._shop.grid, self._now, lead_time)
            heappush(self._checks, (job.ready, ~job.index))

    def _expect(self, job: JobState, station: _Station, setting_up: bool) -> None:
        name = station.machine.name
        if station.job is not job or station.setting_up != setting_up:
            has = "has already started" if setting_up else "has not started"
            raise ImpossibleEvent(f"{describe(job)} {has} on {name}")
        if not station.up:
            raise ImpossibleEvent(f"{name} is down")
        if station.due != self._now:
            stage = "the setup for " * setting_up + describe(job)
            raise ImpossibleEvent(f"{stage} takes until {to_units(station.due)}")

    def _begin(self, setting_up: bool, job: JobState, station: _Station) -> None:
        machine, setup, family = station.machine, 0, job.operation.family or job.job.family
        if station.job is job and not setting_up:
            self._expect(job, station, setting_up=True)
        else:
            self._check_free(job, station)
            setup = machine.setups.time(station.family, family) if machine.setups else 0
            setup += job.operation.setups.get(station.index, 0)
            if setting_up != (setup > 0):
                raise ImpossibleEvent(f"{describe(job)} needs {'a' if setup else 'no'} setup")
        self._take_turn(_START, station.index)
        job.status, job.machine = "working", station.index
        station.job, station.family, station.setting_up = job, family, setting_up
        actual = self._actual.get(job.index)
        station.left = setup or (actual[job.step] if actual else job.operation.times)[station.index]
        self._go_on(station)

    def _check_free(self, job: JobState, station: _Station) -> None:
        name = station.machine.name
        if job.status == "working":
            raise ImpossibleEvent(f"{describe(job)} has already begun")
        if station.job:
            raise ImpossibleEvent(f"{name} is busy with {describe(station.job)}")
        if station.machine.calendar and station.machine.next_open(self._now) > self._now:
            raise ImpossibleEvent(f"{name} is off shift")
        if self._following:
            if not station.planned or station.planned.popleft()[:2] != (job.index, job.step):
                raise ImpossibleEvent(f"{describe(job)} is not next in the plan for {name}")
        elif job.machine != station.index and len(job.operation.times) > 1:
            raise ImpossibleEvent(f"{describe(job)} was not routed to {name}")

    def _go_on(self, station: _Station) -> None:
        machine = station.machine
        station.since, station.left = self._now, machine.fitted(self._now, station.left)
        station.due = machine.exact_finish(self._now, station.left)
        if station.setting_up:
            station.due = machine.next_open(station.due)
        heappush(self._checks, (station.due, station.index))

    def _step_on(self, job: JobState) -> None:
        lead_time = job.operation.lead_time
        left_at = job.joined if lead_time else self._now
        ready = after(self._shop.grid, left_at, lead_time + job.operation.delay)
        job.step += 1
        if job.step < len(job.job.operations):
            job.operation = job.job.operations[job.step]
            self._make_ready(job, ready)
        else:
            del self._jobs[job.index]
            self._actual.pop(job.index, None)
            self._last_completion = max(self._last_completion, ready)

    def _switch(self, station: _Station, up: bool) -> None:
        machine, now = station.machine, self._now
        if station.up == up or station.switched == now:
            why = (
                f"is {'up' if up else 'down'} already" if station.up == up else "has just switched"
            )
            raise ImpossibleEvent(f"{machine.name} {why}")
        self._take_turn(_REPAIR if up else _FAIL, station.index)
        station.up, station.switched = up, now
        if station.job and up:
            self._go_on(station)
        elif station.job:
            done = machine.worked(now) - machine.worked(station.since)
            if done >= station.left and not station.setting_up:
                raise ImpossibleEvent(
                    f"the finish of {describe(station.job)} is missing before this line"
                )
            if done >= station.left or not machine.restarts:
                station.left = max(0, station.left - done)
            station.due = NEVER
        heappush(self._checks, (now, station.index))
        if not self._following:
            self._unqueue(station.index)

    def _unqueue(self, machine: int | None) -> None:
        """Jobs that queue at this machine, or at any for None, or nowhere, may be routed anew."""
        for job in self._jobs.values():
            affected = machine is None or job.machine in (None, machine)
            if job.status == "waiting" and affected:
                job.machine = None
                heappush(self._checks, (max(self._now, job.ready), ~job.index))

    def _adopt(self, plan: Plan) -> None:
        if reason := why_illegal(list(plan.slots), self._shop, self._jobs, self._now):
            raise ImpossibleEvent(f"the agent {reason}")
        if plan.binding or self._following:
            self._unqueue(None)
        self._following = plan.binding
        for station in self._stations:
            station.planned.clear()
        for slot in plan.slots if plan.binding else ():
            if self._jobs[slot.job].job.operations[slot.step].shortest:
                station = self._stations[slot.machine]
                if not station.planned:
                    heappush(self._checks, (self._now, slot.machine))
                station.planned.append(slot)

    def _end(self, event: End) -> None:
        for job in self._jobs.values():
            raise ImpossibleEvent(f"the run is said to be finished, but {describe(job)} is not")
        if event.time != self._last_completion or not self._arrived:
            raise ImpossibleEvent(
                f"the run ends with its last job, at {to_units(self._last_completion)}"
            )
        if self._order[0] > _HANDOVER:
            raise ImpossibleEvent("nothing is decided once the last job is done")
        for station in self._stations:
            if station.up == (event.repairs.get(station.index, -1) > event.time) or (
                station.up and station.index in event.repairs
            ):
                state = "up" if station.up else "down"
                raise ImpossibleEvent(
                    f"{station.machine.name} is {state}, against the repairs listed"
                )
