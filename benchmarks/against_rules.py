"""An agent against a shop's best built-in rule, on the same worlds.

The best rule and routing are picked on the very worlds that it is then compared on, which favours
it. Nothing was tuned on these seeds, which count from 0.
"""

import warnings
from itertools import takewhile
from pathlib import Path
from time import process_time
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

import shopsim
from shopsim.experiment.statistics import interval
from shopsim.model.job_table import unpack
from shopsim.model.time import TICKS
from shopsim.scenario.drawing.world import draw_world
from shopsim.scenario.scenario import build_scenario


def as_listed(shop, seed: int):
    """The same world, with no distribution stated."""
    world = draw_world(shop, seed)
    names, until = [m.name for m in world.shop.machines], 4 * world.jobs.release[-1]
    known = shop.shop_document()
    centres = [each for each in known["machines"] for _ in range(each.get("count", 1))]
    # Failures by busy time cannot be listed, since the agent has a hand in them.
    machines = [
        {key: value for key, value in centre.items() if key != "count"}
        | {"name": machine.name}
        | ({} if machine.wears else {"failures": False})
        | {"outages": [[a / TICKS, b / TICKS] for a, b in takewhile(lambda o: o[0] < until, each)]}
        for centre, machine, each in zip(centres, world.shop.machines, world.outages, strict=True)
    ]
    jobs = [
        {
            "name": job.name,
            "release": job.release / TICKS,
            "due": job.due / TICKS,
            "weight": job.weight,
            "operations": [
                {
                    "times": {names[m]: t / TICKS for m, t in o.times.items()},
                    "delay": o.delay / TICKS,
                }
                for o in job.operations
            ],
        }
        | ({"family": job.family} if job.family else {})
        for job, _ in unpack(world.jobs, world.job_names, world.families)
    ]
    del known["arrivals"]
    listed = {"machines": machines, "jobs": jobs, "warmup_jobs": shop.warmup_jobs}
    return build_scenario(known | listed, "", "")


def one_run(shop, agent: str, seed: int, listed: bool) -> list[float]:
    warnings.simplefilter("ignore", shopsim.ShopsimWarning)
    shop, started = as_listed(shop, seed) if listed else shop, process_time()
    summary = shopsim.run(shop, agent, seed=seed).summary
    return [summary["weighted_tardiness"], process_time() - started, summary["instability"]]


class Result(NamedTuple):
    change: float
    """From the best rule's weighted tardiness, in percent."""

    error: float
    """Half the paired 95% interval."""

    instability: float


class AgainstBestRule:
    def __init__(self, title: str, source, changes: dict | None = None, seeds: int = 20) -> None:
        self._source, self._changes, self._seeds = source, changes or {}, seeds
        shop = shopsim.load(source, overrides=changes)
        rules = shopsim.compare(shop, "rules+all", replications=seeds)
        best, results = rules.ranking.agent[0], rules.results
        self._best_rule = results[results.agent == best].weighted_tardiness.to_numpy()
        print(
            f"{title}: {best} {self._best_rule.mean():.2f}, "
            f"bound {results.tardiness_bound.mean():.2f}"
        )

    def run(self, agent: str, listed: bool = False, changes: dict | None = None) -> Result:
        shop = shopsim.load(self._source, overrides=self._changes | (changes or {}))
        runs = (delayed(one_run)(shop, agent, seed, listed) for seed in range(self._seeds))
        tardiness, seconds, instability = np.array(Parallel(-1)(runs)).T
        change, _, high = interval(100 * (tardiness - self._best_rule) / self._best_rule.mean())
        print(
            f"  {Path(agent).name}{', listed' * listed} {changes or ''}: {tardiness.mean():.2f}, "
            f"{change:+.1f}% ± {high - change:.1f}, {seconds.mean():.0f} s, "
            f"instability {instability.mean():.0f}",
            flush=True,
        )
        return Result(change, high - change, instability.mean())
