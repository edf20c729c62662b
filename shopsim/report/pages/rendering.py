"""Filling a template. Everything is escaped unless a function here has made it."""

import json
from functools import cache
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from shopsim.model.job_table import Ints
from shopsim.model.time import NEVER, TICKS

_HERE = Path(__file__).parent


def render(file: TextIO, template: str, **values: Any) -> None:
    file.writelines(_environment().get_template(template).generate(**values))


def as_json(value: Any) -> Markup:
    """For a script element: with no `<`, no name can close it."""
    return Markup(json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))


def units(ticks: Ints) -> list[float | None]:
    """None for what is not known or never comes."""
    return [
        None if not 0 <= each < NEVER else each / TICKS if each % TICKS else each // TICKS
        for each in np.ravel(ticks).tolist()
    ]


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(_HERE / "templates")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.globals["asset"] = lambda name: Markup((_HERE / "assets" / name).read_text("utf-8"))
    environment.filters["table"] = lambda section: Markup(section.html())
    return environment
