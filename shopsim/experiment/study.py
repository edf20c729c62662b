"""Shen and Yao's experiments on frozen planning points: each optimiser gets the same ones."""

from collections.abc import Iterator, Mapping, Sequence
from time import perf_counter
from typing import Any

import numpy as np

from shopsim.agents.catalogue import make_agent
from shopsim.agents.rescheduling import Rescheduler
from shopsim.experiment.simulation import run_scenario
from shopsim.kernels.random import new_stream
from shopsim.model.job_table import Floats
from shopsim.model.plan import Front
from shopsim.model.preferences import OBJECTIVES
from shopsim.model.view import View
from shopsim.planning.snapshot import Snapshot
from shopsim.scenario.scenario import Scenario
from shopsim.search import indicators
from shopsim.search.decision import best_utility
from shopsim.search.optimiser import Brood, Search
from shopsim.search.schedules import Schedules

UNSTABLE = "emoea:stability=false"
VARIANTS = (
    "emoea",
    "nsga2",
    "spea2",
    "emoea:heuristic=false",
    "nsga2:heuristic=false,stability=false",
    "spea2:heuristic=false,stability=false",
    UNSTABLE,
)
INDICATORS = ("hypervolume_ratio", "generational_distance", "spacing", "spread")


def rescheduler(spec: str, evaluations: int) -> Rescheduler:
    agent = make_agent(spec, evaluations=evaluations)
    assert isinstance(agent, Rescheduler)
    agent.name = spec
    return agent


class _Collector(Rescheduler):
    points: list[Snapshot]

    def search(
        self, snapshot: Snapshot, is_first: bool, view: View | None, *seed: int
    ) -> tuple[Schedules, Search]:
        self.points.append(snapshot)
        return super().search(snapshot, is_first, view, *seed)


def planning_points(scenario: Scenario, seed: int, evaluations: int) -> list[Snapshot]:
    """Of one run under emoea, with the first plan first."""
    collector = _Collector("emoea", rescheduler("emoea", evaluations).options)
    collector.points = []
    run_scenario(scenario, collector, seed)
    return collector.points


def examine(
    point: Snapshot, weights: tuple[float, ...], seeds: Sequence[int], evaluations: int
) -> list[dict[str, Any]]:
    """A row of means over the seeds for each variant, which is judged on all objectives."""
    judge = Schedules(point.problem, OBJECTIVES, new_stream(0))
    fronts: dict[str, list[Floats]] = {}
    rows: dict[str, list[dict[str, float]]] = {}
    for spec in VARIANTS:
        agent = rescheduler(spec, evaluations)
        for seed in seeds:
            started = perf_counter()
            schedules, search = agent.search(point, False, None, seed)
            seconds, (genes, own) = perf_counter() - started, search.front
            values = judge.evaluate(genes)
            choice = best_utility(Front(schedules.objectives, own, weights[: own.shape[1]]))
            row = dict(zip(OBJECTIVES, values[choice].tolist(), strict=True))
            row |= {"extremes_met": _extremes_met(schedules.objectives, own), "seconds": seconds}
            rows.setdefault(spec, []).append(row)
            fronts.setdefault(spec, []).append(Brood(genes, values).front().objectives)
    for row, scores in zip(
        (r for each in rows.values() for r in each), _scores(fronts), strict=True
    ):
        row |= scores
    return [
        {"variant": spec} | {key: _mean([row[key] for row in each]) for key in each[0]}
        for spec, each in rows.items()
    ]


def first_plan_seconds(
    point: Snapshot, spec: str, seeds: Sequence[int], evaluations: int
) -> Floats:
    agent, times = rescheduler(spec, evaluations), []
    for seed in (0, *seeds):  # the first loads the kernels
        started = perf_counter()
        agent.search(point, True, None, seed)
        times.append(perf_counter() - started)
    return np.array(times[1:])


def _extremes_met(objectives: tuple[str, ...], values: Floats) -> float:
    """The share of objectives on which all the weight picks the front's best plan."""
    choices = [best_utility(Front(objectives, values, tuple(w))) for w in np.eye(len(objectives))]
    return float(np.mean(values[choices, range(len(objectives))] == values.min(axis=0)))


def _scores(fronts: Mapping[str, list[Floats]]) -> Iterator[dict[str, float]]:
    scaled, best = indicators.on_one_scale([front for each in fronts.values() for front in each])
    volume = indicators.hypervolume(best)
    for front in scaled:
        scores = (
            indicators.hypervolume(front) / volume if volume else np.nan,
            indicators.generational_distance(front, best),
            indicators.spacing(front),
            indicators.spread(front, best),
        )
        yield dict(zip(INDICATORS, scores, strict=True))


def _mean(values: list[float]) -> float:
    """A front of one point has no spacing or spread."""
    defined = [value for value in values if value == value]
    return sum(defined) / len(defined) if defined else float("nan")
