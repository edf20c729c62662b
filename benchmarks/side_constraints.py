"""Shops with workers, assembly and order release, against known figures and the best rules.

`python -m benchmarks.side_constraints release` runs one part; the others are `workers` and
`anticipate`. The public assembly instances are in `benchmarks.solve`.
"""

import sys
from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import gamma

import shopsim
from benchmarks.against_rules import AgainstBestRule
from benchmarks.anticipate import SHOPS
from benchmarks.harness import data_folder, target
from benchmarks.solve import CORES, SECONDS
from shopsim.model.resources import ReleasePolicy
from shopsim.model.time import TICKS
from shopsim.planning.rules.compiled_run import CompiledRun
from shopsim.scenario.drawing.world import draw_world
from shopsim.scenario.scenario import build_scenario

# By instance and number of workers: the best makespan that CP-SAT finds. Those of ft06 are proved.
SCARCE = {("ft06", 1): 197, ("ft06", 2): 99, ("ft06", 4): 56, ("ft06", 5): 55, ("la02", 4): 667}

# By norm: the mean and standard error of flow time, shop time and the percentage late, from a
# second simulator. The shop is that of Thürer et al. (2012).
LUMS_COR = {
    None: ((23.31, 0.14), (23.31, 0.14), (12.0, 0.3)),
    6: ((21.70, 0.11), (14.05, 0.03), (7.8, 0.2)),
    10: ((22.88, 0.13), (18.39, 0.06), (10.7, 0.3)),
}
MACHINES, LOAD, WINDOW, MOST_TIME = 6, 0.9, (3000, 13_000), 4
REPLICATIONS, SEEDS = 100, 10


def release_shop(seed: int) -> dict:
    """Jobs are listed, since a scenario cannot state a time that is drawn again."""
    rng, jobs, now = np.random.default_rng(seed), [], 0.0
    times = rng.gamma(2, 0.5, 200_000)
    times = iter(times[times <= MOST_TIME].round(6).clip(1e-6).tolist())
    mean_time = gamma(2, scale=0.5).expect(ub=MOST_TIME, conditional=True)  # 0.989, and not 1
    mean_gap = (MACHINES + 1) / 2 * mean_time / MACHINES / LOAD
    while (now := now + rng.exponential(mean_gap)) < WINDOW[1]:
        route = rng.permutation(MACHINES)[: rng.integers(1, MACHINES + 1)]
        operations = [{"times": {f"M{machine}": next(times)}} for machine in route]
        due = now + rng.uniform(30, 45)
        jobs.append({"name": f"J{len(jobs)}", "release": now, "due": due, "operations": operations})
    return {"machines": [{"name": f"M{n}"} for n in range(MACHINES)], "jobs": jobs}


def release_figures(seed: int) -> list[list[float]]:
    rule, rows = shopsim.make_agent("rule", priority="d - R - 2 * n").compiled, []
    world = draw_world(build_scenario(release_shop(seed), "", ""), 0)
    for norm in LUMS_COR:
        policy = norm and ReleasePolicy("lums-cor", 0, norm * TICKS, 4 * TICKS, 2 * TICKS)
        run = CompiledRun(replace(world, shop=replace(world.shop, release=policy))).run(rule)
        ends, arrivals, due = (run.jobs[key] / TICKS for key in ("ready", "release", "due"))
        entries = run.side.jobs["entered"] / TICKS if norm else arrivals
        counted = (WINDOW[0] <= ends) & (ends < WINDOW[1])
        figures = ends - arrivals, ends - entries, 100 * (ends > due)
        rows.append([each[counted].mean() for each in figures])
    return rows


def release() -> None:
    samples = np.array(Parallel(-1)(map(delayed(release_figures), range(REPLICATIONS))))
    means, errors = samples.mean(0), samples.std(0, ddof=1) / np.sqrt(REPLICATIONS)
    expected = np.array(list(LUMS_COR.values()))
    for norm, *row in zip(LUMS_COR, means, errors, strict=True):
        print(f"norm {norm}:", ", ".join(f"{m:.2f} ± {e:.2f}" for m, e in zip(*row, strict=True)))
    distances = abs(means - expected[..., 0]) / np.hypot(errors, expected[..., 1])
    target("largest distance in standard errors", distances.max(), most=3)


def workers() -> None:
    for (name, count), best in SCARCE.items():
        staff = {"workers": [{"name": "Worker", "count": count}]}
        shop = shopsim.load(data_folder() / f"jsp/{name}.txt", overrides=staff)
        found = shopsim.solve(shop, seconds=SECONDS, workers=CORES).summary["makespan"]
        target(f"{name} with {count} workers", found, most=best)


def anticipate() -> None:
    for name in ("few-workers", "assembly"):
        entry = AgainstBestRule(name, SHOPS / f"{name}.toml", seeds=SEEDS).run("anticipate")
        target(name, entry.change, most=-15)


if __name__ == "__main__":
    parts = {f.__name__: f for f in (release, workers, anticipate)}
    for name in sys.argv[1:] or parts:
        parts[name]()
