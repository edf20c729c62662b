"""From the parts that sheets hold to the jobs and machines of a scenario."""

from datetime import date, datetime
from typing import Any

from shopsim.model.errors import InputError, some, suggest
from shopsim.model.time import Clock
from shopsim.readers.document import Document
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.cells.status import Status, strongest
from shopsim.readers.tables.clock import settle_clock
from shopsim.readers.tables.orders.assembly import Explosion, Routed, link_jobs
from shopsim.readers.tables.orders.bill_of_materials import Bill
from shopsim.readers.tables.orders.operations import OperationBuilder
from shopsim.readers.tables.orders.order_facts import FACTS, Order
from shopsim.readers.tables.parts import Part


def as_document(parts: list[Part], bill: Bill, clock: Clock, reading: Reading) -> Document:
    orders, products = _join(parts, bill, reading)
    explosion, jobs = Explosion(bill, products, orders), dict[str, Routed]()
    for name, order in orders.items():
        for own, routed in explosion.jobs(name, order):
            _claim(jobs, own, routed)
    clock = settle_clock(parts, clock, reading)
    builder = OperationBuilder([part.sheet for part in parts], clock, reading)
    machines = builder.machines
    in_columns = [machines[part.sheet.headings[n]] for part in parts for n in part.machines]
    listed, early = [], 0
    for name, routed in jobs.items():
        if operations := builder.of(name, *routed):
            job = {"name": name} | routed.order.keys(clock.unit, builder.families)
            if "running" in operations[0] or _is_before(job.get("release"), clock.start):
                early += job.pop("release", None) is not None
            listed.append(job | {"operations": operations})
    builder.tell()
    explosion.tell(reading)
    link_jobs(listed, jobs, reading)
    if not listed:
        raise InputError(
            f"{parts[0].sheet.source}: every order is finished, cancelled or on hold. To run them "
            "all the same, add --column status="
        )
    if early:
        reading.notes.append(f"Orders released before time 0 are there at time 0: {early:,}.")
    settings = {"time_unit": clock.unit, "start": clock.start}
    return {key: value for key, value in settings.items() if value} | {
        "machines": [{"name": name} for name in dict.fromkeys([*in_columns, *machines.values()])],
        **builder.resources.keys(listed, reading.doubts),
        "jobs": listed,
    }


def _join(
    parts: list[Part], bill: Bill, reading: Reading
) -> tuple[dict[str, Routed], dict[str, Routed]]:
    """The orders, and the products' routings.

    Orders find their routing by their own name, or else by their product's.
    """
    routings: dict[str, Routed] = {}
    by_product = set()
    for part in parts:
        for name, steps in part.routings.items():
            _claim(routings, name, Routed(part.orders[name], steps, part.sheet))
        by_product |= set() if part.sheet.has("job") else set(part.routings)
    lists = [part for part in parts if not part.routings]
    if not routings:
        raise InputError(
            f"{lists[0].sheet.source}: it lists orders, but no machines and times. Name the table "
            "of routings with it, or their folder. If it has them, use --column machine=HEADING "
            "--column duration=HEADING, or --format flow if each job visits a column for "
            "each machine in turn."
        )
    spelt = {folded(name): name for name in routings} | {name: name for name in routings}
    jobs: dict[str, Routed] = {}
    used, closed = set(), []
    for name, order in (entry for part in lists for entry in part.orders.items()):
        product = order.facts.get("product") or ""
        own, made = (spelt.get(each) or spelt.get(folded(each)) for each in (name, product))
        key = own if own and made not in by_product else made or own
        if key is None:
            if order.facts.get("status") in (Status.DONE, Status.CANCELLED, Status.HOLD):
                closed.append(name)
                continue
            what = f"product '{product}'" if product and by_product else f"job '{name}'"
            remedy = suggest(product if product and by_product else name, routings)
            raise InputError(
                f"{order.place}: {what} has no routing. {remedy} If other columns join the "
                "tables, name each with --column product=HEADING."
            )
        routed = routings[key]
        facts = _agreed(routed.order, order, same_job=key == own and key not in by_product)
        _claim(jobs, name, routed._replace(order=Order(order.place, facts)))
        used.add(key)
    if closed:
        reading.notes.append(f"Left out, as not open and without a routing: {some(closed)}.")
    components = {folded(material.name) for each in bill.values() for material in each}
    used |= {name for name in by_product if folded(name) in components}
    # A catalogue may hold products that nobody has ordered, but a job's rows are never dropped.
    if lists and (idle := [name for name in routings if name in by_product - used]):
        reading.notes.append(f"Left out the routings that no order uses: {some(idle)}.")
    unlisted = [n for n in routings if n not in used and not (lists and n in by_product)]
    if lists and (bare := [name for name in unlisted if "due" not in routings[name].order.facts]):
        reading.doubts.append(f"Not among the orders, so without a due date: {some(bare)}.")
    products = {name: routings[name] for name in by_product}
    return jobs | {name: routings[name] for name in unlisted if name not in jobs}, products


def _claim(jobs: dict[str, Routed], name: str, routed: Routed) -> None:
    if name in jobs:
        raise InputError(
            f"{routed.order.place}: '{name}' is also at {jobs[name].order.place}. Name just one of "
            "the files, or pick sheets with --sheet."
        )
    jobs[name] = routed


def _agreed(routed: Order, order: Order, same_job: bool) -> dict[str, Any]:
    for role in routed.facts.keys() & order.facts.keys() & {*FACTS} if same_job else ():
        if folded(str(routed.facts[role])) != folded(str(order.facts[role])):
            raise InputError(f"{order.place}: the {role} differs at {routed.place}. Mend one.")
    status = strongest(routed.facts.get("status"), order.facts.get("status"))
    return routed.facts | order.facts | {"status": status}


def _is_before(release: object, start: datetime | None) -> bool:
    if isinstance(release, int | float):
        return release < 0
    return isinstance(release, date) and start is not None and as_datetime(release) < start
