"""From orders to jobs that wait for each other: by parallel steps, by parent, or by a bill."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from shopsim.model.errors import InputError, some
from shopsim.readers.document import MOST_JOBS, Document
from shopsim.readers.graphs import chains
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.cells.status import Status
from shopsim.readers.tables.orders.bill_of_materials import Bill, Material
from shopsim.readers.tables.orders.order_facts import Order
from shopsim.readers.tables.orders.steps import Step, plain_name
from shopsim.readers.tables.sheet import Sheet

_MOST_LEVELS = 30
_CLOSED = Status.DONE, Status.CANCELLED, Status.HOLD


class Routed(NamedTuple):
    order: Order
    steps: list[Step]
    sheet: Sheet


def _as_part(order: Order) -> Order:
    """A part of an order is never late itself, and adds nothing to the measures of tardiness."""
    facts = {k: v for k, v in order.facts.items() if k not in ("due", "parent", "parent_operation")}
    is_dated = "due" in order.facts or order.facts.get("weight") == 0
    return Order(order.place, facts | ({"weight": 0} if is_dated else {}))


def in_chains(name: str, routed: Routed) -> Iterator[tuple[str, Routed]]:
    """An order with parallel steps as several jobs. The one with the last step keeps its name."""
    order, steps, sheet = routed
    if steps[0].follows is None:
        yield name, routed
        return
    found = chains([step.follows or () for step in steps])
    awaited = {other for chain in found for waits in chain.values() for other in waits}
    labels, names = Counter(step.label for step in steps), []
    for number, first in enumerate(steps[next(iter(chain))] for chain in found):
        own = first.label if labels[first.label] == 1 else f"{first.label} {'|'.join(first.times)}"
        names.append(f"{name}/{own.strip()}" if number in awaited else name)
    for own, chain in zip(names, found, strict=True):
        linked = [
            replace(steps[place], after=(*steps[place].after, *(names[n] for n in waits)))
            for place, waits in chain.items()
        ]
        yield own, Routed(order if own == name else _as_part(order), linked, sheet)


class Explosion:
    """Adds a job for each component of a bill that has a routing, and no order of its own."""

    def __init__(
        self, bill: Bill, routings: Mapping[str, Routed], orders: Mapping[str, Routed]
    ) -> None:
        self._bill, self._routings = bill, {folded(name): each for name, each in routings.items()}
        self._makers: dict[str, list[str]] = defaultdict(list)
        for name, routed in orders.items() if bill else ():
            if routed.order.facts.get("status") not in _CLOSED:
                self._makers[folded(routed.order.facts.get("product") or name)].append(name)
        self._bought, self._unclear, self._made = dict[str, None](), dict[str, None](), 0

    def jobs(self, name: str, routed: Routed, level: int = 0) -> Iterator[tuple[str, Routed]]:
        """The order's components, and then the order."""
        order, steps = routed.order, list(routed.steps)
        materials = self._bill.get(folded(order.facts.get("product") or name), [])
        for material in materials if order.facts.get("status") not in _CLOSED else ():
            place, key = _step_for(material, steps), folded(material.name)
            if (
                steps[place].status in (Status.RUNNING, Status.DONE, Status.CANCELLED)
                or steps[place].done
            ):
                continue  # it has been used already
            if makers := self._makers.get(key):
                if len(makers) > 1:
                    self._unclear[material.name] = None
                    continue
                own = makers[0]
            elif key in self._routings:
                own = f"{name}/{material.name}" + f" {material.step}" * bool(place)
                yield from self._component(own, material, routed, level + 1)
            else:
                self._bought[material.name] = None
                continue
            steps[place] = replace(steps[place], after=(*steps[place].after, own))
        yield from in_chains(name, routed._replace(steps=steps) if materials else routed)

    def _component(
        self, name: str, material: Material, parent: Routed, level: int
    ) -> Iterator[tuple[str, Routed]]:
        self._made += 1
        if level > _MOST_LEVELS or self._made > MOST_JOBS // 100:
            raise InputError(
                f"{material.place}: '{material.name}' is made of itself, or the bill of materials "
                f"gives over {MOST_JOBS // 100:,} jobs. Check it."
            )
        facts, routed = _as_part(parent.order).facts, self._routings[folded(material.name)]
        pieces = facts.get("quantity") or next((s.quantity for s in parent.steps if s.quantity), 1)
        own: Document = {key: facts[key] for key in ("release", "weight") if key in facts}
        own |= {"product": material.name, "quantity": pieces * material.quantity}
        order = Order(material.place, routed.order.facts | own)
        yield from self.jobs(name, routed._replace(order=order), level)

    def tell(self, reading: Reading) -> None:
        if self._made:
            reading.notes.append(
                f"Jobs added for components, named after their orders: {self._made:,}. "
                "Stock is not known, so all are made."
            )
        if self._bought:
            reading.notes.append(
                f"Without a routing, and so taken as bought: {some([*self._bought])}."
            )
        if self._unclear:
            reading.doubts.append(
                f"Several orders make {some([*self._unclear])}, and nothing says which is for "
                "which, so no job waits for them. Add a column Parent order."
            )


def _step_for(material: Material, steps: list[Step]) -> int:
    labels = [plain_name(step.label) for step in steps]
    if material.step and plain_name(material.step) not in labels:
        raise InputError(
            f"{material.place}: the parent has no step '{material.step:.40}'. Mend it."
        )
    return labels.index(plain_name(material.step)) if material.step else 0


def link_jobs(jobs: list[Document], orders: Mapping[str, Routed], reading: Reading) -> None:
    """Make parents wait for their components, and leave out the links that no longer hold."""
    named, found = {folded(job["name"]): job for job in jobs}, defaultdict(list)
    for job in jobs:
        facts = orders[job["name"]].order.facts
        if (parent := facts.get("parent")) and folded(parent) != folded(job["name"]):
            operations = named.get(folded(parent), {}).get("operations", [])
            label = facts.get("parent_operation")
            fitting = [
                each
                for step, each in enumerate(operations, 1)
                if "running" not in each
                and (not label or plain_name(each.get("label", str(step))) == plain_name(label))
            ]
            if fitting:
                fitting[0].setdefault("after", []).append(job["name"])
            else:
                found["has a parent with no open step for it"].append(job["name"])
    for job in jobs:
        for operation in (each for each in job["operations"] if "after" in each):
            stated = operation.pop("after")
            if after := [name for name in stated if folded(name) in named]:
                if "running" in operation:
                    found["is running, though what it needs is open"].append(job["name"])
                else:
                    operation["after"] = after
            if any(name in orders and _is_on_hold(orders[name]) for name in stated):
                found["needs an order that is on hold"].append(job["name"])
    for what, names in found.items():
        reading.doubts.append(f"Each of these {what}, so that wait is left out: {some(names)}.")


def _is_on_hold(routed: Routed) -> bool:
    return Status.HOLD in (routed.order.facts.get("status"), *(s.status for s in routed.steps))
