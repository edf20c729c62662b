"""From what the user names, a bundled shop or files of any format, to a scenario."""

import tomllib
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os.path import isfile
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from shopsim.model.errors import InputError, ShopsimWarning, some, suggest
from shopsim.readers.document import Document
from shopsim.readers.instances import LAYOUTS, read_json_instance, read_text_instance
from shopsim.readers.reading import Reading, read_text
from shopsim.readers.tables.delimited import has_headings
from shopsim.readers.tables.files import TABLE_FORMATS, TABLE_SUFFIXES, read_tables
from shopsim.readers.tables.headings import by_role
from shopsim.scenario.faults import Fault, first_fault
from shopsim.scenario.limits import MOST_NESTING, has_deep_key, nests_too_deep
from shopsim.scenario.overrides import override
from shopsim.scenario.scenario import Scenario, build_scenario, explain, read_clock
from shopsim.scenario.schema import TablesSection

FORMATS = ("toml", "json", *LAYOUTS, *TABLE_FORMATS)
WHOLE_SHOPS = (".toml", ".fjs", ".json")

# Tables are read in the light of these keys, so changes to them come first.
_READ_FIRST = ("time_unit", "start", "tables")
_RESULTS = ("events.jsonl", "schedule.csv")
_OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")


def bundled() -> dict[str, Path]:
    here = Path(__file__).parent
    installed, checkout = here / "bundled", here.parent.parent / "scenarios"
    folder = installed if installed.is_dir() else checkout
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_scenario(
    sources: Sequence[str], overrides: Mapping[str, Any], reading: Reading
) -> Scenario:
    """Several sources are the tables of one shop."""
    paths, source = [_find(each) for each in sources], sources[0]
    first = {key: value for key, value in overrides.items() if key.split(".")[0] in _READ_FIRST}
    document = override(_read(paths, reading), first)
    if not document.keys() - first.keys() and paths[0].suffix.lower() != ".toml":
        document |= read_tables(paths, read_clock(document, source), reading)
    elif "tables" in document:
        document = _with_tables(document, paths[0], reading)
    document = override(document, {key: overrides[key] for key in overrides if key not in first})
    scenario = build_scenario(document, source, paths[0].absolute().stem)
    for doubt in scenario.doubts:
        warnings.warn(doubt, ShopsimWarning, stacklevel=3)
    return replace(
        scenario, notes=reading.notes, tables=reading.tables, real_flow_times=reading.flow_times
    )


def load_tiny() -> Scenario:
    return load_scenario([str(bundled()["tiny"])], {}, Reading())


def _find(source: str) -> Path:
    path, names = Path(source), bundled()
    if source in names and not path.is_file():
        return names[source]
    if path.name == source and not path.suffix and not path.exists():
        raise InputError(f"{source}: no such file or bundled scenario. {suggest(source, names)}")
    if path.suffix.lower() in _OTHER_WORKBOOKS:
        raise InputError(f"{source}: shopsim does not read {path.suffix}. Save it as .xlsx or CSV.")
    if path.name.startswith(_RESULTS[0]) or all(isfile(path / each) for each in _RESULTS):
        raise InputError(f"{source}: these are a run's results. Give them to shopsim replay.")
    return path


def _read(paths: list[Path], reading: Reading) -> Document:
    """The document in a scenario or an instance; an empty one if the files are tables."""
    if reading.format and reading.format not in FORMATS:
        raise InputError(f"unknown format '{reading.format}'. {suggest(reading.format, FORMATS)}")
    path, suffix = paths[0], paths[0].suffix.lower()
    if len(paths) > 1 and (whole := [p for p in paths if p.suffix in WHOLE_SHOPS]):
        raise InputError(f"{whole[0]}: only tables can be read together. Name this file alone.")
    by_name = len(paths) > 1 or path.is_dir() or suffix in TABLE_SUFFIXES
    if reading.format in TABLE_FORMATS or (by_name and not reading.format):
        return {}
    text = read_text(path, reading)
    match reading.format or suffix.lstrip("."):
        case "toml":
            return read_toml(text, path)
        case "json":
            return read_json_instance(text, path, reading)
    if not reading.format and has_headings(text, by_role(reading.columns)):
        return {}
    return read_text_instance(text, path, reading)


def read_toml(text: str, path: Path) -> Document:
    try:
        if not has_deep_key(text) and not nests_too_deep(document := tomllib.loads(text)):
            return document
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}. Mend the syntax there.") from None
    except RecursionError:
        pass
    raise InputError(f"{path}: it nests deeper than the limit of {MOST_NESTING}. Flatten it.")


def _with_tables(document: Document, path: Path, reading: Reading) -> Document:
    """The scenario with the jobs of its tables, and any machines that only they name."""
    tables = document.pop("tables")
    try:
        section = TablesSection.model_validate(tables)
    except ValidationError as error:
        fault = first_fault(error, TablesSection)
        raise explain(Fault(["tables", *fault.place], fault.message), {}, str(path)) from None
    stated = {key: value for key, value in section if key != "files" and not getattr(reading, key)}
    reading = replace(replace(reading, **stated), format=section.format)
    files = [path.parent / file.replace("\\", "/") for file in section.files]
    found = read_tables(files, read_clock(document, str(path)), reading)
    machines, jobs = document.get("machines", []), document.get("jobs", [])
    if not (isinstance(machines, list) and isinstance(jobs, list)):
        return document  # its checks will say what is wrong
    own = [str(each.get("name")).strip() for each in machines if isinstance(each, dict)]
    members = {
        f"{each.get('name')} {number + 1}"
        for each in machines
        if isinstance(each, dict) and isinstance(count := each.get("count"), int) and count > 1
        for number in range(min(count, len(found["machines"]) + 1000))
    }
    added = [each for each in found["machines"] if each["name"] not in {*own, *members}]
    named = {each["name"] for each in found["machines"]}
    if added and (idle := [name for name in own if name not in named]):
        warnings.warn(
            f"{path}: the tables have no machine {some(idle)}. "
            f"{suggest(idle[0], [each['name'] for each in added])}",
            ShopsimWarning,
            stacklevel=4,
        )
    return found | document | {"machines": machines + added, "jobs": jobs + found["jobs"]}
