"""A routing's steps as a table states them, and how rows add up to them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from shopsim.model.errors import some
from shopsim.readers.tables.cells.instants import Moment
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.cells.status import Status, strongest
from shopsim.readers.tables.cells.time_units import Basis, Span
from shopsim.readers.tables.formats.grid import Row, as_text, is_blank
from shopsim.readers.tables.sheet import Sheet, option

_NUMBERED = re.compile(r"-?[0-9]{1,15}([.,][0-9]+)?")
_COUNTED_NAME = re.compile(r"(\D{1,12})(\d{1,9})")
_SHARED = ("delay", "lead_time", "not_before", "family", "remaining")


class StepFacts(NamedTuple):
    """What a step takes on one machine."""

    time: Span

    basis: Basis | None = None
    """Per piece or for the lot; None if the table does not say."""

    setup: Span | None = None


@dataclass(slots=True)
class Step:
    row: Row
    times: dict[str, StepFacts] = field(default_factory=dict)
    label: str = ""
    delay: Span | None = None
    not_before: Moment | None = None
    family: str | None = None

    supplier: str | None = None
    """None for a step in the shop, and empty for one at a supplier without a name."""

    lead_time: Span | None = None
    quantity: float | None = None

    workers: tuple[str, ...] = ()
    tools: tuple[str, ...] = ()

    after: tuple[str, ...] = ()
    """The jobs that it waits for."""

    follows: list[int] | None = None
    """The places of its predecessors in the routing, unless that is a plain chain."""

    # How far it has come.
    status: Status | None = None
    done: float | None = None
    pieces_left: float | None = None
    share_done: float | None = None
    remaining: Span | None = None


Routings = dict[str, list[Step]]

Key = tuple[float, ...] | str | int
"""An operation's number, its name, or else the place of its first row."""


def in_order(sheet: Sheet, owners: list[str], steps: list[Step]) -> Routings:
    """Rows of one operation are alternatives. Numbered operations are sorted; named ones not."""
    operations: dict[str, dict[Key, Step]] = {}
    latest: dict[str, tuple[Key, Step]] = {}
    merger, returning, is_outline = _Merger(sheet), [], _is_outline(sheet)
    parallel = _parallel_machines(sheet, owners, steps)
    for place, (owner, step) in enumerate(zip(owners, steps, strict=True)):
        row, found = step.row, operations.setdefault(owner, {})
        key, before = latest.get(owner, (0, None))
        if not sheet.has("operation"):
            key = key if before and merger.is_other_material(before, step) else place
        elif label := sheet.name(row, "operation"):
            step.label = label
            if _NUMBERED.fullmatch(label):
                key = _numbers(label, is_outline)
                if owner in parallel and len(step.times) == 1:
                    key += (parallel[owner].get(plain_name(*step.times), 0),)
            elif not (before and before.label == label):
                key = place if label in found else label
                returning += [f"'{label}' of {owner}"] * (key != label)
        elif not (before and _continues(sheet, step)):
            raise sheet.error(row, "the operation has no number or name. Fill it in.")
        known = found.setdefault(key, step)
        latest[owner] = key, known
        if known is not step:
            merger.merge(owner, known, step)
    merger.tell()
    if returning:
        sheet.warn(
            f"a step's name comes again after another step, and is read as a further operation: "
            f"{some(returning)}. If the rows are alternatives, put them next to each other."
        )
    routings = {owner: _sorted(found) for owner, found in operations.items()}
    _check_counted_names(sheet, routings)
    return routings


def named_predecessors(sheet: Sheet, row: Row) -> set[str]:
    text = sheet.name(row, "predecessors").strip("[]{}()")
    names = [] if is_blank(text) else re.split(r"[;,|+&/]|(?<=\d) (?=\d)", text)
    return {plain_name(name.strip().strip("'\"")) for name in names if name.strip()}


def plain_name(name: str) -> str:
    return folded(name).removesuffix(".0").lstrip("0") or "0"


def _parallel_machines(
    sheet: Sheet, owners: list[str], steps: list[Step]
) -> dict[str, dict[str, int]]:
    """Rows with one number are no alternatives if a later step names their machines together."""
    found: dict[str, dict[str, int]] = {}
    if sheet.has("predecessors"):
        labels = {plain_name(sheet.name(step.row, "operation")) for step in steps}
        for owner, step in zip(owners, steps, strict=True):
            names = sorted(named_predecessors(sheet, step.row) - labels)
            for name in names if len(names) > 1 else ():
                own = found.setdefault(owner, {})
                own.setdefault(name, len(own) + 1)
    return found


def _continues(sheet: Sheet, step: Step) -> bool:
    """Whether a row without an operation adds a machine or a material to the one above."""
    if sheet.has("component") and not step.times and step.supplier is None:
        return True
    return not (sheet.name(step.row, "job") or sheet.name(step.row, "product"))


def _is_outline(sheet: Sheet) -> bool:
    """Whether 1.10 follows 1.9, as a step 1.1 beside it shows."""
    labels = map(as_text, sheet.values(sheet.roles["operation"]) if sheet.has("operation") else ())
    dotted = [label for label in labels if "." in label and _NUMBERED.fullmatch(label)]
    return len(set(map(float, dotted))) < len(dotted) and any(float(each) % 1 for each in dotted)


