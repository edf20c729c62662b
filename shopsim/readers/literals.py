"""Numbers, durations and dates in the forms that mean the same in every file."""

import math
import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from shopsim.model.time import LONGEST, SECONDS_IN

_UNIT_WORDS = {
    "seconds": ("s", "sec", "secs", "second", "seconds"),
    "minutes": ("m", "min", "mins", "minute", "minutes"),
    "hours": ("h", "hr", "hrs", "hour", "hours"),
    "days": ("d", "day", "days"),
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words}

_CLOCK_SPAN = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WORDED_PART = r"(\d{1,9}(?:\.\d+)?)\s*([a-z]+)\s*"


def parse_span(text: str) -> timedelta | None:
    """A duration written as 1:30 (hours and minutes), 1:30:15, `90 min` or `1h 30m`."""
    text = text.strip().lower()
    with suppress(OverflowError):
        if match := _CLOCK_SPAN.fullmatch(text):
            hours, minutes, seconds = (float(part or 0) for part in match.groups())
            return timedelta(hours=hours, minutes=minutes, seconds=seconds)
        parts = re.findall(_WORDED_PART, text) if re.fullmatch(f"({_WORDED_PART})+", text) else []
        if parts and all(word in UNITS for _, word in parts):
            return timedelta(seconds=sum(float(n) * SECONDS_IN[UNITS[word]] for n, word in parts))
    return None


def parse_date(value: Any) -> date | None:
    """A TOML date, or the same in quotes. A time zone is dropped: all times are the shop's."""
    if isinstance(value, str) and re.match(r"\s*\d{4}-\d\d-\d\d", value):
        with suppress(ValueError):
            text = value.strip()
            value = date.fromisoformat(text) if len(text) == 10 else datetime.fromisoformat(text)
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    return value if isinstance(value, date) else None


def as_datetime(day: date, whole_day: bool = False) -> datetime:
    """A date without a time means the start of the day or, with `whole_day`, its end."""
    if isinstance(day, datetime):
        return day
    return datetime.combine(day, time()) + timedelta(days=whole_day and day < date.max)


def signed_number(value: Any) -> float:
    try:
        number = float(None if isinstance(value, bool) else value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{value!r:.60} is not a number. Write one like 12 or 0.5.") from None
    if math.isnan(number):
        raise ValueError("NaN is not a number that can be used. Give a finite one.")
    if abs(number) > LONGEST:
        raise ValueError(f"{number:g} is too large. Keep it finite and below {LONGEST:,.0f}.")
    return number
