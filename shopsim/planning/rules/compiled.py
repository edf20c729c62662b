"""A rule in the form that the compiled engine runs."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from shopsim.kernels.dispatching.priority import FUSED, INSTRUCTIONS
from shopsim.kernels.dispatching.state import Policy
from shopsim.planning.rules.built_in import DEFAULT_ROUTING, ROUTINGS, RULES, Routing
from shopsim.planning.rules.formula import FUNCTIONS, Formula, Instruction, parse

_SEEDING = ("mwkr", "mopnr", "fdd", "spt", "wcr-spt", "covert", "atcs", "sst")


class CompiledRule:
    def __init__(self, priorities: Sequence[Formula], routing: Routing) -> None:
        programs = [("fused",) if each.text == FUSED else each.program for each in priorities]
        program = [step for each in programs for step in (*each, "end")]
        self._policy = Policy(
            np.array(
                [INSTRUCTIONS.index(s if isinstance(s, str) else "constant") for s in program]
            ),
            np.array([0.0 if isinstance(step, str) else step for step in program]),
            routing.load,
            routing.time,
            routing.random,
            np.uint64(0),
        )
        self.depth = max(max(accumulate(map(_growth, each.program))) for each in priorities)
        """The rows of stack that it needs."""

    def policy(self, seed: int) -> Policy:
        return self._policy._replace(seed=np.uint64(seed))


@cache
def built_in_rule(name: str, routing: str = DEFAULT_ROUTING) -> CompiledRule:
    rule = RULES[name]
    return CompiledRule([parse(rule.priority, rule.parameters)], ROUTINGS[routing])


def seeding_rules() -> list[CompiledRule]:
    """Rules that differ enough to give a search good starts."""
    return [built_in_rule(name) for name in _SEEDING]


def _growth(step: Instruction) -> int:
    return 1 - FUNCTIONS[step][0] if step in FUNCTIONS else 1
