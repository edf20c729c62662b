"""A user's `mate` or `mutate`, whether it takes a whole brood or DEAP's individuals.

Both kinds of mutation take one argument, so only a call tells them apart. The likelier form is
tried first, on a copy, and the first that is proved by its result is kept for the search.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from shopsim.kernels.plans.problem import Genes
from shopsim.model.errors import RunError, described
from shopsim.search.customising.adapters import Adapter, Operator, as_genes
from shopsim.search.customising.individuals import individual_type, vary
from shopsim.search.schedules import Rates, Schedules


class Variation(Adapter):
    """For individuals, the compiled operator still varies the machines."""

    def __init__(
        self, name: str, operator: Operator, schedules: Schedules, rates: Rates, seed: list[int]
    ) -> None:
        super().__init__(name, operator, schedules)
        self._rng = np.random.default_rng(seed)
        self._arity, self._rate, machine_rate, built_in = {
            "mate": (2, rates.sequence_crossover, rates.machine_crossover, schedules.mate),
            "mutate": (1, rates.sequence_mutation, rates.machine_mutation, schedules.mutate),
        }[name]
        self._vary_machines = partial(built_in, 0.0, machine_rate)
        self._on_arrays = partial(self._on_individuals, np.array)
        lists = individual_type(len(schedules.objectives))
        self._offer(partial(self._on_individuals, lists), self._on_arrays)

    def __call__(self, *given: Any) -> None:
        form, children = self._try_forms(given[0])
        given[0][:] = children
        if form != self._on_brood:
            self._vary_machines(given[0])

    def _try_forms(self, genes: Genes) -> tuple[Operator, Genes]:
        errors, doubtful = list[Exception](), None
        for form in self._forms:
            if form is self._on_arrays and any(type(each) is RunError for each in errors):
                continue  # impossible genes for a brood would be repaired in silence
            try:
                children, is_proof = form(genes.copy())
            except Exception as error:
                errors.append(error)
                continue
            if is_proof:
                self._forms = [form]
                return form, children
            if form is self._forms[0] and (children == genes).all():
                return form, children
            if form is self._forms[0]:
                doubtful = children
            elif doubtful is None and form != self._on_brood:
                return form, children
        if doubtful is None:
            raise self._failure(errors) from errors[0]
        return self._on_brood, doubtful

    def _on_brood(self, *given: Any) -> tuple[Genes, bool]:
        """An operator for one individual would only move whole rows, so a new row is proof."""
        (genes,), self.was_called = given, True
        original = genes.copy()
        before = {row.tobytes() for row in genes} if len(self._forms) > 1 else set()
        result = self._operator(genes)
        if isinstance(result, tuple) and len(result) == 1:
            result = result[0]
        # What else an operator gives counts for nothing, if it has worked in place.
        if np.iterable(result) and (genes == original).all():
            if np.asarray(result).shape != genes.shape:
                raise RunError(f"it gave {described(result)} and not the genes")
            genes = as_genes(result)
        elif isinstance(result, np.ndarray) and result.dtype == genes.dtype:
            genes = result if result.shape == genes.shape else genes
        genes = self._schedules.check(genes)
        return genes, any(row.tobytes() not in before for row in genes)

    def _on_individuals(self, make: Callable[[Any], Any], genes: Genes) -> tuple[Genes, bool]:
        """After a brood has been tried, only a change is proof, so it goes on until one comes."""
        self.was_called |= self._rate > 0
        if not self._rate or self._schedules.operations < 2:  # DEAP's operators need two places
            return genes, False
        needs_change, is_proof = self._forms[0] == self._on_brood, False
        for group, draw in enumerate(self._rng.random(len(genes) // self._arity)):
            if draw < self._rate or (needs_change and not is_proof):
                rows = genes[group * self._arity :][: self._arity]
                parents = rows.copy()
                vary(self._operator, make, rows)
                is_proof = is_proof or not needs_change or bool((rows != parents).any())
        return genes, is_proof
