"""`shopsim.study` and its result."""

from functools import partial
from typing import Any

import numpy as np

from shopsim.api.arguments import check_types
from shopsim.api.compare import compare
from shopsim.api.compare_result import Comparison
from shopsim.api.load import PathLike, Source, as_scenario, check_count, check_seed, worker_count
from shopsim.experiment import study as experiments
from shopsim.experiment.folder import folder_for
from shopsim.experiment.processes import in_processes
from shopsim.experiment.simulation import Progress
from shopsim.experiment.statistics import interval, rank
from shopsim.log.tables import Table
from shopsim.model.errors import InputError
from shopsim.model.job_table import Floats
from shopsim.model.preferences import OBJECTIVES
from shopsim.readers.inputs import recording_reads
from shopsim.report.wording import Section, objective_label, p_value, with_interval
from shopsim.scenario.scenario import Scenario

_OPTIMISERS = experiments.VARIANTS[:3]
_RULES = [
    f"{rule}+{routing}"
    for rule in ("spt", "fifo", "lifo", "random")
    for routing in ("fastest", "least-loaded", "random")
]


class Study:
    """The tables of the rescheduling study. A figure with ± has its 95% interval."""

    def __init__(
        self, rows: list[dict[str, Any]], first: dict[str, Floats], runs: Comparison
    ) -> None:
        self._rows, self._first = rows, first

        self.whole_runs = runs
        """The comparison of the optimisers with the twelve rules."""

        self._sections = [self._indicators(), self._stability(), self._whole_runs()]

    @property
    def points(self) -> Any:
        """A data frame with a row for each planning point and variant."""
        return self._table().frame()

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "tables": [
                {"caption": s.caption, "headings": s.headings, "rows": s.rows, "footer": s.footer}
                for s in self._sections
            ]
        }

    def _table(self) -> Table:
        return Table(list(self._rows[0]), (list(row.values()) for row in self._rows))

    def _column(self, variant: str, key: str) -> Floats:
        return np.array([row[key] for row in self._rows if row["variant"] == variant])

    def _indicators(self) -> Section:
        ratios = {name: self._column(name, "hypervolume_ratio") for name in experiments.VARIANTS}
        ranked = rank(ratios, larger_is_better=True)
        rows = [
            (
                each.agent,
                *(
                    with_interval(self._column(each.agent, key), 3)
                    for key in experiments.INDICATORS
                ),
                p_value(each.p),
                "" if each.effect is None else f"{each.effect:.2f}",
                with_interval(self._first[each.agent] * 1000) if each.agent in self._first else "",
            )
            for each in ranked
        ]
        headings = (
            "Variant",
            *map(objective_label, experiments.INDICATORS),
            "p",
            "Effect",
            "First plan (ms)",
        )
        footer = "p and the effect compare mean hypervolume ratios with the best variant's."
        usable = np.isfinite(ratios["emoea"]).sum()
        return Section(f"Fronts at {usable} planning points", headings, rows, footer=footer)

    def _stability(self) -> Section:
        rows = []
        for name in OBJECTIVES:
            stable, free = self._column("emoea", name), self._column(experiments.UNSTABLE, name)
            change = with_interval(100 * (stable - free) / free.mean(), 1) if free.any() else ""
            rows.append((objective_label(name), with_interval(stable), with_interval(free), change))
        met = interval(self._column("emoea", "extremes_met"))[0]
        footer = f"With all the weight on one objective, {met:.0%} of choices are the best on it."
        headings = "Objective", "With stability", "Without", "Change (%)"
        return Section("The plans that emoea chooses", headings, rows, footer=footer)

    def _whole_runs(self) -> Section:
        results, measures = (
            self.whole_runs.results,
            ("makespan", "weighted_tardiness", "mean_workload"),
        )
        rows = [
            (agent, *(with_interval(runs[name].to_numpy()) for name in measures))
            for agent, runs in results.groupby("agent", sort=False)
        ]
        caption = f"Whole runs, over {results.seed.nunique()} worlds"
        return Section(caption, ("Agent", *map(objective_label, measures)), rows)

    def __repr__(self) -> str:
        return "\n\n".join(section.text() for section in self._sections)

    def _repr_html_(self) -> str:
        return "".join(section.html() for section in self._sections)


@recording_reads()
def study(
    scenario: Scenario | Source = "shen-yao",
    *,
    points: int = 220,
    runs: int = 30,
    replications: int = 10,
    evaluations: int = 20_000,
    seed: int = 0,
    workers: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Study:
    """Repeat Shen and Yao's experiments: `runs` searches at each of some evenly spread `points`
    of one run, and `replications` whole runs of the optimisers and of twelve rules.
    """
    check_types(locals())
    shop, seed, workers = as_scenario(scenario), check_seed(seed), worker_count(workers)
    for name, count in (("points", points), ("runs", runs), ("replications", replications)):
        check_count(name, count, 100_000)
    check_count("evaluations", evaluations, 10**15)
    folder = None if out is None else folder_for(out, force)
    frozen = experiments.planning_points(shop, seed, evaluations)
    if len(frozen) < 2:
        raise InputError(f"{shop.name} has no planning point after the first. Add some failures.")
    seeds, weights = range(seed, seed + runs), shop.shop.preferences.weights
    timed = {
        n: experiments.first_plan_seconds(frozen[0], n, seeds, evaluations) for n in _OPTIMISERS
    }
    chosen = np.unique(np.linspace(1, len(frozen) - 1, points).round().astype(int)).tolist()
    examine = partial(experiments.examine, weights=weights, seeds=seeds, evaluations=evaluations)
    rows: list[dict[str, Any]] = []
    for done, found in enumerate(in_processes(workers, examine, [frozen[n] for n in chosen], True)):
        rows += [
            {"point": chosen[done], "operations": len(frozen[chosen[done]].open_steps)} | r
            for r in found
        ]
        if progress:
            progress(done + 1, len(chosen))
    agents = [experiments.rescheduler(name, evaluations) for name in _OPTIMISERS]
    whole = compare(
        shop,
        [*agents, *_RULES],
        replications=replications,
        seed=seed,
        workers=workers,
        progress=progress,
    )
    result = Study(rows, timed, whole)
    if folder:
        folder.table("points.csv", result._table())
        whole._save(folder, result.summary)
    return result
