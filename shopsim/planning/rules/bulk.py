"""Running rules on one world with the compiled engine."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from shopsim.kernels.calendars import pack_calendars
from shopsim.kernels.dispatching import engine
from shopsim.kernels.dispatching.setting import idle_machines, set_empty
from shopsim.kernels.dispatching.state import Plant, State, job_records, new_state, routes_of
from shopsim.kernels.setups import Families
from shopsim.model.time import NEVER, Interval
from shopsim.model.world import World
from shopsim.planning.rules.compiled import CompiledRule

_MOST_SPELLS = 2_000_000
_PAUSE_AFTER = 5_000_000  # a fraction of a second


class _Series:
    """The start of an endless series of outages or of spells of wear."""

    def __init__(self, spells: Iterable[Interval], by_work: bool) -> None:
        self.known: list[Interval] = []
        self.ended, self._by_work, self._reach = False, by_work, -1
        self._rest: Iterator[Interval] = iter(spells)

    def extend(self, horizon: int, most: int) -> None:
        while not self.ended and self._reach <= horizon and len(self.known) < most:
            if spell := next(self._rest, None):
                self.known.append(spell)
                self._reach = self._reach + spell[0] if self._by_work else spell[0]
            else:
                self.ended = True


class Bulk:
    """The engine needs failures in arrays, so it runs again with more if they run out."""

    def __init__(self, world: World, traced: bool = False) -> None:
        self.world, machines = world, world.shop.machines
        self.families = Families(machines)
        self.jobs = job_records(world.jobs)
        self.machines = idle_machines(machines, self.families)
        self.plant = Plant(
            routes_of(world.jobs, self.families, world.families),
            pack_calendars(machines),
            self.families.setups,
            np.empty((0, 2), np.int64),
            np.empty((len(world.jobs.delay) * traced, 3), np.int64),
        )
        self._series = [_Series(each, False) for each in world.outages]
        self._series += [_Series(each, True) for each in world.wear]
        share_of_work = int(self.plant.routes.work_before[-1]) // len(machines)
        self._horizon = int(world.jobs.release[-1]) + share_of_work
        if any(world.outages) or any(world.wear):
            self._draw_failures()

    @property
    def outages(self) -> list[list[Interval]]:
        """By the calendar, at least as far as any finished run has come."""
        return [series.known for series in self._series[: len(self.machines)]]

    def run(self, rule: CompiledRule) -> State | None:
        """The state after the last job; None if the run cannot finish, or seems not to."""
        state = new_state(len(self.jobs), len(self.machines), rule.depth)
        while True:
            set_empty(state, self.machines, self.jobs)
            state.clock["pause_after"] = _PAUSE_AFTER
            while engine.run(self.plant, rule.policy(self.world.agent_seed), state):
                pass  # Python answers Ctrl-C only between calls
            if not self._ran_out(state):
                return None if state.clock["unfinished"][0] else state
            if len(self.plant.spells) >= _MOST_SPELLS or self._horizon >= NEVER:
                return None
            self._horizon = 2 * max(self._horizon, int(state.clock["now"][0]))
            self._draw_failures()

    def _ran_out(self, state: State) -> bool:
        if not len(self.plant.spells):
            return False
        machines = state.machines
        left = chain(
            machines["last_outage"] - machines["outage"], machines["last_wear"] - machines["wear"]
        )
        return any(n <= 0 and not each.ended for n, each in zip(left, self._series, strict=True))

    def _draw_failures(self) -> None:
        room = _MOST_SPELLS
        for series in self._series:
            series.extend(self._horizon, max(1, room))
            room -= len(series.known)
        known = [series.known for series in self._series]
        spells = np.array(list(chain.from_iterable(known)), np.int64).reshape(-1, 2)
        self.plant = self.plant._replace(spells=spells)
        counts = np.array([len(each) for each in known])
        lasts, machines = counts.cumsum(), self.machines
        machines["outage"], machines["wear"] = (lasts - counts).reshape(2, -1)
        machines["last_outage"], machines["last_wear"] = lasts.reshape(2, -1)
        firsts = np.array([each[0][0] if each else NEVER for each in known])
        machines["switches_at"], machines["wear_left"] = firsts.reshape(2, -1)
