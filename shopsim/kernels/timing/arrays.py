"""All that timing needs to know of a shop's machines, as arrays."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from shopsim.kernels.records import Records, record
from shopsim.model.job_table import Ints
from shopsim.model.shop import Machine, Setups

ANY_FAMILY = -1
"""The state of a machine that has run nothing, and needs no changeover."""

_MACHINE = record(
    "restarts changeover"
    " first_window last_window repeat_from period period_work listed_work"  # 0 if it never closes
)
_WINDOW = record("opens closes worked_before")


class Timing(NamedTuple):
    machines: Records
    windows: Records

    changeovers: Ints
    """By machine, family before and family after. Only the lowest-numbered families are in it."""

    grid: int

    plain: bool
    """Whether no machine has changeovers or shifts."""


def timing_of(machines: Sequence[Machine]) -> Timing:
    setups, named = [machine.setups or Setups() for machine in machines], _named(machines)
    matrix = [[[each.time(old, new) for new in named] for old in named] for each in setups]
    rows, windows = [], list[tuple[int, int, int]]()
    for machine, own in zip(machines, setups, strict=True):
        first, repeat = len(windows), (0, 0, 0, 0)
        if calendar := machine.calendar:
            before = calendar.worked_before
            windows += zip(calendar.opens, calendar.closes, before, strict=False)
            repeat = calendar.repeat_from, calendar.period, calendar.period_work, before[-1]
        rows.append((machine.restarts, own.default, first, len(windows), *repeat))
    return Timing(
        np.array(rows, _MACHINE),
        np.array(windows, _WINDOW),
        np.array(matrix, np.int64).reshape(len(machines), len(named), len(named)),
        machines[0].grid,
        not any(machine.calendar or machine.setups for machine in machines),
    )


class Families:
    """Numbers the product families, starting with those that a setup matrix names."""

    def __init__(self, machines: Sequence[Machine]) -> None:
        self._numbers = {family: number for number, family in enumerate(_named(machines))}

    def number(self, families: Iterable[str | None]) -> Ints:
        known = self._numbers
        numbers = [
            ANY_FAMILY if family is None else known.setdefault(family, len(known))
            for family in families
        ]
        return np.array(numbers, np.int64)


def _named(machines: Sequence[Machine]) -> list[str]:
    pairs = (pair for machine in machines if machine.setups for pair in machine.setups.matrix)
    return sorted({family for pair in pairs for family in pair})
