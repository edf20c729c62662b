"""What the readers of benchmark instances share."""

from typing import NamedTuple

Route = list[dict[int, float]]
"""For each operation of a job, its time on each machine."""


class Line(NamedTuple):
    number: int
    values: list[float]


class LayoutError(Exception):
    """The lines do not fit a layout."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line
