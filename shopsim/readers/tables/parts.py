"""What one sheet adds to the shop: routings, orders or both."""

from collections import defaultdict
from dataclasses import dataclass

from shopsim.model.errors import InputError, some
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.instants import Instants
from shopsim.readers.tables.cells.status import Status, read_flags, read_statuses, strongest
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.columns.headings import measure_of
from shopsim.readers.tables.formats.grid import as_text
from shopsim.readers.tables.orders import order_facts as facts
from shopsim.readers.tables.orders import routings as layouts
from shopsim.readers.tables.orders.order_facts import Column, Order
from shopsim.readers.tables.orders.predecessors import read_predecessors
from shopsim.readers.tables.orders.step_facts import Rows
from shopsim.readers.tables.orders.steps import Routings, Step, in_order
from shopsim.readers.tables.sheet import Sheet, option

_OF_STEPS = ("duration", "setup", "remaining", "delay", "lead_time", "supplier", "alternative")
_OF_PROGRESS = (
    "status",
    "done",
    "pieces_left",
    "percent_done",
    "remaining",
    "finished",
    "on_hold",
    "cancelled",
    "active",
)


class Unrecognised(InputError):
    """A sheet that is no kind of table we know. Beside others that are, it is left out."""


@dataclass
class Part:
    """The routings and orders of one sheet, by job or by product."""

    sheet: Sheet
    cells: Cells
    routings: Routings
    orders: dict[str, Order]

    machines: list[int]
    """Their columns, if each has one."""


def read_part(sheet: Sheet, reading: Reading, takes_demands: bool, is_alone: bool) -> Part:
    """With `takes_demands`, products with quantities or due dates count as orders."""
    _drop_other_roles(sheet)
    is_demand = takes_demands and _is_demand(sheet)
    columns = [] if is_demand else _matrix_columns(sheet, reading)
    owners = facts.names_from_products(sheet) if is_demand else _owners(sheet, columns, reading)
    sheet.check_widths()
    is_list = not (columns or sheet.has("routing") or sheet.has("machine"))
    for role in (*_OF_STEPS, "predecessors", "base_quantity", "worker", "tool") if is_list else ():
        sheet.roles.pop(role, None)
    if not (
        is_list or is_alone or sheet.has("job")
    ):  # a catalogue, whose status is the routing's own
        sheet.roles = {role: n for role, n in sheet.roles.items() if role not in _OF_PROGRESS}
    _settle_earliest_start(sheet, owners)
    matrix = [c for row in sheet.rows for n in columns if isinstance(c := row.cells[n], str)]
    cells = Cells(sheet, reading, [*matrix, *layouts.times_in_cells(sheet)])
    instants = Instants(cells, reading)
    stated = facts.order_columns(cells, instants, reading)
    if sheet.has("current_step"):
        stated["current_step"] = [sheet.name(row, "current_step") or None for row in sheet.rows]
    routings: Routings = {}
    if is_list:
        stated |= _progress_of_orders(cells, instants, reading, stated.get("status"))
    else:
        rows = Rows(cells, instants, reading)
        _settle_facts_of_steps(sheet, owners, stated, rows.steps)
        if sheet.has("routing"):
            routings = layouts.by_cell(rows, owners)
        else:
            steps = layouts.by_columns(rows, columns) if columns else layouts.by_rows(rows, reading)
            routings = in_order(sheet, owners, steps)
        read_predecessors(sheet, routings)
    return Part(sheet, cells, routings, facts.read_orders(sheet, owners, stated), columns)


def _drop_other_roles(sheet: Sheet) -> None:
    roles = sheet.roles
    if sheet.kind("end") != "actual_end" and not sheet.is_named("end"):
        roles.pop("end", None)
    for role in ("start", "transition", "description", "branch", "parent_product"):
        roles.pop(role, None)
    if sheet.has("routing") and not any(layouts.times_in_cells(sheet)):  # it only names them
        column = roles.pop("routing")
        if sheet.headings[column].lower().startswith("rout") and not sheet.is_named("product"):
            roles["product"] = column
    if sheet.has("machine", "remaining") and not sheet.has("duration"):
        roles["duration"] = roles["remaining"]
    if sheet.has("machine", "duration"):
        roles.pop("routing", None)
    elif sheet.has("routing"):
        for role in ("machine", "duration", "operation", "setup", "remaining", "delay"):
            roles.pop(role, None)
    is_bare = sheet.has("remaining", "quantity") and len(sheet.heading("remaining").split()) == 1
    if (
        is_bare
        and not sheet.is_named("remaining")
        and not measure_of(sheet.heading("remaining")).unit
    ):
        heading = sheet.heading("remaining")
        sheet.ask(
            f"'{heading}' may count time or pieces. Settle it with "
            f"{option('column', 'remaining', heading)} or "
            f"{option('column', 'pieces_left', heading)}",
            "(It is left out, so steps take their whole time.)",
        )
        del roles["remaining"]


def _is_demand(sheet: Sheet) -> bool:
    is_routing = any(map(sheet.has, ("job", "machine", "operation", "routing", "component")))
    return sheet.has("product") and not is_routing and (sheet.has("quantity") or sheet.has("due"))


