"""Adding the jobs of tables to a scenario file that describes the shop."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from pydantic import ValidationError

from shopsim.model.errors import some
from shopsim.readers.document import MOST_MACHINES, Document
from shopsim.readers.reading import Reading
from shopsim.readers.tables.files import read_tables
from shopsim.scenario.faults import Fault, first_fault
from shopsim.scenario.scenario import explain, read_clock
from shopsim.scenario.schema import TablesSection


def with_tables(
    document: Document, path: Path, named: Sequence[Path], reading: Reading
) -> Document:
    """The scenario with the jobs of its own tables and the named ones, and any further machines."""
    try:
        section = TablesSection.model_validate(document.pop("tables", {}))
    except ValidationError as error:
        fault = first_fault(error, TablesSection)
        raise explain(Fault(["tables", *fault.place], fault.message), {}, str(path)) from None
    files = [*(path.parent / file.replace("\\", "/") for file in section.files), *named]
    machines, jobs = document.get("machines", []), document.get("jobs", [])
    if not (files and isinstance(machines, list) and isinstance(jobs, list)):
        return document  # its checks will say what is wrong
    members = _members(machines)
    known = [name for own, each in members.items() for name in (own, *each)]
    reading = replace(_with_options(reading, section), machines=known)
    found = read_tables(files, read_clock(document, str(path)), reading)
    used = dict.fromkeys(each["name"] for each in found["machines"])
    if added := [each for each in found["machines"] if each["name"] not in {*known}]:
        idle = [own for own, each in members.items() if used.keys().isdisjoint([own, *each])]
        _tell_of_added(path, [each["name"] for each in added], idle, bool(machines), reading)
    return found | document | {"machines": machines + added, "jobs": jobs + found["jobs"]}


def _with_options(reading: Reading, section: TablesSection) -> Reading:
    """An option on the command line wins over the file's, role by role."""
    stated = {
        key: value | dict(given) if isinstance(value, dict) else given or value
        for key, value in section
        if key != "files"
        for given in [getattr(reading, key)]
    }
    return replace(
        reading, **stated | {"format": section.format} if reading.format == "toml" else stated
    )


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
    path: Path, added: list[str], idle: list[str], lists_machines: bool, reading: Reading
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
