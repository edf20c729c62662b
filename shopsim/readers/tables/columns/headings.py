"""What a column's heading says that it holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from shopsim.model.errors import InputError, suggest
from shopsim.readers.reading import Listed
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.time_units import Basis, Measure, split_measure
from shopsim.readers.tables.formats.grid import Row, as_text
from shopsim.readers.tables.vocabulary import HEADINGS, key, words

HEADER_WITHIN = 60
"""How many title rows may stand above the headings."""

Columns = Mapping[str, Sequence[str]]
"""The headings that the user has named, by role or kind. None at all leaves that role out."""

ROLES = {kind: entry.get("role", kind) for kind, entry in HEADINGS.items()}
"""The role of each kind of column."""

TIMES = ("duration", "setup", "remaining", "delay", "lead_time")
INSTANTS = ("release", "due", "not_before", "start", "end")
NAMED = -1

_OFFERED = [k for k in ROLES if ROLES[k] == k] + [
    "total",
    "per_piece",
    "rate",
    "priority",
    "step_due",
]
_BASES = {"per_piece": Basis.PIECE, "total": Basis.LOT, "rate": Basis.RATE}
_FILLERS, _OWNERS = (vocabulary.keys("heading", each) for each in ("filler", "owner"))
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NO_TIME = re.compile(r"[$€£¥]|[(\[](kg|g|t|lbs?|oz|eur|usd|gbp)(/\w+)?[)\]]", re.IGNORECASE)
_GERMAN_HOURS = re.compile(
    r"(?<=[(\[])std\.?(?=[)\]/])|(?<= in )std\b|\bstd\.?(?=/)", re.IGNORECASE
)
_LOOSER = 1_000_000


class Meaning(NamedTuple):
    rank: int
    """Lower for a surer sign; `NAMED` if the user has said so."""

    kind: str
    tidy: bool = False

    @property
    def role(self) -> str:
        return str(ROLES[self.kind])


def _entries() -> Iterator[tuple[tuple[str, ...], str, bool]]:
    for kind, entry in HEADINGS.items():
        endings = vocabulary.listed("endings", entry["endings"]) if "endings" in entry else []
        for language in (each for each in entry if each not in ("role", "endings")):
            for wording in map(words, vocabulary.wordings(entry[language])):
                for ending in [(), *map(words, endings)]:
                    yield wording + ending, kind, language == "tidy"


@lru_cache(maxsize=1)
def _index() -> dict[str, Meaning]:
    """By the words joined, and by the words sorted and spaced."""
    index: dict[str, Meaning] = {}
    for rank, (wording, kind, tidy) in enumerate(sorted(_entries(), key=lambda e: not e[2])):
        bare = [word for word in wording if word not in _FILLERS] if len(wording) > 2 else wording
        for form in ("".join(wording), " " + " ".join(sorted(bare))):
            known = index.setdefault(form, Meaning(rank, kind, tidy))
            if known.kind == ROLES[kind]:
                index[form] = known._replace(kind=kind)
    return index


@lru_cache(maxsize=4096)
def _parts(heading: str) -> tuple[Measure, list[str], list[str]]:
    """The measure, and the other words: those outside brackets, and all."""
    if not re.search("time|run|set|h(ou)?r|min", heading.lower()):
        heading = _GERMAN_HOURS.sub("h", heading)
    outside = words(_BRACKETS.sub(" ", heading))
    remarks = " ".join(each for each in _BRACKETS.findall(heading) if ":" not in each)
    every = outside + words(remarks)
    measure, rest = split_measure(every)
    rest = [place for place in rest if every[place] != "/"]
    return measure, [every[n] for n in rest if n < len(outside)], [every[n] for n in rest]


def _look_up(wording: Sequence[str], looser: int = 0) -> Meaning | None:
    found = _index().get("".join(wording))
    if found is None:
        found, looser = _index().get(" " + " ".join(sorted(wording))), looser + 1
    return Meaning(found.rank + looser * _LOOSER, found.kind) if found and looser else found


def _by_words(heading: str) -> Meaning | None:
    measure, outside, every = _parts(heading)
    if found := _look_up(every) or _look_up(outside):
        return found
    core = [word for word in outside if word not in _FILLERS]
    if not core and (measure.unit or measure.basis is Basis.PIECE):
        # A bare total may include the setup, so any other time comes before it.
        return _look_up(["time"], 5 if measure.basis is Basis.LOT else 2 * bool(outside))
    while core:
        found = _look_up(core, 2)
        if found and found.role not in ("start", "end", "day", "job", "operation", "product"):
            return found
        if len(core) == len(outside) or not found:
            core = core[1:] if core[0] in _OWNERS else []
        else:  # a planned start is no record of what happened
            return None if found.role in ("start", "end", "day") else found
    return None


@lru_cache(maxsize=4096)
def _meaning(heading: str) -> Meaning | None:
    if _NO_TIME.search(heading):
        return None
    if not _BRACKETS.search(heading) and (exact := _index().get(key(heading))):
        return None if exact.kind == "speed" else exact
    measure, found = _parts(heading)[0], _by_words(heading)
    if found is None:  # perhaps a table's name stands first, as in JobOper.OprSeq
        _, *later = re.split(r"(?<=[a-z]{3})[.:/](?=[A-Za-z]{3})|(?<=Oper|Head)_", heading)
        inner = _meaning(later[-1]) if later and not measure.basis else None
        return inner and Meaning(inner.rank + 4 * _LOOSER, inner.kind)
    if found.role == "duration":
        return found if found.kind != "speed" or measure.basis else None
    of_work = ("quantity",) if measure.basis is Basis.RATE else ("machine", "operation", "job")
    if measure.unit and found.role in of_work:
        return _look_up(["time"], 3)
    if measure.basis in (Basis.PIECE, Basis.RATE):
        return None
    if measure.unit and found.role == "supplier":
        return _look_up(["lead"], 3)
    if measure.basis and found.role not in (*TIMES, "quantity", "done"):
        return None
    return found if not measure.unit or found.role in (*TIMES, *INSTANTS) else None


def meaning_of(heading: str, columns: Columns) -> Meaning | None:
    for kind, named in columns.items():
        if named and key(heading) in map(key, named):
            return Meaning(NAMED, kind, True)
    found = _meaning(heading[:200])
    if found and (columns.get(found.role) == () or columns.get(found.kind) == ()):
        return None
    # A quantity that the user names always multiplies, so no other may stand in for it.
    return None if found and found.role == "quantity" and "quantity" in columns else found


def measure_of(heading: str, kind: str = "") -> Measure:
    measure = _parts(heading[:200])[0]
    if kind in ("", "duration") and (found := _meaning(heading[:200])):
        kind = found.kind
    elif kind in _BASES and measure.basis is not _BASES[kind] and not _meaning(heading[:200]):
        measure = measure._replace(basis=None)
    basis = measure.basis or _BASES.get(kind)
    unit = measure.unit or ("hours" if basis is Basis.RATE else None)
    return Measure(unit, basis, measure.pieces)


def recognised(row: Row, columns: Columns) -> int:
    found = (meaning_of(as_text(cell), columns) for cell in row.cells[:500])
    return len({each.role for each in found if each}) if len(row.cells) > 1 else 0


def by_role(columns: Mapping[str, Listed]) -> Columns:
    """`--column` takes ROLE=HEADING, and forgives the reverse."""
    mapping: dict[str, tuple[str, ...]] = {}
    for left, rights in columns.items():
        for right in [rights] if isinstance(rights, str) else rights or [""]:
            role, heading = (left, right) if _as_role(left) in _OFFERED else (right, left)
            if (role := _as_role(role)) not in _OFFERED:
                raise InputError(
                    f"--column {left}={right}: unknown role. {suggest(left, _OFFERED)}"
                )
            mapping[role] = (*mapping.get(role, ()), *filter(None, [heading.strip()]))
    return mapping


def _as_role(word: str) -> str:
    return word.strip().lower().replace("-", "_")
