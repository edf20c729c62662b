"""Weekly hours as people write them, in the form that a scenario file takes."""

import re
from datetime import date, timedelta

from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.dates import time_of_day
from shopsim.readers.tables.formats.grid import Cell, as_text

_WEEKDAYS = vocabulary.meanings("weekdays")
_THROUGH = r"\s*(?:[-–—]|\bto\b|\bbis\b)\s*"
_HOUR = r"\d\d?(?:[:.]\d\d)?(?: ?[ap]m)?"
_HOURS = re.compile(rf"[\s,;]*([^\d;]*?)({_HOUR}){_THROUGH}({_HOUR})(?: ?uhr)?[\s,;]*")


def weekdays(cell: Cell) -> str:
    parts = []
    for part in re.split(r"[,;/+&]", as_text(cell).lower()):
        days = [_WEEKDAYS.get(vocabulary.key(each), "") for each in re.split(_THROUGH, part)]
        if not all(days) or "-".join(days).count("-") > 1:
            raise ValueError(
                f"'{as_text(cell):.60}' names no weekdays. Write them like Mon-Fri or Mon, Wed."
            )
        parts.append("-".join(days))
    return ",".join(parts)


def hour(cell: Cell) -> str:
    if isinstance(cell, date) and cell.year <= 1900 and as_text(cell)[11:] in ("", "00:00:00"):
        return "24:00"  # Excel keeps it as its first day
    text = as_text(cell)
    since = time_of_day(f"{text}:00" if text.isdecimal() and len(text) < 3 else cell)
    # 0.25 may be Excel's 06:00, and 6.25 a decimal hour.
    if since is None or since > timedelta(days=1) or (isinstance(cell, float) and cell % 1):
        raise ValueError(f"'{text:.60}' is no time of day. Write one like 06:00 or 14:30.")
    return "{:02}:{:02}".format(*divmod(round(since.total_seconds() / 60), 60))


def shift_text(days: str, start: str, end: str) -> str:
    if start == "24:00":
        raise ValueError("hours cannot begin at 24:00. Write 00:00, on the next day.")
    return f"{days} {start}-{end}".strip()


def weekly_hours(cell: Cell) -> list[str]:
    """Hours without days after a comma, as in `Mon-Fri 6-12, 13-17`, keep the days before."""
    text, days, shifts, place = as_text(cell).lower()[:2000], "", [], 0
    while place < len(text):
        if not (match := _HOURS.match(text, place)):
            raise ValueError(
                f"cannot read '{as_text(cell):.60}'. Write hours like Mon-Fri 06:00-14:00, with ; "
                "between several."
            )
        kept = days if text[:place].rstrip().endswith(",") else ""
        days = weekdays(match[1].strip(" :")) if match[1].strip() else kept
        shifts.append(shift_text(days, hour(match[2]), hour(match[3])))
        place = match.end()
    return shifts
