"""Giving a toolbox to a user's `customise`, and taking over the operators that it registers."""

import random
import warnings
from collections.abc import Callable
from difflib import get_close_matches
from functools import partial, wraps
from threading import RLock
from typing import Any

import numpy as np
from deap.base import Toolbox

from shopsim.model.errors import InputError, ShopsimWarning
from shopsim.search.customising.adapters import (
    Adapter,
    Operator,
    Selection,
    Survival,
    check_argument,
    function_of,
    is_deaps,
)
from shopsim.search.customising.variation import Variation
from shopsim.search.schedules import Rates, Schedules

_DEAPS_OWN = ("clone", "map")
_OTHER_WORDS = {
    "mate": ("crossover", "cross", "cx", "mating", "recombine"),
    "mutate": ("mutation", "mut", "mutator"),
    "select": ("selection", "sel"),
    "survive": ("survival", "survivors"),
    "evaluate": ("evaluation", "eval", "fitness"),
    "populate": ("population", "individual"),
    "improve": (),
    "replace": (),
    "epsilon": (),
}
_UNFIT = {
    ("selRoulette", "selStochasticUniversalSampling"): (
        "favours large values, and the objectives are minimised. Use selTournament"
    ),
    ("mutESLogNormal", "cxESBlend", "cxESTwoPoint", "cxESTwoPoints"): (
        "needs a strategy, and a plan has none. Use one for lists, like mutShuffleIndexes or "
        "cxOrdered"
    ),
}
_FOR_SURVIVAL = ("selNSGA2", "selNSGA3", "selSPEA2", "selBest")

_GLOBAL_GENERATORS = RLock()


class _WatchedToolbox(Toolbox):  # type: ignore[misc]
    """Notes which names are looked up, since a user's operators may call helpers through it."""

    __slots__ = ("_read",)

    def __init__(self, read: set[str]) -> None:
        self._read = read

    def __getattribute__(self, name: str) -> Any:
        object.__getattribute__(self, "_read").add(name)
        return object.__getattribute__(self, name)


class UsersOperators:
    """What a user has put in the toolbox of one search."""

    def __init__(self) -> None:
        self._adapters: dict[str, Adapter] = {}
        self._helpers: list[str] = []
        self._read: set[str] = set()

    @property
    def need_the_optimiser(self) -> bool:
        return bool(self._adapters.keys() - {"populate", "evaluate", "improve"})

    def register(
        self, customise: Operator, toolbox: Toolbox, schedules: Schedules, rates: Rates
    ) -> None:
        # Reading the stream leaves the compiled operators' draws as they are.
        seed = int(schedules.stream[0])
        known = [name for name in vars(toolbox) if name not in _DEAPS_OWN]
        changed = self._changes(customise, toolbox, schedules, known)
        self._helpers = [name for name in changed if name not in (*known, "clone")]
        _check_names(changed, known)
        if (
            "survive" in known
            and "survive" not in changed
            and _deaps_name(changed.get("select")) in _FOR_SURVIVAL
        ):
            changed["survive"] = changed.pop("select")  # DEAP has one name for both selections
        for number, name in enumerate(known):
            if name in changed:
                adapter = _adapter(name, changed[name], schedules, rates, [seed, number, 1])
                self._adapters[name] = adapter
                seeds = np.random.default_rng([seed, number, 2])
                toolbox.register(name, _with_global_generators_seeded, seeds, adapter)

    def warn_of_unused(self) -> None:
        """To be called after the search."""
        messages = [
            f"The operator {name} was never called. Give the search more evaluations, less "
            "local_search, or a chance above 0 for it."
            for name, adapter in self._adapters.items()
            if not adapter.was_called
        ] + [
            f"customise registered '{name}', which is no operator of the search, and nothing "
            "called it. Leave it out."
            for name in self._helpers
            if name not in self._read
        ]
        for message in messages:
            warnings.warn(message, ShopsimWarning, stacklevel=2)

    def _changes(
        self, customise: Operator, toolbox: Toolbox, schedules: Schedules, known: list[str]
    ) -> dict[str, Any]:
        """The user gets a toolbox of their own, whose built-in operators check their arguments."""
        theirs = _WatchedToolbox(self._read)
        theirs.__dict__.update(vars(toolbox))
        for name in known:
            if name != "survive":
                theirs.decorate(name, partial(_checking, schedules))
        before = dict(vars(theirs))
        try:
            result = customise(theirs)
        except Exception as error:
            raise InputError(
                f"customise failed: {type(error).__name__}: {error}. It gets the toolbox, and "
                'calls for instance toolbox.register("mutate", function, indpb=0.05).'
            ) from error
        after = dict(vars(theirs))
        if isinstance(result, Toolbox):
            after |= {key: each for key, each in vars(result).items() if key not in _DEAPS_OWN}
        for name in known:
            if not callable(after.get(name)):
                raise InputError(f"customise: the search needs '{name}'. Register a function.")
        return {
            k: each for k, each in after.items() if callable(each) and each is not before.get(k)
        }


def _checking(schedules: Schedules, operator: Operator) -> Operator:
    @wraps(operator)
    def checked(*given: Any, **named: Any) -> Any:
        for each in (*given, *named.values()):
            if each is not schedules.stream:
                check_argument(schedules, each)
        return operator(*given, **named)

    return checked


def _check_names(changed: dict[str, Any], known: list[str]) -> None:
    """Any other name may be a helper, if there is an operator of the user's that could call it."""
    meanings = {word: name for name, words in _OTHER_WORDS.items() for word in (name, *words)}
    for name in changed:
        if name in (*known, *_DEAPS_OWN):
            continue
        near = get_close_matches(name.lower(), meanings, n=1, cutoff=0.8)
        meant = meanings[near[0]] if near else None
        if changed.keys().isdisjoint(known) or (meant and meant not in changed):
            remedy = f"Did you mean '{meant}'? " if meant in known else ""
            if meant == "populate":
                remedy = "shopsim makes the individuals, so leave it out. "
            raise InputError(
                f"customise: this search has no operator '{name}'. {remedy}"
                f"It has: {', '.join(known)}."
            )


def _deaps_name(operator: Operator | None) -> str | None:
    return (
        getattr(function_of(operator), "__name__", "") if operator and is_deaps(operator) else None
    )


def _adapter(
    name: str, operator: Operator, schedules: Schedules, rates: Rates, seed: list[int]
) -> Adapter:
    for names, cause in _UNFIT.items():
        if (title := _deaps_name(operator)) in names:
            raise InputError(f"customise: {name}: {title} {cause}.")
    match name:
        case "mate" | "mutate":
            return Variation(name, operator, schedules, rates, seed)
        case "select":
            return Selection(operator, schedules)
        case "survive":
            return Survival(operator, schedules)
    return Adapter(name, operator, schedules)


def _with_global_generators_seeded(
    seeds: np.random.Generator, operator: Callable[..., Any], *given: Any
) -> Any:
    """DEAP's operators draw from the global generators, which the user must find as they were."""
    with _GLOBAL_GENERATORS:
        pythons, numpys = random.getstate(), np.random.get_state(legacy=False)  # noqa: NPY002
        random.seed(int(seeds.integers(2**62)))
        np.random.seed(int(seeds.integers(2**32)))  # noqa: NPY002
        try:
            return operator(*given)
        finally:
            random.setstate(pythons)
            np.random.set_state(numpys)  # noqa: NPY002
