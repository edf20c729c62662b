"""Expected makespan against expected tardiness, after Hao, Gen, Lin and Suer (2015)."""

from typing import ClassVar

import numpy as np
from pydantic import Field

from shopsim.kernels.genes.encodings import JOB, giffler_thompson, sample_sequences
from shopsim.kernels.local_search.tabu.graph import load, new_graph
from shopsim.kernels.local_search.tabu.search import search
from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.random import generator
from shopsim.model.errors import InputError
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER
from shopsim.planning.fixed_orders.request import SolveRequest
from shopsim.planning.fixed_orders.uncertainty import UncertaintyOptions
from shopsim.planning.options import Share
from shopsim.search.optimiser import Brood, Budget
from shopsim.search.schedules import Schedules
from shopsim.search.survival import dominance_counts

_GENERATIONS = 1000
_MOST_MODEL = 20_000_000
_FLOOR = 0.01  # of an even chance
_NUDGE = 0.05


class Moeda(UncertaintyOptions):
    fits: ClassVar[frozenset[str] | None] = frozenset({"expected_makespan", "expected_tardiness"})

    population: int = Field(200, ge=4, le=10_000, description="Size of the population.")
    learn_from: float = Field(
        0.7, gt=0, le=1, description="Share of it that the model learns from."
    )
    learning_rate: Share = Field(0.02, description="How far the model moves in a generation.")
    beta: Share = Field(0.02, description="Weight of a job's position against its neighbour.")
    nudge: Share = Field(0.4, description="Chance that the model is nudged in a generation.")
    improved: Share = Field(0.1, description="Share of a generation that comes from local search.")

    def default_evaluations(self, request: SolveRequest) -> int:
        return self.population * _GENERATIONS

    def solve(self, request: SolveRequest, budget: Budget) -> Brood:
        schedules = request.schedules()
        rng, model = generator(schedules.stream), _Model(schedules, self)
        genes = _active(schedules, schedules.in_turn(budget.take(self.population)))
        population = Brood(genes, schedules.evaluate(genes))
        best, mover = population.front(), _Mover(schedules, rng)
        while size := budget.take(self.population):
            selected = population.genes[self._select(population.objectives, rng)]
            model.learn(selected, rng)
            genes = selected[rng.integers(len(selected), size=size)]
            schedules.mutate(0, 0.5, genes)
            searched = int(self.improved * size)
            model.sample(genes[searched:])
            for row, parent in enumerate(rng.integers(len(best.genes), size=searched)):
                genes[row] = mover.move(best.genes[parent], model)
            children = Brood(genes, schedules.evaluate(_active(schedules, genes)))
            best, population = best.join(children).front(), population.join(children)
            population = population.take(_fittest(population.objectives)[: self.population])
        return best

    def _select(self, objectives: Floats, rng: np.random.Generator) -> Ints:
        """Half by fitness, which favours the front's middle, and half by one objective alone."""
        count = max(2, round(self.learn_from * len(objectives)))
        pairs = rng.integers(len(objectives), size=(2, count // 2))
        values = objectives[pairs, np.arange(count // 2) % objectives.shape[1]]
        winners = np.where(values[0] <= values[1], *pairs)
        return np.concatenate([_fittest(objectives)[: count - count // 2], winners])


def _fittest(objectives: Floats) -> Ints:
    """By q + 1 / (p + 1). A copy of an earlier member comes last, or copies would take over."""
    beats, beaten, _ = dominance_counts(objectives)
    fitness = beaten + 1 / (beats + 1)
    order = np.lexsort(objectives.T)
    fitness[order[1:][~np.diff(objectives[order], axis=0).any(axis=1)]] = np.inf
    return np.argsort(fitness, kind="stable")


def _active(schedules: Schedules, genes: Genes) -> Genes:
    problem = schedules.problem
    places, free = np.empty(schedules.operations, np.int64), problem.machine_ready.copy()
    giffler_thompson(problem, places, np.empty(len(problem.due), JOB), free, genes)
    return genes


class _Model:
    """Where each job stands in the sequence, and where each operation does."""

    def __init__(self, schedules: Schedules, options: Moeda) -> None:
        self._schedules, self._options = schedules, options
        self._lengths = np.diff(schedules.problem.first_operation).astype(np.int64)
        places, jobs = schedules.operations, len(self._lengths)
        if places * jobs**2 > _MOST_MODEL:
            raise InputError("the shop is too large for moeda's model. Leave out --algorithm.")
        self._early, self._after = (
            np.full((places, jobs), 1 / jobs),
            np.full((places, jobs, jobs), 1 / jobs),
        )

        self.place = np.full(places, places / 2)
        """Each operation's usual place, which orders those of one machine."""

    def learn(self, selected: Genes, rng: np.random.Generator) -> None:
        places, jobs = self._early.shape
        sequences, rate = selected[:, :places].astype(np.int64), self._options.learning_rate
        before = np.pad(sequences[:, :-1], ((0, 0), (1, 0)))
        cells = (np.arange(places) * jobs + before) * jobs + sequences
        after = np.bincount(cells.ravel(), minlength=self._after.size).reshape(self._after.shape)
        for model, counts in (
            (self._early, after.sum(axis=1).cumsum(axis=0)),
            (self._after, after),
        ):
            totals = counts.sum(axis=-1, keepdims=True)
            seen = totals[..., 0] > 0
            estimate = _FLOOR / jobs - np.expm1(-counts[seen] / totals[seen])
            model[seen] += rate * (estimate / estimate.sum(axis=-1, keepdims=True) - model[seen])
        if rng.random() < self._options.nudge:
            place = rng.integers(places)
            self._after[place] += _NUDGE * (
                np.eye(jobs)[rng.integers(jobs, size=jobs)] - self._after[place]
            )
        self.place += rate * (np.argsort(sequences, kind="stable").mean(axis=0) - self.place)

    def sample(self, genes: Genes) -> None:
        beta, left = self._options.beta, self._lengths.copy()
        sample_sequences(
            self._schedules.stream, self._lengths, self._early, self._after, beta, left, genes
        )


class _Mover:
    """Moves a critical operation, and a second one too if that alone lengthens the plan."""

    def __init__(self, schedules: Schedules, rng: np.random.Generator) -> None:
        self._schedules, self._rng, self._graph = schedules, rng, new_graph(schedules.problem)

    def move(self, genes: Genes, model: _Model) -> Genes:
        schedules, graph, count = self._schedules, self._graph, self._schedules.operations
        moved, makespans = genes.copy(), []
        load(
            schedules.problem,
            graph,
            np.argsort(schedules.decode(genes).start),
            genes[count:].copy(),
        )
        for _ in range(2):  # the first iteration makes the move, and the second records it
            graph.progress["best"] = NEVER
            search(schedules.stream, schedules.problem, graph, 1, 1, moved)
            makespans.append(graph.progress["makespan"][0])
        if makespans[1] > makespans[0]:
            operation, sequence = self._rng.integers(count), moved[:count].tolist()
            job = sequence.pop(np.argsort(moved[:count], kind="stable")[operation])
            sequence.insert(round(model.place[operation]), job)
            moved[:count] = sequence
        return moved
