"""From priorities to weights."""

import re

from shopsim.readers.reading import Reading
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.formats.grid import Row, as_text

DIRECTIONS = ("lowest-first", "highest-first")

_LEVELS = vocabulary.meanings("priority")
_ONE_IS_FIRST = re.compile(r"\b[01] ?(=|is|:|-) ?(high|first|top|most|urgent|hoch|höchste)", re.I)
_NUMBER_AND_WORD = re.compile(r"[pP]?\d+\W+(\D+)")
_CLASS = re.compile(r"[A-Ea-e]|[pP]\d")


def read_weights(cells: Cells, reading: Reading) -> list[float | None]:
    """No priority gives the weight 0, with which an order's lateness would count for nothing."""
    sheet = cells.sheet
    if not sheet.has("weight"):
        return [None] * len(sheet.rows)
    heading, texts = sheet.heading("weight"), cells.texts(["weight"])
    if texts and all(_level(text) for text in texts):
        weights = cells.column("weight", lambda row, n: _level(as_text(row.cells[n])))
        sheet.note(f"'{heading}' gives weights from 1 for low to 4 for urgent.")
        return list(weights)
    are_classes = bool(texts) and all(map(_CLASS.fullmatch, texts))
    values = cells.column("weight", _class_number if are_classes else cells.count)
    levels = sorted({value for value in values if value is not None})
    direction = reading.priority
    if direction is None and (are_classes or _ONE_IS_FIRST.search(heading)):
        direction = "lowest-first"
    if direction == "lowest-first" and levels:
        sheet.note(
            f"The lowest '{heading}' comes first, with the weight {len(levels)}; the last has 1."
        )
        ranks = {level: float(len(levels) - place) for place, level in enumerate(levels)}
        return [None if value is None else ranks[value] for value in values]
    is_priority = sheet.kind("weight") == "priority" or direction is not None
    if is_priority and direction is None and len(levels) > 1:
        sheet.warn(
            f"a larger '{heading}' counts for more. If {levels[0]:g} is the most urgent, add "
            "--priority lowest-first; if not, --priority highest-first ends this warning."
        )
    if 0 in levels and is_priority:
        sheet.note(f"The weight is '{heading}' plus 1, so that none is 0.")
        return [None if value is None else value + 1 for value in values]
    if 0 in levels:
        sheet.warn(
            f"where '{heading}' is 0, an order's lateness counts for nothing. If 0 is the most "
            "urgent, add --priority lowest-first"
        )
    return values


def _level(text: str) -> float | None:
    worded = _NUMBER_AND_WORD.fullmatch(text)
    level = _LEVELS.get(vocabulary.key(worded[1] if worded else text))
    return float(level) if level else None


def _class_number(row: Row, column: int) -> float:
    return float(ord(as_text(row.cells[column]).upper()[-1]))
