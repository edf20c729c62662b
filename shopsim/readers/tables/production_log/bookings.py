"""From a log of what a shop did to the orders, routings and machines that would repeat it."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from shopsim.model.errors import InputError, some
from shopsim.model.time import SECONDS_IN, TICKS, Clock, Interval, merge, to_ticks, to_units
from shopsim.readers.document import Document
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.instants import Instants, Moment
from shopsim.readers.tables.cells.spelling import Spellings, folded
from shopsim.readers.tables.cells.time_units import Span
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.notes import tell
from shopsim.readers.tables.orders.order_facts import Order, order_columns, read_orders
from shopsim.readers.tables.production_log.capacity import usual_places, usual_shifts
from shopsim.readers.tables.sheet import Sheet

_ROLES = ("job", "operation", "machine", "start", "end", "due", "weight", "family", "product")


class Booking(NamedTuple):
    start: int
    end: int
    activity: str
    resource: str
    row: int


@dataclass(frozen=True)
class Visit:
    """The bookings of an order that follow each other on one resource, for one activity."""

    activity: str
    resource: str
    periods: list[Interval]


def read_log(sheet: Sheet, clock: Clock, reading: Reading) -> Document:
    sheet.roles = {role: column for role, column in sheet.roles.items() if role in _ROLES}
    sheet.check_widths()
    cells, notes = Cells(sheet, reading), list[str]()
    instants = Instants(cells, reading)
    sheet.note("It is read as a production log.")
    for role in ("worker", "tool", "parent", "parent_operation", "parent_product"):
        sheet.roles.pop(role, None)
    clock, bookings = read_bookings(cells, instants, clock, Spellings(reading.machines), notes)
    sheet.rows = [row for row in sheet.rows if sheet.name(row, "job") in bookings]
    owners = [sheet.name(row, "job") for row in sheet.rows]
    orders = read_orders(sheet, owners, order_columns(cells, instants, reading))
    routes = {name: _visits(each) for name, each in bookings.items()}
    eligible: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for name, route in routes.items():
        for visit in route:
            eligible[orders[name].facts.get("product", ""), visit.activity][visit.resource] = None
    jobs = [_job(name, orders[name], route, eligible, clock) for name, route in routes.items()]
    machines = _machines(routes, clock)
    tell(sheet, reading)
    reading.notes.extend([*notes, *_assumptions(sheet, bookings, routes, machines)])
    for name, each in bookings.items():
        reading.flow_times[name] = (max(b.end for b in each) - each[0].start) / TICKS
    settings = {"time_unit": clock.unit, "start": clock.start}
    return {k: v for k, v in settings.items() if v} | {"machines": machines, "jobs": jobs}


def read_bookings(
    cells: Cells, instants: Instants, clock: Clock, resources: Spellings, notes: list[str]
) -> tuple[Clock, dict[str, list[Booking]]]:
    sheet, starts, ends = cells.sheet, instants.read("start"), instants.read("end")
    if sheet.roles["start"] == sheet.roles["end"]:  # one date for both, so a night ends on the next
        ends = [
            end + timedelta(days=1)
            if isinstance(start, datetime) and isinstance(end, datetime) and end < start
            else end
            for start, end in zip(starts, ends, strict=True)
        ]
    if dates := [as_datetime(m) for m in (*starts, *ends) if isinstance(m, date)]:
        midnight = as_datetime(min(dates).date())
        clock = Clock(clock.unit or "minutes", min(clock.start or midnight, midnight))
    elif units := sorted(unit for met in cells.units.values() for unit in met if unit):
        clock = Clock(clock.unit or units[0], clock.start)

    def ticks(moment: Moment) -> int:
        if isinstance(moment, Span):
            return to_ticks(moment.to(clock.unit))
        return clock.ticks_in(as_datetime(moment) - (clock.start or datetime.min))

    bookings: dict[str, list[Booking]] = defaultdict(list)
    dropped: dict[str, list[str]] = defaultdict(list)
    for row, start, end in zip(sheet.rows, starts, ends, strict=True):
        job, resource = sheet.name(row, "job"), resources[sheet.name(row, "machine")]
        if not (job and resource) or start is None or end is None:
            dropped["lack a case, resource, start or end"].append(str(row.number))
        elif (length := ticks(end) - ticks(start)) <= 0:
            dropped["end before they start" if length else "have no length"].append(str(row.number))
        else:
            activity = _activity(sheet.name(row, "operation"), resource, job)
            bookings[job].append(Booking(ticks(start), ticks(end), activity, resource, row.number))
    notes += resources.account()
    for why, lines in dropped.items():
        notes.append(f"Dropped {len(lines)} rows that {why}: lines {some(lines)}.")
    if not bookings:
        raise InputError(f"{sheet.source}: no row has an end after its start. Check the columns.")
    return clock, {job: sorted(each) for job, each in bookings.items()}


def _activity(label: str, resource: str, job: str) -> str:
    """`Turning - Machine 4` is Turning. A mere number means nothing outside its own order."""
    if not label or label.isdecimal():
        return f"{job} {label} {resource}"
    numbered = [part for part in re.split(r" ?- ", folded(resource)) if re.search(r"\d", part)]
    parts = [part for part in re.split(r" ?- ", folded(label)) if part not in numbered]
    return " - ".join(parts) or label


def _visits(bookings: list[Booking]) -> list[Visit]:
    return [
        Visit(*key, merge([(booking.start, booking.end) for booking in run]))
        for key, run in groupby(bookings, lambda booking: (booking.activity, booking.resource))
    ]


def _job(
    name: str,
    order: Order,
    route: list[Visit],
    eligible: dict[tuple[str, str], dict[str, None]],
    clock: Clock,
) -> Document:
    facts, release = order.facts, route[0].periods[0][0]
    job: Document = {"name": name, "release": to_units(release)}
    if clock.start and clock.unit:
        seconds = round(release * SECONDS_IN[clock.unit] / TICKS)
        job["release"] = clock.start + timedelta(seconds=seconds)
    job |= order.keys(clock.unit, Spellings())
    job["operations"] = [
        {
            "times": dict.fromkeys(
                eligible[facts.get("product", ""), visit.activity],
                to_units(sum(end - start for start, end in visit.periods)),
            )
        }
        for visit in route
    ]
    return job


def _machines(routes: dict[str, list[Visit]], clock: Clock) -> list[Document]:
    periods: dict[str, list[Interval]] = defaultdict(list)
    for visit in (visit for route in routes.values() for visit in route):
        periods[visit.resource] += visit.periods
    machines = []
    for name in sorted(periods, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name)):
        machine: Document = {"name": name}
        places = usual_places(periods[name])
        # The members of a work centre are numbered, and must not take another resource's name.
        if places > 1 and not any(f"{name} {n + 1}" in periods for n in range(places)):
            machine["count"] = places
        if shifts := usual_shifts(periods[name], clock):
            machine["shifts"] = shifts
        machines.append(machine)
    return machines


def _assumptions(
    sheet: Sheet,
    bookings: dict[str, list[Booking]],
    routes: dict[str, list[Visit]],
    machines: list[Document],
) -> list[str]:
    rows, operations = sum(map(len, bookings.values())), sum(map(len, routes.values()))
    pairs = [pair for route in routes.values() for pair in pairwise(route)]
    overlaps = sum(later.periods[0][0] < earlier.periods[-1][1] for earlier, later in pairs)
    centres = [f"{each['name']} ({each['count']})" for each in machines if "count" in each]
    shifts = sum("shifts" in each for each in machines)
    product = " on the same product" if sheet.has("product") else ""
    notes = [
        f"Merged {rows} rows into {operations} operations of {len(routes)} orders: rows that "
        "follow each other on one resource are one operation, of the time that they cover.",
        "Assumed that an order is released when its first row starts.",
        f"Assumed that any resource seen doing an activity{product} can do it, in the same time.",
        overlaps and f"Assumed that {overlaps} operations wait for the one that they overlapped.",
        centres and f"Assumed work centres where orders often overlap: {some(centres, 10)}.",
        shifts and f"Assumed weekly shifts for {shifts} resources, from when they were in use.",
        not sheet.has("due") and "The log has no due dates, so no order can be late.",
    ]
    return [note for note in notes if isinstance(note, str)]
