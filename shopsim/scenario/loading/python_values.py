"""Python's values as those that reading a TOML file would give."""

import os
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from shopsim.model.errors import InputError, described
from shopsim.scenario.building.limits import MOST_NESTING


def as_toml_value(value: Any, place: str, depth: int = 0) -> Any:
    """A copy that shares no part. A key whose value is None is left out."""
    if depth > MOST_NESTING:
        raise InputError(
            f"{place:.60}: it nests deeper than the limit of {MOST_NESTING}. Flatten it."
        )
    if isinstance(value, Mapping):
        return {
            str(key): as_toml_value(each, f"{place}.{key}", depth + 1)
            for key, each in value.items()
            if each is not None
        }
    if isinstance(value, np.datetime64 | np.timedelta64) and value.dtype.name.endswith("[ns]"):
        value = value.astype(value.dtype.name.replace("[ns]", "[us]"))  # else item() is a number
    if isinstance(value, np.floating):
        return float(str(value))  # a float32's 0.1 stays 0.1
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes):
        return [as_toml_value(each, f"{place}.{n}", depth + 1) for n, each in enumerate(value, 1)]
    return _single(value, place)


def _single(value: Any, place: str) -> Any:
    match value:
        case None | bool() | str() | time():
            return value
        case Integral():
            return int(value)
        case Real() | Decimal():
            return float(value)
        case datetime() if value == value:  # pandas' NaT is a datetime too
            return datetime.combine(value.date(), value.timetz())
        case date() if value == value:
            return value
        case timedelta() if value >= timedelta(0):
            return f"{value.total_seconds():f} s"
        case os.PathLike():
            return os.fspath(value)
    remedy = "Give a number, text, date, list or dictionary"
    if hasattr(value, "to_dict"):
        remedy = "Convert it with to_dict() or tolist()"
    raise InputError(f"{place}: {described(value)} has no place in a scenario. {remedy}.")
