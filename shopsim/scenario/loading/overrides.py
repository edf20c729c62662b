"""Changing a document's keys by their dotted paths, as `--set` does."""

import re
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from shopsim.model.errors import InputError, suggest
from shopsim.readers.document import Document
from shopsim.scenario.loading.python_values import as_toml_value
from shopsim.scenario.loading.streams import keep_streams

# Setting one key of a group takes the place of the others.
_ALTERNATIVES = (
    {"gap", "rate", "load"},
    {"weights", "judgements"},
    {"mtbf", "uptime"},
    {"mttr", "downtime"},
)


def parse_value(text: str) -> Any:
    """A TOML value, or else the text as it stands, so that plain words need no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def split_commas(text: str) -> list[str]:
    """Split at the commas that stand outside all brackets and quotes."""
    parts, depth, quote = [""], 0, ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character == '"' or (character == "'" and parts[-1].rstrip()[-1:] in "[{=,"):
            quote = character  # elsewhere an apostrophe is part of a plain word
        else:
            depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0 and not quote:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def keys_of(path: str) -> list[str]:
    found = re.findall(r'"([^"]+)"|([^.]+)', path)
    return [quoted or bare.strip() for quoted, bare in found] or [path]


def followed_by(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Changes apply in order, so one that is made again goes to the end."""
    return {path: value for path, value in earlier.items() if path not in later} | dict(later)


def override(document: Document, changes: Mapping[str, Any]) -> Document:
    before, document = document, deepcopy(document) if changes else document
    for path, value in changes.items():
        try:
            _set(document, keys_of(path), as_toml_value(value, path))
        except LookupError as error:
            raise InputError(f"cannot set {path}: {error.args[0]}") from None
    if any(document.get(key) != before.get(key) for key in ("machines", "variability")):
        keep_streams(before, document)
    return document


def _set(table: Any, keys: list[str], value: Any) -> None:
    key, *deeper = keys
    if isinstance(table, list):
        places: list[Any] = _entries(table, key)
    elif isinstance(table, dict):
        for baseline in next((group - {key} for group in _ALTERNATIVES if key in group), ()):
            table.pop(baseline, None)
        table.setdefault(key, {})
        places = [key]
    else:
        raise LookupError(f"the value {table!r} has no key '{key}'. Set the whole value.")
    for place in places:
        if deeper:
            _set(table[place], deeper, value)
        else:
            table[place] = deepcopy(value)


def _entries(entries: list[Any], key: str) -> list[int]:
    """A list's entries go by name or by number from 1, and * stands for all."""
    names = [str(entry.get("name", "")) if isinstance(entry, dict) else "" for entry in entries]
    if key == "*":
        return list(range(len(entries)))
    if key in names:
        return [names.index(key)]
    if key.isdecimal() and 1 <= int(key) <= len(entries):
        return [int(key) - 1]
    by_name = suggest(key, names) if any(names) else ""
    raise LookupError(f"there is no entry '{key}'. Numbers run from 1 to {len(entries)}. {by_name}")
