"""From what the user names, a bundled shop or files of any format, to a scenario."""

import gc
import re
import tomllib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import partial
from os.path import isfile
from pathlib import Path
from typing import Any

from shopsim.model.errors import InputError, ShopsimWarning, suggest
from shopsim.readers.document import Document
from shopsim.readers.inputs import files_read, recording_reads
from shopsim.readers.instances.layouts import LAYOUTS, read_json_instance, read_text_instance
from shopsim.readers.reading import Reading, read_text
from shopsim.readers.tables.columns.headings import by_role
from shopsim.readers.tables.files import TABLE_FORMATS, TABLE_SUFFIXES
from shopsim.readers.tables.formats.delimited import has_headings
from shopsim.scenario.building.limits import MOST_NESTING, has_deep_key, nests_too_deep
from shopsim.scenario.loading.merging import with_tables
from shopsim.scenario.loading.now import PRESENT, When, bring_forward, read_now, starting_at
from shopsim.scenario.loading.overrides import followed_by, keys_of, override
from shopsim.scenario.loading.python_values import as_toml_value
from shopsim.scenario.scenario import Scenario, build_scenario, read_clock
from shopsim.scenario.totals import totals_of

FORMATS = ("toml", "json", *LAYOUTS, *TABLE_FORMATS)
WHOLE_SHOPS = (".toml", ".fjs", ".json")

DICTIONARY = "scenario"
"""What messages call a scenario that is given as a dictionary, and its name if it has none."""

# Tables are read in the light of these keys, so changes to them come first.
_READ_FIRST = ("time_unit", "start", "tables")
_RESULTS = ("events.jsonl", "schedule.csv")
_OTHER_WORKBOOKS = (".xlsb", ".ods", ".numbers")


def bundled() -> dict[str, Path]:
    here = Path(__file__).parents[1]
    installed, checkout = here / "bundled", here.parent.parent / "scenarios"
    folder = installed if installed.is_dir() else checkout
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Speed trick: the collector would visit a large table's millions of objects in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
@recording_reads()
def load_scenario(
    sources: Sequence[str],
    overrides: Mapping[str, Any],
    reading: Reading,
    now: When | None = None,
    keys: Mapping[str, Any] | None = None,
) -> Scenario:
    """Several sources are the tables of one shop, and at most one scenario file.

    `keys` stand for a scenario file in the working folder.
    """
    found = sorted(
        ((_find(each), each) for each in sources), key=lambda each: not _is_toml(each[0])
    )
    paths = [path for path, _ in found]
    keys = None if keys is None else as_toml_value(keys, DICTIONARY)
    again = partial(_reload, [*map(Path.absolute, paths)], keys, dict(overrides), _unread(reading))
    if keys is None:
        source, (document, tables) = found[0][1], _read(paths, reading)
    else:
        _check_only_tables(paths)
        source, document, tables = DICTIONARY, deepcopy(dict(keys)), paths
        paths = [Path(DICTIONARY)]
    first = {key: value for key, value in overrides.items() if keys_of(key)[0] in _READ_FIRST}
    is_own = keys is not None or _is_toml(paths[0]) or reading.format == "toml"
    document = override(document, first)
    start = None if now is None else read_now(now, reading.dates)
    if now == PRESENT and ("start" in document or "time_unit" not in document):
        reading, start = replace(reading, present=None if "start" in document else start), None
    if start:
        document = starting_at(document, read_clock(document, source), start)
    if tables or "tables" in document:
        document = with_tables(document, paths[0], tables, reading)
    if reading.present and "time_unit" in document:
        start = document["start"] = reading.present
    if start:
        if now == PRESENT:
            reading.notes.append(f"Time 0 is now, {start:%Y-%m-%d %H:%M}; --now sets another.")
        bring_forward(document, start)
    document = override(document, {key: overrides[key] for key in overrides if key not in first})
    scenario = build_scenario(document, source, (tables or paths)[0].absolute().stem)
    if reading.tables or not is_own:
        reading.notes.append(f"In all: {totals_of(scenario)}.")
    for doubt in (*reading.doubts, *scenario.doubts):
        warnings.warn(doubt, ShopsimWarning, stacklevel=5)
    return replace(
        scenario,
        notes=reading.notes,
        reading_doubts=reading.doubts,
        tables=reading.tables,
        files=files_read(),
        real_flow_times=reading.flow_times,
        _reload=partial(again, now if now == PRESENT else start),
    )


def _reload(
    paths: Sequence[Path],
    keys: Mapping[str, Any] | None,
    overrides: Mapping[str, Any],
    reading: Reading,
    now: When | None,
    changes: Mapping[str, Any],
) -> Scenario:
    overrides = followed_by(overrides, changes)
    return load_scenario([*map(str, paths)], overrides, _unread(reading), now, keys)


