"""Finding the mistakes with which a user's agent would run on `Agent`'s defaults in silence."""

import inspect
import re
import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from types import CodeType, FunctionType
from typing import Any

from shopsim.model.agent import Agent, takes
from shopsim.model.errors import InputError, ShopsimWarning

_METHODS = {
    name: list(inspect.signature(each).parameters)
    for name, each in vars(Agent).items()
    if isinstance(each, FunctionType)
}
_MEANINGS = {name: name for name in _METHODS} | {
    "select": "choose",
    "pick": "choose",
    "dispatch": "choose",
    "assign": "route",
    "schedule": "plan",
    "reset": "begin",
    "start": "begin",
}


def check_agent(agent: Agent) -> Agent:
    kind, title = type(agent), f"agent {type(agent).__name__}"
    if kind.__module__.startswith("shopsim."):
        return agent
    for name, meant in _misspelt(kind):
        raise InputError(
            f"{title}: nothing calls its method '{name}'. Did you mean '{meant}'? If it is a "
            "helper, begin its name with _."
        )
    own = [
        name
        for name in _METHODS
        if getattr(kind, name) is not getattr(Agent, name) or callable(vars(agent).get(name))
    ]
    if not own:
        message = (
            f"{title}: it has none of the methods {', '.join(_METHODS)}, so it decides nothing, "
            "and jobs go first in, first out. Define choose, route or plan."
        )
        warnings.warn(message, ShopsimWarning, stacklevel=2)
    for name in own:
        if not takes(getattr(agent, name), len(_METHODS[name]) - 1):
            raise InputError(
                f"{title}: the floor cannot call its '{name}'. "
                f"Define it as {name}({', '.join(_METHODS[name])})."
            )
    if callable(agent.name):
        raise InputError(f"{title}: its name is a method. Make it a text, as in name = 'mine'.")
    return agent


def _misspelt(kind: type) -> Iterator[tuple[str, str]]:
    """Each method that looks like one of the protocol's, and that no other code mentions."""
    classes = [each for each in kind.__mro__ if each not in (Agent, object)]
    functions = [f for each in classes for f in map(_function, vars(each).values()) if f]
    defined: set[str] = set()
    for each in classes:
        defined |= vars(each).keys()
        for name, member in vars(each).items():
            if name.startswith("_") or name in _METHODS or not (function := _function(member)):
                continue
            if (meant := _meant(name, function)) and meant not in defined:
                others = [other for other in functions if other is not function]
                if name not in _mentioned(others):
                    yield name, meant


def _function(member: Any) -> FunctionType | None:
    member = member.fget if isinstance(member, property) else member
    member = inspect.unwrap(member)
    return member if isinstance(member, FunctionType) else None


def _meant(name: str, function: FunctionType) -> str | None:
    """A method that takes the view needs less likeness. One that takes nothing is a report."""
    parameters = [each for each in inspect.signature(function).parameters if each != "self"]
    words = [word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", name)]
    whole = "".join(word for word in words if word != "on")
    if parameters[:1] == ["view"]:
        near = [n for word in (whole, *words) for n in get_close_matches(word, _MEANINGS, 1, 0.65)]
    else:
        near = get_close_matches(whole, _METHODS, 1, 0.8) if parameters else []
    return _MEANINGS[near[0]] if near else None


def _mentioned(functions: list[FunctionType]) -> set[str]:
    """The names and texts in these functions, and in those of their module that they call."""
    names: set[str] = set()
    pending = [(each.__code__, each.__globals__) for each in functions]
    while pending:
        code, scope = pending.pop()
        for name in set(code.co_names) - names:
            if isinstance(called := scope.get(name), FunctionType) and called.__globals__ is scope:
                pending.append((called.__code__, scope))
        names |= {*code.co_names, *(each for each in code.co_consts if isinstance(each, str))}
        pending += [(each, scope) for each in code.co_consts if isinstance(each, CodeType)]
    return names
