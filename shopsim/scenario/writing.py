"""A document as TOML that is pleasant to edit: a line for each machine and operation.

The TOML writers at hand would spread an operation over three headed tables.
"""

import json
import re
import textwrap
from collections.abc import Iterable
from datetime import date
from typing import Any

from shopsim.readers.document import Document
from shopsim.scenario.schema.sections import FORMAT

_WIDTH = 100


def as_toml(document: Document, remarks: Iterable[str] = ()) -> str:
    lines = [
        f"# {line}"
        for remark in remarks
        for line in textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", remark), _WIDTH - 2)
    ]
    keys: Document = {"format": FORMAT} | document
    jobs = keys.pop("jobs", [])
    lines += [_pair(*pair) for pair in sorted(keys.items(), key=lambda p: isinstance(p[1], list))]
    for job in jobs:
        lines += ["", "[[jobs]]", *(_pair(*pair) for pair in job.items())]
    return "\n".join(lines) + "\n"


def _pair(key: str, value: Any) -> str:
    if isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict):
        return f"{_key(key)} = [\n" + "".join(f"    {as_value(each)},\n" for each in value) + "]"
    return f"{_key(key)} = {as_value(value)}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else as_value(key)


def as_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {as_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(as_value, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return value.isoformat() if isinstance(value, date) else repr(value)
