"""What a sheet says about whole orders: their dates, weights, products and quantities."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from shopsim.model.errors import InputError
from shopsim.readers.literals import as_datetime
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.instants import Instants, Moment
from shopsim.readers.tables.cells.spelling import Spellings, folded
from shopsim.readers.tables.cells.status import read_statuses
from shopsim.readers.tables.cells.time_units import Span
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.formats.grid import Row, is_blank
from shopsim.readers.tables.orders.priorities import read_weights
from shopsim.readers.tables.sheet import Sheet, option, typed

FACTS = ("release", "due", "weight", "family", "product")

Column = list[Any]
"""A value for each row, or None."""


@dataclass(slots=True)
class Order:
    place: str
    facts: dict[str, Any] = field(default_factory=dict)

    def keys(self, unit: str | None, families: Spellings) -> dict[str, Any]:
        """The facts as a job's keys in a scenario. A product is a family, if there is no other."""
        keys = {role: self.facts[role] for role in FACTS[:3] if role in self.facts}
        if family := self.facts.get("family") or self.facts.get("product"):
            keys["family"] = families[family]
        return {
            k: value.to(unit) if isinstance(value, Span) else value for k, value in keys.items()
        }


def names_filled_down(sheet: Sheet, role: str) -> list[str]:
    """People often write a job's name only in its first row."""
    names: list[str] = []
    may_fill = any(map(sheet.has, ("operation", "machine", "component")))
    parts = [column for (of, _), column in sheet.helpers.items() if of == role]
    for row in sheet.rows:
        if not (name := sheet.name(row, role)):
            if not (names and may_fill):
                raise sheet.error(row, f"the {role} has no name. Fill it in.")
            sheet.note(f"A row with no {role} belongs to the {role} above it.")
        elif parts:
            name = "/".join([name, *(typed(row.cells[column]) for column in parts)])
        names.append(name or names[-1])
    return names


def names_from_products(sheet: Sheet) -> list[str]:
    """For a list of demands, which have no names of their own."""
    products = names_filled_down(sheet, "product")
    counts, seen = Counter(products), Counter[str]()
    names = []
    for product in products:
        seen[product] += 1
        names.append(f"{product} #{seen[product]}" if counts[product] > 1 else product)
    sheet.note("Each row is an order, named after its product.")
    return names


def order_columns(cells: Cells, instants: Instants, reading: Reading) -> dict[str, Column]:
    sheet = cells.sheet
    columns: dict[str, Column] = {r: instants.read(r) for r in ("release", "due") if sheet.has(r)}
    if sheet.has("weight"):
        columns["weight"] = read_weights(cells, reading)
    for role in filter(sheet.has, ("family", "product", "parent", "parent_operation")):
        names = (sheet.name(row, role) for row in sheet.rows)
        is_link = role.startswith("parent")
        columns[role] = [
            None if not each or (is_link and is_blank(each)) else each for each in names
        ]
    if sheet.has("order_status"):
        columns["status"] = read_statuses(cells, reading, "order_status")
    return columns


def varies(owners: list[str], values: Column) -> bool:
    """Whether some job has two different values in its rows."""
    known: dict[str, Any] = {}
    return any(
        value is not None and not _same(known.setdefault(owner, value), value)
        for owner, value in zip(owners, values, strict=True)
    )


def latest_of_each(owners: list[str], moments: list[Moment | None]) -> list[Moment | None]:
    def instant(moment: Moment) -> Any:
        return as_datetime(moment, whole_day=True) if isinstance(moment, date) else moment.amount

    latest: dict[str, Moment] = {}
    for owner, moment in zip(owners, moments, strict=True):
        if moment is not None:
            latest[owner] = max(latest.get(owner, moment), moment, key=instant)
    return [latest.get(owner) for owner in owners]


def read_orders(sheet: Sheet, owners: list[str], columns: dict[str, Column]) -> dict[str, Order]:
    """A job's facts may stand in any or all of its rows, but must agree."""
    orders: dict[str, Order] = {}
    for row, owner in zip(sheet.rows, owners, strict=True):
        if owner not in orders:
            orders[owner] = Order(sheet.grid.place(row))
    for fact, values in columns.items():
        conflict = None
        for row, owner, value in zip(sheet.rows, owners, values, strict=True):
            if value is not None and not _same(orders[owner].facts.setdefault(fact, value), value):
                conflict = conflict or (row, owner)
        if conflict:
            role = fact if sheet.has(fact) and fact != "status" else "order_status"
            error = _disagreement(sheet, *conflict, role if sheet.has(role) else fact)
            if (meaning := sheet.meaning(role)) and meaning.tidy:
                raise error
            sheet.ask(error, "(The first is taken.)")
    return orders


def _same(one: object, other: object) -> bool:
    return one == other or folded(str(one)) == folded(str(other))


def _disagreement(sheet: Sheet, row: Row, owner: str, role: str) -> InputError:
    remedy = f"Make them agree, or leave the column out with {option('column', role, '')}"
    if role == "due" and sheet.has("machine"):
        remedy = (
            f"If each step has its own, add {option('column', 'step_due', sheet.heading(role))}"
        )
    elif role == "release" and sheet.has("machine"):
        remedy = (
            f"If each step has its own, add {option('column', 'not_before', sheet.heading(role))}"
        )
    elif role == "product" and sheet.has("job") and not is_blank(sheet.heading("job")):
        both = " ".join(option("column", "job", sheet.heading(each)) for each in ("job", role))
        remedy = f"If each {role} of an order is a job of its own, add {both}"
    noun = role.replace("_", " ")
    message = f"'{owner}' has another {noun} in an earlier row. {remedy}"
    return sheet.error(row, message, sheet.roles.get(role))
