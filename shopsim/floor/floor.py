"""Jobs arrive, pass from machine to machine, and leave, by the rules in `docs/floor.md`."""

from collections.abc import Generator, Iterator
from operator import attrgetter
from typing import Literal

import simpy

from shopsim.floor.referee import Referee
from shopsim.floor.station import Station
from shopsim.floor.timeline import Alarm, Phase, Timeline
from shopsim.floor.watchdog import Watchdog
from shopsim.model.agent import Agent
from shopsim.model.events import Arrival, End, Event, NewPlan, Work
from shopsim.model.job import ActualTimes
from shopsim.model.job_table import unpack
from shopsim.model.plan import Plan
from shopsim.model.time import NEVER
from shopsim.model.view import JobState, MachineState, View
from shopsim.model.world import World

_job_order = attrgetter("index")


class Floor:
    def __init__(self, world: World, agent: Agent) -> None:
        self._world, self.job_count = world, len(world.job_names)
        self._timeline = Timeline()
        states = tuple(
            MachineState(index, machine, family=machine.initial_family)
            for index, machine in enumerate(world.shop.machines)
        )
        self.view = View(world.shop, states, world.agent_seed)
        self.referee = Referee(agent, self.view)
        self._stations = [
            Station(self._timeline, world, state, self._end_stage, self._switch) for state in states
        ]
        self._actual: dict[int, ActualTimes] = {}
        self._following = False

        self._ready: list[JobState] = []
        """Jobs to be routed at this instant."""

        self._stranded: list[JobState] = []
        """Jobs that had none of their several machines up."""

        self._restless: set[int] = set()
        """Machines that may have something to start, so that the others need no look."""

    def run(self) -> Iterator[list[Event]]:
        """The events of each instant in turn, until the last job is done."""
        timeline, view = self._timeline, self.view
        watchdog = Watchdog(view, self._stations)
        timeline.process(self._arrivals())
        timeline.call()
        self.referee.begin()
        self._set_wake()
        while view.jobs or not view.all_arrived:
            if (time := timeline.peek()) >= NEVER:
                raise watchdog.stuck(self.referee.name)
            view.now = int(time)
            timeline.advance(view.now)
            if not timeline.events and not timeline.called:
                continue  # only a cancelled alarm
            if view.jobs or not view.all_arrived:
                self._decide()
            events, timeline.events, timeline.called = timeline.events, [], False
            yield events
            if view.all_arrived and view.jobs:
                watchdog.check(self.referee.name)

    def close(self, status: Literal["finished", "interrupted", "failed"]) -> list[Event]:
        """The events of an instant that was cut short, if any, and the last event."""
        repairs = {each.index: each.back_at for each in self._stations if not each.state.up}
        return [*self._timeline.events, End(self.view.now, status, repairs)]

    def _arrivals(self) -> Generator[simpy.Event, None, None]:
        world, view, timeline = self._world, self.view, self._timeline
        for index, (job, actual) in enumerate(unpack(world.jobs, world.job_names, world.families)):
            yield Alarm(timeline, job.release, Phase.ARRIVAL, 0)
            timeline.events.append(Arrival(job.release, job, actual))
            if actual:
                self._actual[index] = actual
            view.jobs[index] = state = JobState(index, job)
            view.arrived.append(state)
            self._make_ready(state)
        view.all_arrived = True

    def _set_wake(self, _: object = None) -> None:
        self._timeline.call()
        if (time := self.referee.wake()) is not None:
            Alarm(self._timeline, time, Phase.CALL, 0, self._set_wake)

    def _make_ready(self, job: JobState) -> None:
        view = self.view
        job.status, job.ready = "waiting", view.now
        while job.step < len(job.job.operations):
            times = job.operation.times
            if 0 not in times.values():
                if self._following:
                    self._restless.update(times)
                else:
                    self._ready.append(job)
                return
            machine = min(times, key=times.__getitem__)
            self._timeline.events.append(Work(view.now, "start", job.index, job.step, machine))
            if not self._step_on(job, machine):
                return
        del view.jobs[job.index]
        self._actual.pop(job.index, None)

    def _end_stage(self, station: Station, job: JobState) -> None:
        self._restless.add(station.index)
        if station.state.stage:
            self._timeline.call()
        elif self._step_on(job, station.index):
            self._make_ready(job)

    def _step_on(self, job: JobState, machine: int) -> bool:
        """Finish the job's operation. False if a delay must pass before it goes on."""
        timeline, delay = self._timeline, job.operation.delay
        timeline.events.append(Work(timeline.instant, "finish", job.index, job.step, machine))
        job.step, job.machine = job.step + 1, None
        if delay:

            def end_move(_: object) -> None:
                timeline.call()
                self._make_ready(job)

            job.status, job.ready = "moving", timeline.instant + delay
            Alarm(timeline, job.ready, Phase.MOVE, job.index, end_move)
        return not delay

    def _switch(self, machine: MachineState) -> None:
        """A machine has failed or been repaired."""
        if machine.up:
            self.view.repaired.append(machine.index)
            self._restless.add(machine.index)
            self._ready += self._stranded
            self._stranded = []
        else:
            self.view.failed.append(machine.index)
            for job in [job for job in machine.queue if len(job.operation.times) > 1]:
                self._leave_queue(job, machine)
                self._ready.append(job)

    def _decide(self) -> None:
        view = self.view
        if plan := self.referee.plan():
            self._adopt(plan)
        if self._ready:
            ready, self._ready = self._ready, []
            for job in sorted(ready, key=_job_order):
                self._route(job)
        for index in sorted(self._restless):
            if self._serve(self._stations[index]):
                self._restless.remove(index)
        view.arrived, view.failed, view.repaired = [], [], []

    def _adopt(self, plan: Plan) -> None:
        view = self.view
        self._timeline.events.append(NewPlan(view.now, plan))
        view.plan = plan
        self._follow(plan.binding)
        if plan.binding:
            for slot in plan.slots:
                if view.jobs[slot.job].job.operations[slot.step].shortest:
                    view.machines[slot.machine].planned.append(slot)

    def _follow(self, following: bool) -> None:
        """Drop the plan in force, and change between following plans and dispatching."""
        view = self.view
        for machine in view.machines:
            machine.planned.clear()
            self._restless.add(machine.index)
            while following and machine.queue:
                self._leave_queue(machine.queue[0], machine)
        if following:
            self._ready, self._stranded = [], []
        elif self._following:
            self._ready = [job for job in view.jobs.values() if job.status == "waiting"]
        self._following = following

    def _route(self, job: JobState) -> None:
        view, times = self.view, job.operation.times
        if len(times) == 1:
            machine = view.machines[next(iter(times))]
        else:
            up = [view.machines[index] for index in times if view.machines[index].up]
            if not up:
                self._stranded.append(job)
                return
            machine = self.referee.route(job, up) if len(up) > 1 else up[0]
            self._timeline.events.append(
                Work(view.now, "route", job.index, job.step, machine.index)
            )
        job.machine, job.joined = machine.index, view.now
        machine.queue.append(job)
        machine.queued_work += times[machine.index]
        self._restless.add(machine.index)

    def _leave_queue(self, job: JobState, machine: MachineState) -> None:
        machine.queue.remove(job)
        machine.queued_work -= job.operation.times[machine.index]
        job.machine = None

    def _serve(self, station: Station) -> bool:
        """Start what the machine can start. False if it must be looked at again regardless."""
        machine = station.state
        has_work = machine.stage == "set up" if machine.job else machine.queue or machine.planned
        if not has_work or not machine.up:
            return True
        if station.machine.calendar and not station.is_open():
            return False
        if machine.job:
            station.process()
            return True
        if self._following:
            job: JobState | None = self.view.jobs[machine.planned[0].job]
            if not (job and job.status == "waiting" and job.step == machine.planned[0].step):
                return True
            machine.planned.popleft()
        else:
            if (job := self.referee.choose(machine)) is None:
                return False
            self._leave_queue(job, machine)
        actual = self._actual.get(job.index)
        station.take(job, (actual[job.step] if actual else job.operation.times)[machine.index])
        return True
