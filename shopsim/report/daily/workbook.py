"""Today's plan as a workbook to print: the orders, each work centre and worker, and the levers."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import IO, Any, NamedTuple

from shopsim.model.time import TICKS
from shopsim.report.daily import text
from shopsim.report.daily.rows import PlanRows

_LONGEST_SHEET_NAME, _WIDEST = 31, 48
_A4 = 9
_FORMATS = {
    "text": {"num_format": "@"},
    "count": {"num_format": "0", "align": "center"},
    "number": {"num_format": "#,##0.0"},
    "share": {"num_format": "0%", "align": "center"},
    "instant": {"num_format": "ddd dd mmm yyyy hh:mm", "align": "left"},
    "day": {"num_format": "ddd dd mmm yyyy", "align": "left"},
}


class Column(NamedTuple):
    heading: str
    kind: str = "text"


class _Workbook:
    def __init__(self, file: IO[bytes], found: PlanRows) -> None:
        import xlsxwriter

        settings = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
        self.book, self._found = xlsxwriter.Workbook(file, settings), found
        line = {"bottom": 1, "bottom_color": "#DDDDDD"}
        self._formats = {
            (kind, late): self.book.add_format(
                keys | line | ({"font_color": "#A84800", "bold": True} if late else {})
            )
            for kind, keys in _FORMATS.items()
            for late in (False, True)
        }
        self._heading = self.book.add_format({"bold": True, "bottom": 1, "bg_color": "#EDF5FA"})
        self._names: set[str] = {"history"}  # Excel keeps that name for itself

    def sheet(
        self,
        name: str,
        columns: Sequence[Column],
        rows: Iterable[tuple[bool, Sequence[Any]]],
        remark: str = "",
    ) -> None:
        """Each row comes with whether its order is late."""
        sheet = self.book.add_worksheet(self._unused(name))
        widths, last = [len(column.heading) + 2 for column in columns], 0
        for place, column in enumerate(columns):
            sheet.write_string(0, place, column.heading, self._heading)
        for last, (late, row) in enumerate(rows, 1):
            for place, (column, value) in enumerate(zip(columns, row, strict=True)):
                kind = _kind(column, value)
                write = sheet.write_string if isinstance(value, str) and value else sheet.write
                write(last, place, value, self._formats[kind, late])
                size = (
                    len(value)
                    if isinstance(value, str)
                    else 22
                    if kind == "instant"
                    else 16
                    if kind == "day"
                    else 0
                )
                widths[place] = min(_WIDEST, max(widths[place], size + 2))
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, last, len(columns) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        heading = f"{name:.60}: {text.title(self._found):.120}".replace("&", "&&")
        sheet.set_header(f"&L{heading[:240].rstrip('&')}")
        sheet.set_footer(f"&L{remark}&RPage &P of &N")

    def _unused(self, name: str) -> str:
        plain = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name).strip("' ") or "Sheet"
        for number in range(1, len(self._names) + 2):
            ending = f" ({number})" * (number > 1)
            found = plain[: _LONGEST_SHEET_NAME - len(ending)].rstrip("'") + ending
            if found.casefold() not in self._names:
                break
        self._names.add(found.casefold())
        return found


def _kind(column: Column, value: Any) -> str:
    if isinstance(value, date):
        return "instant" if isinstance(value, datetime) else "day"
    return "number" if column.kind == "instant" else column.kind


def write_workbook(file: IO[bytes], found: PlanRows) -> None:
    book = _Workbook(file, found)
    _orders(book, found)
    for centre, machines in found.book.centres.items():
        _work_centre(
            book, found, centre, [found.book.shop.machines[each].name for each in machines]
        )
    for name, stints in found.stints.items():
        headings = [
            *map(Column, ("Machine", "Order", "Step")),
            Column("From", "instant"),
            Column("Until", "instant"),
        ]
        work = (
            [*each[:3], _instant(found, each.start), _instant(found, each.end)] for each in stints
        )
        book.sheet(name, headings, ((False, row) for row in work))
    unit = _unit(found)
    columns = [
        Column("What would help"),
        *(
            Column(f"{each}{unit}", "number")
            for each in ("Weighted tardiness", "Gain", "At least", "At most")
        ),
    ]
    rows = (
        (False, [lever.change, *(text.in_hours(found.clock, v) for v in lever[1:])])
        for lever in found.today.levers
    )
    book.sheet("Levers", columns, rows, "Gains have 95% intervals.")
    book.book.close()


def _unit(found: PlanRows) -> str:
    return " (h)" * bool(found.clock.unit)


def _instant(found: PlanRows, ticks: int | None) -> Any:
    if ticks is None:
        return None
    return (found.clock.start and found.clock.date_at(ticks)) or ticks / TICKS


def _due(found: PlanRows, ticks: int | None) -> Any:
    due = _instant(found, ticks)
    return (
        due.date() - timedelta(days=1)
        if isinstance(due, datetime) and due.time() == time()
        else due
    )


def _orders(book: _Workbook, found: PlanRows) -> None:
    level, clock = f"{found.today.request.confidence:.0%}", found.clock
    odds = [
        Column("Chance on time", "share"),
        Column(f"Promise ({level})", "instant"),
    ] * found.has_odds
    columns = [Column("Order"), Column("Due", "instant"), Column("Planned end", "instant")]
    columns += [Column(f"Late by{_unit(found)}", "number"), *odds, Column("Why late")]
    at_risk = {row.job for row in found.at_risk}
    others = sorted(
        (row for row in found.orders if row.job not in at_risk), key=lambda row: row.completion
    )
    rows = (
        (
            bool(row.lateness),
            [
                *(row.job, _due(found, row.due), _instant(found, row.completion)),
                text.in_hours(clock, row.lateness / TICKS) or None,
                *[min(max(row.on_time, 0.0), 0.99), _instant(found, row.promise)] * found.has_odds,
                text.why_late(clock, row),
            ],
        )
        for row in (*found.at_risk, *others)
    )
    remark = "No failures or variability are stated, so the dates hold only if all goes to plan."
    book.sheet("Orders", columns, rows, "Chances stop at 99%." if found.has_odds else remark)


def _work_centre(book: _Workbook, found: PlanRows, centre: str, machines: list[str]) -> None:
    columns = [Column("Machine"), Column("No.", "count"), Column("Order"), Column("Step")]
    columns += [Column(each, "instant") for each in ("Set up from", "Start", "End", "Order due")]
    rows = (
        (
            bool(found.orders[step.order].lateness),
            [
                *(step.machine, step.position, step.job, step.label),
                _instant(found, step.begin if step.begin < step.start else None),
                *(_instant(found, step.start), _instant(found, step.end)),
                _due(found, found.orders[step.order].due),
                ", ".join(
                    ["running"] * step.running
                    + ["moved"] * step.moved
                    + ["late"] * bool(found.orders[step.order].lateness)
                ),
            ],
        )
        for machine in machines
        for step in found.steps[machine]
    )
    book.sheet(centre, [*columns, Column("Note")], rows)
