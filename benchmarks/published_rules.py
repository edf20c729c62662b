"""Six rules against Su Nguyen's figures for a ten-machine shop at two loads."""

from collections.abc import Iterator

import numpy as np

import shopsim
from benchmarks.harness import target
from shopsim.model.time import TICKS
from shopsim.planning.rules.compiled_run import CompiledRun
from shopsim.scenario.drawing.world import draw_world

LOADS = (0.85, 0.95)
REPLICATIONS = 50

# Mean and standard error of flow time and of tardiness, at each load.
PUBLISHED = {
    "fifo": (((967, 17), (247, 13)), ((2050, 61), (1258, 61))),
    "spt": (((704, 11), (152, 8)), ((1331, 38), (686, 36))),
    "edd": (((901, 15), (173, 12)), ((1816, 48), (1020, 47))),
    "cr": (((891, 14), (135, 11)), ((1684, 39), (887, 39))),
    "pt-winq": (((669, 9), (109, 6)), ((1244, 36), (564, 33))),
    "2pt-winq-npt": (((657, 9), (101, 6)), ((1174, 32), (501, 29))),
}
SHOP = {
    "arrivals.jobs": 3200,  # so that jobs still arrive when the window closes
    "arrivals.due_factor": 4,
    "arrivals.routes.operations.high": 14,
    "arrivals.routes.revisits": "not-next",
}


def window(bulk: CompiledRun, rule: str) -> tuple[float, float]:
    """Mean flow time and tardiness of the first 2,000 completions after the 500th arrival."""
    jobs = bulk.run(shopsim.make_agent(rule).compiled).jobs
    later = np.sort(jobs[jobs["ready"] > jobs["release"][499]], order="ready")[:2000]
    assert later["ready"][-1] < jobs["release"][-1]
    flow, lateness = later["ready"] - later["release"], later["ready"] - later["due"]
    return flow.mean() / TICKS, lateness.clip(0).mean() / TICKS


def table() -> Iterator[tuple[str, float]]:
    """Each figure, and how many combined standard errors it lies from the published one."""
    for column, load in enumerate(LOADS):
        shop = shopsim.load("classic", overrides=SHOP | {"arrivals.load": load})
        worlds = [CompiledRun(draw_world(shop, seed)) for seed in range(REPLICATIONS)]
        for rule, published in PUBLISHED.items():
            samples = np.array([window(bulk, rule) for bulk in worlds]).T
            for name, sample, (mean, error) in zip(
                ("flow", "tardiness"), samples, published[column], strict=True
            ):
                ours = sample.std(ddof=1) / np.sqrt(len(sample))
                line = f"{rule} {name} at {load:.0%}: {sample.mean():.0f} ± {ours:.0f}"
                yield (
                    f"{line} against {mean} ± {error}",
                    (sample.mean() - mean) / np.hypot(ours, error),
                )


if __name__ == "__main__":
    rows = list(table())
    for line, distance in rows:
        print(f"{line} ({distance:+.1f})")
    target("largest distance in standard errors", max(abs(row[1]) for row in rows), most=3)
