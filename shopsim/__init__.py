"""Simulate dynamic job shops under dispatching rules and rescheduling agents.

The names in `__all__` are the whole public interface. Every submodule is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from shopsim.agents.catalogue import make_agent
    from shopsim.api.comparing import compare
    from shopsim.api.evolving import evolve
    from shopsim.api.loading import load
    from shopsim.api.plan import plan
    from shopsim.api.replaying import replay
    from shopsim.api.running import run
    from shopsim.api.solving import solve, wearing_machine
    from shopsim.api.studying import study
    from shopsim.model.agent import Agent
    from shopsim.model.errors import InputError, RunError, ShopsimError, ShopsimWarning
    from shopsim.model.plan import Plan, Slot
    from shopsim.model.time import TICKS

__all__ = [
    "TICKS",
    "Agent",
    "InputError",
    "Plan",
    "RunError",
    "ShopsimError",
    "ShopsimWarning",
    "Slot",
    "compare",
    "evolve",
    "load",
    "make_agent",
    "plan",
    "replay",
    "run",
    "solve",
    "study",
    "wearing_machine",
]

# Names are imported on first use, so that `shopsim --help` does not wait for numba.
_HOMES = {
    "agents.catalogue": ("make_agent",),
    "api.comparing": ("compare",),
    "api.evolving": ("evolve",),
    "api.loading": ("load",),
    "api.plan": ("plan",),
    "api.replaying": ("replay",),
    "api.running": ("run",),
    "api.solving": ("solve", "wearing_machine"),
    "api.studying": ("study",),
    "model.agent": ("Agent",),
    "model.errors": ("InputError", "RunError", "ShopsimError", "ShopsimWarning"),
    "model.plan": ("Plan", "Slot"),
    "model.time": ("TICKS",),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(f"shopsim.{module}"), name)
    raise AttributeError(f"module 'shopsim' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
