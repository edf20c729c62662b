"""The toolbox operators that know about job shops: variation, decoding and random plans."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from deap.base import Toolbox

from shopsim.kernels import decoding, seeding, variation
from shopsim.kernels.decoding import Timetable
from shopsim.kernels.problem import Genes, Problem
from shopsim.kernels.random import Stream
from shopsim.model.job_table import Floats, Ints
from shopsim.model.preferences import OBJECTIVES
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
        self._columns = np.array([OBJECTIVES.index(name) for name in objectives], np.int64)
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
        known = parents or self._no_parents
        decoding.evaluate(self.problem, self._timetable, self._columns, genes, *known, values)
        return values

    def decode(self, genes: Genes) -> Timetable:
        """One plan's timetable, which holds until the next is decoded."""
        self.evaluate(genes[np.newaxis].copy())
        return self._timetable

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
        genes, problem = self.random(size), self.problem
        load = np.zeros(len(problem.machine_ready), np.int64)
        if half := size // 2:
            choices = genes[0, self.operations :]
            seeding.localise_globally(problem, load, np.arange(self.operations), choices)
            genes[:half, self.operations :] = choices
        jobs = np.arange(len(problem.due))
        seeding.localise_in_turn(self.stream, problem, load, jobs, genes[half:])
        return genes

    def mutants(self, original: Genes, size: int) -> Genes:
        """The original, and then copies that each have both mutations once."""
        genes = np.tile(original, (size, 1))
        self.mutate(1.0, 1.0, genes[1:])
        return genes

    def _empty(self, size: int) -> Genes:
        return np.empty((size, 2 * self.operations), np.uint32)
