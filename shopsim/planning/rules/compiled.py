"""A rule in the form that the compiled engine runs."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from shopsim.kernels.dispatching.functions import FUNCTIONS
from shopsim.kernels.dispatching.priority import FUSED, INSTRUCTION, OPCODES, Kind
from shopsim.kernels.dispatching.state import RuleArrays
from shopsim.planning.rules.built_in import DEFAULT_ROUTING, ROUTINGS, RULES, Routing
from shopsim.planning.rules.formula import Formula, Instruction, parse

_SEEDING = ("mwkr", "mopnr", "fdd", "spt", "wcr-spt", "covert", "atcs", "sst")


class CompiledRule:
    def __init__(self, priorities: Sequence[Formula], routing: Routing) -> None:
        program = np.array([step for each in priorities for step in _encoded(each)], INSTRUCTION)
        self._arrays = RuleArrays(program, routing.load, routing.time, routing.random, np.uint64(0))
        self.depth = max(max(accumulate(map(_growth, each.program))) for each in priorities)
        """The rows of stack that it needs."""

    def arrays(self, seed: int) -> RuleArrays:
        return self._arrays._replace(seed=np.uint64(seed))


@cache
def built_in_rule(name: str, routing: str = DEFAULT_ROUTING) -> CompiledRule:
    rule = RULES[name]
    return CompiledRule([parse(rule.priority, rule.parameters)], ROUTINGS[routing])


def seeding_rules() -> list[CompiledRule]:
    """Rules that differ enough to give a search good starts."""
    return [built_in_rule(name) for name in _SEEDING]


def _encoded(formula: Formula) -> Iterator[tuple[int, int, float]]:
    for step in [FUSED] if formula.text == FUSED else formula.program:
        yield (*OPCODES[step], 0.0) if isinstance(step, str) else (Kind.CONSTANT, 0, step)
    yield Kind.END, 0, 0.0


def _growth(step: Instruction) -> int:
    return 1 - FUNCTIONS[step][0] if step in FUNCTIONS else 1
