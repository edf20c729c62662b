"""What one sheet says about jobs: their routings, and their dates and weights."""

from dataclasses import dataclass, field
from typing import Any

from shopsim.model.errors import InputError, some
from shopsim.readers.reading import Reading
from shopsim.readers.tables import routings as layouts
from shopsim.readers.tables.cells import Cells, Span
from shopsim.readers.tables.grid import Row, as_text
from shopsim.readers.tables.routings import Routings
from shopsim.readers.tables.sheet import Sheet
from shopsim.readers.tables.spelling import Spellings, folded

_FACTS = ("release", "due", "weight", "family", "product", "quantity")


class Unrecognised(InputError):
    """A sheet that is no kind of table we know. Beside others that are, it is left out."""


@dataclass
class Order:
    place: str
    facts: dict[str, Any] = field(default_factory=dict)

    def keys(self, unit: str | None, families: Spellings) -> dict[str, Any]:
        """The facts as a job's keys in a scenario. A product is a family, if there is no other."""
        keys = {role: self.facts[role] for role in _FACTS[:3] if role in self.facts}
        if family := self.facts.get("family") or self.facts.get("product"):
            keys["family"] = families[family]
        return {
            k: value.to(unit) if isinstance(value, Span) else value for k, value in keys.items()
        }


@dataclass
class Part:
    """The routings and orders of one sheet, by job or by product."""

    sheet: Sheet
    cells: Cells
    routings: Routings
    orders: dict[str, Order]

    machines: list[str]
    """In the order of their columns, if they have any."""


def read_part(sheet: Sheet, reading: Reading) -> Part:
    for role in ("start", "end"):
        sheet.roles.pop(role, None)
    _settle_routing_column(sheet)
    columns = _matrix_columns(sheet, reading)
    owners = _owners(sheet, columns)
    sheet.check_widths()
    matrix = [c for row in sheet.rows for n in columns if isinstance(c := row.cells[n], str)]
    cells = Cells(sheet, reading, [*matrix, *layouts.times_in_cells(sheet)])
    if columns:
        routings = layouts.by_machine_columns(sheet, cells, owners, columns)
    elif sheet.has("routing"):
        routings = layouts.by_cell(sheet, cells, owners)
    else:
        routings = layouts.by_rows(sheet, cells, owners) if sheet.has("machine") else {}
    orders = read_orders(sheet, cells, owners)
    if sheet.has("weight") and "prio" in sheet.heading("weight").lower():
        cells.remarks["A larger priority counts for more; --column weight= ignores it."] = None
    reading.notes.append(" ".join([sheet.account(columns), *cells.account()]))
    return Part(sheet, cells, routings, orders, [sheet.headings[n] for n in columns])


def _settle_routing_column(sheet: Sheet) -> None:
    """`Routing` may head whole routings, or only their names."""
    if sheet.has("routing") and not any(layouts.times_in_cells(sheet)):
        column = sheet.roles.pop("routing")
        if sheet.headings[column].lower().startswith("rout"):
            sheet.roles["product"] = column
    if sheet.has("machine", "duration"):
        sheet.roles.pop("routing", None)
    elif sheet.has("routing"):
        for role in ("machine", "duration", "operation"):
            sheet.roles.pop(role, None)


def _matrix_columns(sheet: Sheet, reading: Reading) -> list[int]:
    """The machines' columns, if the sheet has that layout. Refuses a sheet that has no layout."""
    named = sheet.has("job") or sheet.has("product")
    if named and (sheet.has("machine", "duration") or sheet.has("routing")):
        return []
    lists_orders = sheet.has("job") and any(map(sheet.has, _FACTS))
    lists_orders &= not (sheet.has("operation") or sheet.has("machine"))
    if lists_orders and reading.format != "matrix":
        sheet.roles.pop("duration", None)
        return []
    hint = ""
    if not (sheet.has("machine") or sheet.has("duration")):
        columns = layouts.machine_columns(sheet)
        if columns and (reading.format == "matrix" or layouts.surely_machines(sheet, columns)):
            if len({sheet.headings[column] for column in columns}) < len(columns):
                raise sheet.fault(sheet.header, "two machines have the same heading. Rename one.")
            return columns
        hint = " If each machine has a column, add --format matrix." * bool(columns)
    missing = ["job"] * (not named) + [r for r in ("machine", "duration") if not sheet.has(r)]
    raise Unrecognised(
        f"{sheet.grid.place(sheet.header)}: found no column for {' or '.join(missing)} among the "
        f"headings {some([repr(each[:40]) for each in sheet.headings], 12)}. Name it with "
        f"--column {missing[0]}=HEADING.{hint}"
    )


def _owners(sheet: Sheet, machine_columns: list[int]) -> list[str]:
    """The job or product of each row."""
    role = "job" if sheet.has("job") else "product"
    if sheet.has(role):
        owners = names_filled_down(sheet, role)
        if not machine_columns or sheet.has("operation") or len(set(owners)) < len(owners):
            return owners
    else:
        others = (n for n in range(len(sheet.headings)) if n not in machine_columns)
        column = sheet.roles.pop("operation", next(others, 0))
        owners = [as_text(row.cells[column]) for row in sheet.rows]
        sheet.roles["job"] = column
    if jobs := layouts.split_labels(owners):
        return jobs
    raise Unrecognised(
        f"{sheet.source}: cannot tell job and operation from labels like '{owners[-1]:.40}'. Give "
        "each its own column, headed job and operation."
    )


def names_filled_down(sheet: Sheet, role: str) -> list[str]:
    """People often write a job's name only in its first row."""
    names: list[str] = []
    may_fill = sheet.has("operation") or sheet.has("machine")
    for row in sheet.rows:
        if not (name := sheet.name(row, role)) and not (names and may_fill):
            raise sheet.fault(row, f"the {role} has no name. Fill it in.")
        names.append(name or names[-1])
    return names


def read_orders(sheet: Sheet, cells: Cells, owners: list[str]) -> dict[str, Order]:
    """A job's facts may stand in any or all of its rows, but must agree."""
    if sheet.has("job") and not all(sheet.name(row, "job") for row in sheet.rows):
        cells.remarks["A row with no job belongs to the job above it."] = None
    orders: dict[str, Order] = {}
    for row, owner in zip(sheet.rows, owners, strict=True):
        if owner not in orders:
            orders[owner] = Order(sheet.grid.place(row))
    for role in filter(sheet.has, _FACTS):
        for row, owner, value in zip(sheet.rows, owners, _values(sheet, cells, role), strict=True):
            known = value if value is None else orders[owner].facts.setdefault(role, value)
            if known != value and folded(str(known)) != folded(str(value)):
                raise _disagreement(sheet, row, owner, role)
    return orders


def _values(sheet: Sheet, cells: Cells, role: str) -> list[Any]:
    if role in ("release", "due"):
        return cells.moments(role)
    if role in ("weight", "quantity"):
        return [cells.number(row, role) for row in sheet.rows]
    return [sheet.name(row, role) or None for row in sheet.rows]


def _disagreement(sheet: Sheet, row: Row, owner: str, role: str) -> InputError:
    message = (
        f"'{owner}' has another {role} in an earlier row. Make them agree, or leave the column "
        f"out with --column {role}="
    )
    return sheet.fault(row, message, sheet.roles[role])
