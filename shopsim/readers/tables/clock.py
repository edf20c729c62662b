"""The unit of time, and the date of time 0, as far as the user has not stated them."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime

from shopsim.model.errors import InputError
from shopsim.model.time import Clock
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.dates import Dates
from shopsim.readers.tables.cells.time_units import Span
from shopsim.readers.tables.columns.headings import HEADER_WITHIN
from shopsim.readers.tables.formats.grid import as_text
from shopsim.readers.tables.orders.order_facts import Order
from shopsim.readers.tables.orders.steps import Step
from shopsim.readers.tables.parts import Part
from shopsim.readers.tables.sheet import option
from shopsim.readers.tables.vocabulary import key

_OF_WORK = ("duration", "setup", "remaining", "lead_time")
_FOLLOWERS = ("setup", "remaining", "lead_time", "not_before")
"""Their units are converted, and have no say in the scenario's."""

_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}")
_ORDERED_ON = ("orderdate", "ordered", "auftragsdatum")


def settle_clock(parts: list[Part], stated: Clock, reading: Reading) -> Clock:
    orders = [order for part in parts for order in part.orders.values()]
    steps = [step for part in parts for each in part.routings.values() for step in each]
    dates = {
        role: [o.facts[role] for o in orders if isinstance(o.facts.get(role), date)]
        for role in ("release", "due", "not_before")
    }
    dates["not_before"] += [s.not_before for s in steps if isinstance(s.not_before, date)]
    is_dated = bool(dates["release"] or dates["due"])
    clock = replace(stated, unit=_unit(parts, stated, is_dated or bool(stated.start), reading))
    if clock.start is None and clock.unit:
        clock = replace(clock, start=reading.present)
    if clock.start is None and is_dated:
        clock = replace(clock, start=_first_release(parts, orders, dates))
        reading.notes.append(f"Time 0 is the first release, {clock.start}; --now sets another.")
        if _is_under_way(parts, steps, dates):
            reading.doubts.append(
                f"Time 0 is the first release, {clock.start:%Y-%m-%d}, so no order is overdue at "
                f"the start. For the shop as it stands, give the export's date: "
                + _now_option(parts, dates["release"])
            )
    if dates["not_before"] and not (clock.start and clock.unit):
        sheet = next(part.sheet for part in parts if part.sheet.has("not_before"))
        sheet.ask(
            f"'{sheet.heading('not_before')}' holds dates, but none says when the shop starts. "
            f"Give the export's date: {_now_option(parts, [])}",
            "(The dates are left out.)",
        )
    return clock


def _unit(parts: list[Part], stated: Clock, needed: bool, reading: Reading) -> str | None:
    for part in parts:
        _assume_units(part, stated.unit)
    units: dict[str | None, str] = {}
    following: set[str | None] = set()
    for part in parts:
        sheet = part.sheet
        quiet = {sheet.roles[role] for role in _FOLLOWERS if sheet.has(role)} - {
            sheet.roles.get("duration")
        }
        if sheet.has("delay") and not _has_delay_in_the_shop(part):
            quiet.add(sheet.roles["delay"])
        for column, met in part.cells.units.items():
            for unit, row in met.items():
                if column in quiet:
                    following.add(unit)
                else:
                    units.setdefault(unit, f"{sheet.grid.place(row)}, '{sheet.headings[column]}'")
    if stated.unit:
        if None in units:
            reading.notes.append(f"Times without a unit are taken as {stated.unit}.")
        return stated.unit
    if not (units.keys() | following) - {None} and not needed:
        return None
    if None in units:
        raise InputError(
            f"{units[None]}: the number has no unit, while other times have units or are dates. "
            "Put one in the heading, like (min), or add --set time_unit=minutes, or hours."
        )
    return next(iter(units)) if len(units) == 1 else "minutes"


def _has_delay_in_the_shop(part: Part) -> bool:
    """Else the column only gives the time at suppliers."""
    steps = [step for each in part.routings.values() for step in each]
    outside = any(step.supplier is not None for step in steps)
    return not outside or any(s.supplier is None and s.delay and s.delay.amount for s in steps)


def _assume_units(part: Part, stated: str | None) -> None:
    """A bare setup beside a run time in hours may well be in minutes."""
    sheet, met = part.sheet, part.cells.units
    columns = {r: sheet.roles[r] for r in _OF_WORK if sheet.has(r) and sheet.roles[r] in met}
    known = [unit for column in columns.values() for unit in met[column] if unit]
    for role, column in columns.items():
        if not known or None not in met[column] or (role == "duration" and stated):
            continue
        unit = stated or known[0]
        if (unit != known[0] or not stated) and _relabel(part, role, unit):
            choices = dict.fromkeys(
                [unit, known[0], "minutes", "hours", *["days"] * (role == "lead_time")]
            )
            sheet.ask(
                f"'{sheet.headings[column]}' has no unit, while other times have. Settle it with "
                + " or ".join(option("unit", role, each) for each in choices),
                f"(It is read in {unit}.)",
            )
        met[column][unit] = met[column].pop(None)


def _relabel(part: Part, role: str, unit: str) -> bool:
    """Give the role's bare numbers a unit. False if all are 0, so that it makes no difference."""
    matters = False

    def with_unit(span: Span) -> Span:
        nonlocal matters
        matters |= bool(span.amount) and not span.unit
        return Span(span.amount, span.unit or unit)

    for step in (step for each in part.routings.values() for step in each):
        for machine, work in step.times.items():
            if role == "duration":
                step.times[machine] = work._replace(time=with_unit(work.time))
            elif role == "setup" and work.setup:
                step.times[machine] = work._replace(setup=with_unit(work.setup))
        if role in ("remaining", "lead_time") and (span := getattr(step, role)):
            setattr(step, role, with_unit(span))
    return matters


def _first_release(
    parts: list[Part], orders: list[Order], dates: dict[str, list[date]]
) -> datetime:
    if not dates["release"] or any(isinstance(o.facts.get("release"), Span) for o in orders):
        raise InputError(
            f"{parts[0].sheet.source}: there are dates, but none says when the shop starts. Give "
            f"the export's date with {_now_option(parts, [])} (or --set start=DATE), or add a "
            "column of release dates."
        )
    return min(map(as_datetime, dates["release"]))


def _is_under_way(parts: list[Part], steps: list[Step], dates: dict[str, list[date]]) -> bool:
    """Whether the table looks like a day's open orders, and not like a stream of arrivals."""
    releases = set(map(as_datetime, dates["release"]))
    if any(step.status or step.done for step in steps):
        return True
    sheets = [part.sheet for part in parts]
    ordered = any(key(s.heading("release")) in _ORDERED_ON for s in sheets if s.has("release"))
    overdue = any(as_datetime(due, whole_day=True) < max(releases) for due in dates["due"])
    return overdue or (ordered and bool(dates["due"]) and len(releases) > 1)


def _now_option(parts: list[Part], releases: list[date]) -> str:
    """With the likeliest date: one in a title, or else that of the newest order."""
    titles = (
        as_text(cell)
        for sheet in (part.sheet for part in parts)
        for row in sheet.grid.rows[:HEADER_WITHIN]
        if row.number < sheet.header.number
        for cell in row.cells
    )
    for text in (match[0] for title in titles if (match := _DATE.search(title))):
        with suppress(ValueError):
            return f"--now {Dates([text], None).read(text)}"
    return f"--now {max(map(as_datetime, releases)):%Y-%m-%d}" if releases else "--now DATE"
