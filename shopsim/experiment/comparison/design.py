"""What a comparison is to run: its cases, its agents and its seeds."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from shopsim.model.agent import Agent
from shopsim.scenario.overrides import override
from shopsim.scenario.scenario import Scenario, build_scenario
from shopsim.scenario.writing import as_value


@dataclass(frozen=True)
class Case:
    """A scenario with one value for each varied key."""

    name: str
    varied: Mapping[str, Any]
    scenario: Scenario

    @property
    def title(self) -> str:
        return ", ".join([self.name, *(f"{key} = {value}" for key, value in self.varied.items())])


@dataclass(frozen=True)
class Precision:
    """The widest half of an interval that will do: a share of the mean, or in its own unit."""

    width: float
    relative: bool
    most_replications: int

    def __str__(self) -> str:
        return f"{self.width * 100:g}% of the mean" if self.relative else f"{self.width:g}"


@dataclass(frozen=True)
class Design:
    cases: Sequence[Case]
    agents: Mapping[str, Agent]
    seed: int
    replications: int
    measure: str
    precision: Precision | None = None

    def identity(self) -> dict[str, Any]:
        """What must be the same for an experiment to resume."""
        return {
            "cases": [[case.title, _digest(case.scenario)] for case in self.cases],
            "agents": [[name, _code(agent)] for name, agent in self.agents.items()],
            "seed": self.seed,
            "replications": self.replications,
            "precision": self.precision and [self.measure, *vars(self.precision).values()],
        }


def sweep(name: str, scenario: Scenario, vary: Mapping[str, Sequence[Any]]) -> list[Case]:
    cases = []
    for values in product(*vary.values()):
        changes = dict(zip(vary, values, strict=True))
        shown = {
            k: v if isinstance(v, str | int | float) else as_value(v) for k, v in changes.items()
        }
        case = Case(name, shown, scenario)
        if changes:
            varied = build_scenario(override(scenario.document, changes), case.title, name)
            case = replace(case, scenario=replace(varied, tables=scenario.tables))
        cases.append(case)
    return cases


def _digest(scenario: Scenario) -> str:
    return hashlib.sha256(json.dumps(scenario.document, default=str).encode()).hexdigest()[:16]


def _code(agent: Agent) -> list[str]:
    """What an agent took from users' files, which may change under the same name.

    A module that was loaded from a file is named by its content.
    """
    parts = [type(agent), *getattr(agent, "priorities", ())]
    modules = [getattr(part, "__module__", "") for part in parts]
    code = [module for module in modules if module.startswith("_shopsim_user")]
    if read := getattr(agent, "read_from_file", None):
        code.append(hashlib.sha256(repr(read).encode()).hexdigest()[:16])
    return code
