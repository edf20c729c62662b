"""The types of the public functions' arguments. A name means the same in all of them."""

import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np

from shopsim.model.agent import takes
from shopsim.model.errors import InputError, described

Test = Callable[[Any], bool]


def _of(*types: Any) -> Test:
    return lambda value: isinstance(value, types) and not isinstance(value, bool)


def _optional(test: Test) -> Test:
    return lambda value: value is None or test(value)


def is_listing(value: Any) -> bool:
    """A data frame, a dictionary and a text can be iterated too, but not as it was meant."""
    is_other = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) != 1
    return isinstance(value, Iterable) and not is_other


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and "\0" not in str(value)


def _are_texts(value: Any) -> bool:
    is_list = isinstance(value, list | tuple | set | frozenset)
    return isinstance(value, str) or (is_list and all(isinstance(each, str) for each in value))


def _dictionary(test: Test) -> Test:
    def fits(value: Any) -> bool:
        if isinstance(value, Mapping):
            return all(isinstance(key, str) and test(each) for key, each in value.items())
        return value is None or (isinstance(value, list | tuple) and not value)

    return fits


def _is_flag(value: Any) -> bool:
    return value is None or (isinstance(value, Integral | np.bool_) and value in (0, 1))


def _is_progress(value: Any) -> bool:
    return value is None or value is False or (takes(value, 2) and not isinstance(value, type))


def _are_objectives(value: Any) -> bool:
    return value is None or isinstance(value, str) or callable(value) or is_listing(value)


def _is_axes(value: Any) -> bool:
    return value is None or hasattr(value, "set_xlabel")


_TEXTS = "format instance encoding dates decimal priority machine_separator"
_KINDS: list[tuple[str, Test, str]] = [
    ("log", is_path, "the path of a log, or of the --out folder of a run"),
    ("out previous table", _optional(is_path), "a path"),
    ("more_tables", lambda paths: all(map(is_path, paths)), "paths, and name other arguments"),
    (f"{_TEXTS} algorithm measure cluster", _optional(_of(str)), "a text"),
    ("kind", _of(str), "the name of a plot"),
    ("sheets outside", _optional(_are_texts), "a text or a list of texts"),
    ("columns status", _dictionary(_are_texts), "a dictionary of texts, or of lists of texts"),
    ("units", _dictionary(_of(str)), "a dictionary of texts"),
    ("overrides", _dictionary(lambda _: True), 'a dictionary like {"arrivals.jobs": 300}'),
    ("vary", _dictionary(np.iterable), 'a dictionary of lists, like {"arrivals.jobs": [50, 99]}'),
    ("objectives", _are_objectives, "a list of names or functions"),
    ("now", _optional(_of(str, date, np.datetime64, Integral)), 'a date, like "2027-03-22 06:00"'),
    ("since", _optional(_of(Real, str, date)), "a time or a date"),
    ("freeze", _optional(_of(Real, str, timedelta)), "a duration"),
    ("seconds", _optional(_of(Real)), "a number"),
    ("confidence", _of(Real), "a share, like 0.9"),
    ("precision", _optional(_of(Real, str)), 'a width, like "5%"'),
    ("index", _of(Integral), "a whole number"),
    ("force", _is_flag, "True or False"),
    ("progress", _is_progress, "a function of two numbers: how much is done, and of how much"),
    ("axes", _is_axes, "one of matplotlib's Axes"),
]
_WANTED = {name: (test, wanted) for names, test, wanted in _KINDS for name in names.split()}


def check_types(arguments: Mapping[str, Any]) -> None:
    """Scenarios, agents and counts are checked where they are converted."""
    for name, value in arguments.items():
        if name in _WANTED and not _WANTED[name][0](value):
            raise InputError(f"{name} is {described(value)}. Give {_WANTED[name][1]}.")
