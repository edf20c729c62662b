"""The generations of rules, each tried on worlds that no earlier one has met."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import count, islice, product
from random import Random

import numpy as np
from deap.base import Toolbox
from deap.tools import Logbook

from shopsim.experiment.evolution.trees import Breeder, RuleTree, prunings, tree_of
from shopsim.experiment.replication import Replication
from shopsim.kernels.dispatching.priority import FUSED
from shopsim.log.measures import LARGER_IS_BETTER, Measures
from shopsim.model.job_table import Floats
from shopsim.planning.rules.built_in import RULES
from shopsim.planning.rules.compiled import CompiledRule
from shopsim.planning.rules.formula import parse
from shopsim.scenario.scenario import Scenario
from shopsim.search.optimiser import Budget
from shopsim.search.stopping import side_by_side

TRAINING_SEEDS = 1_000_000
"""Training worlds have seeds from this far above the seed given."""

GENERATIONS = 100

Rounds = Sequence[tuple[int, int]]

# Rules differ by less than worlds do, so most of the work goes into telling the leaders apart.
_ROUNDS = ((1, 2), (0.4, 4), (0.12, 14))  # the share that goes on, and the new worlds that it meets
_LAST_ROUNDS = ((150, 20), (30, 100), (6, 400))  # the rules that go on, and their worlds
_PRUNING = ((99, 20), (5, 200))
_BLENDS = (FUSED, "(p + 0.1 * winq + 0.2 * npt) * max(1, allowance / R) / w")
_SIZE_COST = 0.0002  # a node must earn this share of the avoidable part of the measure
_TOURNAMENT, _ELITE, _CROSSOVER = 5, 8, 0.4


class RuleScorer:
    """Tries rules on worlds. The compiled engine frees the interpreter, so threads will do."""

    def __init__(self, scenario: Scenario, measure: str, workers: int) -> None:
        self.scenario, self._measure, self._workers = scenario, measure, workers

    def scores(self, rules: Sequence[CompiledRule], seeds: Sequence[int]) -> Floats:
        """A row for each rule and a column for each seed."""

        parts = min(len(rules), math.ceil(self._workers / len(seeds)))
        scores, budget = np.empty((len(rules), len(seeds))), Budget()

        def fill(column: int, first: int) -> None:
            replication = None
            for row in range(first, len(rules), parts):
                if budget.stopped:
                    return
                replication = replication or Replication(self.scenario, seeds[column])
                measures = replication.measure_rule(rules[row])
                scores[row, column] = self._avoidable(measures) if measures else math.inf

        tasks = [partial(fill, *each) for each in product(range(len(seeds)), range(parts))]
        side_by_side(tasks, self._workers, budget)
        if budget.stopped:
            raise KeyboardInterrupt
        return scores

    def _avoidable(self, measures: Measures) -> float:
        """Smaller is better, and never below 0."""
        if self._measure in LARGER_IS_BETTER:  # a share, since the jobs finished are not ranked
            return 1 - measures[self._measure]
        has_bound = self._measure == "weighted_tardiness"
        return measures[self._measure] - has_bound * measures["tardiness_bound"]


class Evolution:
    def __init__(self, scorer: RuleScorer, population: int, seed: int) -> None:
        self._scorer, self._size = scorer, population
        self._rng, self._seeds = Random(seed), count(seed + TRAINING_SEEDS)
        scenario = scorer.scenario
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
        toolbox.register("rank", self._rank_in_rounds)

        self.leader: RuleTree | None = None
        """The best rule so far."""

    def fresh_seeds(self, worlds: int) -> list[int]:
        return list(islice(self._seeds, worlds))

    def run(self, budget: Budget) -> RuleTree:
        """The budget counts generations."""
        toolbox, population, winners = self._toolbox, self._first_population(), []
        while budget.take(1):
            rounds = [(math.ceil(share * len(population)), worlds) for share, worlds in _ROUNDS]
            ranked = toolbox.rank(population, rounds)
            winners += ranked[:3]
            self.leader = ranked[0]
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
        blends = [RuleTree(tree_of(parse(text)), 4.0) for text in _BLENDS]
        share = min(1, budget.spent / GENERATIONS)
        best = toolbox.rank([*blends, *winners[::-1]], _shortened(_LAST_ROUNDS, share))[0]
        self.leader = self._pruned(best, _shortened(_PRUNING, share))
        return self.leader

    def _first_population(self) -> list[RuleTree]:
        """The built-in rules, two blends of them, and random ones."""
        known = [tree_of(parse(rule.priority, rule.parameters)) for rule in RULES.values()]
        known += [tree_of(parse(text)) for text in _BLENDS]
        population = [RuleTree(tree, balance) for tree in known for balance in (1.0, 4.0, 20.0)]
        return population + [self._breeder.random(4.0) for _ in range(self._size - len(population))]

    def _select(self, ranked: list[RuleTree]) -> RuleTree:
        return ranked[min(self._rng.randrange(len(ranked)) for _ in range(_TOURNAMENT))]

    def _rank_in_rounds(self, candidates: list[RuleTree], rounds: Rounds) -> list[RuleTree]:
        """The best first. Only the leaders of each round meet more worlds."""
        ranked = list({(each.text, each.balance): each for each in candidates}.values())
        totals = np.zeros(len(ranked))
        for kept, worlds in rounds:
            leaders = ranked[:kept]
            scores = self._scorer.scores(
                [each.compiled() for each in leaders], self.fresh_seeds(worlds)
            )
            totals = totals[: len(leaders)] + scores.sum(axis=1)
            sizes = np.array([len(each.tree) for each in leaders])
            order = np.lexsort((sizes, totals * (1 + _SIZE_COST * sizes)))
            ranked[: len(leaders)], totals = [leaders[place] for place in order], totals[order]
        return ranked

    def _pruned(self, best: RuleTree, rounds: Rounds) -> RuleTree:
        while len((winner := self._rank_in_rounds([best, *prunings(best)], rounds)[0]).tree) < len(
            best.tree
        ):
            best = winner
        return best


def _shortened(rounds: Rounds, share: float) -> Rounds:
    """A short training gets short last rounds."""
    return [(kept, math.ceil(worlds * share)) for kept, worlds in rounds]
