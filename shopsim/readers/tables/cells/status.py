"""Whether a step or an order is open, running, done, on hold or cancelled."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from enum import Enum

from shopsim.model.errors import InputError, some, suggest
from shopsim.readers.reading import Listed, Reading
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.instants import Instants
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.columns.roles import ANSWERS
from shopsim.readers.tables.formats.grid import Row, as_text, is_blank
from shopsim.readers.tables.sheet import Sheet
from shopsim.readers.tables.vocabulary import key

_KNOWN = vocabulary.meanings("status")
_LONGEST_CODE = 4


class Status(Enum):
    """Where a row has several, the later one holds."""

    OPEN = "open"
    RUNNING = "running"
    HOLD = "hold"
    DONE = "done"
    CANCELLED = "cancelled"


_ORDER = list(Status)
_FLAGS = (
    ("finished", True, Status.DONE),
    ("on_hold", True, Status.HOLD),
    ("cancelled", True, Status.CANCELLED),
    ("active", False, Status.HOLD),
)


def strongest(*found: Status | None) -> Status | None:
    return max(filter(None, found), key=_ORDER.index, default=None)


def stated_words(status: Mapping[str, Listed]) -> dict[str, Status]:
    """The words that `--status` explains, by their keys."""
    stated: dict[str, Status] = {}
    for name, listed in status.items():
        if key(name) not in _KNOWN:
            raise InputError(
                f"--status {name}: unknown status. {suggest(name, [s.value for s in Status])}"
            )
        for each in [listed] if isinstance(listed, str) else listed:
            for word in filter(str.strip, str(each).split(",")):
                if stated.setdefault(key(word), meant := Status(_KNOWN[key(name)])) is not meant:
                    raise InputError(f"--status: '{word}' has two meanings. Give it one.")
    return stated


def read_statuses(cells: Cells, reading: Reading, role: str) -> list[Status | None]:
    sheet = cells.sheet
    if not sheet.has(role):
        return [None] * len(sheet.rows)
    stated, texts = stated_words(reading.status), [sheet.name(row, role) for row in sheet.rows]
    meant = {text: _status(text, stated) for text in dict.fromkeys(texts) if not is_blank(text)}
    if unknown := [text for text, status in meant.items() if status is None]:
        words = some([repr(word[:40]) for word in unknown], 40)
        sheet.ask(
            f"column '{sheet.heading(role)}': the status {words} is not known. Say what each word "
            "means with --status done=WORD,WORD or the same with running, open, hold or cancelled.",
            "(Such rows are taken as open, so finished work may be run again.)",
        )
    by_status = defaultdict(list)
    for text, status in meant.items():
        by_status[status].append(f"'{text}'")
    if told := [f"{some(by_status[s])} as {s.value}" for s in Status if s in by_status]:
        sheet.note(f"Took {'; '.join(told)} (--status changes that).")
    return [meant.get(text) for text in texts]


def _status(text: str, stated: Mapping[str, Status]) -> Status | None:
    def look_up(word: str) -> Status | None:
        return stated.get(key(word)) or (Status(_KNOWN[key(word)]) if key(word) in _KNOWN else None)

    if found := look_up(text):
        return found
    codes = text.replace("-", " ").split()
    if len(codes) > 1 and codes[0].isdecimal():  # as in `30 - Released`
        return stated.get(codes[0]) or look_up(" ".join(codes[1:]))
    # SAP lists every status that holds, as in `CNF PRT REL`.
    are_codes = all(3 <= len(code) <= _LONGEST_CODE and code.upper() != "NOT" for code in codes)
    return strongest(*map(look_up, codes)) if are_codes else None


def read_flags(cells: Cells, instants: Instants) -> list[Status | None]:
    """What columns of yes and no say, and the dates on which steps really ended."""
    sheet = cells.sheet

    def answer(row: Row, column: int) -> bool:
        return is_yes(sheet, row, column)

    found: list[list[Status | None]] = [
        [status if said is meant else None for said in cells.column(role, answer)]
        for role, meant, status in _FLAGS
        if sheet.has(role)
    ]
    is_record = (sheet.has("status") or sheet.has("order_status")) and not sheet.is_named("end")
    ends = [] if is_record else instants.read("end")
    ended = [isinstance(end, date) and end.year > 1970 for end in ends]
    if any(ended) and (not all(ended) or sheet.is_named("end")):
        found.append([Status.DONE if each else None for each in ended])
        sheet.note(f"A row with a date in '{sheet.heading('end')}' is finished.")
    else:  # perhaps a record of the past, which is to be run again
        sheet.roles.pop("end", None)
    return list(map(strongest, *found)) if found else [None] * len(sheet.rows)


def is_yes(sheet: Sheet, row: Row, column: int) -> bool:
    text = as_text(row.cells[column])
    if key(text) not in ANSWERS:
        raise sheet.error(row, f"'{text:.40}' is neither yes nor no.", column)
    return ANSWERS[key(text)] == "yes"
