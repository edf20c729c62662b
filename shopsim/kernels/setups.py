"""The machines' setup times for kernels."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline
from shopsim.model.job_table import Ints
from shopsim.model.shop import Machine, Setups

ANY_FAMILY = -1
"""The state of a machine that has run nothing, and needs no setup."""


class SetupTable(NamedTuple):
    default: Ints

    matrix: Ints
    """By machine, family before and family after. Only the lowest-numbered families are in it."""


class Families:
    """Numbers the product families, starting with those that a setup matrix names."""

    def __init__(self, machines: Sequence[Machine]) -> None:
        setups = [machine.setups or Setups() for machine in machines]
        named = sorted({family for each in setups for pair in each.matrix for family in pair})
        self._numbers = {family: number for number, family in enumerate(named)}
        matrix = [[[each.time(old, new) for new in named] for old in named] for each in setups]
        self.setups = SetupTable(
            np.array([each.default for each in setups], np.int64),
            np.array(matrix, np.int64).reshape(len(setups), len(named), len(named)),
        )

    def number(self, families: Iterable[str | None]) -> Ints:
        known = self._numbers
        numbers = [
            ANY_FAMILY if family is None else known.setdefault(family, len(known))
            for family in families
        ]
        return np.array(numbers, np.int64)


@inline
def setup_time(setups: SetupTable, machine: int, before: int, after: int) -> int:
    if before == ANY_FAMILY:
        return 0
    if max(before, after) < setups.matrix.shape[1]:
        return int(setups.matrix[machine, before, after])
    return 0 if before == after else int(setups.default[machine])
