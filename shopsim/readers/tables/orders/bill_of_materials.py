"""A sheet that says what each product is made of."""

from typing import NamedTuple

from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.notes import tell
from shopsim.readers.tables.orders.order_facts import names_filled_down
from shopsim.readers.tables.sheet import Sheet


class Material(NamedTuple):
    name: str

    quantity: float
    """For one piece of the parent."""

    step: str
    """The label of the parent's step that needs it; empty for the first."""

    place: str


Bill = dict[str, list[Material]]
"""By the folded name of the parent."""


def is_bill(sheet: Sheet) -> bool:
    sides = [
        role for role in ("parent_product", "parent", "product", "component") if sheet.has(role)
    ]
    return len(sides) > 1 and not any(map(sheet.has, ("job", "machine", "due", "routing")))


def read_bill(sheets: list[Sheet], reading: Reading) -> Bill:
    bill: Bill = {}
    for sheet in sheets:
        sheet.check_widths()
        roles = sheet.roles
        sides = [
            roles[r] for r in ("parent_product", "parent", "product", "component") if r in roles
        ]
        kept = {role: roles[role] for role in ("quantity", "operation") if role in roles}
        sheet.roles = {"parent": sides[0], "component": sides[-1]} | kept
        cells = Cells(sheet, reading)
        rows = sheet.rows, names_filled_down(sheet, "parent"), cells.column("quantity", cells.count)
        for row, parent, quantity in zip(*rows, strict=True):
            if name := sheet.name(row, "component"):
                step, place = sheet.name(row, "operation"), sheet.grid.place(row)
                material = Material(name, 1 if quantity is None else quantity, step, place)
                bill.setdefault(folded(parent), []).append(material)
        sheet.note("It is read as a bill of materials.")
        tell(sheet, reading)
    return bill
