"""The functions of priority formulas, for both engines. Each is defined for every argument."""

import math
import operator
from collections.abc import Callable

from shopsim.kernels.jit import inline


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(abs(base), exponent)
    except (OverflowError, ValueError):
        return math.inf


UNARY: dict[str, Callable[..., float]] = {
    "neg": operator.neg,
    "abs": abs,
    "exp": inline(lambda a: math.inf if a > 709 else math.exp(a)),
    "log": inline(lambda a: math.log(a) if a > 0 else -math.inf),
    "sqrt": inline(lambda a: math.sqrt(a) if a > 0 else 0.0),
}
BINARY: dict[str, Callable[..., float]] = {
    "*": operator.mul,
    "+": operator.add,
    "-": operator.sub,
    "/": inline(lambda a, b: a / b if b else math.inf if a > 0 else -math.inf if a < 0 else 0.0),
    "min": inline(lambda a, b: b if b < a else a),
    "max": inline(lambda a, b: b if b > a else a),
    "**": inline(lambda a, b: math.pow(abs(a), b)),
}

FUNCTIONS = {name: (1, each) for name, each in UNARY.items()} | {
    name: (2, _power if name == "**" else each)  # only Python's own power raises errors
    for name, each in BINARY.items()
}
"""For Python: how many arguments each takes, and its code."""
