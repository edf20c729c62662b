"""The steps of a search with prices, which the agent and today's plan both take."""

from collections.abc import Mapping, Sequence

import numpy as np
from deap.base import Toolbox

from shopsim.kernels.plans.problem import Genes
from shopsim.model.view import View
from shopsim.planning.anticipation.options import AnticipateOptions
from shopsim.search.optimiser import Brood, Budget, Optimiser

TARDINESS_FIRST = (0.0, 0.99, 0.0, 0.01)
"""The preferences where a scenario states none, in the order of `OBJECTIVES`."""

LEAST_SCORE = 0.2

_MOVEMENT = 0.1  # mean weights for a tick of instability, where it matters as much as tardiness


def weigh(
    options: AnticipateOptions,
    view: View,
    aim: str,
    has_old_plan: bool,
    default: Sequence[float] = TARDINESS_FIRST,
) -> dict[str, float]:
    """The objectives that take part, summing to 1. The aim is first, weighed as tardiness."""
    weights = {aim: 0.0}
    stated = options.weights_for(options.objectives, view, default)
    for name, weight in zip(options.objectives, stated, strict=True):
        name = aim if name == "weighted_tardiness" else name
        if (options.stability and has_old_plan) if name == "stability" else weight:
            weights[name] = weights.get(name, 0) + weight
    total = sum(weights.values())
    return {name: each / total if total else 1 / len(weights) for name, each in weights.items()}


def directions(
    options: AnticipateOptions, weights: Mapping[str, float], mean_weight: float, jobs: int
) -> list[dict[str, float]]:
    """The rates at which local search trades the objectives against each other."""
    aim, every_job = next(iter(weights)), mean_weight * jobs
    scales = {
        "stability": _MOVEMENT * mean_weight,
        "makespan": every_job / 2,
        "max_workload": every_job / 4,
    }
    if options.decision == "sum":
        scales = {}
    lead = max(weights[aim], 0.02)
    rates = {name: share * scales.get(name, 1) / lead for name, share in weights.items()}
    rates[aim] = 1.0
    # A front needs both its ends, or the decision maker would trade a second time.
    return [rates] if weights[aim] > 0.9 else [rates, {aim: 1.0}]


def best_by(found: Brood, objectives: Sequence[str], rates: Mapping[str, float]) -> Genes:
    sums = (found.objectives * [rates.get(name, 0) for name in objectives]).sum(axis=1)
    return np.asarray(found.genes[sums.argmin()])


def evolve(
    optimiser: Optimiser, toolbox: Toolbox, first: Brood, found: Brood, evaluations: int
) -> Brood:
    """The front, once the optimiser has gone on from what local search has found."""
    seeds = np.concatenate([found.front().genes, first.genes])
    toolbox.register("populate", lambda count: np.resize(seeds, (count, seeds.shape[1])))
    return optimiser.search(toolbox, Budget(evaluations)).front.join(found).front()
