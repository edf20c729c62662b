"""The generations of rules, each tried on worlds that no earlier one has met."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice
from random import Random

import numpy as np
from deap.base import Toolbox
from deap.tools import Logbook

from shopsim.agents.dispatching.compiled import CompiledRule
from shopsim.agents.dispatching.formula import parse
from shopsim.agents.dispatching.rules import RULES
from shopsim.experiment.evolution.trees import Breeder, Candidate, prunings, tree_of
from shopsim.experiment.trial import Trial
from shopsim.model.job_table import Floats
from shopsim.scenario.scenario import Scenario
from shopsim.search.optimiser import Budget

TRAINING_SEEDS = 1_000_000
"""Training worlds have seeds from this far above the seed given."""

_HEATS = ((1, 1), (0.35, 2), (0.1, 5))  # the share that goes on, and the new worlds that it meets
_FINALS = ((30, 12), (6, 40))
_SIZE_COST = 0.0004  # a node must earn this share of the measure
_TOURNAMENT, _ELITE, _CROSSOVER = 5, 8, 0.4


class Ground:
    """Tries rules on worlds. The compiled engine frees the interpreter, so threads will do."""

    def __init__(self, scenario: Scenario, measure: str, workers: int) -> None:
        self.scenario, self._measure, self._workers = scenario, measure, workers

    def scores(self, rules: Sequence[CompiledRule], seeds: Sequence[int]) -> Floats:
        """A row for each rule and a column for each seed."""

        def lane(first: int) -> list[list[float]]:
            trials = (Trial(self.scenario, seed) for seed in seeds)
            results = ([t.measure_rule(r) for r in rules[first :: self._workers]] for t in trials)
            return [[each[self._measure] if each else math.inf for each in row] for row in results]

        scores = np.empty((len(rules), len(seeds)))
        with ThreadPoolExecutor(self._workers) as pool:
            for first, found in enumerate(pool.map(lane, range(min(self._workers, len(rules))))):
                scores[first :: self._workers] = np.transpose(found)
        return scores


class Evolution:
    def __init__(self, ground: Ground, population: int, seed: int) -> None:
        self._ground, self._size = ground, population
        self._rng, self._seeds = Random(seed), count(seed + TRAINING_SEEDS)
        scenario = ground.scenario
        terms = ["p", "p", "R", "n", "w", "winq", "npt", "mean_p", "queued"]
        terms += ["allowance", "slack"] * scenario.has_due_dates
        terms += ["setup"] * any(machine.setups for machine in scenario.shop.machines)
        fails = any(scenario.outages) or any(each.failures for each in scenario.shop.machines)
        terms += ["blocked"] * fails
        self._breeder, self.logbook = Breeder(self._rng, terms), Logbook()
        self._toolbox = toolbox = Toolbox()
        toolbox.register("mate", self._breeder.mate)
        toolbox.register("mutate", self._breeder.mutate)
        toolbox.register("select", self._select)
        toolbox.register("rank", self._race)

    def fresh_seeds(self, worlds: int) -> list[int]:
        return list(islice(self._seeds, worlds))

    def run(self, budget: Budget) -> Candidate:
        """The budget counts generations."""
        toolbox, population, winners = self._toolbox, self._first_population(), []
        while budget.take(1):
            heats = [(math.ceil(share * len(population)), worlds) for share, worlds in _HEATS]
            ranked = toolbox.rank(population, heats)
            winners += ranked[:3]
            self.logbook.record(generation=budget.spent, best=ranked[0].text)
            population = ranked[:_ELITE]
            while len(population) < self._size:
                parent, crosses = toolbox.select(ranked), self._rng.random() < _CROSSOVER
                child = (
                    toolbox.mate(parent, toolbox.select(ranked))
                    if crosses
                    else toolbox.mutate(parent)
                )
                population.append(child)
        return self._pruned(toolbox.rank(winners[::-1], _FINALS)[0])

    def _first_population(self) -> list[Candidate]:
        """The built-in rules, and random ones."""
        known = [tree_of(parse(rule.priority, rule.parameters)) for rule in RULES.values()]
        population = [Candidate(tree, balance) for tree in known for balance in (1.0, 4.0, 20.0)]
        return population + [self._breeder.random(4.0) for _ in range(self._size - len(population))]

    def _select(self, ranked: list[Candidate]) -> Candidate:
        return ranked[min(self._rng.randrange(len(ranked)) for _ in range(_TOURNAMENT))]

    def _race(
        self, candidates: list[Candidate], heats: Sequence[tuple[int, int]]
    ) -> list[Candidate]:
        """The best first. Only the leaders of each heat meet more worlds."""
        ranked = list({(each.text, each.balance): each for each in candidates}.values())
        totals = np.zeros(len(ranked))
        for entrants, worlds in heats:
            leaders = ranked[:entrants]
            scores = self._ground.scores(
                [each.compiled() for each in leaders], self.fresh_seeds(worlds)
            )
            totals = totals[: len(leaders)] + scores.sum(axis=1)
            sizes = np.array([len(each.tree) for each in leaders])
            order = np.lexsort((sizes, totals * (1 + _SIZE_COST * sizes)))
            ranked[: len(leaders)], totals = [leaders[place] for place in order], totals[order]
        return ranked

    def _pruned(self, best: Candidate) -> Candidate:
        while (winner := self._race([best, *prunings(best)], ((99, 4), (5, 30)))[0]) != best:
            if len(winner.tree) >= len(best.tree):
                break
            best = winner
        return best
