"""`shopsim.load`."""

import os
from collections.abc import Mapping
from typing import Any

from shopsim.model.errors import InputError
from shopsim.scenario.reading import Reading
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.sources import load_scenario

PathLike = str | os.PathLike[str]


def load(
    source: PathLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    format: str | None = None,
    instance: str | None = None,
    encoding: str | None = None,
) -> Scenario:
    """Read and check a bundled shop, a scenario file or a benchmark instance.

    `overrides` changes keys by their dotted paths. The other arguments settle what a file leaves
    open, like the command line's options of the same names.
    """
    reading = Reading(format=format, instance=instance, encoding=encoding)
    return load_scenario(os.fspath(source), overrides or {}, reading)


def as_scenario(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def check_seed(seed: int) -> int:
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"the seed is {seed!r}. Give a whole number, 0 or more.")
    return int(seed)
