"""Dates as a file writes them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from shopsim.readers.literals import parse_date
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.formats.grid import Cell, as_text

STYLES = ("dmy", "mdy", "ymd", "excel", "numbers")
COMPACT_DAY = re.compile(r"(20\d\d|9999)(0[1-9]|1[012])([0-3]\d)")

_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?(?:[ T,]+(\d.*))?")
_TIME = re.compile(
    r"(\d\d?)[:.h](\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|[-+]\d\d:?\d\d)?"
)
_MONTH = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
_OTHER_MONTHS = vocabulary.meanings("months")
_EAST_ASIAN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]")
_EXCEL_EPOCH = datetime(1899, 12, 30)


class Dates:
    """01/02/2027 has two readings. One date with a day above 12 settles them all."""

    def __init__(self, texts: Iterable[str], stated: str | None) -> None:
        self.order = stated if stated in STYLES[:3] else None
        if not self.order:
            found = [m for text in set(texts) if (m := _NUMERIC.fullmatch(text)) and len(m[1]) < 3]
            seen = {"dmy" for m in found if int(m[1]) > 12 or m[2] == "."}
            seen |= {"mdy" for m in found if int(m[3]) > 12}
            year_unclear = any(len(m[4]) < 4 and m[2] == "-" for m in found)
            self.order = seen.pop() if len(seen) == 1 and not year_unclear else None

    def read(self, text: str) -> date | None:
        """None if the text does not look like a date at all."""
        if day := parse_date(text):
            return day
        text = _in_english(text)
        if match := _NUMERIC.fullmatch(text):
            with suppress(OverflowError):
                return self._numeric(match)
        return _worded(text) if _MONTH.search(text) else None

    def _numeric(self, match: re.Match[str]) -> date:
        first, second, third = (int(match[group]) for group in (1, 3, 4))
        order = "ymd" if len(match[1]) > 2 else self.order
        if order is None and (first != second or len(match[4]) < 4):
            raise ValueError(
                f"in '{match[0]}', day and month could be either way round. Settle it with "
                "--dates dmy or --dates mdy."
            )
        parts = dict(zip(order or "dmy", (first, second, third), strict=True))
        try:
            day = date(parts["y"] + 2000 * (parts["y"] < 100), parts["m"], parts["d"])
            return datetime.combine(day, time()) + _time_of_day(match[5]) if match[5] else day
        except ValueError:
            raise ValueError(
                f"'{match[0]}' is no date in the order {order}. Mend it, or give --dates."
            ) from None


def _in_english(text: str) -> str:
    def month(word: re.Match[str]) -> str:
        return "" if word[0] == "de" else _OTHER_MONTHS.get(vocabulary.key(word[0]), word[0])

    return re.sub(r"[^\W\d_]{2,}\.?", month, _EAST_ASIAN.sub(r"\1/\2/\3", text))


def looks_like_date(cell: Cell) -> bool:
    if isinstance(cell, date):
        return True
    text = _in_english(as_text(cell)[:80])
    is_worded = _MONTH.search(text) and re.search(r"\d\d", text)
    is_plain = parse_date(text) or _NUMERIC.fullmatch(text) or COMPACT_DAY.fullmatch(text)
    return bool(is_plain or is_worded)


def time_of_day(cell: Cell) -> timedelta | None:
    """For a cell that holds nothing else, such as 8:00, 2 PM or 080000."""
    if isinstance(cell, timedelta):
        return cell if cell <= timedelta(days=1) else None
    text = re.sub(r"^(\d\d?)(?= ?[aApP])", r"\1:00", as_text(cell))
    if compact := re.fullmatch(r"(\d\d)(\d\d)(\d\d)?", text):
        text = ":".join(filter(None, compact.groups()))
    try:
        return _time_of_day(text)
    except ValueError:
        return None


def from_excel(serial: float) -> date:
    moment = _EXCEL_EPOCH + timedelta(seconds=round(serial * 86400))
    return moment.date() if serial.is_integer() else moment


def _time_of_day(text: str) -> timedelta:
    match = _TIME.fullmatch(" ".join(text.lower().split()))
    if not match or int(match[1]) > 24 or int(match[2]) > 59:
        raise ValueError(text)
    hour = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    seconds = float((match[3] or "0").replace(",", "."))
    return timedelta(hours=hour, minutes=int(match[2]), seconds=seconds)


def _worded(text: str) -> date:
    """Parsing against two defaults shows which parts the text itself leaves out."""
    from dateutil import parser

    with suppress(ValueError, ArithmeticError):
        one, other = (
            parser.parse(text[:80], default=default, dayfirst=True, ignoretz=True)
            for default in (datetime(2000, 1, 1, 0), datetime(2004, 3, 3, 1))
        )
        if one.date() == other.date():
            moment: datetime = one
            return moment if one == other else moment.date()
    raise ValueError(f"'{text:.60}' is no whole date. Write one like 2027-01-04.")