def _numbers(label: str, is_outline: bool) -> tuple[float, ...]:
    return tuple(map(float, re.split("[.,]", label) if is_outline else [label.replace(",", ".")]))


def _sorted(found: dict[Key, Step]) -> list[Step]:
    numbers = [key for key in found if isinstance(key, tuple)]
    return [found[key] for key in (sorted(numbers) if len(numbers) == len(found) else found)]


def _check_counted_names(sheet: Sheet, routings: Routings) -> None:
    for owner, steps in routings.items():
        names = [_COUNTED_NAME.fullmatch(step.label) for step in steps]
        if all(names) and len({name[1] for name in names if name}) == 1:
            numbers = [int(name[2]) for name in names if name]
            if numbers != sorted(numbers):
                sheet.warn(
                    f"steps with names run in the order of their rows, as {owner}'s do: "
                    f"{some([step.label for step in steps])}. Sort the rows, or use plain numbers."
                )
                return


class _Merger:
    """Adds a further row to its operation: another machine, or the same for another material."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._repeats: list[str] = []
        self._copies: list[str] = []
        named = (*sheet.candidates["description"], *sheet.candidates["operation"])
        self._descriptions = [n for n in named if n != sheet.roles.get("operation")]

    def is_other_material(self, known: Step, step: Step) -> bool:
        column = self._sheet.roles.get("component")
        differs = column is not None and known.row.cells[column] != step.row.cells[column]
        return differs and known.times == step.times and known.supplier == step.supplier

    def merge(self, owner: str, known: Step, step: Step) -> None:
        sheet, row = self._sheet, step.row
        what = f"operation {known.label} of '{owner}'"
        if (known.supplier is None) != (step.supplier is None) and (step.times or step.supplier):
            raise sheet.error(row, f"{what} is both in the shop and at a supplier. Keep one row.")
        for column in sheet.candidates["branch"]:
            if row.cells[column] != known.row.cells[column]:
                self._question_branches(what, row, column)
        stated = {folded(machine): work for machine, work in known.times.items()}
        new = {
            machine: work for machine, work in step.times.items() if folded(machine) not in stated
        }
        for machine in step.times.keys() - new.keys():
            is_named_copy = row.cells == known.row.cells and not _NUMBERED.fullmatch(known.label)
            if stated[folded(machine)] != step.times[machine] or is_named_copy:
                raise sheet.error(
                    row,
                    f"{what} is on {machine} twice. Remove one row, or give it another number."
                    + " If two columns together name a job, give each with --column job=HEADING."
                    * sheet.has("job"),
                )
        for name in _SHARED:
            if getattr(known, name) is None:
                setattr(known, name, getattr(step, name))
            elif getattr(step, name) not in (None, getattr(known, name)):
                noun = name.replace("_", " ")
                error = sheet.error(row, f"the operation has another {noun} above. Give just one.")
                if name == "delay":
                    raise error
                sheet.ask(error, "The first is taken.")
        if not new:
            (self._copies if row.cells == known.row.cells else self._repeats).append(
                str(row.number)
            )
            if step.quantity not in (None, known.quantity):
                self._question_quantity()
        elif any(row.cells[n] != known.row.cells[n] for n in self._descriptions):
            self._question_alternatives(what)
        known.workers += tuple(name for name in step.workers if name not in known.workers)
        known.tools += () if new else tuple(name for name in step.tools if name not in known.tools)
        if step.status is Status.RUNNING and known.status is not Status.RUNNING and new:
            known.times = new
        elif known.status is not Status.RUNNING or step.status is Status.RUNNING:
            known.times |= new
        known.status = strongest(known.status, step.status)
        known.done = known.done or step.done

    def _question_branches(self, what: str, row: Row, column: int) -> None:
        sheet, remedy = self._sheet, "Keep the rows of just one"
        if sheet.has("job"):
            both = (
                option("column", "job", h) for h in (sheet.heading("job"), sheet.headings[column])
            )
            remedy += f", or make each a job of its own with {' '.join(both)}"
        if not any("stands twice" in each for each in sheet.warnings):
            error = sheet.error(
                row, f"{what} stands twice, with another value here. {remedy}", column
            )
            sheet.ask(error, "(The rows are read as alternatives.)")

    def _question_quantity(self) -> None:
        sheet = self._sheet
        sheet.warn(
            f"'{sheet.heading('quantity')}' differs between the rows of one step, so it may be a "
            "material's quantity. The first is taken; name the order's with "
            " --column quantity=HEADING."
        )

    def _question_alternatives(self, what: str) -> None:
        sheet = self._sheet
        if not any("are read as alternatives" in each for each in sheet.warnings):
            sheet.warn(
                f"the rows of {what} are read as alternatives, though they differ in "
                f"'{sheet.headings[self._descriptions[0]]}'. If all are done, number them apart."
            )

    def tell(self) -> None:
        sheet = self._sheet
        if self._repeats:
            sheet.note(
                f"A step counts once where rows repeat it: {sheet.grid.lines(self._repeats)}."
            )
        if self._copies:
            sheet.warn(f"copies of earlier rows are left out: {sheet.grid.lines(self._copies)}.")
