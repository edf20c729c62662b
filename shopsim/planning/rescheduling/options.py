"""The options of the rescheduling agents. The defaults are the paper's, where it gives one."""

from collections.abc import Callable, Sequence
from numbers import Integral
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from deap.base import Toolbox
from pydantic import BeforeValidator, Field, field_validator, model_validator

from shopsim.kernels.plans.decoding import DECODED
from shopsim.model.errors import RunError, suggest
from shopsim.model.plan import INSTABILITY_COSTS, Front
from shopsim.model.preferences import OBJECTIVES, SHORT_NAMES
from shopsim.model.view import View
from shopsim.planning.options import Listed, Options, Share
from shopsim.search.customising.toolbox import UsersOperators
from shopsim.search.decision import best_utility, least_sum
from shopsim.search.emoea import EpsilonMoea
from shopsim.search.generational import Generational
from shopsim.search.optimiser import Optimiser
from shopsim.search.schedules import Rates, Schedules
from shopsim.search.survival import by_rank_and_crowding, by_strength

Trigger = Literal["urgent", "arrival", "failure", "repair", "backlog"]
LocalShare = Annotated[
    Share, BeforeValidator(lambda v: {"true": 0.7, "false": 0}.get(str(v).lower(), v))
]
Cost = Annotated[float, Field(ge=0)]

URGENT_WEIGHT = 4


class SearchOptions(Options):
    population: int = Field(100, ge=2, le=100_000, description="Size of the population.")
    sequence_crossover: Share = Field(0.45, description="Chance that a pair crosses sequences.")
    machine_crossover: Share = Field(0.45, description="Chance that a pair crosses machines.")
    sequence_mutation: Share = Field(0.1, description="Chance that a child's sequence mutates.")
    machine_mutation: Share = Field(0.1, description="Chance that one of a child's machines does.")

    customise: Callable[[Toolbox], Any] | None = None
    """From Python: gets the DEAP toolbox before each search, to register other operators."""

    def rates(self) -> Rates:
        crossover = self.sequence_crossover, self.machine_crossover
        return Rates(*crossover, self.sequence_mutation, self.machine_mutation)

    def optimiser(self) -> Optimiser:
        raise NotImplementedError

    def register_operators(
        self, optimiser: Optimiser, toolbox: Toolbox, schedules: Schedules
    ) -> UsersOperators:
        optimiser.register_operators(toolbox, schedules.stream)
        operators = UsersOperators()
        if self.customise:
            operators.register(self.customise, toolbox, schedules, self.rates())
        return operators

    @field_validator("customise", mode="before")
    @classmethod
    def _is_function(cls, value: Any) -> Any:
        if not (value is None or callable(value)):
            raise ValueError(
                "expected a Python function. Give one that takes the toolbox and registers on it."
            )
        return value


class Nsga2Options(SearchOptions):
    def optimiser(self) -> Optimiser:
        return Generational(self.population, by_rank_and_crowding)


class Spea2Options(SearchOptions):
    population: int = Field(100, ge=2, le=2000, description="Size of the population and archive.")

    def optimiser(self) -> Optimiser:
        return Generational(self.population, by_strength)


class EpsilonOptions(SearchOptions):
    brood: int = Field(
        100, ge=2, le=100_000, description="Children bred at a time; the paper's 2 is slower."
    )
    epsilon: float = Field(
        0.01, gt=0, description="Side of an archive box, as a share of each objective's range."
    )

    def optimiser(self) -> Optimiser:
        return EpsilonMoea(self.population, self.brood, self.epsilon)


