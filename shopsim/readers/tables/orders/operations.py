"""From an order and its routing to the operations that are left to do."""

from collections import defaultdict
from datetime import date

from shopsim.model.errors import InputError, some
from shopsim.model.time import Clock
from shopsim.readers.document import Document
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.spelling import Spellings, folded
from shopsim.readers.tables.cells.status import Status
from shopsim.readers.tables.cells.time_units import Basis, Span
from shopsim.readers.tables.orders.order_facts import Order
from shopsim.readers.tables.orders.resources import Resources
from shopsim.readers.tables.orders.step_facts import is_over
from shopsim.readers.tables.orders.steps import Step, StepFacts
from shopsim.readers.tables.sheet import Sheet, option

_LISTED = 200  # orders on hold are few, and each matters

_NOTES = {
    "over": "Left out {count} finished or cancelled steps: {names}.",
    "closed": "Left out {count} orders with no work left: {names}.",
    "running": "Running at time 0, and so set up: {all}.",
}
_DOUBTS = {
    "hold": "Left out {count} orders on hold: {all}.",
    "begun": "These orders are under way, but the table does not say at which step, so all their "
    "work is planned: {names}. Name a column with --column status=HEADING or --column "
    "done=HEADING.",
    "ahead": "Only an order's first unfinished step can be running. These wait their turn, and are "
    "set up again: {names}.",
    "skipped": "These steps are open, though a later one is finished, and are planned: {names}.",
    "unmeasured": "Nothing says how far these running steps have come, so they take their whole "
    "run time: {names}. Name a column with --column done=HEADING or --column remaining=HEADING.",
    "unstarted": "These open steps have no time left, and take their whole time: {names}.",
    "timeless": "These steps at a supplier take no time: {names}. Name a column with "
    "--column lead_time=HEADING.",
}


