"""Whether setups and processing take their times, and have their machine, worker and tools."""

from heapq import heappush

from shopsim.log.checking.stations import Staff, Station
from shopsim.log.parsing import ImpossibleEvent
from shopsim.model.job import ActualTimes
from shopsim.model.legality import describe
from shopsim.model.shop import Shop
from shopsim.model.time import NEVER, to_units
from shopsim.model.view import JobState


class Stages:
    """It adds to `checks` the time of each event that a machine must have."""

    def __init__(self, shop: Shop, stations: list[Station], checks: list[tuple[int, int]]) -> None:
        self._shop, self._stations, self._checks = shop, stations, checks
        self.now = 0
        self.staff = Staff(shop, stations) if shop.workers else None
        self.free_tools = [tool.count for tool in shop.tools]
        self.actual: dict[int, ActualTimes] = {}
        self.rest_of_batch: list[tuple[str, JobState]] = []

    def place_running(self, job: JobState, station: Station) -> None:
        """It stands as at the end of a setup, so its start is due as soon as it can come."""
        if len(station.jobs) >= station.machine.batch:
            raise ImpossibleEvent(
                f"{station.machine.name} is busy with {describe(station.jobs[0])}"
            )
        self._load(job, station)
        station.setting_up = True
        if station.up:
            self.go_on(station)

    def _load(self, job: JobState, station: Station) -> None:
        job.status, job.machine = "working", station.index
        station.jobs.append(job)
        station.family = job.family
        for tool in job.operation.tools:
            self.free_tools[tool] -= 1
            if self.free_tools[tool] < 0:
                name = self._shop.tools[tool].name
                raise ImpossibleEvent(f"{describe(job)} needs {name}, and none is free")

    def check_free(self, job: JobState, station: Station, setting_up: bool) -> None:
        name, jobs = station.machine.name, station.jobs
        if job.status == "working":
            raise ImpossibleEvent(f"{describe(job)} has already begun")
        if jobs:
            together = station.began == self.now and station.setting_up == setting_up
            if not together or len(jobs) == station.machine.batch or job.family != station.family:
                raise ImpossibleEvent(f"{name} is busy with {describe(jobs[0])}")
        if station.machine.calendar and station.machine.next_open(self.now) > self.now:
            raise ImpossibleEvent(f"{name} is off shift")

    def setup_for(self, job: JobState, station: Station, setting_up: bool) -> int:
        machine = station.machine
        if not station.jobs:
            station.began, station.family_before, station.left = self.now, station.family, 0
        setup = machine.setups.time(station.family_before, job.family) if machine.setups else 0
        setup += job.operation.setups.get(station.index, 0)
        # In a batch, the setup may be another job's.
        if setting_up != (setup > 0) and (setup or machine.batch == 1):
            raise ImpossibleEvent(f"{describe(job)} needs {'a' if setup else 'no'} setup")
        return setup

    def begin(self, job: JobState, station: Station, setting_up: bool, setup: int | None) -> None:
        """`setup` is None for a job that is on the machine already."""
        if setup is not None:
            self._load(job, station)
        station.setting_up, station.kept = setting_up, 0
        if setting_up:
            station.left = max(station.left, setup or 0)
        else:
            station.left = max([self._actual_time(each, station.index) for each in station.jobs])
        if self.staff and setup is not None and station.left:
            self.staff.check_none_waits(self.now, self.now + 1, station.index)
            self.staff.check_choice(station, station.worker, self.now)
        self.go_on(station)

    def _actual_time(self, job: JobState, machine: int) -> int:
        actual = self.actual.get(job.index)
        return (actual[job.step] if actual else job.operation.times)[machine]

    def expect(self, job: JobState, station: Station, setting_up: bool) -> None:
        """The first job of a batch stands for all, and the others' events must follow."""
        name = station.machine.name
        if station.jobs[:1] != [job] or station.setting_up != setting_up:
            has = "has already started" if setting_up else "has not started"
            raise ImpossibleEvent(f"{describe(job)} {has} on {name}")
        if not station.up:
            raise ImpossibleEvent(f"{name} is down")
        if station.due != self.now:
            stage = "the setup for " * setting_up + describe(job)
            until = f"takes until {to_units(station.due)}" if station.due < NEVER else "is paused"
            raise ImpossibleEvent(f"{stage} {until}")
        if len(station.jobs) > 1:
            self.rest_of_batch += [
                ("start" if setting_up else "finish", j) for j in station.jobs[1:]
            ]

    def is_rest_of_batch(self, kind: str, job: JobState) -> bool:
        if found := (kind, job) in self.rest_of_batch:
            self.rest_of_batch.remove((kind, job))
        return found

    def go_on(self, station: Station) -> None:
        machine, staff = station.machine, self.staff
        if staff and staff.waits(station):
            station.due = NEVER
            return
        station.since, station.left = self.now, machine.fitted(self.now, station.left)
        station.due = end = machine.exact_finish(self.now, station.left)
        if station.setting_up:
            station.due = machine.next_open(station.due)
        if staff and station.worker is not None:
            staff.limit(station, self.now, end)
        heappush(self._checks, (min(station.due, station.leaves_at), station.index))

    def interrupt(self, station: Station) -> None:
        machine, now = station.machine, self.now
        is_paused = self.staff and self.staff.waits(station)
        done = 0 if is_paused else machine.worked(now) - machine.worked(station.since)
        if done >= station.left and not station.setting_up:
            raise ImpossibleEvent(
                f"the finish of {describe(station.jobs[0])} is missing before this line"
            )
        if done >= station.left or not machine.restarts:
            station.left = max(0, station.left - done)
        else:
            station.left, station.kept = station.left + station.kept, 0
        station.due, station.leaves_at = NEVER, NEVER if station.worker is None else now

    def attend(self, station: Station, worker: int) -> None:
        assert self.staff
        now, name = self.now, station.machine.name
        if station.worker is not None or (station.jobs and not self.staff.waits(station)):
            raise ImpossibleEvent(f"{name} needs no further worker")
        if any(each.worker == worker for each in self._stations):
            raise ImpossibleEvent(f"{self._shop.workers[worker].name} is at another machine")
        if not station.up or station.machine.next_open(now) > now:
            raise ImpossibleEvent(f"{name} is down or off shift")
        self.staff.check_none_waits(now, now + 1, station.index if station.jobs else None)
        if station.jobs:
            self.staff.check_choice(station, worker, now)
        station.worker, station.leaves_at = worker, now  # unless work begins
        heappush(self._checks, (now, station.index))
        if station.jobs:
            self.go_on(station)

    def leave(self, station: Station, worker: int) -> None:
        if station.worker != worker or station.leaves_at != self.now or not station.jobs:
            name = self._shop.workers[worker].name
            raise ImpossibleEvent(f"{name} has no cause to leave {station.machine.name} now")
        station.worker, station.leaves_at = None, NEVER
        if station.up:
            done = station.machine.worked(self.now) - station.machine.worked(station.since)
            station.left, station.kept = station.left - done, station.kept + done
            self.go_on(station)