def _unread(reading: Reading) -> Reading:
    """Its options, without what readers have added to it."""
    return replace(reading, notes=[], doubts=[], tables=[], sheet_names=[], flow_times={})


def changed(scenario: Scenario, changes: Mapping[str, Any], now: When | None = None) -> Scenario:
    """A loaded scenario as it would be with these further overrides, and from `now`."""
    first = {key: value for key, value in changes.items() if keys_of(key)[0] in _READ_FIRST}
    if first and scenario._reload:
        if scenario._reload({}).document != scenario.document:
            raise InputError(f"the files of {scenario.name} have changed. Load it again.")
        scenario = scenario._reload(first)
    elif any(keys_of(key)[0] == "tables" for key in first):
        raise InputError(f"{scenario.name} was not read from a file, so it can take no tables.")
    else:
        scenario = _rebuilt(scenario, first)
    scenario = scenario if now is None else moved_to(scenario, now)
    return _rebuilt(scenario, {key: changes[key] for key in changes if key not in first})


def _rebuilt(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    if not changes:
        return scenario
    built = build_scenario(override(scenario.document, changes), scenario.name, scenario.name)
    return replace(built, tables=scenario.tables, files=scenario.files)


def moved_to(scenario: Scenario, now: When) -> Scenario:
    start = read_now(now)
    document = deepcopy(starting_at(scenario.document, scenario.shop.clock, start))
    bring_forward(document, start)
    moved = build_scenario(document, scenario.name, scenario.name)
    return replace(moved, tables=scenario.tables, files=scenario.files)


def shops_among(sources: Sequence[str]) -> list[list[str]]:
    """Each source is a shop of its own, but one that has no jobs takes the tables after it."""
    shops: list[list[str]] = []
    takes_tables = False
    for source in sources:
        path = _find(source)
        if takes_tables and _is_table(path):
            shops[-1].append(source)
            continue
        shops.append([source])
        document = read_toml(read_text(path, Reading()), path) if _is_toml(path) else {"jobs": 1}
        tables = document.get("tables")
        files = tables.get("files") if isinstance(tables, dict) else tables
        takes_tables = not (files or document.get("jobs") or document.get("arrivals"))
    return shops


def tiny_shops_like(scenario: Scenario) -> list[Scenario]:
    """Shops on which the same kernels are compiled as for this one."""
    shop, kinds = scenario.shop, list[dict[str, Any]]([{}])
    has_components = shop.demand and any(each.components for each in shop.demand.products)
    if shop.shares_resources or shop.release or scenario.listed.has_assembly or has_components:
        kinds = [{"release": {"policy": "conwip", "limit": 9}}, {"workers": [{"name": "any"}]}]
    return [load_scenario([str(bundled()["tiny"])], keys, Reading()) for keys in kinds]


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


def _is_toml(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _is_table(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in TABLE_SUFFIXES


def _read(paths: list[Path], reading: Reading) -> tuple[Document, list[Path]]:
    """The document in a scenario or an instance, if there is one, and the tables."""
    if reading.format and reading.format not in FORMATS:
        raise InputError(f"unknown format '{reading.format}'. {suggest(reading.format, FORMATS)}")
    path, *more = paths
    if more:
        _check_only_tables(paths[_is_toml(path) :])
    if _is_toml(path) and (more or reading.format in TABLE_FORMATS):
        return read_toml(read_text(path, reading), path), more
    if reading.format in TABLE_FORMATS or ((more or _is_table(path)) and not reading.format):
        return {}, paths
    text = read_text(path, reading)
    match reading.format or path.suffix.lower().lstrip("."):
        case "toml":
            return read_toml(text, path), more
        case "json":
            return read_json_instance(text, path, reading), more
    if not reading.format and has_headings(text, by_role(reading.columns)):
        return {}, paths
    return read_text_instance(text, path, reading), more


def _check_only_tables(paths: list[Path]) -> None:
    for whole in (each for each in paths if each.suffix.lower() in WHOLE_SHOPS):
        raise InputError(
            f"{whole}: only tables and one scenario file can be read together. Name it alone."
        )


def read_toml(text: str, path: Path) -> Document:
    try:
        if not has_deep_key(text) and not nests_too_deep(document := tomllib.loads(text)):
            return document
    except ValueError as error:
        hint = " Write a path with / in place of \\." * bool(
            re.search("hex value|Unescaped", str(error))
        )
        raise InputError(f"{path}: not valid TOML: {error}. Mend the syntax there.{hint}") from None
    except RecursionError:
        pass
    raise InputError(f"{path}: it nests deeper than the limit of {MOST_NESTING}. Flatten it.")