class OperationBuilder:
    """Turns steps into a scenario's operations, and keeps count of all that it decides."""

    def __init__(self, sheets: list[Sheet], clock: Clock, reading: Reading) -> None:
        self._clock, self._reading = clock, reading
        self.machines, self.families = Spellings(reading.machines), Spellings()
        self.resources = Resources()
        self._counting = [
            sheet for sheet in sheets if sheet.has("quantity") or sheet.has("pieces_left")
        ]
        self._multiplies = any(sheet.is_named("quantity") for sheet in sheets)
        self._found: dict[str, list[str]] = defaultdict(list)
        self._bases: dict[Sheet, set[Basis | None]] = defaultdict(set)
        self._uncounted: dict[tuple[Sheet, str], InputError] = {}

    def of(self, name: str, order: Order, steps: list[Step], sheet: Sheet) -> list[Document]:
        """None at all if the order is left out. `sheet` is where its steps stand."""
        status, found = order.facts.get("status"), self._found
        if status is Status.HOLD or (
            status not in (Status.DONE, Status.CANCELLED)
            and any(step.status is Status.HOLD for step in steps)
        ):
            found["hold"].append(name)
            return []
        operations: list[Document] = []
        stated = order.facts.get("quantity") or next(
            (s.quantity for s in steps if s.quantity), None
        )
        open_steps: list[str] = []
        passed = _passed(name, order, steps)
        for step in [] if status in (Status.DONE, Status.CANCELLED) else steps:
            what = f"{name} step {step.label or steps.index(step) + 1}"
            quantity = order.facts.get("quantity")
            if step.quantity is not None and (sheet.has("job") or quantity is None):
                quantity = step.quantity
            left = (
                None
                if is_over(step) or id(step) in passed
                else self._left(what, step, order, stated if quantity is None else quantity, sheet)
            )
            if left is None:
                found["over"].append(what)
                if step.status is not Status.CANCELLED:
                    found["skipped"] += open_steps
                    open_steps = []
                continue
            operation = self._operation(what, step, *left, sheet, is_first=not operations)
            label = step.label or str(steps.index(step) + 1) * (len(operations) < steps.index(step))
            if label and label != str(len(operations) + 1):
                operation["label"] = label
            operations.append(operation)
            open_steps.append(what)
        if not operations:
            found["closed"].append(name)
        elif status is Status.RUNNING and not passed and not any(map(_shows_progress, steps)):
            found["begun"].append(name)
        if operations and "running" not in operations[0]:
            operations[0] = self._not_before(order.facts.get("not_before")) | operations[0]
        return operations

    def _left(
        self, what: str, step: Step, order: Order, quantity: float | None, sheet: Sheet
    ) -> tuple[float | None, float] | None:
        """The pieces left, if known, and their share of the lot. None if nothing is left."""
        done = order.facts.get("done") if step.done is None and not sheet.has("done") else step.done
        left = order.facts.get("pieces_left") if step.pieces_left is None else step.pieces_left
        if step.remaining and not step.remaining.amount:
            if step.status is None:
                return None
            if step.status is Status.OPEN and any(w.time.amount for w in step.times.values()):
                self._found["unstarted"].append(what)
        if left is None and quantity is not None:
            left = max(0, quantity - (done or 0))
        elif left is None and done:
            self._uncounted.setdefault(
                (sheet, "done"), sheet.error(step.row, "some pieces are done")
            )
        whole = quantity or (left or 0) + (done or 0)
        share = left / whole if left is not None and whole else 1.0
        if step.share_done and not done:
            share = max(0.0, 1 - step.share_done)
            left = None if quantity is None else quantity * share
        is_empty = left == 0 and (
            self._multiplies or any(w.basis is Basis.PIECE for w in step.times.values())
        )
        return None if share == 0 or is_empty else (left, share)

    def _operation(
        self,
        what: str,
        step: Step,
        pieces: float | None,
        share: float,
        sheet: Sheet,
        is_first: bool,
    ) -> Document:
        unit, delay, found = self._clock.unit, step.delay, self._found
        is_running = step.status is Status.RUNNING
        if is_running:
            found["running" if is_first else "ahead"].append(what)
        is_running &= is_first
        remaining = (
            step.remaining if step.remaining and (step.remaining.amount or is_running) else None
        )

        def time(work: StepFacts) -> float:
            if remaining:
                return remaining.to(unit)
            if work.time.amount:
                self._bases[sheet].add(work.basis)
            if work.basis is Basis.PIECE or self._multiplies:
                if pieces is None and work.time.amount:
                    error = sheet.error(step.row, "the time is per piece")
                    self._uncounted.setdefault((sheet, "time"), error)
                return work.time.to(unit, share if pieces is None else pieces)
            return work.time.to(unit, share)

        if step.supplier is not None:
            stated = remaining or step.lead_time
            lead_time = (
                stated.to(unit) if stated else max(map(time, step.times.values()), default=0)
            )
            if not lead_time and delay and not remaining:
                lead_time, delay = delay.to(unit), None
            found["timeless"] += [what] * (not lead_time and not remaining)
            operation: Document = {"lead_time": lead_time}
            operation |= {"supplier": step.supplier} if step.supplier else {}
        else:
            operation = {"times": {self.machines[m]: time(work) for m, work in step.times.items()}}
            setups = {
                self.machines[m]: w.setup.to(unit) if w.setup else 0 for m, w in step.times.items()
            }
            if any(setups.values()) and not is_running:
                operation["setup"] = setups if len({*setups.values()}) > 1 else max(setups.values())
            if step.family:
                operation["family"] = self.families[step.family]
            self.resources.add(step, operation)
        if step.after:
            operation["after"] = list(step.after)
        if is_running:
            operation["running"] = True
            measured = (step.remaining, step.done, step.pieces_left, step.share_done)
            found["unmeasured"] += [what] * all(each is None for each in measured)
        else:
            operation |= self._not_before(step.not_before)
        return operation | ({"delay": delay.to(unit)} if delay else {})

    def _not_before(self, moment: object) -> Document:
        start = self._clock.start
        if isinstance(moment, Span) and moment.amount > 0:
            return {"not_before": moment.to(self._clock.unit)}
        is_ahead = isinstance(moment, date) and start and as_datetime(moment) > start
        return {"not_before": moment} if is_ahead else {}

    def tell(self) -> None:
        self._tell_of_quantities()
        for wordings, told in ((_NOTES, self._reading.notes), (_DOUBTS, self._reading.doubts)):
            for kind, wording in wordings.items():
                if names := self._found[kind]:
                    count, every = f"{len(names):,}", some(names, _LISTED if kind == "hold" else 12)
                    text = wording.format(
                        count=count, names=some(names, 3 + 2 * (kind in _DOUBTS)), all=every
                    )
                    told.append(_singular(text) if len(names) == 1 else text)
        self._reading.notes.extend(self.machines.account() + self.families.account())

    def _tell_of_quantities(self) -> None:
        for (sheet, need), error in self._uncounted.items():
            remedy = (
                "Fill it in."
                if self._counting
                else "Name its column with --column quantity=HEADING"
            )
            if need == "time" and not self._counting and sheet.has("duration"):
                total = option("column", "total", sheet.heading("duration"))
                remedy += f" or, if the time is for the whole lot, add {total}"
            assumed = "(It is taken as 1.)" if need == "time" else "(The whole step is planned.)"
            sheet.ask(InputError(f"{error}, and the order has no quantity. {remedy}"), assumed)
        counted = next((each for each in self._counting if each.has("quantity")), None)
        if not counted:
            return
        quantity = counted.heading("quantity")
        for sheet, bases in self._bases.items():
            times = f"'{sheet.heading('duration')}'" if sheet.has("duration") else "each time"
            if self._multiplies or Basis.PIECE in bases:
                sheet.note(
                    f"The quantity multiplies {times}"
                    + " where that is per piece" * (len(bases) > 1 and not self._multiplies)
                    + "."
                )
            elif Basis.LOT in bases and None not in bases:
                sheet.note(f"{times} is for the whole lot, so the quantity does not multiply it.")
            if None in bases and sheet is not counted and sheet.has("quantity"):
                own = sheet.heading("quantity")
                sheet.warn(
                    f"{times} may be for the pieces in the routing's own '{own}'. If so, head that "
                    "column Base quantity."
                )
            if None in bases and not self._multiplies:
                silence = (
                    option("column", "total", sheet.heading("duration"))
                    if sheet.has("duration")
                    else "--column quantity="
                )
                sheet.warn(
                    f"the quantity '{quantity}' does not multiply {times}, which is read as the "
                    f"time for the whole lot. If it is per piece, add "
                    f"{option('column', 'quantity', quantity)} and if not, {silence} ends this "
                    "warning."
                )


def _passed(name: str, order: Order, steps: list[Step]) -> set[int]:
    """The steps before the order's current one."""
    if (current := order.facts.get("current_step")) is None:
        return set()
    labels = [folded(step.label).lstrip("0") for step in steps]
    if folded(current).lstrip("0") not in labels:
        raise InputError(
            f"{order.place}: '{name}' has no step '{current:.40}'. Mend it, or leave the column "
            "out with --column current_step="
        )
    return set(map(id, steps[: labels.index(folded(current).lstrip("0"))]))


def _shows_progress(step: Step) -> bool:
    return any(
        each is not None
        for each in (step.status, step.done, step.remaining, step.share_done, step.pieces_left)
    )


def _singular(text: str) -> str:
    return text.replace("cancelled steps", "cancelled step").replace("1 orders", "1 order")
