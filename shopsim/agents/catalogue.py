"""From a specification such as `atc+fastest:k=3` to an agent."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import Field, create_model

from shopsim.agents.dispatching.agent import Dispatcher
from shopsim.agents.dispatching.formula import parse
from shopsim.agents.dispatching.rules import DEFAULT_ROUTING, ROUTINGS, RULES
from shopsim.agents.options import Options, show
from shopsim.agents.rescheduling.agent import Rescheduler
from shopsim.agents.rescheduling.options import EmoeaOptions, ReschedulingOptions
from shopsim.model.agent import Agent
from shopsim.model.errors import InputError, suggest

RESCHEDULERS: dict[str, type[ReschedulingOptions]] = {"emoea": EmoeaOptions}


def make_agent(spec: str, /, **options: Any) -> Agent:
    """The agent that `--agent SPEC` names. Keywords add options, which may be Python objects."""
    name, _, listed = (part.strip() for part in spec.partition(":"))
    options = split_options(listed, f"agent {name}") | options
    label = name + ":" * bool(options) + ",".join(f"{k}={show(v)}" for k, v in options.items())
    kind, _, routing = name.lower().partition("+")
    if kind in RULES:
        return _dispatcher(label, kind, routing or DEFAULT_ROUTING, options)
    if kind not in RESCHEDULERS:
        raise InputError(f"unknown agent '{kind}'. {suggest(kind, [*RESCHEDULERS, *RULES])}")
    if routing:
        raise InputError(f"agent {kind} picks its own machines. Leave out '+{routing}'.")
    return Rescheduler(label, RESCHEDULERS[kind].read(f"agent {kind}", options))


def split_options(text: str, owner: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for pair in split_commas(text):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or key in options:
            cause = "is given twice" if equals else "has no value"
            raise InputError(f"{owner}: option '{key}' {cause}. Write name:option=value,...")
        options[key] = value
    return options


def split_commas(text: str) -> list[str]:
    """Split at the commas that stand outside all brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def _dispatcher(label: str, kind: str, routing_name: str, options: Mapping[str, Any]) -> Dispatcher:
    if routing_name not in ROUTINGS:
        remedy = suggest(routing_name, ROUTINGS)
        raise InputError(f"agent {kind}: unknown routing '{routing_name}'. {remedy}")
    rule, routing = RULES[kind], ROUTINGS[routing_name]
    defaults = {
        **rule.parameters,
        **({"balance": routing.time} if routing_name == "balanced" else {}),
    }
    fields: dict[str, Any] = {key: (float, Field(value, gt=0)) for key, value in defaults.items()}
    values = dict(create_model(kind, __base__=Options, **fields).read(f"agent {kind}", options))
    routing = replace(routing, time=float(values.get("balance", routing.time)))
    return Dispatcher(label, [parse(t, values) for t in (rule.priority, rule.ties) if t], routing)
