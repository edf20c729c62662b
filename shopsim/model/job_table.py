"""Many jobs as flat arrays: the form that kernels read, and that a million operations fit in."""

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopsim.model.job import ActualTimes, Job, Operation
from shopsim.model.time import NEVER

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class JobTable(NamedTuple):
    """Job j owns operations `first_operation[j]` up to `first_operation[j + 1]`.

    In the same way an operation owns options, one for each eligible machine.
    """

    release: Ints
    due: Ints
    weight: Floats
    family: Ints
    first_operation: Ints

    delay: Ints
    first_option: Ints

    machine: Ints
    time: Ints
    actual: Ints


class JobTableBuilder:
    """Collects jobs one at a time."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.families: dict[str, int] = {}
        self._columns = {name: array("q") for name in JobTable._fields}
        self._columns["first_operation"].append(0)
        self._columns["first_option"].append(0)
        self._weights = array("d")

    def add(self, job: Job, actual: ActualTimes | None = None) -> None:
        release, due, _, family, first_operation, delay, first_option, machine, time, actuals = (
            self._columns.values()
        )
        self.names.append(job.name)
        release.append(job.release)
        due.append(NEVER if job.due is None else job.due)
        self._weights.append(job.weight)
        family.append(self.families.setdefault(job.family, len(self.families)))
        for times, pause in job.operations:
            delay.append(pause)
            for eligible, planned in times.items():
                machine.append(eligible)
                time.append(planned)
            first_option.append(len(machine))
        first_operation.append(len(delay))
        if actual:
            actuals.extend([value for times in actual for value in times.values()])
        else:
            actuals.extend(time[len(actuals) :])

    def table(self) -> JobTable:
        table = JobTable(*(np.array(column) for column in self._columns.values()))
        return table._replace(weight=np.array(self._weights))


def unpack(
    table: JobTable, names: Sequence[str], families: Sequence[str]
) -> Iterator[tuple[Job, ActualTimes | None]]:
    """Each job in turn, with its actual times where any differs from the plan."""
    # Slices of memory views yield plain ints, several times faster than numpy's do.
    release, due, weight, family, first_operation, delay, first_option, machine, time, actual = (
        column.data for column in table
    )

    def by_machine(column: memoryview, step: int) -> dict[int, int]:
        first, last = first_option[step], first_option[step + 1]
        if last - first == 1:
            return {machine[first]: column[first]}
        return dict(zip(machine[first:last], column[first:last], strict=True))

    for index, name in enumerate(names):
        steps = range(first_operation[index], first_operation[index + 1])
        job = Job(
            name,
            release[index],
            None if due[index] >= NEVER else due[index],
            weight[index],
            families[family[index]],
            tuple([Operation(by_machine(time, step), delay[step]) for step in steps]),
        )
        options = slice(first_option[steps.start], first_option[steps.stop])
        varies = time[options] != actual[options]
        yield job, tuple([by_machine(actual, step) for step in steps]) if varies else None


def offsets(counts: Ints) -> Ints:
    """Where each of several runs of the given lengths begins, and where the last one ends."""
    firsts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=firsts[1:])
    return firsts


def concatenate(tables: Sequence[JobTable]) -> JobTable:
    def join(name: str) -> Ints:
        columns = [getattr(table, name) for table in tables]
        if name.startswith("first_"):
            return offsets(np.concatenate([np.diff(column) for column in columns]))
        return np.concatenate(columns)

    return tables[0] if len(tables) == 1 else JobTable._make(map(join, JobTable._fields))


def take(table: JobTable, jobs: Ints) -> JobTable:
    """The given jobs, in the given order."""
    first_operation, operations = _take_runs(table.first_operation, jobs)
    first_option, options = _take_runs(table.first_option, operations)
    return JobTable(
        table.release[jobs],
        table.due[jobs],
        table.weight[jobs],
        table.family[jobs],
        first_operation,
        table.delay[operations],
        first_option,
        table.machine[options],
        table.time[options],
        table.actual[options],
    )


def _take_runs(firsts: Ints, runs: Ints) -> tuple[Ints, Ints]:
    lengths = firsts[runs + 1] - firsts[runs]
    taken = offsets(lengths)
    return taken, np.repeat(firsts[runs] - taken[:-1], lengths) + np.arange(taken[-1])
