"""The report of `solve`: the front, and the schedule behind each of its points."""

from collections.abc import Callable, Sequence
from typing import TextIO

import numpy as np

from shopsim.log.history import History
from shopsim.model.plan import Front
from shopsim.model.time import to_units
from shopsim.report.pages.rendering import as_json, render
from shopsim.report.pages.run import schedule_data, shop_data
from shopsim.report.wording import Section, measure_label

_MOST_OPERATIONS, _MOST_IF_INTERRUPTED = 200_000, 1000


def write_solution_page(
    file: TextIO,
    title: str,
    front: Front,
    choice: int,
    history_of: Callable[[int], History],
    section: Section,
    notes: Sequence[str],
    interrupted: bool = False,
) -> None:
    chosen = history_of(choice)
    room = max(
        1, (_MOST_IF_INTERRUPTED if interrupted else _MOST_OPERATIONS) // len(chosen.jobs.delay)
    )
    spread = np.linspace(0, len(front) - 1, min(room, len(front))).round().astype(int).tolist()
    shown = sorted({choice, *spread}) if room > 1 else [choice]
    if len(shown) < len(front):
        notes = [*notes, f"This page holds {len(shown)} of the front's {len(front)} plans."]
    histories = [chosen if index == choice else history_of(index) for index in shown]
    until = max(history.now for history in histories)
    data = shop_data(chosen.shop, chosen.jobs, chosen.job_names, until) | {
        "end": to_units(until),
        "objectives": [measure_label(name, chosen.shop.clock) for name in front.objectives],
        "front": front.values[shown].tolist(),
        "numbers": [index + 1 for index in shown],
        "choice": shown.index(choice),
        "schedules": [schedule_data(history) for history in histories],
    }
    has_front = len(shown) > 1
    render(
        file,
        "solution.html",
        title=title,
        notes=notes,
        section=section,
        has_front=has_front,
        data=as_json(data),
    )
