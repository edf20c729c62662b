"""The report of `plan`: the late orders, the Gantt chart from now, and what would help."""

from collections.abc import Sequence
from typing import TextIO

import numpy as np

from shopsim.model.time import to_units
from shopsim.report.daily import text
from shopsim.report.daily.rows import PlanRows
from shopsim.report.pages.rendering import as_json, render, units
from shopsim.report.pages.run import schedule_data, shop_data
from shopsim.report.wording import Section


def write_plan_page(file: TextIO, found: PlanRows, notes: Sequence[str]) -> None:
    history, clock = found.history, found.clock
    data = shop_data(history.shop, history.jobs, history.job_names, history.now) | {
        "end": to_units(history.now),
        "outages": [units(np.array(each)) for each in history.outages],
        "schedule": schedule_data(history),
    }
    loads = [
        (
            row.machine,
            text.span(clock, row.load),
            f"{row.utilisation:.0%}",
            text.span(clock, row.waiting),
            text.when(clock, row.busy_until) if row.operations else "",
        )
        for row in found.machines
    ]
    render(
        file,
        "plan.html",
        title=text.title(found),
        notes=notes,
        headline=text.headline(found),
        late=text.late_orders(found),
        changes=text.changes(found),
        next_up=text.next_up(found),
        workers=text.workers_next(found),
        levers=text.levers(found),
        machines=Section("", ("Machine", "Work", "Load", "Orders wait", "Busy until"), loads),
        orders=text.all_orders(found),
        data=as_json(data),
    )
