"""Cells that name several machines, any of which can do the step."""

import re
from collections.abc import Iterable

from shopsim.model.errors import some
from shopsim.readers.reading import Reading
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.sheet import Sheet, option

_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(([^()]*)\)")
_SURE = re.compile(r"[|;\n]")
_UNSURE = re.compile(rf",|/| (?:{'|'.join(vocabulary.listed('cell', 'or'))}) ", re.IGNORECASE)
_TOGETHER = re.compile(r"[+&]")
_NUMBERED = re.compile(r"(\D*)\d+")


def machine_lists(sheet: Sheet, texts: Iterable[str], reading: Reading) -> dict[str, list[str]]:
    """The machines in each text. `Wash/Dry` is one, unless the other cells show otherwise."""
    texts = list(dict.fromkeys(texts))
    if (separator := reading.machine_separator) is not None:
        pattern = re.compile("(?!)" if separator.lower() in ("", "none") else re.escape(separator))
        lists = {text: _split(_inside(text) or text, pattern) for text in texts}
    else:
        alone = {folded(each) for each in (*texts, *reading.machines)}
        named = set(map(folded, reading.machines))
        plural = sheet.kind("machine") == "machines"
        lists = {t: [t] if folded(t) in named else _listed(t, alone, plural) for t in texts}
        _question(sheet, [t for t in texts if lists[t] == [t] and folded(t) not in named], alone)
    if several := [f"'{text}'" for text, machines in lists.items() if len(machines) > 1]:
        sheet.note(
            f"A cell like {several[0]} lists machines to choose from (--machine-separator none "
            "keeps it whole)."
        )
    return lists


def listed_times(text: str, count: int) -> list[str]:
    """A time for each of the machines, if the cell has that many."""
    inside = _inside(text)
    for pattern in (
        _SURE,
        re.compile("/"),
        *[re.compile(",? |,")] * bool(inside),
        re.compile(", "),
    ):
        if len(times := _split(inside or text, pattern, distinct=False)) == count > 1:
            return times if all(time[0].isdecimal() for time in times) else []
    return []


def _listed(text: str, alone: set[str], plural: bool) -> list[str]:
    inside = _inside(text)
    if _SURE.search(text):
        return _split(inside or text, _SURE)
    parts, words = _split(inside or text, _UNSURE), _split(inside or text, re.compile(" "))
    known = [folded(part) in alone for part in parts]
    if len(parts) > 1:
        is_list = inside or plural or all(known) or _alike(parts) or ("," in text and any(known))
        return parts if is_list else [text]
    if inside and folded(inside) in alone:
        return [inside]
    if len(words) > 1 and (_alike(words) or (inside and not any(map(str.isdecimal, words)))):
        return words
    return parts if inside else [text]


def _question(sheet: Sheet, whole: list[str], alone: set[str]) -> None:
    if unsure := [(text, mark[0]) for text in whole if (mark := _UNSURE.search(text))]:
        sheet.warn(
            f"{some([repr(text) for text, _ in unsure])} is read as the name of one machine. For a "
            f"list of machines to choose from, add {option('machine-separator', '', unsure[0][1])}"
        )
    for text in whole:
        parts = _split(text, _TOGETHER)
        if len(parts) > 1 and all(folded(part) in alone for part in parts):
            sheet.warn(
                f"'{text}' is read as a machine of its own: a step cannot hold two at once. "
                "Name the scarcer one."
            )


def _inside(text: str) -> str | None:
    match = _BRACKETED.fullmatch(text)
    return match[match.lastindex or 0].strip() if match else None


def _split(text: str, pattern: re.Pattern[str], distinct: bool = True) -> list[str]:
    parts = [part for each in pattern.split(text) if (part := each.strip().strip("'\""))]
    return (list(dict.fromkeys(parts)) if distinct else parts) if parts else [text]


def _alike(names: list[str]) -> bool:
    """Whether they differ only in a number at the end, as M1 and M2 do."""
    matches = [_NUMBERED.fullmatch(name) for name in names]
    return all(matches) and len({match[1].lower() for match in matches if match}) == 1
