"""From `--algorithm SPEC` to a planning method."""

from collections.abc import Mapping
from typing import Any

from shopsim.agents.options import Options, label, split_options
from shopsim.model.errors import InputError, suggest
from shopsim.planning.evolutionary import Emoea, Nsga2, Spea2

METHODS: dict[str, tuple[type[Options], str]] = {
    "nsga2": (Nsga2, "NSGA-II with local search (the default)"),
    "emoea": (Emoea, "Epsilon-MOEA with local search"),
    "spea2": (Spea2, "SPEA2 with local search"),
}


def make_method(spec: str, keywords: Mapping[str, Any]) -> tuple[str, Any]:
    """The label and the method."""
    name, _, listed = (part.strip() for part in spec.partition(":"))
    if name.lower() not in METHODS:
        raise InputError(f"unknown algorithm '{name}'. {suggest(name, METHODS)}")
    options = split_options(listed, f"algorithm {name}") | dict(keywords)
    return label(name, options), METHODS[name.lower()][0].read(f"algorithm {name}", options)
