"""Priority formulas: arithmetic over named terms, which both engines evaluate.

A formula is only parsed, into a postfix program of known instructions. It is never executed as
Python, so a formula from a stranger can do no harm.
"""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from shopsim.model.errors import suggest

TERMS = {
    "p": "the operation's time on this machine",
    "R": "the job's remaining work and own setups: this operation, and later ones at their least",
    "n": "the job's remaining operations, with this one",
    "w": "the job's weight",
    "d": "the job's due date; infinite if it has none",
    "t": "the time now",
    "allowance": "d - t",
    "slack": "d - t - R",
    "release": "the job's release",
    "joined": "when the job joined this queue",
    "done": "the work and own setups of the job's finished operations, at their least",
    "winq": "the load of the least loaded machine for the job's next operation; 0 if none follows",
    "npt": "the next operation's time on that machine",
    "blocked": "how many of the job's later operations have none of their machines up",
    "setup": "the setup that the job needs on this machine: its own, plus any changeover",
    "mean_p": "the mean of p over the queue",
    "mean_setup": "the mean of setup over the queue",
    "queued": "the number of jobs in the queue",
    "random": "a random number from 0 to 1",
}

MOST_CHARACTERS = 4000
MOST_DEPTH = 60


def _divide(top: float, bottom: float) -> float:
    if bottom:
        return top / bottom
    return math.copysign(math.inf, top) if top > 0 or top < 0 else 0.0


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(abs(base), exponent)
    except (OverflowError, ValueError):
        return math.inf


# Each is defined for every argument. `kernels.dispatching.priority` has their twins.
FUNCTIONS: dict[str, tuple[int, Callable[..., float]]] = {
    "+": (2, operator.add),
    "-": (2, operator.sub),
    "*": (2, operator.mul),
    "/": (2, _divide),
    "**": (2, _power),
    "min": (2, lambda a, b: b if b < a else a),
    "max": (2, lambda a, b: b if b > a else a),
    "neg": (1, operator.neg),
    "abs": (1, abs),
    "exp": (1, lambda a: math.inf if a > 709 else math.exp(a)),
    "log": (1, lambda a: math.log(a) if a > 0 else -math.inf),
    "sqrt": (1, lambda a: math.sqrt(a) if a > 0 else 0.0),
}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_CALLABLE = ("min", "max", "abs", "exp", "log", "sqrt")

Instruction = str | float
"""A term or a constant to push, or a function to apply."""


@dataclass(frozen=True)
class Formula:
    text: str
    program: tuple[Instruction, ...]

    def bind(self, terms: Mapping[str, Callable[[Any], float]]) -> Callable[[Any], float]:
        """The formula as a function of whatever the terms are functions of."""
        stack: list[Callable[[Any], float]] = []
        for instruction in self.program:
            if not isinstance(instruction, str):
                stack.append(_constant(instruction))
            elif instruction in terms:
                stack.append(terms[instruction])
            else:
                arity, function = FUNCTIONS[instruction]
                stack[-arity:] = [_applied(function, *stack[-arity:])]
        return stack[0]


def _constant(value: float) -> Callable[[Any], float]:
    return lambda _: value


def _applied(
    function: Callable[..., float], *operands: Callable[[Any], float]
) -> Callable[[Any], float]:
    if len(operands) == 1:
        (only,) = operands
        return lambda subject: function(only(subject))
    left, right = operands
    return lambda subject: function(left(subject), right(subject))


def parse(text: str, constants: Mapping[str, float] | None = None) -> Formula:
    """Raises ValueError, with the cause and the remedy."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"the formula is over the limit of {MOST_CHARACTERS} characters.")
    try:
        with warnings.catch_warnings(action="ignore"):  # about Python, which this is not
            tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"cannot read '{text:.80}'. Write a formula like 2*p + winq.") from None
    return Formula(text, tuple(_postfix(tree.body, constants or {}, MOST_DEPTH)))


def _postfix(node: ast.expr, constants: Mapping[str, float], depth: int) -> list[Instruction]:
    if depth == 0:
        raise ValueError(f"the formula nests deeper than the limit of {MOST_DEPTH}. Shorten it.")

    def inner(*nodes: ast.expr) -> list[Instruction]:
        return [step for each in nodes for step in _postfix(each, constants, depth - 1)]

    match node:
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e300:
            return [float(value)]
        case ast.Name(id=name) if name in constants:
            return [float(constants[name])]
        case ast.Name(id=name):
            if name not in TERMS:
                raise ValueError(f"unknown term '{name}'. {suggest(name, TERMS)}")
            return [name]
        case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
            return [*inner(left, right), _SIGNS[type(sign)]]
        case ast.UnaryOp(ast.USub(), operand):
            return [*inner(operand), "neg"]
        case ast.UnaryOp(ast.UAdd(), operand):
            return inner(operand)
        case ast.Call(ast.Name(id=name), arguments, []):
            if name not in _CALLABLE:
                raise ValueError(f"unknown function '{name}'. {suggest(name, _CALLABLE)}")
            if FUNCTIONS[name][0] == 1 and len(arguments) == 1:
                return [*inner(*arguments), name]
            if FUNCTIONS[name][0] == 2 and len(arguments) >= 2:
                rest = [step for each in arguments[1:] for step in (*inner(each), name)]
                return inner(arguments[0]) + rest
            raise ValueError(f"{name} has the wrong number of arguments. Mend the call.")
    raise ValueError(
        f"only terms, numbers, + - * / ** and {', '.join(_CALLABLE)} can stand in a formula."
    )
