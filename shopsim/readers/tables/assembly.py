"""From the parts that sheets hold to the jobs and machines of a scenario."""

from datetime import date, datetime
from typing import Any

from shopsim.model.errors import InputError, some, suggest
from shopsim.model.time import Clock
from shopsim.readers.document import Document
from shopsim.readers.literals import as_datetime
from shopsim.readers.tables.cells import Span
from shopsim.readers.tables.orders import Order, Part
from shopsim.readers.tables.routings import Step
from shopsim.readers.tables.spelling import Spellings


def assemble(parts: list[Part], clock: Clock, notes: list[str]) -> Document:
    jobs = _join(parts, notes)
    clock = _settle_clock(parts, [order for order, _ in jobs.values()], clock, notes)
    machines, families = Spellings(), Spellings()
    in_columns = [machines[name] for part in parts for name in part.machines]
    listed = []
    for name, (order, steps) in jobs.items():
        operations = _operations(steps, order.facts.get("quantity", 1), machines, clock.unit)
        listed.append({"name": name} | order.keys(clock.unit, families) | operations)
    notes += machines.account() + families.account()
    if early := [job for job in listed if _is_before(job.get("release"), clock.start)]:
        notes.append(f"{len(early)} jobs were released before the start, and arrive at the start.")
        for job in early:
            del job["release"]
    settings = {"time_unit": clock.unit, "start": clock.start}
    return {key: value for key, value in settings.items() if value} | {
        "machines": [{"name": name} for name in dict.fromkeys([*in_columns, *machines.values()])],
        "jobs": listed,
    }


def _join(parts: list[Part], notes: list[str]) -> dict[str, tuple[Order, list[Step]]]:
    """Orders find their routing by their own name, or else by their product's."""
    routings: dict[str, tuple[Order, list[Step]]] = {}
    by_product = set()
    for part in parts:
        for name, steps in part.routings.items():
            _claim(routings, name, part.orders[name], steps)
        by_product |= set() if part.sheet.has("job") else set(part.routings)
    lists = [part for part in parts if not part.routings]
    if not routings:
        raise InputError(
            f"{lists[0].sheet.source}: it lists orders, but no machines and times. Name the table "
            "of routings with it, or their folder. If it has them, use --column machine=HEADING, "
            "or --format matrix for a column for each machine."
        )
    jobs: dict[str, tuple[Order, list[Step]]] = {}
    used = set()
    for name, order in (entry for part in lists for entry in part.orders.items()):
        product = order.facts.get("product")
        has_own = name in routings and product not in by_product
        key = product if product in routings and not has_own else name
        if key not in routings:
            what = f"product '{product}'" if product and by_product else f"job '{name}'"
            remedy = suggest(product if product and by_product else name, routings)
            raise InputError(f"{order.place}: {what} has no routing. {remedy}")
        routed, steps = routings[key]
        _claim(jobs, name, Order(order.place, _agreed(routed, order, key == name)), steps)
        used.add(key)
    # A catalogue may hold products that nobody has ordered, but a job's rows are never dropped.
    unlisted = [n for n in routings if n not in used and not (lists and n in by_product)]
    if lists and unlisted:
        notes.append(f"Not among the orders, so without release or due date: {some(unlisted)}.")
    return jobs | {name: routings[name] for name in unlisted if name not in jobs}


def _claim(
    jobs: dict[str, tuple[Order, list[Step]]], name: str, order: Order, steps: list[Step]
) -> None:
    if name in jobs:
        raise InputError(
            f"{order.place}: '{name}' is also at {jobs[name][0].place}. Name just one of the "
            "files, or pick sheets with --sheet."
        )
    jobs[name] = order, steps


def _agreed(routed: Order, order: Order, same_job: bool) -> dict[str, Any]:
    for role in routed.facts.keys() & order.facts.keys() if same_job else ():
        if routed.facts[role] != order.facts[role]:
            raise InputError(f"{order.place}: the {role} differs at {routed.place}. Mend one.")
    return routed.facts | order.facts


def _settle_clock(parts: list[Part], orders: list[Order], clock: Clock, notes: list[str]) -> Clock:
    units = {unit: place for part in reversed(parts) for unit, place in part.cells.units.items()}
    dated = {
        role: [o.facts[role] for o in orders if isinstance(o.facts.get(role), date)]
        for role in ("release", "due")
    }
    unit, start = clock.unit, clock.start
    if unit is None and (units.keys() - {None} or any(dated.values())):
        if None in units:
            raise InputError(
                f"{units[None]}: the number has no unit, while other times have units or are "
                "dates. Put one in the heading, like (min), or add --set time_unit=minutes."
            )
        unit = next(iter(units)) if len(units) == 1 else "minutes"
        notes.append(f"Times are in {unit}.")
    if start is None and any(dated.values()):
        if not dated["release"] or any(isinstance(o.facts.get("release"), Span) for o in orders):
            raise InputError(
                f"{parts[0].sheet.source}: there are dates, but none says when the shop starts. "
                "Add a column of release dates, or a start like --set start=2027-01-04."
            )
        start = min(map(as_datetime, dated["release"]))
        notes.append(f"Time 0 is the first release, {start}.")
    return Clock(unit, start)


def _operations(
    steps: list[Step], pieces: float, machines: Spellings, unit: str | None
) -> Document:
    operations = [
        {"times": {machines[m]: Span(n * pieces, u).to(unit) for m, (n, u) in step.times.items()}}
        | ({"delay": step.delay.to(unit)} if step.delay else {})
        for step in steps
    ]
    return {"operations": operations}


def _is_before(release: object, start: datetime | None) -> bool:
    return isinstance(release, date) and start is not None and as_datetime(release) < start
