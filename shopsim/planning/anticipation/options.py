"""The options of `anticipate`: those of the published method, with other defaults, and its own."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from shopsim.model.preferences import OBJECTIVES
from shopsim.planning.options import Listed, Share
from shopsim.planning.rescheduling.options import (
    EpsilonOptions,
    LocalShare,
    ReschedulingOptions,
    Trigger,
)
from shopsim.search.generational import Generational
from shopsim.search.optimiser import Optimiser
from shopsim.search.survival import by_rank_and_crowding, by_strength

EFFORT = 2_000_000

_SURVIVAL = {"nsga2": by_rank_and_crowding, "spea2": by_strength}

DUE_DATES = {
    "objectives": "weighted_tardiness+flow_time+total_workload+stability",
    "weights": "1+0+0+0.02",
    "decision": "sum",
}
"""What `preset=due-dates` sets."""


class AnticipateOptions(EpsilonOptions, ReschedulingOptions):
    effort: int = Field(
        EFFORT, ge=0, le=10**12, description="Operations that it may time for each new job."
    )
    objective: Literal["weighted_tardiness", "flow_time"] = Field(
        "weighted_tardiness", description="Its aim; flow_time also where no job has a due date."
    )
    optimizer: Literal["emoea", "nsga2", "spea2"] = Field(
        "emoea", alias="optimiser", description="emoea, nsga2 or spea2."
    )
    price: float = Field(1, ge=0, le=100, description="A factor on the price of machine time.")
    local_search: LocalShare = Field(0.99, description="Share of the effort for local search.")
    heuristic: bool = Field(True, description="False starts each search from random plans.")
    horizon: int = Field(800, ge=1, description="Operations in a plan while jobs arrive.")

    # These have no description, so that `shopsim list` shows only what most users need.
    evaluations: int = Field(0, ge=1)
    """In place of `effort`."""

    population: int = Field(16, ge=2, le=2000)
    brood: int = Field(32, ge=2, le=100_000)
    objectives: Annotated[tuple[str, ...], Listed] = Field(OBJECTIVES, min_length=1)
    triggers: Annotated[tuple[Trigger, ...], Listed] = ("arrival", "failure", "repair")
    history: Share = 0.75
    repaired: Share = 0
    localised: Share = 0.25

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, options: dict[str, Any]) -> dict[str, Any]:
        return (DUE_DATES if options.get("preset") == "due-dates" else {}) | options

    def without_effect(self) -> dict[str, tuple[str, ...]]:
        return super().without_effect() | {
            "where every idle machine brings a plan": ("backlog",),
            "with evaluations": ("effort",) * bool(self.evaluations),
            f"with {self.optimizer}": ("epsilon", "brood") * (self.optimizer != "emoea"),
        }

    def optimiser(self) -> Optimiser:
        if self.optimizer in _SURVIVAL:
            return Generational(self.population, _SURVIVAL[self.optimizer])
        return super().optimiser()
