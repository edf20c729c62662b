"""Adding the jobs of tables to a scenario file that describes the shop."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from shopsim.model.errors import InputError, some
from shopsim.model.time import Clock
from shopsim.readers.document import MOST_MACHINES, Document
from shopsim.readers.reading import Reading
from shopsim.readers.shop.description import listed_machines
from shopsim.readers.shop.recognition import split_off_shop, warn_of_unpicked
from shopsim.readers.shop.resources import listed_resources
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.readers.tables.cells.spelling import folded
from shopsim.readers.tables.files import grids_in, read_tables
from shopsim.scenario.loading.resources import joined_resources
from shopsim.scenario.loading.shop_sheets import with_shop_sheets
from shopsim.scenario.loading.table_options import tables_section, with_options, with_settings
from shopsim.scenario.scenario import read_clock


def with_tables(
    document: Document, path: Path, named: Sequence[Path], reading: Reading
) -> Document:
    """The scenario with the jobs of its own tables and the named ones, and any further machines."""
    section = tables_section(document.pop("tables", {}), path)
    files = [*(path.parent / file.replace("\\", "/") for file in section.files), *named]
    machines, jobs = document.get("machines", []), document.get("jobs", [])
    if not (files and isinstance(machines, list) and isinstance(jobs, list)):
        return document  # its checks will say what is wrong
    reading = with_options(reading, section)
    sheets, grids = split_off_shop(grids_in(files, reading), reading)
    warn_of_unpicked(reading)
    reading, stated = with_settings(reading, sheets)
    document = stated | document
    lister = next((s.source for s in sheets if s.kind == "machines" and not machines), str(path))
    machines = _with_listed(machines, sheets, reading)
    members = _members(machines)
    known = [name for own, each in members.items() for name in (own, *each)]
    reading = replace(reading, machines=known)
    found: Document = {"machines": [], "jobs": []}
    if not sheets or any(len(grid.rows) > 1 for grid in grids):
        found = read_tables(files, grids, read_clock(document, str(path)), reading)
    elif not (jobs or document.get("arrivals")):
        raise InputError(
            f"{some([str(file) for file in files])}: the shop is described, but there are no "
            "orders. Name an export of them as well, or fill in a sheet of orders."
        )
    used = dict.fromkeys(each["name"] for each in found["machines"])
    if added := [each for each in found["machines"] if each["name"] not in {*known}]:
        idle = [own for own, each in members.items() if used.keys().isdisjoint([own, *each])]
        _tell_of_added(lister, [each["name"] for each in added], idle, bool(machines), reading)
    stated_only, document = (
        document,
        found | document | {"machines": machines + added, "jobs": jobs + found["jobs"]},
    )
    clock = read_clock(document, str(path)) if sheets else Clock()
    for sheet in sheets:
        sheet.settle(reading, clock)
    of_sheets = listed_resources(sheets, [*known, *used], reading)
    document |= joined_resources(stated_only, of_sheets, found, reading)
    if sheets:
        document = with_shop_sheets(document, sheets, clock, str(path), reading)
        reading.notes[:0] = [sheet.account() for sheet in sheets if sheet.rows]
    return document


def _with_listed(machines: list[object], sheets: list[ShopSheet], reading: Reading) -> list[object]:
    """A scenario file's machines, and then those that only the sheets have."""
    for sheet in sheets:
        sheet.settle(reading, sheet.clock)
    listed = {folded(each["name"]): each for each in listed_machines(sheets)}
    own = [
        listed.pop(key) | each
        if isinstance(each, dict) and (key := folded(str(each.get("name")))) in listed
        else each
        for each in machines
    ]
    return [*own, *listed.values()]


def _members(machines: list[object]) -> dict[str, list[str]]:
    members = {}
    for each in machines:
        if isinstance(each, dict):
            name, count = str(each.get("name")).strip(), each.get("count")
            size = count if isinstance(count, int) and 1 < count <= MOST_MACHINES else 0
            members[name] = [f"{name} {number + 1}" for number in range(size)]
        if sum(map(len, members.values())) > MOST_MACHINES:
            break
    return members


def _tell_of_added(
    path: str, added: list[str], idle: list[str], lists_machines: bool, reading: Reading
) -> None:
    if lists_machines:
        reading.notes.append(
            f"Added one each of the machines that {path} lacks: {some(added, 20)}."
        )
    if idle:
        near = get_close_matches(idle[0].casefold(), {name.casefold() for name in added}, n=1)
        meant = [f"Did you mean '{name}'?" for name in added if name.casefold() in near]
        reading.doubts.append(
            f"{path}: the tables have no machine {some(idle)}. "
            f"{meant[0] if meant else f'They have {some(added, 20)}.'}"
        )
