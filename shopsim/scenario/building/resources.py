"""From the sections of a file to its workers, its tools and its release policy."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from shopsim.model.calendar import ever_meet
from shopsim.model.errors import suggest
from shopsim.model.resources import ReleasePolicy, Tool, Worker
from shopsim.model.time import Clock, to_ticks
from shopsim.scenario.building.limits import MOST_SKILLS
from shopsim.scenario.building.machines import WorkCentres, in_ticks
from shopsim.scenario.building.shifts import build_calendar
from shopsim.scenario.schema.problems import InputProblem, Place
from shopsim.scenario.schema.sections import Hours, ReleaseSection, ScenarioFile, WorkerSection


def build_workers(file: ScenarioFile, centres: WorkCentres, clock: Clock) -> tuple[Worker, ...]:
    """A worker is not counted for a machine whose shifts never meet its own."""
    if sum(section.count for section in file.workers) * len(centres.machines) > MOST_SKILLS:
        message = f"workers × machines is over the limit of {MOST_SKILLS:,}. Lower the counts."
        raise InputProblem(["workers"], message)
    workers: dict[str, Worker] = {}
    stated = [_worker(each, file, centres, clock, n) for n, each in enumerate(file.workers)]
    machines = centres.machines
    able = [
        replace(each, machines=tuple(m for m in each.machines if ever_meet(machines[m], each)))
        for each in stated
    ]
    for setters in ({False}, {False, True}):
        listed, served = (
            {m for each in group if each.setup_only in setters for m in each.machines}
            for group in (stated, able)
        )
        if unserved := listed - served:
            raise InputProblem(
                ["workers"],
                f"{machines[min(unserved)].name} needs a worker, and none of its workers is ever "
                "on shift when it is. Change the shifts, or take it out of their machines.",
            )
    for number, (section, worker) in enumerate(zip(file.workers, able, strict=True)):
        several = [f"{section.name} {n + 1}" for n in range(section.count)]
        for name in several if section.count > 1 else [section.name]:
            if name in workers or section.name in (each.group for each in able[:number]):
                message = f"duplicate name: two workers are called '{name}'. Rename one."
                raise InputProblem(["workers", number], message)
            workers[name] = replace(worker, name=name)
    return tuple(workers.values())


def _worker(
    section: WorkerSection, file: ScenarioFile, centres: WorkCentres, clock: Clock, number: int
) -> Worker:
    inherited = Hours.model_fields.keys() - section.model_fields_set
    own = section.model_copy(update={key: getattr(file, key) for key in inherited})
    try:
        calendar = build_calendar(clock, own.shifts, own.breaks, in_ticks(own.holidays))
    except ValueError as error:
        raise InputProblem(["workers", number], str(error)) from None
    place = "workers", number, "machines"
    named = {machine for name in section.machines or () for machine in centres.find(name, place)}
    machines = tuple(sorted(named or range(len(centres.machines))))
    return Worker(section.name, calendar, machines, section.during == "setup", section.name)


class Tools:
    def __init__(self, file: ScenarioFile) -> None:
        self.all = tuple(Tool(section.name, section.count) for section in file.tools)
        self._indices: dict[str, int] = {}
        for index, tool in enumerate(self.all):
            if self._indices.setdefault(tool.name, index) != index:
                message = f"duplicate name: two tools are called '{tool.name}'. Rename one."
                raise InputProblem(["tools", index], message)

    def find(self, names: Sequence[str], place: Place) -> tuple[int, ...]:
        """What one operation needs. A name that stands twice asks for two."""
        for name, count in Counter(names).items():
            if name not in self._indices:
                remedy = suggest(name, self._indices) if self.all else "List it under [[tools]]."
                raise InputProblem(place, f"unknown tool '{name}'. {remedy}")
            if count > (there := self.all[self._indices[name]].count):
                message = (
                    f"this needs {count} of '{name}', and the shop has {there}. Raise its count."
                )
                raise InputProblem(place, message)
        return tuple(sorted(self._indices[name] for name in names))


def build_release(section: ReleaseSection | None) -> ReleasePolicy | None:
    if section is None or section.policy == "immediate":
        return None
    if section.policy == "conwip":
        return ReleasePolicy("conwip", section.limit or 0)
    times = (to_ticks(each or 0) for each in (section.norm, section.period, section.allowance))
    return ReleasePolicy("lums-cor", 0, *times)
