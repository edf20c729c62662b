"""From weekly hours in words, such as "Mon-Fri 06:00-14:00", to a machine's calendar."""

import re
from datetime import timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from shopsim.model.calendar import Calendar
from shopsim.model.time import LONGEST, Clock, Interval, merge, subtract, to_ticks

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOURS = re.compile(r"(.*?)(\d\d?):([0-5]\d)\s*-\s*(\d\d?):([0-5]\d)\s*")
_DAY = 24 * 60
_WEEK = 7 * _DAY
_MOST_WEEKS = 5200


def weekly_minutes(text: str) -> list[Interval]:
    """Minutes since Monday 00:00. Hours that end no later than they begin run past midnight."""
    match = _HOURS.fullmatch(text.lower().replace("–", "-"))
    if not match:
        raise ValueError(f"cannot read '{text}'. Write hours like \"Mon-Fri 06:00-14:00\".")
    start, end = (int(match[hour]) * 60 + int(match[hour + 1]) for hour in (2, 4))
    if start >= _DAY or end > _DAY:
        raise ValueError(f"'{text}' has an hour past 24:00. Write a night as 22:00-06:00.")
    end += _DAY * (end <= start)
    return [(day * _DAY + start, day * _DAY + end) for day in _days(match[1].strip())]


def _days(text: str) -> list[int]:
    if text in ("", "daily"):
        return list(range(7))
    days = []
    for part in text.split(","):
        first, _, last = part.partition("-")
        start = _day(first)
        days += [(start + n) % 7 for n in range((_day(last or first) - start) % 7 + 1)]
    return days


def _day(word: str) -> int:
    word = word.strip()
    for number, day in enumerate(_DAYS):
        if len(word) > 1 and day.startswith(word):
            return number
    raise ValueError(f"'{word}' is no weekday. Use Mon, Tue, Wed, Thu, Fri, Sat or Sun.")


def _readable(text: str) -> str:
    weekly_minutes(text)
    return text


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Weekly = Annotated[list[Annotated[str, AfterValidator(_readable)]], BeforeValidator(_listed)]


def build_calendar(
    clock: Clock, shifts: list[str], breaks: list[str], closed: list[Interval]
) -> Calendar | None:
    """None for a machine that never closes. Without a start date, time 0 is Monday 00:00."""
    if not shifts and not breaks:
        if not closed:
            return None
        ages = to_ticks(LONGEST)
        return Calendar.repeating([(0, ages)], ages, closed)
    if clock.unit is None:
        raise ValueError('shifts and breaks need a unit. Add a key like time_unit = "minutes".')
    week = clock.ticks_in(timedelta(weeks=1))
    hours = subtract(
        _in_first_week(clock, shifts or ["00:00-24:00"]), _in_first_week(clock, breaks)
    )
    if not hours:
        raise ValueError("the breaks leave no time to work. Shorten them, or add a shift.")
    if any(end > _MOST_WEEKS * week for _, end in closed):
        raise ValueError("a holiday or maintenance lies over 100 years ahead. Check its date.")
    return Calendar.repeating(hours, week, closed)


def _in_first_week(clock: Clock, texts: list[str]) -> list[Interval]:
    into_week = timedelta()
    if start := clock.start:
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        into_week = start - midnight + timedelta(days=start.weekday())

    def ticks(minutes: int) -> int:
        return clock.ticks_in(min(max(timedelta(minutes=minutes) - into_week, timedelta()), week))

    week = timedelta(weeks=1)
    windows = [
        (ticks(opens + shift), ticks(closes + shift))
        for text in texts
        for opens, closes in weekly_minutes(text)
        for shift in (-_WEEK, 0, _WEEK)
    ]
    return merge([(opens, closes) for opens, closes in windows if opens < closes])
