"""A job is one chain of steps. A column of predecessors may say otherwise."""

import re

from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.formats.grid import is_blank
from shopsim.readers.tables.orders.steps import Routings, Step
from shopsim.readers.tables.sheet import Sheet

_CAUSE = "shopsim has no assembly or parallel steps: a job's steps follow each other"


def check_predecessors(sheet: Sheet, routings: Routings) -> None:
    if not sheet.has("predecessors") or not sheet.values(sheet.roles["predecessors"]):
        return
    unchained = []
    for owner, steps in routings.items():
        for place, step in enumerate(steps):
            named = _named(sheet, step)
            for earlier in steps[:place] if len(named) > 1 else ():
                if earlier.rows > 1 and not named <= _labels(owner, steps[:place]):
                    raise sheet.error(
                        step.row,
                        f"'{owner}' waits here for steps that run in parallel, and {_CAUSE}. Give "
                        "each its own number, and they are done one after the other.",
                    )
            if not _follows(owner, steps, place, named, routings):
                unchained.append((owner, step))
    if unchained:
        owner, step = unchained[0]
        message = (
            f"the predecessors of '{owner}' are not just the step before, and {_CAUSE}. For that, "
            "leave the column out with --column predecessors="
        )
        sheet.ask(sheet.error(step.row, message), "(They run in the order of their numbers.)")


def _follows(owner: str, steps: list[Step], place: int, named: set[str], jobs: Routings) -> bool:
    if not place:  # it may name a finished step that the table leaves out
        return not named & _labels(owner, steps) and not any(
            name in jobs or name.upper() in jobs for name in named
        )
    before = steps[place - 1]
    return bool(named & {*_labels(owner, [before]), *map(folded, before.times)})


def _named(sheet: Sheet, step: Step) -> set[str]:
    text = sheet.name(step.row, "predecessors").strip("[]{}()")
    names = [] if is_blank(text) else re.split(r"[;,|+&/]|(?<=\d) (?=\d)", text)
    return {_plain(name.strip().strip("'\"")) for name in names if name.strip()}


def _labels(owner: str, steps: list[Step]) -> set[str]:
    labels = [step.label for step in steps if step.label]
    return {
        _plain(form) for each in labels for form in (each, f"{owner}-{each}", f"{owner}_{each}")
    }


def _plain(name: str) -> str:
    return folded(name).removesuffix(".0").lstrip("0") or "0"
