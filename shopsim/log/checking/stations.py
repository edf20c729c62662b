"""What the checker knows of a machine, and of the workers who attend it."""

from collections import deque
from dataclasses import dataclass, field

from shopsim.log.parsing import ImpossibleEvent
from shopsim.model.calendar import Hours
from shopsim.model.plan import Slot
from shopsim.model.shop import Machine, Shop
from shopsim.model.time import NEVER, to_units
from shopsim.model.view import JobState


@dataclass(slots=True)
class Station:
    index: int
    machine: Machine
    family: str | None
    up: bool = True
    switched: int = -1
    setting_up: bool = False
    left: int = 0

    jobs: list[JobState] = field(default_factory=list)
    """Those on it: more than one in a batch."""

    due: int = NEVER
    """When its job's next event must come: the start after a setup, or the finish."""

    since: int = 0
    planned: deque[Slot] = field(default_factory=deque)

    # For a job that joins a batch: when that began, and the machine's family before it.
    began: int = -1
    family_before: str | None = None

    worker: int | None = None
    leaves_at: int = NEVER

    kept: int = 0
    """What earlier workers did of the stage, which a restart loses."""


class Staff:
    def __init__(self, shop: Shop, stations: list[Station]) -> None:
        self._shop, self._stations = shop, stations

    def needed(self, station: Station) -> list[int]:
        """The workers of whom its stage needs one. A finished setup waits for processing."""
        if not (station.left or station.setting_up):
            return []
        is_setup = station.setting_up and station.left > 0
        return [
            index
            for index, worker in enumerate(self._shop.workers)
            if station.index in worker.machines and (is_setup or not worker.setup_only)
        ]

    def waits(self, station: Station) -> bool:
        return bool(station.jobs) and station.worker is None and bool(self.needed(station))

    def check_none_waits(self, now: int, until: int, before: int | None = None) -> None:
        """No paused work, on all machines or on those `before` one, could have had a worker."""
        for station in self._stations[:before]:
            for index in self._free(station) if station.up and self.waits(station) else ():
                worker = self._shop.workers[index]
                if (time := _both_on_shift(station.machine, worker, now, until)) < until:
                    raise ImpossibleEvent(
                        f"{worker.name} was due at the paused work on {station.machine.name} at "
                        f"time {to_units(time)}"
                    )

    def check_choice(self, station: Station, worker: int | None, now: int) -> None:
        """The stage has the first of its workers that is free, or none if it needs none."""
        workers, name = self._shop.workers, station.machine.name
        free = [n for n in self._free(station, worker) if workers[n].next_open(now) == now]
        if worker is None and self.needed(station):
            raise ImpossibleEvent(f"{name} needs a worker")
        if worker is not None and free[:1] != [worker]:
            who = f"{workers[free[0]].name} is" if free else "nobody is"
            raise ImpossibleEvent(f"{workers[worker].name} is not due at {name}: {who}")

    def _free(self, station: Station, with_own: int | None = None) -> list[int]:
        busy = {each.worker for each in self._stations if each is not station or with_own is None}
        return [index for index in self.needed(station) if index not in busy]

    def limit(self, station: Station, now: int, end: int) -> None:
        """Set when the worker must leave a stage that would end then."""
        assert station.worker is not None
        worker = self._shop.workers[station.worker]
        beyond = end + station.setting_up  # to go on from a setup, both must be on shift at its end
        together = min(_on_shift_until(each, now, beyond) for each in (station.machine, worker))
        stays = station.setting_up and together > end and not worker.setup_only
        station.leaves_at = NEVER if stays else min(together, end)
        if not stays and (station.setting_up or together < end):
            station.due = NEVER


def _on_shift_until(hours: Hours, now: int, limit: int) -> int:
    """By bisection: up to there, all the time that passes is working time."""
    low, high, behind = now, limit, now - hours.worked(now)
    if limit - hours.worked(limit) == behind:
        return limit
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if middle - hours.worked(middle) == behind else (low, middle)
    return low


def _both_on_shift(one: Hours, other: Hours, now: int, limit: int) -> int:
    while now < limit and (later := one.next_open(other.next_open(now))) > now:
        now = later
    return now
