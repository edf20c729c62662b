"""Formulas as DEAP trees. DEAP's own operators draw from the global generator, so these do not."""

import ast
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

from deap import gp

from shopsim.kernels.dispatching.functions import FUNCTIONS
from shopsim.planning.rules.built_in import Routing
from shopsim.planning.rules.compiled import CompiledRule
from shopsim.planning.rules.formula import Formula, parse

MOST_NODES = 31

_SIGNS: dict[str, ast.operator] = {"+": ast.Add(), "-": ast.Sub(), "*": ast.Mult(), "/": ast.Div()}
_BRED = (*_SIGNS, "+", "*", "min", "max")


class RuleTree(NamedTuple):
    tree: Any
    """A `gp.PrimitiveTree`."""

    balance: float
    """The weight of an operation's time against a machine's load, in the routing."""

    @property
    def text(self) -> str:
        return ast.unparse(_expression(iter(self.tree)))

    def compiled(self) -> CompiledRule:
        return CompiledRule([parse(self.text)], Routing("", 1.0, self.balance))


def _expression(nodes: Iterator[Any]) -> ast.expr:
    node = next(nodes)
    parts = [_expression(nodes) for _ in range(node.arity)]
    if node.name in _SIGNS:
        return ast.BinOp(parts[0], _SIGNS[node.name], parts[1])
    if node.name == "neg":
        return ast.UnaryOp(ast.USub(), parts[0])
    if parts:
        return ast.Call(ast.Name(node.name), parts, [])
    return ast.Name(node.value if isinstance(node.value, str) else f"{node.value:g}")


def _node(step: str | float) -> Any:
    if isinstance(step, str) and step in FUNCTIONS:
        return gp.Primitive(step, [float] * FUNCTIONS[step][0], float)
    return gp.Terminal(step if isinstance(step, str) else float(f"{step:.2g}"), False, float)


def tree_of(formula: Formula) -> Any:
    stack: list[list[Any]] = []
    for node in map(_node, formula.program):
        first = len(stack) - node.arity
        stack[first:] = [[node, *(each for operand in stack[first:] for each in operand)]]
    return gp.PrimitiveTree(stack[0])


def _replaced(tree: Any, place: int, nodes: Sequence[Any]) -> Any:
    branch = tree.searchSubtree(place)
    changed = [*tree[: branch.start], *nodes, *tree[branch.stop :]]
    return gp.PrimitiveTree(changed) if len(changed) <= max(MOST_NODES, len(tree)) else tree


def prunings(candidate: RuleTree) -> Iterator[RuleTree]:
    """The candidate with one function replaced by one of its operands."""
    tree = candidate.tree
    for place, node in enumerate(tree):
        operand = slice(place, place + 1)
        for _ in range(node.arity):
            operand = tree.searchSubtree(operand.stop)
            yield candidate._replace(tree=_replaced(tree, place, tree[operand]))


class Breeder:
    def __init__(self, rng: Random, terms: Sequence[str]) -> None:
        self._rng, self._terms = rng, terms

    def random(self, balance: float) -> RuleTree:
        return RuleTree(gp.PrimitiveTree(self._grow(self._rng.randint(2, 4))), balance)

    def mate(self, one: RuleTree, other: RuleTree) -> RuleTree:
        rng = self._rng
        graft = other.tree[other.tree.searchSubtree(rng.randrange(len(other.tree)))]
        return one._replace(tree=_replaced(one.tree, rng.randrange(len(one.tree)), graft))

    def mutate(self, candidate: RuleTree) -> RuleTree:
        """Mostly small steps, since a good rule is seldom improved by a leap."""
        rng, (tree, balance) = self._rng, candidate
        place, kind = rng.randrange(len(tree)), rng.random()
        branch = tree[tree.searchSubtree(place)]
        constants = [n for n, node in enumerate(tree) if type(getattr(node, "value", "")) is float]
        if kind < 0.15:
            return RuleTree(tree, float(f"{balance * rng.lognormvariate(0, 0.5):.2g}"))
        if kind < 0.4 and constants:
            place = rng.choice(constants)
            nodes = [_node(tree[place].value * rng.lognormvariate(0, 0.4))]
        elif kind < 0.45 and tree[place].arity:
            nodes = tree[tree.searchSubtree(place + 1)]
        elif kind < 0.63:
            nodes = [_node("+"), *branch, _node("*"), self._constant(-1), self._term()]
        elif kind < 0.85:
            nodes = [_node(rng.choice(_BRED)), *branch, *self._grow(rng.randint(0, 1))]
        else:
            nodes = self._grow(rng.randint(0, 2))
        return RuleTree(_replaced(tree, place, nodes), balance)

    def _grow(self, depth: int) -> list[Any]:
        if depth == 0:
            return [self._constant(0) if self._rng.random() < 0.2 else self._term()]
        deep, other = self._grow(depth - 1), self._grow(self._rng.randrange(depth))
        operands = deep + other if self._rng.random() < 0.5 else other + deep
        return [_node(self._rng.choice(_BRED)), *operands]

    def _term(self) -> Any:
        return _node(self._rng.choice(self._terms))

    def _constant(self, size: float) -> Any:
        return _node(self._rng.lognormvariate(size, 0.8))
