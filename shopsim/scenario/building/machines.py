"""From the machine sections of a file to machines."""

from typing import Any

from shopsim.model.distribution import Distribution
from shopsim.model.errors import suggest
from shopsim.model.shop import Failures, Machine, Setups
from shopsim.model.time import Clock, Interval, merge, to_ticks
from shopsim.readers.document import MOST_MACHINES
from shopsim.scenario.building.limits import MOST_WINDOWS
from shopsim.scenario.building.shifts import build_calendar
from shopsim.scenario.schema.problems import InputProblem, Place
from shopsim.scenario.schema.sections import (
    FailuresSection,
    MachineSection,
    MachineSettings,
    ScenarioFile,
)
from shopsim.scenario.schema.values import Random


class WorkCentres:
    """The machines of a file, with each work centre spelt out, and their listed outages."""

    def __init__(self, file: ScenarioFile, clock: Clock) -> None:
        self.machines: list[Machine] = []
        self.outages: list[list[Interval]] = []

        self.centre_of: list[str] = []
        """For each machine, the name of its section."""

        self._indices: dict[str, tuple[int, ...]] = {}
        self._variabilities: dict[Distribution, int] = {}
        if sum(section.count for section in file.machines) > MOST_MACHINES:
            raise InputProblem(["machines"], f"there are over {MOST_MACHINES:,}. Lower the counts.")
        windows = 0
        for number, section in enumerate(file.machines):
            try:
                traits = _traits(section, file, clock)
                windows += (
                    section.count * len(traits["calendar"].opens) if traits["calendar"] else 0
                )
                if windows > MOST_WINDOWS:
                    raise ValueError(
                        f"until their last closures the machines have over the limit of "
                        f"{MOST_WINDOWS:,} stretches on shift. Leave out distant holidays."
                    )
                self._add(section, traits)
            except ValueError as error:
                raise InputProblem(["machines", number], str(error)) from None

    def find(self, name: str, place: Place) -> tuple[int, ...]:
        """The machine of this name, or all those of the work centre."""
        if name not in self._indices:
            remedy = suggest(name, self._indices)
            raise InputProblem([*place, name], f"unknown machine '{name}'. {remedy}")
        return self._indices[name]

    def size(self, name: str) -> int:
        return len(self._indices.get(name, ()))

    def _add(self, section: MachineSection, traits: dict[str, Any]) -> None:
        names = [f"{section.name} {n + 1}" for n in range(section.count)]
        indices = tuple(range(len(self.machines), len(self.machines) + section.count))
        self._claim(section.name, indices)
        if kind := traits["variability"]:
            number = self._variabilities.setdefault(kind, len(self._variabilities))
            stated = section.streams.variability
            traits["variability_stream"] = number if stated is None else stated
        streams = [*section.streams.failures, *indices[len(section.streams.failures) :]]
        for name, index, stream in zip(names, indices, streams, strict=False):
            if section.count > 1:
                self._claim(name, (index,))
            own = name if section.count > 1 else section.name
            self.machines.append(Machine(own, failure_stream=stream, **traits))
            self.centre_of.append(section.name)
            self.outages.append(merge(in_ticks(section.outages)))

    def _claim(self, name: str, indices: tuple[int, ...]) -> None:
        if self._indices.setdefault(name, indices) is not indices:
            raise ValueError(f"duplicate name: two machines are called '{name}'. Rename one.")


def _traits(section: MachineSection, file: ScenarioFile, clock: Clock) -> dict[str, Any]:
    inherited = MachineSettings.model_fields.keys() - section.model_fields_set
    own = section.model_copy(update={key: getattr(file, key) for key in inherited})
    matrix = {
        (before, after): to_ticks(time)
        for before, row in own.setup_matrix.items()
        for after, time in row.items()
    }
    closed = in_ticks(own.holidays + own.maintenance)
    return {
        "calendar": build_calendar(clock, own.shifts, own.breaks, closed),
        "setups": Setups(to_ticks(own.setup), matrix) if own.setup or matrix else None,
        "initial_family": own.initial_family,
        "failures": _failures(own.failures) if own.failures else None,
        "batch": own.batch,
        "restarts": own.on_failure == "restart",
        "variability": own.variability.build() if own.variability else None,
    }


def _failures(section: FailuresSection) -> Failures:
    def either(random: Random | None, mean: float | None) -> Distribution:
        return random.build() if random else Distribution("exponential", (mean or 0,))

    uptime, downtime = either(section.uptime, section.mtbf), either(section.downtime, section.mttr)
    return Failures(uptime, downtime, section.clock == "busy", section.clock == "since-failure")


def in_ticks(periods: list[tuple[float, float]]) -> list[Interval]:
    intervals = [(to_ticks(start), to_ticks(end)) for start, end in periods]
    return [(start, end) for start, end in intervals if start < end]
