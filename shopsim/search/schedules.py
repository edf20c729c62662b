"""The toolbox operators that know about job shops: variation, decoding and random plans."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from deap.base import Toolbox

from shopsim.kernels.genes import seeding, variation
from shopsim.kernels.plans import decoding
from shopsim.kernels.plans.decoding import DECODED, Timetable
from shopsim.kernels.plans.problem import Genes, Problem
from shopsim.kernels.random import Stream
from shopsim.model.errors import RunError
from shopsim.model.job_table import Floats, Ints
from shopsim.search.optimiser import Brood


@dataclass(frozen=True)
class Rates:
    sequence_crossover: float = 0.45
    machine_crossover: float = 0.45
    sequence_mutation: float = 0.1
    machine_mutation: float = 0.1


class Schedules:
    """The plans for one problem, as genes."""

    def __init__(self, problem: Problem, objectives: Sequence[str], stream: Stream) -> None:
        self.problem, self.objectives, self.stream = problem, tuple(objectives), stream
        self.operations = len(problem.delay)
        self.decoded = tuple(name for name in objectives if name in DECODED)

        self.others: dict[str, Callable[[Genes], Floats]] = {}
        """How to evaluate each objective that the decoder does not."""

        self._columns = np.array([DECODED.index(name) for name in self.decoded], np.int64)
        self._timetable = decoding.new_timetable(problem)
        self._no_parents = Brood(self._empty(0), np.empty((0, len(objectives))))
        self._groups = np.empty(len(problem.due), np.uint32)
        self._merged = np.empty((2, self.operations + 1), np.uint32)

    def toolbox(self, rates: Rates) -> Toolbox:
        toolbox = Toolbox()
        toolbox.register("populate", self.random)
        toolbox.register("mate", self.mate, rates.sequence_crossover, rates.machine_crossover)
        toolbox.register("mutate", self.mutate, rates.sequence_mutation, rates.machine_mutation)
        toolbox.register("evaluate", self.evaluate)
        return toolbox

    def mate(self, sequence_rate: float, machine_rate: float, genes: Genes) -> None:
        variation.mate(self.stream, sequence_rate, machine_rate, self._groups, self._merged, genes)

    def mutate(self, sequence_rate: float, machine_rate: float, genes: Genes) -> None:
        variation.mutate(self.stream, sequence_rate, machine_rate, self.problem.first_option, genes)

    def evaluate(self, genes: Genes, parents: Brood | None = None) -> Floats:
        values = np.empty((len(genes), len(self._columns)))
        known = parents if parents and not self.others else self._no_parents
        decoding.evaluate(self.problem, self._timetable, self._columns, genes, *known, values)
        if not self.others:
            return values
        columns = dict(zip(self.decoded, values.T, strict=True))
        columns |= {name: evaluate(genes) for name, evaluate in self.others.items()}
        return np.column_stack([columns[name] for name in self.objectives])

    def check(self, genes: Any) -> Genes:
        """Kernels trust their input, so what a user's operator has made must be checked."""
        problem, count, genes = self.problem, self.operations, np.asarray(genes)
        jobs = np.repeat(np.arange(len(problem.due)), np.diff(problem.first_operation))
        if genes.shape[1:] != (2 * count,) or genes.dtype != np.uint32:
            reason = f"genes must be an array of uint32 with {2 * count} columns"
        elif (np.sort(genes[:, :count]) != jobs).any():
            reason = "a sequence must hold each job as often as it has operations"
        elif (genes[:, count:] >= np.diff(problem.first_option)).any():
            reason = "an operation's machine must be the rank of one of its eligible machines"
        else:
            return np.ascontiguousarray(genes)
        raise RunError(f"An operator gave impossible genes: {reason}.")

    def decode(self, genes: Genes) -> Timetable:
        """One plan's timetable, which holds until the next is decoded."""
        decoding.decode(self.problem, self._timetable, np.ascontiguousarray(genes))
        return self._timetable

    def order(self, genes: Genes) -> Ints:
        """One plan's operations, in the order in which they begin."""
        timetable = self.decode(genes)
        if not (side := timetable.side):
            return np.argsort(timetable.start, kind="stable")
        return np.asarray(
            side.order[np.argsort(side.operations["begin"][side.order], kind="stable")]
        )

    def options(self, genes: Genes) -> Genes:
        """The option that one plan takes for each operation."""
        return self.problem.first_option[:-1] + genes[self.operations :]

    def encode(self, order: Ints, choices: Sequence[int]) -> Genes:
        """The genes for the operations in this order, with these choices of machine."""
        jobs = np.repeat(np.arange(len(self.problem.due)), np.diff(self.problem.first_operation))
        return np.concatenate([jobs[order], choices]).astype(np.uint32)

    def random(self, size: int) -> Genes:
        genes = self._empty(size)
        seeding.randomise(
            self.stream, self.problem.first_operation, self.problem.first_option, genes
        )
        return genes

    def localised(self, size: int) -> Genes:
        """Random sequences, with machines from each of the two localisation rules in turn."""
        genes, count = self.random(size // 2), self.operations
        if len(genes):
            load = np.zeros(len(self.problem.machine_ready), np.int64)
            seeding.localise_globally(self.problem, load, np.arange(count), genes[0, count:])
            genes[:, count:] = genes[0, count:]
        return np.concatenate([genes, self.in_turn(size - size // 2)])

    def in_turn(self, size: int) -> Genes:
        """Random sequences, with machines from the second localisation rule."""
        genes, problem = self.random(size), self.problem
        load = np.zeros(len(problem.machine_ready), np.int64)
        seeding.localise_in_turn(self.stream, problem, load, np.arange(len(problem.due)), genes)
        return genes

    def mutants(self, original: Genes, size: int) -> Genes:
        """The original, and then copies that each have both mutations once."""
        genes = np.tile(original, (size, 1))
        self.mutate(1.0, 1.0, genes[1:])
        return genes

    def _empty(self, size: int) -> Genes:
        return np.empty((size, 2 * self.operations), np.uint32)
