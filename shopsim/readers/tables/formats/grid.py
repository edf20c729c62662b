"""A table's cells, before anything is known of what they mean."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from shopsim.model.errors import some

Cell = str | float | date | timedelta
"""Only a workbook has other cells than text. An empty cell is an empty text."""


_NOTHING = {"", "-", "--", "–", "—", "n/a", "na", "none", "null"}


class Row(NamedTuple):
    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    source: str
    """The file, and the sheet if it has several, as messages name it."""

    rows: Sequence[Row]
    """Those that are not empty."""

    separator: str | None = None
    """None for a sheet of a workbook."""

    def place(self, row: Row) -> str:
        return f"{self.source}: {'line' if self.separator else 'row'} {row.number}"

    def lines(self, numbers: list[str]) -> str:
        return (
            f"{'line' if self.separator else 'row'}{'s' * (len(numbers) > 1)} {some(numbers, 10)}"
        )


def filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def usual_width(rows: Sequence[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}" if type(cell) is float else str(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NOTHING
