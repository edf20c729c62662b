"""Finding the columns that join a list of orders to the routings, whatever their headings."""

from shopsim.model.errors import InputError
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.sheet import Sheet, option, typed

_KEYS = ("job", "product")
_MAY_JOIN = ("routing", "parent", "parent_product")


def settle_keys(sheets: list[Sheet]) -> None:
    """Where headings do not join the sheets, look for columns with the same values."""
    routed = [sheet for sheet in sheets if sheet.has("machine", "duration")]
    lists = [sheet for sheet in sheets if not (sheet.has("machine") or sheet.has("operation"))]
    if len(routed) != 1:
        return
    (routings,) = routed
    own = next((routings.roles[role] for role in _KEYS if routings.has(role)), None)
    for orders in (sheet for sheet in lists if sheet.has("job") or sheet.has("quantity")):
        stated = [orders.roles[role] for role in _KEYS if orders.has(role)]
        if own is not None and any(_names(orders, n) <= _names(routings, own) for n in stated):
            continue
        pairs = [
            (one, other)
            for one, other in _pairs(orders, routings)
            if _may_be_key(orders, one) and _may_be_key(routings, other)
        ]
        _join(orders, routings, pairs)


def _may_be_key(sheet: Sheet, column: int) -> bool:
    return not sheet.is_named("product") or sheet.roles["product"] == column


def _names(sheet: Sheet, column: int) -> set[str]:
    return {folded(typed(cell)) for cell in sheet.values(column)}


def _free(sheet: Sheet) -> list[int]:
    busy = {column for role, column in sheet.roles.items() if role not in (*_KEYS, *_MAY_JOIN)}
    return [n for n, heading in enumerate(sheet.headings[:200]) if heading and n not in busy]


def _pairs(orders: Sheet, routings: Sheet) -> list[tuple[int, int]]:
    """Each column of the orders with each of the routings that has all its values."""
    offered = {column: _names(routings, column) for column in _free(routings)}
    wanted = {
        column: _names(orders, column)
        for column in _free(orders)
        if all(row.cells[column] != "" for row in orders.rows)
    }
    pairs = [
        (n, m) for n, names in wanted.items() for m in offered if names and names <= offered[m]
    ]
    # A column such as Plant matches too, but would make one routing of all.
    most = max((len(offered[column]) for _, column in pairs), default=0)
    known = [len(offered[routings.roles[role]]) for role in _KEYS if routings.has(role)]
    return [
        (n, m) for n, m in pairs if len(offered[m]) == most and (most > 1 or known in ([], [1]))
    ]


def _join(orders: Sheet, routings: Sheet, pairs: list[tuple[int, int]]) -> None:
    if not pairs:
        return
    if len({_joined_rows(orders, routings, *pair) for pair in pairs}) > 1:
        choices = [
            f"{option('column', 'product', orders.headings[one])} "
            f"{option('column', 'product', routings.headings[other])}"
            for one, other in pairs[:3]
        ]
        raise InputError(
            f"{orders.source} and {routings.source} can be joined in several ways. Settle it with "
            f"{' or with '.join(choices)}"
        )
    one, other = pairs[0]
    role = "job" if orders.roles.get("job") == one else "product"
    if role == "product" and routings.has("job") and routings.roles["job"] != other:
        if not orders.has("job"):
            return  # a list of parts beside whole orders
        del routings.roles["job"]
    routings.roles = {r: column for r, column in routings.roles.items() if column != other}
    orders.roles = {r: column for r, column in orders.roles.items() if column != one}
    orders.roles[role], routings.roles[role] = one, other
    orders.note(f"'{orders.headings[one]}' leads to '{routings.headings[other]}' in the routings.")


def _joined_rows(orders: Sheet, routings: Sheet, one: int, other: int) -> tuple[int, ...]:
    first = {folded(typed(row.cells[other])): row.number for row in reversed(routings.rows)}
    return tuple(first.get(folded(typed(row.cells[one])), 0) for row in orders.rows)
