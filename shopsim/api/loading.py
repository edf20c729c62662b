"""`shopsim.load`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from shopsim.experiment.comparison.workers import all_cores
from shopsim.model.errors import InputError
from shopsim.readers.reading import Reading
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.sources import load_scenario

PathLike = str | os.PathLike[str]


def load(
    source: PathLike,
    *more_tables: PathLike,
    overrides: Mapping[str, Any] | None = None,
    format: str | None = None,
    instance: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Sequence[str] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
) -> Scenario:
    """Read and check a bundled shop, a scenario file, a benchmark instance or order tables.

    `overrides` changes keys by their dotted paths. The other arguments settle what a file leaves
    open, like the command line's options. The scenario's `notes` say how the files were read.
    """
    sheets = [sheets] if isinstance(sheets, str) else sheets or ()
    reading = Reading(format, instance, encoding, columns or {}, sheets, dates, decimal)
    sources = [os.fspath(source), *(os.fspath(each) for each in more_tables)]
    return load_scenario(sources, overrides or {}, reading)


def as_scenario(scenario: Scenario | PathLike) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def check_seed(seed: int) -> int:
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"the seed is {seed!r}. Give a whole number, 0 or more.")
    return int(seed)


def check_count(what: str, count: int, most: int) -> int:
    if not hasattr(count, "__index__") or not 1 <= count <= most:
        raise InputError(f"{what} is {count!r}. Give a whole number from 1 to {most:,}.")
    return int(count)


def worker_count(workers: int | None) -> int:
    return all_cores() if workers is None else check_count("workers", workers, 1024)
