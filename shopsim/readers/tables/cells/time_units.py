"""What a time is measured in, and what it is for: a piece or the whole lot."""

from collections.abc import Sequence
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from shopsim.model.time import SECONDS_IN
from shopsim.readers.tables.vocabulary import keys, meanings, words

UNIT_WORDS = meanings("units")
PIECE_WORDS = keys("heading", "piece")
_PER, _LOT, _TOTAL = (keys("heading", each) for each in ("per", "lot", "total"))


class Basis(Enum):
    PIECE = "per piece"
    LOT = "for the whole lot"
    RATE = "as pieces in a unit of time"


class Measure(NamedTuple):
    unit: str | None = None
    basis: Basis | None = None

    pieces: float = 1
    """How many a time per piece is for, as in `h/100`."""


class Span(NamedTuple):
    amount: float

    unit: str | None
    """None for a bare number, which is in the scenario's unit."""

    def to(self, unit: str | None, factor: float = 1) -> float:
        amount = self.amount * factor
        if self.unit and unit and self.unit != unit:
            amount = round(amount * SECONDS_IN[self.unit] / SECONDS_IN[unit], 6)
        elif factor != 1:
            amount = round(amount, 6)
        return int(amount) if amount % 1 == 0 else amount


_CODES = {  # Epicor's, and the German hour, which in a heading may as well mean standard
    "hp": Measure("hours", Basis.PIECE),
    "mp": Measure("minutes", Basis.PIECE),
    "ph": Measure("hours", Basis.RATE),
    "pm": Measure("minutes", Basis.RATE),
    "std": Measure("hours"),
}


def split_measure(heading: Sequence[str]) -> tuple[Measure, list[int]]:
    """The measure that some words state, and the places of the words that are left."""
    units, rest = set[str](), list[int]()
    basis, pieces, place = None, 1, 0
    while place < len(heading):
        word, following = heading[place], heading[place + 1 :]
        count = int(following[0][:9]) if following and following[0].isdecimal() else 0
        what = next(iter(following[bool(count) :]), "")
        if word in _PER and (what in PIECE_WORDS or (count and units and not what)):
            basis, pieces, place = Basis.PIECE, count or 1, place + 1 + bool(count)
        elif word in _PER and what in _LOT and units:
            basis, place = Basis.LOT, place + 1
        elif word in _PER and (what in UNIT_WORDS or what == "std") and not units and not count:
            basis, place = Basis.RATE, place + 1
            units.add(UNIT_WORDS.get(what, "hours"))
            rest = [each for each in rest if heading[each] not in PIECE_WORDS]
        elif word in UNIT_WORDS and (len(word) > 1 or place or not word.isascii() or what == "/"):
            units.add(UNIT_WORDS[word])
        elif word in _TOTAL:
            basis = basis or Basis.LOT
        elif word in ("each", "ea") and place:
            basis = Basis.PIECE
        else:
            rest.append(place)
        place += 1
    return Measure(units.pop() if len(units) == 1 else None, basis, pieces), rest


@lru_cache(maxsize=1024)
def measure_in(text: str) -> Measure | None:
    """For a cell that holds nothing else, such as `MIN` or `Parts/Hr`."""
    if known := _CODES.get(text.lower().rstrip(".")):
        return known
    measure, rest = split_measure(("", *words(text)))
    return measure if measure.unit and rest == [0] else None
