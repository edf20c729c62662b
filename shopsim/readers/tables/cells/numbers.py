"""Numbers as a file writes them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from shopsim.readers.literals import signed_number

MARKS = {"point": ".", "comma": ","}

_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")  # noqa: RUF001
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?([eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}


class Numbers:
    """1,250 has two readings. The file's other numbers, or its separator, may settle it."""

    def __init__(self, texts: Iterable[str], separator: str | None, stated: str | None) -> None:
        self._mark = MARKS.get(stated or "")
        self._stated = self._mark is not None
        if not self._stated:
            readings = [_marks(_plain(text)) for text in set(texts) if not text.isdecimal()]
            seen = {marks[0] for marks in readings if len(marks) == 1}
            self._mark = next(iter(seen)) if len(seen) == 1 else None
        # A workbook's numbers are no text, so one that is text has no usual form.
        self._usual = "," if separator == ";" else "." if separator else "none"
        self.commas = False

    def read(self, text: str) -> float:
        if text.isascii() and text.isdecimal():
            return signed_number(text)
        plain = _plain(text)
        marks = _marks(plain)
        if self._mark in marks:
            marks = [self._mark]
        elif self._stated and marks:
            raise ValueError(f"'{text}' does not fit the decimal mark given. Check --decimal.")
        elif _EITHER.fullmatch(plain) and self._usual not in plain:
            raise ValueError(
                f"'{text}' has either three decimals or a thousands mark. Settle it with "
                "--decimal point or --decimal comma."
            )
        if not marks:
            raise ValueError(f"'{text:.60}' is not a number. Write one like 12 or 0.5.")
        mark = self._usual if self._usual in marks else marks[0]
        self.commas |= mark == "," and "," in plain
        return signed_number(plain.replace("," if mark == "." else ".", "").replace(mark, "."))


def is_number(text: str) -> bool:
    return bool(_marks(_plain(text)))


def _plain(text: str) -> str:
    return _SPACED.sub("", normalize("NFKC", text)).replace("−", "-")


def _marks(text: str) -> list[str]:
    fits = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text)]
    return fits if any(map(str.isdecimal, text)) else []
