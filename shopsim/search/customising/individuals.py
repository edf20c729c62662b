"""Plans as the individuals that ordinary DEAP operators take, and the way back to genes.

An individual is a permutation of the operations, in the order in which they are placed. It holds
no machines, so that operators for permutations fit, and any result can be repaired.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from deap.base import Fitness
from deap.tools.emo import assignCrowdingDist

from shopsim.kernels.plans.problem import Genes
from shopsim.model.errors import RunError, described
from shopsim.model.job_table import Ints
from shopsim.search.optimiser import Brood
from shopsim.search.survival import front_ranks


@cache
def individual_type(objectives: int) -> type:
    fitness = type("FitnessMin", (Fitness,), {"weights": (-1.0,) * objectives})

    class Individual(list[int]):
        def __init__(self, *operations: Any) -> None:
            super().__init__(*operations)
            self.fitness = fitness()

    return Individual


def orders_of(genes: Genes) -> Ints:
    """For each row, the operation at each place of its sequence."""
    return np.argsort(np.argsort(genes[:, : genes.shape[1] // 2], kind="stable"), kind="stable")


def vary(operator: Callable[..., Any], make: Callable[[Any], Any], genes: Genes) -> None:
    """Give the rows to the operator as its arguments, and write back the children's sequences."""
    orders = orders_of(genes)
    given = [make(order) for order in orders.tolist()]
    result = operator(*given)
    if result is None:
        result = given
    elif len(given) == 1 and np.ndim(result) == 1:
        result = [result]
    if not hasattr(result, "__len__") or len(result) != len(given) or np.ndim(result[0]) != 1:
        wanted = "the individual in a tuple" if len(given) == 1 else "two individuals"
        raise RunError(f"it gave {described(result)} and not {wanted}")
    jobs = np.sort(genes[0, : orders.shape[1]])
    for row, parent, child in zip(genes, orders, result, strict=True):
        row[: len(jobs)] = jobs[repaired(child, parent)]


def repaired(child: Any, parent: Ints) -> Ints:
    """A permutation. Of an operation that occurs twice, the place that changed is kept.

    The operations that went missing fill the other places, in the parent's order.
    """
    values, count = np.asarray(child)[: len(parent)], len(parent)
    if values.ndim != 1 or values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise RunError(f"it gave {described(child)}, which is not a list of finite numbers")
    order = np.full(count, -1)
    order[: len(values)] = np.rint(values).clip(0, count - 1)
    places = np.argsort(order[: len(values)] == parent[: len(values)], kind="stable")
    present, firsts = np.unique(order[places], return_index=True)
    is_free, is_missing = np.ones((2, count), bool)
    is_free[places[firsts]] = is_missing[present] = False
    order[is_free] = parent[is_missing[parent]]
    return order


def individuals_of(members: Brood) -> list[Any]:
    """With their fitness, and the crowding distance that selTournamentDCD counts on."""
    make, ranks = individual_type(members.objectives.shape[1]), front_ranks(members.objectives)
    individuals = [make(order) for order in orders_of(members.genes).tolist()]
    for row, values in enumerate(members.objectives.tolist()):
        individuals[row].row, individuals[row].fitness.values = row, values
    for rank in range(ranks.max() + 1):
        assignCrowdingDist([individuals[row] for row in np.flatnonzero(ranks == rank)])
    return individuals


def selected(operator: Callable[..., Any], individuals: list[Any], count: int) -> list[int]:
    """The rows that a DEAP selection picks."""
    chosen = operator(list(individuals), count)
    rows = [getattr(each, "row", -1) for each in chosen] if np.iterable(chosen) else []
    if not rows or -1 in rows:
        raise RunError(f"it gave {described(chosen)} and not some of the individuals")
    return rows