def _matrix_columns(sheet: Sheet, reading: Reading) -> list[int]:
    """The machines' columns, if the sheet has that layout. Refuses a sheet that has no layout."""
    named = sheet.has("job") or sheet.has("product")
    if named and (sheet.has("machine", "duration") or sheet.has("routing")):
        return []
    has_facts = any(map(sheet.has, (*facts.FACTS, "quantity", "status", "order_status")))
    has_steps = sheet.has("operation") or sheet.has("machine") or sheet.has("component")
    if sheet.has("job") and has_facts and not has_steps and reading.format != "matrix":
        return []
    hint = ""
    if not any(sheet.has(role) and _is_sure(sheet, role) for role in ("machine", "duration")):
        columns = layouts.machine_columns(sheet)
        if columns and (reading.format == "matrix" or layouts.surely_machines(sheet, columns)):
            if len({sheet.headings[column] for column in columns}) < len(columns):
                raise sheet.error(sheet.header, "two machines have the same heading. Rename one.")
            sheet.roles = {role: n for role, n in sheet.roles.items() if n not in columns}
            return columns
        hint = " If each machine has a column, add --format matrix." * bool(columns)
    missing = ["job"] * (not named) + [r for r in ("machine", "duration") if not sheet.has(r)]
    raise Unrecognised(
        f"{sheet.grid.place(sheet.header)}: found no column for {' or '.join(missing)} among the "
        f"headings {some([repr(each[:40]) for each in sheet.headings], 20)}. Name "
        f"{'them' if missing[1:] else 'it'} with "
        f"{' '.join(f'--column {role}=HEADING' for role in missing)}.{hint}"
    )


def _is_sure(sheet: Sheet, role: str) -> bool:
    """A heading such as `Machining` may as well be a machine's name."""
    meaning = sheet.meaning(role)
    return role == "machine" or bool(meaning and meaning.tidy)


def _owners(sheet: Sheet, machine_columns: list[int], reading: Reading) -> list[str]:
    """The job or product of each row."""
    role = "job" if sheet.has("job") else "product"
    if sheet.has(role):
        owners = facts.names_filled_down(sheet, role)
        if not machine_columns or sheet.has("operation") or len(set(owners)) < len(owners):
            return owners
    else:
        others = (n for n in range(len(sheet.headings)) if n not in machine_columns)
        column = sheet.roles.pop("operation", next(others, 0))
        owners = [as_text(row.cells[column]) for row in sheet.rows]
        sheet.roles["job"] = column
    if jobs := layouts.split_labels(owners):
        return jobs
    if reading.format == "matrix" and len(set(owners)) == len(owners):
        return owners
    raise Unrecognised(
        f"{sheet.source}: cannot tell job and operation from labels like '{owners[-1]:.40}'. If a "
        "row is a job that visits the columns' machines in turn, add --format flow; if it takes "
        "any one of them, --format matrix. Else give job and operation a column each."
    )


def _settle_earliest_start(sheet: Sheet, owners: list[str]) -> None:
    """Such a date is a step's own if it differs between steps, or only a later step has it."""
    if sheet.has("not_before") or sheet.columns.get("not_before") == ():
        return
    for column in sheet.candidates["release"]:
        meaning = sheet.meanings[column]
        if not (meaning and meaning.kind == "earliest" and sheet.has("machine")):
            continue
        first: dict[str, object] = {}
        cells = zip(owners, (row.cells[column] for row in sheet.rows), strict=True)
        if any(cell not in (first.setdefault(owner, cell), "") for owner, cell in cells):
            sheet.roles["not_before"] = column
            if others := [n for n in sheet.candidates["release"] if n != column]:
                sheet.roles["release"] = others[0]
            else:
                sheet.roles.pop("release", None)
            return


def _progress_of_orders(
    cells: Cells, instants: Instants, reading: Reading, known: Column | None
) -> dict[str, Column]:
    sheet = cells.sheet
    found = read_statuses(cells, reading, "status"), read_flags(cells, instants)
    columns: dict[str, Column] = {
        "status": list(map(strongest, *found, known or found[0])),
        "not_before": instants.read("not_before"),
    }
    sheet.roles.pop("percent_done", None)
    return columns | {r: cells.column(r, cells.count) for r in ("quantity", "done", "pieces_left")}


def _settle_facts_of_steps(
    sheet: Sheet, owners: list[str], stated: dict[str, Column], steps: list[Step]
) -> None:
    """Some columns speak of the order in one table, and of the step in another."""
    if sheet.kind("due") == "step_due":
        stated["due"] = facts.latest_of_each(owners, stated["due"])
        sheet.note("An order is due when its last step is.")
    if "family" in stated and facts.varies(owners, stated["family"]):
        for step, family in zip(steps, stated.pop("family"), strict=True):
            step.family = family
    while sheet.has("job") and sheet.kind("product") == "material":
        if not facts.varies(owners, stated["product"]):
            break
        del stated["product"]
        sheet.roles["component"] = sheet.roles.pop("product")
        others = [n for n in sheet.candidates["product"] if n not in sheet.roles.values()]
        sheet.candidates["product"] = others
        if others:
            sheet.roles["product"] = others[0]
            stated["product"] = [sheet.name(row, "product") or None for row in sheet.rows]
    if not sheet.is_named("status") and _is_status_of_orders(sheet, owners, steps):
        stated.setdefault("status", [step.status for step in steps])
        for step in steps:
            step.status = None


def _is_status_of_orders(sheet: Sheet, owners: list[str], steps: list[Step]) -> bool:
    """No two steps of an order run at once, so a status that all its rows share is the order's."""
    statuses, running = defaultdict(set), defaultdict(set)
    for owner, step in zip(owners, steps, strict=True):
        statuses[owner].add(step.status)
        if step.status is Status.RUNNING:
            running[owner].add(sheet.text(step.row, "operation") or step.row.number)
    if any(len(each) > 1 for each in running.values()):
        return all(len(each) == 1 for each in statuses.values())
    return False
