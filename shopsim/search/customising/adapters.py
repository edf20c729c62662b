"""A user's operator in the place of a compiled one, whether it takes a brood or individuals.

An adapter tries the likelier form first, keeps to the first that works, and checks each result
before a kernel can see it.
"""

import inspect
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.selection.epsilon import Pool
from shopsim.model.errors import RunError, described
from shopsim.model.job_table import Floats, Ints
from shopsim.search.customising.individuals import individuals_of, selected
from shopsim.search.emoea import members_of
from shopsim.search.optimiser import Brood
from shopsim.search.schedules import Schedules
from shopsim.search.survival import front_ranks

Operator = Callable[..., Any]

_INDIVIDUAL = re.compile(r"(ind|indiv|individual|chromosome|child|parent|mutant)_?[\dab]?")

_REMEDIES = {
    "mate": "mate(ind1, ind2) that gives both, or mate(genes) for a whole brood",
    "mutate": "mutate(individual) that gives (individual,), or mutate(genes) for a whole brood",
    "select": "select(individuals, k) that gives k of them",
    "survive": "survive(individuals, k) that gives k of them, or survive(objectives, count)",
    "populate": "populate(size) that gives a row of genes for each plan",
    "evaluate": (
        "evaluate(genes, parents=None) that gives a row of objectives for each row of genes; "
        "or give solve a function of a plan as an objective"
    ),
}


def function_of(operator: Operator) -> Any:
    """The function beneath partials and decorators."""
    while inner := getattr(operator, "func" if type(operator) is partial else "__wrapped__", None):
        operator = inner
    return operator


def is_deaps(operator: Operator) -> bool:
    return str(getattr(function_of(operator), "__module__", "")).startswith("deap.")


def _first_parameter(operator: Operator) -> str:
    try:
        return next(iter(inspect.signature(operator).parameters), "")
    except (TypeError, ValueError):
        return ""


class Adapter:
    """For an operator that has only the form of the compiled one. It checks what that gives."""

    def __init__(self, name: str, operator: Operator, schedules: Schedules) -> None:
        self._name, self._operator, self._schedules = name, operator, schedules
        self._forms: list[Operator] = [self._on_brood]
        self.was_called = False

    def __call__(self, *given: Any) -> Any:
        self.was_called, errors = True, []
        for form in self._forms:
            try:
                result = form(*given)
            except Exception as error:
                errors.append(error)
            else:
                self._forms = [form]
                return result
        raise self._failure(errors) from errors[0]

    def _offer(self, *on_individuals: Operator) -> None:
        first = _first_parameter(self._operator)
        if self._name in ("select", "survive"):
            first = first.removesuffix("s")
        if is_deaps(self._operator):
            self._forms = [on_individuals[0]]
        elif _INDIVIDUAL.fullmatch(first):
            self._forms = [*on_individuals, *self._forms]
        else:
            self._forms += on_individuals

    def _failure(self, errors: list[Exception]) -> RunError:
        causes = dict.fromkeys(
            str(each).rstrip(".") if type(each) is RunError else f"{type(each).__name__}: {each}"
            for each in errors
        )
        function = function_of(self._operator)
        title = getattr(function, "__name__", type(function).__name__)
        remedy = _REMEDIES.get(self._name, "one that takes and gives what the built-in one does")
        return RunError(
            f"The operator {self._name} ({title}) failed: {'; in another form, '.join(causes)}. "
            f"Register {remedy}. Give further arguments as keywords."
        )

    def _on_brood(self, *given: Any) -> Any:
        result, schedules = self._operator(*given), self._schedules
        for each in given:  # it may have written to them
            check_argument(schedules, each)
        match self._name:
            case "populate":
                return _some(schedules.check(as_genes(result)))
            case "improve":
                return schedules.check(as_genes(result)[np.newaxis])[0]
            case "evaluate":
                return _finite(result, (len(given[0]), len(schedules.objectives)))
            case "epsilon":
                if (sides := _finite(result, (len(schedules.objectives),))).min() <= 0:
                    raise RunError("it gave a side that is not above 0")
                return sides
        return result


class Selection(Adapter):
    """Of parents, from the population and from the archive if there is one."""

    def __init__(self, operator: Operator, schedules: Schedules) -> None:
        super().__init__("select", operator, schedules)
        self._offer(self._on_individuals)

    def _on_brood(self, *given: Any) -> Brood:
        if not isinstance(parents := super()._on_brood(*given), Brood):
            raise RunError(f"it gave {described(parents)} and not a brood")
        genes = _some(self._schedules.check(parents.genes))
        shape = len(genes), len(self._schedules.objectives)
        return Brood(genes, _finite(parents.objectives, shape))

    def _on_individuals(self, *given: Any) -> Brood:
        population, *archive, size = given
        members: Brood = (
            members_of(population).join(members_of(*archive)) if archive else population
        )
        individuals, rows = individuals_of(members), list[int]()
        # selTournamentDCD picks only a multiple of 4, and no more than there are individuals.
        individuals *= 1 if len(individuals) >= 4 else 4
        while (missing := size - len(rows)) > 0:
            count = 4 * min((missing + 3) // 4, len(individuals) // 4)
            rows += selected(self._operator, individuals, count)
        return members.take(np.array(rows[:size]))


class Survival(Adapter):
    def __init__(self, operator: Operator, schedules: Schedules) -> None:
        super().__init__("survive", operator, schedules)
        self._offer(self._on_individuals)

    def _on_brood(self, *given: Any) -> Ints:
        rows = np.arange(len(given[0]))[np.asarray(result := self._operator(*given[:2]))]
        if rows.ndim != 1 or not len(rows):
            raise RunError(f"it gave {described(result)} and not a list of rows")
        return np.asarray(rows)

    def _on_individuals(self, objectives: Floats, count: int, genes: Genes) -> Ints:
        individuals = individuals_of(Brood(genes, objectives))
        rows = np.array(selected(self._operator, individuals, min(count, len(objectives))))
        return np.asarray(rows[np.argsort(front_ranks(objectives[rows]), kind="stable")][:count])


def check_argument(schedules: Schedules, argument: Any) -> None:
    """Of an operator, if it holds genes."""
    if isinstance(argument, Pool):
        argument = members_of(argument)
    if isinstance(argument, Brood):
        _finite(argument.objectives, (len(argument.genes), len(schedules.objectives)))
        argument = argument.genes
    if isinstance(argument, np.ndarray | list):
        schedules.check(np.atleast_2d(argument))


def as_genes(result: Any) -> Genes:
    """Whole numbers of any type will do."""
    values = np.asarray(result)
    if values.dtype.kind in "iuf" and ((values >= 0) & (values < 2**32) & (values % 1 == 0)).all():
        return values.astype(np.uint32)
    return values


def _some(rows: Any) -> Any:
    if not len(rows):
        raise RunError("it gave no plans")
    return rows


def _finite(result: Any, shape: tuple[int, ...]) -> Floats:
    values = np.ascontiguousarray(result, float)
    if values.shape != shape or not np.isfinite(values).all():
        raise RunError(f"it did not give finite numbers in the shape {shape}")
    return values
