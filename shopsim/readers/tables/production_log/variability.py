"""How much the times of like work vary in a production log."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from statistics import variance
from typing import NamedTuple

from shopsim.model.errors import InputError
from shopsim.model.time import Clock, merge
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.instants import Instants
from shopsim.readers.tables.cells.spelling import Spellings, folded
from shopsim.readers.tables.cells.values import Cells
from shopsim.readers.tables.columns.roles import settle_roles
from shopsim.readers.tables.files import order_sheets
from shopsim.readers.tables.formats.grid import Grid, Row
from shopsim.readers.tables.production_log.bookings import read_bookings
from shopsim.readers.tables.production_log.layouts import as_log

FEWEST_REPEATS = 20


class Variability(NamedTuple):
    sd: float | None
    """Of the lognormal factor with mean 1. None with too few repeats."""

    visits: int
    groups: int
    """Of visits with one product and activity. Only those with two or more count."""

    per_piece: str | None
    """The heading of the quantity that times were divided by."""

    by_product: bool


def log_variability(grids: Sequence[Grid], reading: Reading) -> Variability | None:
    """None if the tables hold no log."""
    for sheet in (each for each in order_sheets(grids, reading) if each.rows):
        settle_roles(sheet)
        if log := as_log(sheet, reading):
            return _estimate(Cells(log, reading), reading)
    return None


def _estimate(cells: Cells, reading: Reading) -> Variability:
    """The variance of the logarithms is pooled, so that long and short work count alike."""
    sheet = cells.sheet
    counts = (r for r in ("done", "quantity") if any(_pieces(cells, row, r) for row in sheet.rows))
    counted = next(counts, None)
    groups = [each for each in _like_times(cells, counted, reading) if len(each) > 1]
    visits, sd = sum(map(len, groups)), None
    if (repeats := visits - len(groups)) >= FEWEST_REPEATS:
        squares = sum(variance(map(math.log, each)) * (len(each) - 1) for each in groups)
        sd = round(math.sqrt(math.expm1(squares / repeats)), 2)
    heading = sheet.heading(counted) if counted else None
    return Variability(sd, visits, len(groups), heading, sheet.has("product"))


def _like_times(cells: Cells, counted: str | None, reading: Reading) -> list[list[float]]:
    sheet = cells.sheet
    rows = {row.number: row for row in sheet.rows}
    _, bookings = read_bookings(cells, Instants(cells, reading), Clock(), Spellings(), [])
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    for route in bookings.values():
        product = folded(max(sheet.text(rows[each.row], "product") for each in route))
        for (activity, resource), run in groupby(route, lambda b: (b.activity, b.resource)):
            visit = list(run)
            label = sheet.text(rows[visit[0].row], "operation")
            if product and (not label or label.isdecimal()):  # a step of the product's routing
                activity = label or resource
            counts = [_pieces(cells, rows[each.row], counted) for each in visit] if counted else [1]
            # Each booking reports its own pieces done, but repeats the order's quantity.
            if pieces := sum(counts) if counted == "done" else max(counts):
                periods = merge([(each.start, each.end) for each in visit])
                times[product, activity].append(sum(end - start for start, end in periods) / pieces)
    return list(times.values())


def _pieces(cells: Cells, row: Row, role: str) -> float:
    with suppress(InputError):  # the import itself needs no quantity, and must not fail on one
        return cells.number(row, role) or 0
    return 0
