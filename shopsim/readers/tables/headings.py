"""What a column's heading says that it holds."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from shopsim.model.errors import InputError, suggest
from shopsim.readers.literals import UNITS
from shopsim.readers.tables.grid import Row, as_text

HEADER_WITHIN = 60
"""How many title rows may stand above the headings."""

# Where several columns could play a role, the earlier wording here wins.
_WORDINGS = {
    "job": "job, case, case concept name, work order, wo, production order, shop order, "
    "manufacturing order, mo, job order, order, sales order, lot, batch, auftrag, auftragsnummer",
    "operation": "operation no, op no, operation number, operation index, operation sequence, "
    "op seq, operation order, sequence, seq, step, position, operation, op, oper, task, activity, "
    "concept name, process, stage, arbeitsgang, vorgang",
    "machine": "machine, mach, resource, org resource, work center, work centre, wc, work ctr, "
    "workstation, station, equipment, maschine, arbeitsplatz",
    "duration": "duration, processing time, process time, proc time, processing duration, "
    "operation time, op time, run time, machining time, standard time, std time, cycle time, "
    "processing, time, pt, dur, run, dauer, bearbeitungszeit",
    "release": "release, released, ready, earliest start, available, arrival, arrives, "
    "order date, freigabe",
    "due": "due, deadline, due by, delivery, promised, promise, required, need by, liefertermin, "
    "termin",
    "weight": "weight, job weight, tardiness weight, importance, priority, prio, gewicht",
    "family": "family, product family, part family, setup family, setup group, familie",
    "product": "routing id, routing no, route id, product, part, item, article, sku, "
    "part desc, part description, product type, job type, material, artikel",
    "routing": "routing, route, phases, operations, steps, process plan, machine sequence",
    "delay": "delay, move time, cooling time, transfer time, transport time",
    "start": "start, started, begin, actual start",
    "end": "end, complete, completed, completion, finish, finished, actual end, stop",
    "quantity": "",  # never assumed: the durations may already be for the whole order
}
ROLES = tuple(_WORDINGS)

_NAMED = ("job", "operation", "machine", "family", "product")
_DATED = ("release", "due", "start", "end")
_REMARKS = re.compile(
    r"(order)?(qty|quantity)|amount|pieces|desc.*|notes?|comments?|remarks?|customer|cost|price"
    r"|total.*|sum|setup(time)?|status|index|unnamed\d*"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MASS = ("kg", "g", "t", "lb", "lbs", "oz")


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().replace("#", "no"))


def _index() -> dict[str, tuple[str, int]]:
    index: dict[str, tuple[str, int]] = {}
    for role, wordings in _WORDINGS.items():
        endings = ["", "id", "no", "nr", "num", "number", "code", "name"] * (role in _NAMED)
        endings += ["", "time", "date", "datetime", "timestamp", "at", "on"] * (role in _DATED)
        for wording in filter(None, wordings.split(", ")):
            for ending in endings or [""]:
                index.setdefault(_key(wording + ending), (role, len(index)))
    return index


_INDEX = _index()


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str | None]:
    """The heading without its unit, as in `Run time (min)` or `duration_hours`, and the unit."""
    remark = " ".join(_BRACKETS.findall(heading)).casefold()
    words = re.findall(
        r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub("", heading))
    )
    if remark in _MASS:
        return heading + remark, None
    if len(words) > 1 and words[-1].casefold() in UNITS and _key("".join(words)) not in _INDEX:
        remark = words.pop().casefold()
        words = words[:-1] if words[-1].casefold() == "in" else words
    elif len(words) == 1 and len(words[0]) > 2 and words[0].casefold() in UNITS:
        return "time", UNITS[words[0].casefold()]
    units = [UNITS[word] for word in re.findall(r"[a-z]+", remark) if word in UNITS]
    return " ".join(words), units[0] if len(units) == 1 and ":" not in remark else None


def role_of(heading: str, columns: Mapping[str, str]) -> tuple[str, int] | None:
    """The role and its rank, lower for a surer sign. `columns` has the user's own by role."""
    for role, named in columns.items():
        if named and (_key(named) or named) == (_key(heading) or heading):
            return role, -1
    found = _INDEX.get(_key(split_unit(heading[:200])[0]))
    return None if found and columns.get(found[0]) == "" else found


def recognised(row: Row, columns: Mapping[str, str]) -> int:
    roles = {role_of(as_text(cell), columns) for cell in row.cells[:500]}
    return len({found[0] for found in roles if found}) if len(row.cells) > 1 else 0


def is_remark(heading: str) -> bool:
    """Whether a column is surely no machine, in a table with a column for each."""
    return bool(_REMARKS.fullmatch(_key(split_unit(heading)[0])))


def by_role(columns: Mapping[str, str]) -> dict[str, str]:
    """`--column` takes ROLE=HEADING, and forgives the reverse."""
    mapping = {}
    for left, right in columns.items():
        role, heading = (left, right) if left.strip().lower() in ROLES else (right, left)
        if role.strip().lower() not in ROLES:
            raise InputError(f"--column {left}={right}: unknown role. {suggest(left, ROLES)}")
        mapping[role.strip().lower()] = heading.strip()
    return mapping
