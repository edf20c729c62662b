"""Jobs in the compiled engine's form: those that have arrived, and a sample of possible ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopsim.kernels.dispatching.state import JOB, Routes, job_records, routes_of
from shopsim.kernels.records import Records
from shopsim.kernels.timing.arrays import Families
from shopsim.kernels.timing.tools import ToolSets
from shopsim.model.job_table import JobTable


class GrowingArray:
    """An array that can be added to at the cost of what is added."""

    def __init__(self, dtype: Any) -> None:
        self._room: NDArray[Any] = np.empty(64, dtype)
        self.size = 0

    @property
    def values(self) -> NDArray[Any]:
        return self._room[: self.size]

    def extend(self, values: NDArray[Any]) -> None:
        if (size := self.size + len(values)) > len(self._room):
            self._room = np.concatenate([self.values, np.empty(size, self._room.dtype)])
        self._room[self.size : size], self.size = values, size


class JobStore:
    def __init__(self, families: Families) -> None:
        self._families, self._jobs = families, GrowingArray(JOB)
        self.tool_sets, self.has_assembly = ToolSets(), False
        self._columns = {name: GrowingArray(np.int64) for name in Routes._fields}
        for running_sum in ("first_option", "work_before"):
            self._columns[running_sum].extend(np.zeros(1, np.int64))
        self.routes = Routes(*(column.values for column in self._columns.values()))

    @property
    def jobs(self) -> Records:
        return self._jobs.values

    def add(self, table: JobTable, families: Sequence[str]) -> range:
        """The new jobs' rows."""
        old, new = self.routes, routes_of(table, self._families, self.tool_sets, families)
        jobs = job_records(table)
        self.has_assembly |= table.has_assembly
        for field in ("first", "operation", "end"):
            jobs[field] += len(old.delay)
        new = new._replace(
            first_option=new.first_option[1:] + len(old.machine),
            work_before=new.work_before[1:] + old.work_before[-1],
        )
        for column, values in zip(self._columns.values(), new, strict=True):
            column.extend(values)
        self._jobs.extend(jobs)
        self.routes = Routes(*(column.values for column in self._columns.values()))
        return range(self._jobs.size - len(jobs), self._jobs.size)
