"""The cases of a comparison: each scenario with each combination of the varied values."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from math import prod
from typing import Any

from shopsim.model.errors import InputError, ShopsimWarning
from shopsim.scenario.building.limits import MOST_OPTIONS
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.writing import as_value

MOST_CASES = 100_000

Values = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Case:
    """A scenario with one value for each varied key."""

    name: str
    varied: Mapping[str, Any]
    scenario: Scenario

    @property
    def setting(self) -> str:
        return _setting(self.varied)

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.name, self.setting]))


@dataclass(frozen=True)
class LazyScenario:
    """A scenario that is still to be read, since it may be whole only with the varied keys."""

    load: Callable[[Mapping[str, Any]], Scenario]
    """Takes further overrides."""


def values_to_try(vary: Mapping[str, Iterable[Any]]) -> Values:
    values = {}
    for key, given in vary.items():
        is_listed = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
        values[key] = [_plain(each) for each in islice(given if is_listed else (), MOST_CASES + 1)]
        if not values[key]:
            raise InputError(f"--vary {key}: there are no values to try. List some.")
        if len({str(_shown(each)) for each in values[key]}) < len(values[key]):
            raise InputError(f"--vary {key}: a value is given twice. List each once.")
        if key == "agent":
            raise InputError("--vary agent: compare does not read that key. Use --agent for each.")
    return values


def count_cases(scenarios: int, values: Values) -> int:
    if (count := scenarios * prod(map(len, values.values()))) > MOST_CASES:
        raise InputError(
            f"the scenarios and --vary make over the limit of {MOST_CASES:,} cases. "
            "Try fewer values."
        )
    return count


def sweep(source: LazyScenario, values: Values, name_for: Callable[[Scenario], str]) -> list[Case]:
    if not values:
        scenario = source.load({})
        return [Case(name_for(scenario), {}, scenario)]
    cases: list[Case] = []
    count = count_cases(1, values)
    for combination in product(*values.values()):
        changes = dict(zip(values, combination, strict=True))
        shown = {key: _shown(value) for key, value in changes.items()}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ShopsimWarning)
                scenario = source.load(changes)
        except InputError as error:
            raise InputError(f"with {_setting(shown)}: {error}") from None
        if count * (len(scenario.listed.time) + len(scenario.shop.machines)) > MOST_OPTIONS:
            raise InputError(
                f"{count:,} cases of {scenario.name} have over the limit of {MOST_OPTIONS:,} "
                "pairs of an operation and a machine for it. Try fewer values."
            )
        cases.append(Case(cases[0].name if cases else name_for(scenario), shown, scenario))
    _warn_of_doubts(cases)
    return cases


def _warn_of_doubts(cases: Sequence[Case]) -> None:
    """One that all the cases share is told once."""
    doubts = [[*case.scenario.reading_doubts, *case.scenario.doubts] for case in cases]
    shared = set(doubts[0]).intersection(*doubts)
    for message in dict.fromkeys(
        doubt if doubt in shared else f"with {case.setting}: {doubt}"
        for case, own in zip(cases, doubts, strict=True)
        for doubt in own
    ):
        warnings.warn(message, ShopsimWarning, stacklevel=5)


def _setting(varied: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in varied.items())


def _plain(value: Any) -> Any:
    """From numpy's numbers and arrays, and from paths."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _shown(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else as_value(value)
