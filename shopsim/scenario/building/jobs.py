"""From the job sections of a file to jobs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from shopsim.model.errors import some, suggest
from shopsim.model.job import Job, Operation
from shopsim.model.job_table import JobTableBuilder
from shopsim.model.time import to_ticks
from shopsim.scenario.building import limits
from shopsim.scenario.building.demand import cycle, delay_after
from shopsim.scenario.building.machines import WorkCentres
from shopsim.scenario.building.resources import Tools
from shopsim.scenario.building.running import Claim, place_running
from shopsim.scenario.schema.problems import InputProblem, Place
from shopsim.scenario.schema.sections import JobSection, OperationSection, ScenarioFile


def listed_jobs(file: ScenarioFile, centres: WorkCentres) -> tuple[JobTableBuilder, list[str]]:
    """The jobs in the order of their arrival, and any doubts about them."""
    jobs: dict[str, Job] = {}
    claims: list[Claim] = []
    tools = Tools(file)
    names = (name for job in file.jobs for each in job.operations for name in each.times or ())
    limits.check_options(sum(map(centres.size, names)), "jobs")
    for number, section in enumerate(file.jobs):
        if section.name in jobs:
            message = f"duplicate name: two jobs are called '{section.name}'. Rename one."
            raise InputProblem(("jobs", number), message)
        operations = []
        for step, each in enumerate(section.operations):
            place = ("jobs", number, "operations", step)
            delay = delay_after(each.delay, step == len(section.operations) - 1, file.move_time)
            operations.append(_operation(each, delay, centres, tools, place))
            if each.running:
                _check_running(section, step, (*place, "running"))
                claims += _claims(section, operations[0], centres, (*place, "running"))
        jobs[section.name] = Job(
            name=section.name,
            release=to_ticks(section.release),
            due=None if section.due is None else to_ticks(section.due),
            weight=section.weight,
            family=section.family or "",
            operations=tuple(operations),
        )
    doubts = place_running(claims, jobs, centres)
    _check_assembly(jobs)
    _check_tools_in_use(list(jobs.values()), tools)
    builder = JobTableBuilder()
    for job in sorted(jobs.values(), key=lambda job: job.release):
        builder.add(job)
    return builder, doubts


def _operation(
    section: OperationSection, delay: int, centres: WorkCentres, tools: Tools, place: Place
) -> Operation:
    _check_kind(section, place)
    times = _by_machine(section.times or {}, centres, (*place, "times"))
    if len(section.model_fields_set) == 1 and times:
        return Operation(times, delay)
    setups = _setups(section, times, centres, (*place, "setup"))
    if 0 in times.values():  # an operation of no time would skip the machine, and its setup
        times |= {m: setups.pop(m) for m in list(setups) if not times[m]}
    return Operation(
        times,
        delay,
        setups,
        not_before=to_ticks(section.not_before),
        lead_time=to_ticks(section.lead_time or 0),
        supplier=section.supplier or "",
        family=section.family or "",
        label=section.label or "",
        tools=tools.find(section.tools, (*place, "tools")) if section.tools else (),
        after=tuple(dict.fromkeys(section.after)),
    )


def _check_assembly(jobs: Mapping[str, Job]) -> None:
    graph = {name: components for name, job in jobs.items() if (components := job.components)}
    for number, job in enumerate(jobs.values() if graph else ()):
        for step, operation in enumerate(job.operations):
            for name in (each for each in operation.after if each not in jobs):
                place = "jobs", number, "operations", step, "after"
                raise InputProblem(place, f"unknown job '{name}'. {suggest(name, jobs)}")
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        raise InputProblem(("jobs", list(jobs).index(error.args[1][0])), cycle(error)) from None


def _check_tools_in_use(jobs: Sequence[Job], tools: Tools) -> None:
    running = [job for job in jobs if job.operations[0].running and job.operations[0].tools]
    for index, count in Counter(t for job in running for t in job.operations[0].tools).items():
        if count > (tool := tools.all[index]).count:
            names = some([job.name for job in running if index in job.operations[0].tools])
            message = f"{count} of '{tool.name}' are in use at time 0, by {names}. Raise its count."
            raise InputProblem(("tools", index), message)


def _check_kind(section: OperationSection, place: Place) -> None:
    if section.lead_time is not None:
        if key := next((k for k in ("times", "setup", "tools") if getattr(section, k)), None):
            message = f"a step with a lead_time uses no machine. Remove {key} or lead_time."
            raise InputProblem((*place, key), message)
    elif section.supplier:
        message = "a step at a supplier needs a lead_time. Give one, in place of times."
        raise InputProblem((*place, "supplier"), message)
    elif not section.times:
        message = "this key is missing. Add it, or a lead_time for a step at a supplier."
        raise InputProblem((*place, "times"), message)


def _by_machine(table: Mapping[str, float], centres: WorkCentres, place: Place) -> dict[int, int]:
    if len(table) == 1:  # speed trick for the usual case
        ((name, time),) = table.items()
        return dict.fromkeys(centres.find(name, place), to_ticks(time))
    options = sorted(
        (machine, to_ticks(time))
        for name, time in table.items()
        for machine in centres.find(name, place)
    )
    if len(times := dict(options)) < len(options):
        raise InputProblem(place, "a machine is named beside its work centre. Keep one of them.")
    return times


def _setups(
    section: OperationSection, times: dict[int, int], centres: WorkCentres, place: Place
) -> dict[int, int]:
    if not isinstance(section.setup, dict):
        setup = 0 if section.running else to_ticks(section.setup)
        return dict.fromkeys(times, setup) if setup else {}
    for name in section.setup:
        _eligible(name, times, centres, place)
    setups = _by_machine(section.setup, centres, place)
    return {} if section.running else {m: setups[m] for m in times if setups.get(m)}


def _eligible(name: str, times: dict[int, int], centres: WorkCentres, place: Place) -> list[int]:
    """Those of a name's machines that can do the operation."""
    if not (machines := [machine for machine in centres.find(name, place) if machine in times]):
        raise InputProblem(
            place, f"'{name}' cannot do this operation. Name a machine from its times."
        )
    return machines


def _check_running(job: JobSection, step: int, place: Place) -> None:
    if step:
        cause = "only a job's first operation can be running. Leave out the finished ones before it"
    elif to_ticks(job.release):
        cause = "a job that is released after time 0 cannot be running. Remove its release"
    elif job.operations[0].after:
        cause = "an operation that waits for other jobs cannot be running. Remove its after"
    elif to_ticks(job.operations[0].not_before):
        cause = "an operation that may not begin yet cannot be running. Remove its not_before"
    else:
        return
    raise InputProblem(place, f"{cause}, or remove running.")


def _claims(job: JobSection, first: Operation, centres: WorkCentres, place: Place) -> list[Claim]:
    """The claim of a running operation, unless it is at a supplier or has no time left."""
    name, times = job.operations[0].running, first.times
    if not times:
        return []
    machines = _eligible(name, times, centres, place) if isinstance(name, str) else list(times)
    if not min(times[machine] for machine in machines):
        return []
    return [Claim(job.name, machines, isinstance(name, str))]
