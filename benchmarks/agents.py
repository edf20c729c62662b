"""Look-ahead and the due-date preset, against each shop's best built-in rule.

The best rule and routing are picked on the very worlds that it is then compared on, which favours
it. Nothing was tuned on these seeds.
"""

from itertools import takewhile
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import shopsim
from benchmarks.harness import target
from shopsim.experiment.statistics import interval, rank
from shopsim.model.job_table import unpack
from shopsim.model.time import TICKS
from shopsim.report.colours import BLUE
from shopsim.report.style import new_axes, tidy
from shopsim.scenario.drawing import draw_world
from shopsim.scenario.scenario import build_scenario

SEEDS = 20
TARGETS = {"shen-yao": -3, "busy-flexible": -12, "classic": -25}
PRESET = "emoea:preset=due-dates"
EFFORTS = (0, 3000, 10_000, 30_000)


def as_listed(shop, seed: int):
    """The same world, with no distribution stated."""
    world = draw_world(shop, seed)
    names, until = [m.name for m in world.shop.machines], 4 * world.jobs.release[-1]
    machines = [
        {
            "name": name,
            "outages": [[a / TICKS, b / TICKS] for a, b in takewhile(lambda o: o[0] < until, each)],
        }
        for name, each in zip(names, world.outages, strict=True)
    ]
    jobs = [
        {
            "name": job.name,
            "release": job.release / TICKS,
            "due": job.due / TICKS,
            "weight": job.weight,
            "operations": [
                {"times": {names[m]: t / TICKS for m, t in o.times.items()}} for o in job.operations
            ],
        }
        for job, _ in unpack(world.jobs, world.job_names, world.families)
    ]
    return build_scenario(
        {"machines": machines, "jobs": jobs, "warmup_jobs": shop.warmup_jobs}, "", ""
    )


def one_run(shop, agent: str, seed: int, listed: bool) -> list[float]:
    summary = shopsim.run(as_listed(shop, seed) if listed else shop, agent, seed=seed).summary
    return [summary[key] for key in ("weighted_tardiness", "decision_seconds", "instability")]


class Contest:
    def __init__(self, name: str, load: float | None = None) -> None:
        self.shop = shopsim.load(name, overrides=load and {"arrivals.load": load})
        self.title = name + (f" at {load:.0%}" if load else "")
        rules = shopsim.compare(self.shop, "rules+all", replications=SEEDS)
        best, results = rules.ranking.agent[0], rules.results
        self.rival = results[results.agent == best].weighted_tardiness.to_numpy()
        bound = results.tardiness_bound.mean()
        print(f"{self.title}: {best} {self.rival.mean():.2f}, bound {bound:.2f}")

    def enter(self, agent: str, listed: bool = False) -> tuple[float, float, float]:
        """The change in percent, half its paired interval, and the instability."""
        runs = (delayed(one_run)(self.shop, agent, seed, listed) for seed in range(SEEDS))
        tardiness, seconds, instability = np.array(Parallel(-1)(runs)).T
        change, _, high = interval(100 * (tardiness - self.rival) / self.rival.mean())
        p = rank({"ours": tardiness, "rival": self.rival})[1].p
        print(
            f"  {Path(agent).name}{', listed' * listed}: {tardiness.mean():.2f}, {change:+.1f}% ± "
            f"{high - change:.1f}, p {p:.3f}, {seconds.mean():.0f} s, "
            f"instability {instability.mean():.0f}",
            flush=True,
        )
        return change, high - change, instability.mean()


def plot(title: str, points: list[tuple[float, ...]]) -> None:
    axes = new_axes(3.4, 7)
    axes.errorbar(
        EFFORTS, [p[0] for p in points], [p[1] for p in points], color=BLUE, marker="o", capsize=3
    )
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(
        xlabel="Effort (operations simulated for a decision)",
        ylabel="Change from the best rule (%)",
    )
    tidy(axes, f"Weighted tardiness of lookahead on {title}, with 95% intervals")
    axes.figure.savefig("docs/effort.png", dpi=110)


def table(name: str) -> None:
    contest, ahead = Contest(name), TARGETS[name]
    efforts = EFFORTS if name == "classic" else EFFORTS[-1:]
    points = [contest.enter(f"lookahead:effort={effort}") for effort in efforts]
    target("lookahead", points[-1][0], most=ahead)
    target("lookahead on listed worlds", contest.enter("lookahead", listed=True)[0], most=ahead)
    if name == "classic":
        plot(name, points)
    change, _, instability = contest.enter(PRESET)
    if name == "shen-yao":
        target("preset", change, most=0)
        target("its instability over lookahead's", instability / points[-1][2], most=1)


def elsewhere() -> None:
    for name, load in (("machine-shop", None), ("classic", 0.7), ("classic", 0.95)):
        change, error, _ = Contest(name, load).enter("lookahead")
        target("the low end of its interval", change - error, most=0)


if __name__ == "__main__":
    for shop in TARGETS:
        table(shop)
    elsewhere()