class ReschedulingOptions(SearchOptions):
    preset: Literal["due-dates"] | None = Field(
        None, description="due-dates plans as anticipate does."
    )
    evaluations: int = Field(20_000, ge=1, description="Schedules tried for each plan.")
    objectives: Annotated[tuple[str, ...], Listed] = Field(
        OBJECTIVES, min_length=1, description="What the plans trade off."
    )
    weights: Annotated[tuple[Cost, ...], Listed] | None = Field(
        None, description="One for each objective, in place of the scenario's preferences."
    )
    decision: Literal["ahp", "sum"] = Field(
        "ahp", description="ahp weighs scores on the front; sum weighs the values themselves."
    )
    blocked_weight: Share = Field(1, description="Factor on the weight of a job that is cut short.")
    stability: bool = Field(True, description="False drops the stability objective.")
    heuristic: bool = Field(True, description="False starts each search from random plans.")
    local_search: LocalShare = Field(0, description="Share of the evaluations for local search.")
    triggers: Annotated[tuple[Trigger, ...], Listed] = Field(
        ("urgent", "failure", "repair", "backlog"),
        description="When to plan; 'arrival' adds every arrival.",
    )
    plan: Path | None = Field(None, description="A saved plan to follow until the first surprise.")
    period: float | None = Field(None, ge=1e-6, le=1e9, description="Also plan at this interval.")
    horizon: int = Field(
        600, ge=1, description="Operations in a plan; the most pressing jobs' first."
    )
    urgent_weight: float = Field(
        URGENT_WEIGHT, description="The weight from which a job is urgent."
    )
    backlog: int = Field(5, ge=0, description="Plan when idle and more jobs than this wait.")
    history: Share = Field(0.2, description="First population: share bred from the old plan.")
    repaired: Share = Field(0.3, description="First population: share bred from its repair.")
    localised: Share = Field(0.25, description="First population: share with localised machines.")
    earlier_start: Cost = Field(
        INSTABILITY_COSTS[0], description="Stability: cost of starting earlier."
    )
    later_start: Cost = Field(
        INSTABILITY_COSTS[1], description="Stability: cost of starting later."
    )
    later_end: Cost = Field(INSTABILITY_COSTS[2], description="Stability: cost of ending later.")

    choose: Callable[[Front], Any] | None = None

    @field_validator("objectives")
    @classmethod
    def _known(cls, words: tuple[str, ...]) -> tuple[str, ...]:
        names = [SHORT_NAMES.get(word, word) for word in words]
        for name in names:
            if name not in DECODED:
                raise ValueError(f"unknown objective '{name}'. {suggest(name, DECODED)}")
        if set(names) == {"stability"}:
            raise ValueError("stability alone cannot shape a first plan. Add another objective.")
        return tuple(dict.fromkeys(names))

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.history + self.repaired + self.localised > 1 + 1e-9:
            raise ValueError("history, repaired and localised add up to over 1. Lower one.")
        if self.weights and (len(self.weights) != len(self.objectives) or not any(self.weights)):
            raise ValueError("weights do not fit the objectives. Give one for each, not all 0.")
        return self

    def without_effect(self) -> dict[str, tuple[str, ...]]:
        causes = {
            "with heuristic=false": ("history", "repaired", "localised") * (not self.heuristic),
            "without the trigger urgent": ("urgent_weight",) * ("urgent" not in self.triggers),
            "with a chooser": ("decision",) * bool(self.choose and not self.local_search),
        }
        if not (self.stability and "stability" in self.objectives):
            causes["without stability"] = "earlier_start", "later_start", "later_end"
        return causes

    def weights_for(
        self, objectives: Sequence[str], view: View, default: Sequence[float] | None = None
    ) -> tuple[float, ...]:
        if not self.weights:
            return view.shop.preferences.at(view.now, objectives, default)
        stated = [self.weights[self.objectives.index(name)] for name in objectives]
        return tuple(each / sum(stated) if any(stated) else 1 / len(stated) for each in stated)

    def choose_from(self, front: Front, least_score: float = 0) -> int:
        front.values.flags.writeable = False  # the log records these very values
        if not self.choose:
            return least_sum(front) if self.decision == "sum" else best_utility(front, least_score)
        choice = self.choose(front)
        if not isinstance(choice, Integral) or not 0 <= int(choice) < len(front):
            raise RunError(
                f"The chooser gave {choice!r:.60}. It must give the index of a plan on the front, "
                f"here from 0 to {len(front) - 1}."
            )
        return int(choice)


class EmoeaOptions(EpsilonOptions, ReschedulingOptions):
    pass


class Nsga2AgentOptions(Nsga2Options, ReschedulingOptions):
    pass


class Spea2AgentOptions(Spea2Options, ReschedulingOptions):
    pass
