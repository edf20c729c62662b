"""From what the user names, a bundled shop or a file of any format, to a scenario."""

import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shopsim.model.errors import InputError, ShopsimWarning, suggest
from shopsim.scenario.instances import LAYOUTS, read_json_instance, read_text_instance
from shopsim.scenario.overrides import override
from shopsim.scenario.reading import Reading, read_text
from shopsim.scenario.scenario import Document, Scenario, build_scenario

FORMATS = ("toml", "json", *LAYOUTS)


def bundled() -> dict[str, Path]:
    here = Path(__file__).parent
    installed, checkout = here / "bundled", here.parent.parent / "scenarios"
    folder = installed if installed.is_dir() else checkout
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_scenario(source: str, overrides: Mapping[str, Any], reading: Reading) -> Scenario:
    path = _find(source)
    document = override(_read(path, reading), overrides)
    scenario = build_scenario(document, source, path.stem, reading.notes)
    for doubt in scenario.doubts:
        warnings.warn(doubt, ShopsimWarning, stacklevel=3)
    return scenario


def _find(source: str) -> Path:
    path, names = Path(source), bundled()
    if source in names and not path.is_file():
        return names[source]
    if path.name == source and not path.suffix and not path.exists():
        raise InputError(f"{source}: no such file or bundled scenario. {suggest(source, names)}")
    return path


def _read(path: Path, reading: Reading) -> Document:
    if reading.format and reading.format not in FORMATS:
        raise InputError(f"unknown format '{reading.format}'. {suggest(reading.format, FORMATS)}")
    text = read_text(path, reading)
    match reading.format or path.suffix.lower().lstrip("."):
        case "toml":
            return _read_toml(text, path)
        case "json":
            return read_json_instance(text, path, reading)
    return read_text_instance(text, path, reading)


def _read_toml(text: str, path: Path) -> Document:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}. Mend the syntax there.") from None
