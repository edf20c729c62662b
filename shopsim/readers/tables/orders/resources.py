"""The columns that name a step's worker and its tools."""

import re
from collections import Counter

from shopsim.model.errors import some
from shopsim.readers.document import Document
from shopsim.readers.tables.cells.spelling import Spellings
from shopsim.readers.tables.columns.roles import are_answers
from shopsim.readers.tables.formats.grid import as_text, is_blank
from shopsim.readers.tables.orders.steps import Step
from shopsim.readers.tables.sheet import Sheet, option

# A comma may stand within a person's name, as in "Ng, Ada".
_SEPARATORS = {"worker": re.compile(r"[;|\n]| / "), "tool": re.compile(r"[;|+\n]|,(?!\d)")}


def read_resources(sheet: Sheet, steps: list[Step]) -> None:
    for role, separator in _SEPARATORS.items():
        if sheet.has(role) and _holds_names(sheet, role):
            for step in steps:
                names = (name.strip() for name in separator.split(sheet.name(step.row, role)))
                setattr(step, f"{role}s", tuple(name for name in names if not is_blank(name)))


def _holds_names(sheet: Sheet, role: str) -> bool:
    heading, cells = sheet.heading(role), sheet.values(sheet.roles[role])
    counts = all(re.fullmatch(r"\d([.,]\d+)?", as_text(cell)) for cell in cells)
    if cells and (sheet.is_named(role) or not (counts or are_answers(cells))):
        return True
    if cells:
        sheet.warn(
            f"'{heading}' seems to count {role}s and not to name them, and is not used. If these "
            f"are names, add {option('column', role, heading)}"
        )
    del sheet.roles[role]
    return False


class Resources:
    """A worker can run the machines at which the table names it."""

    def __init__(self) -> None:
        self._workers, self._tools = Spellings(), Spellings()
        self._skills: dict[str, dict[str, None]] = {}
        self._crews: dict[str, set[frozenset[str]]] = {}

    def add(self, step: Step, operation: Document) -> None:
        if step.tools:
            operation["tools"] = list(dict.fromkeys(self._tools[name] for name in step.tools))
        crew = frozenset(self._workers[name] for name in step.workers)
        for machine in operation["times"]:
            self._crews.setdefault(machine, set()).add(crew)
            for name in sorted(crew):
                self._skills.setdefault(name, {})[machine] = None

    def keys(self, jobs: list[Document], doubts: list[str]) -> Document:
        """There is one of each tool, or as many as are in use at time 0."""
        if mixed := [machine for machine, crews in self._crews.items() if len(crews) > 1]:
            doubts.append(
                f"The steps on {some(mixed)} differ in their worker. Workers belong to machines, "
                "so every step there needs one, and any of them will do. To plan without workers, "
                "add --column worker="
            )
        operations = [each for job in jobs for each in job["operations"] if "tools" in each]
        in_use = Counter(name for each in operations if "running" in each for name in each["tools"])
        tools = dict.fromkeys(name for each in operations for name in each["tools"])
        keys = {
            "workers": [{"name": name, "machines": [*own]} for name, own in self._skills.items()],
            "tools": [{"name": n} | ({"count": in_use[n]} if in_use[n] > 1 else {}) for n in tools],
        }
        return {key: listed for key, listed in keys.items() if listed}
