"""Whole runs of shen-yao: time, memory, compilation, and tardiness against a rule."""

from statistics import mean
from tempfile import TemporaryDirectory

import shopsim
from benchmarks.harness import command, target

SEEDS = range(5)


def main() -> None:
    with TemporaryDirectory() as cache, TemporaryDirectory() as out:
        run = ("run", "shen-yao", "--out", out, "--force")
        cold, cold_memory = command(*run, NUMBA_CACHE_DIR=cache)
        warm, memory = command(*run, NUMBA_CACHE_DIR=cache)
    target("seconds for a run", warm, most=60)
    target("megabytes", memory, most=500)
    target("seconds of compilation", cold - warm, most=40)
    target("megabytes while compiling", cold_memory, most=500)
    tardiness = {}
    for agent in ("emoea", "spt+fastest"):
        runs = [shopsim.run("shen-yao", agent, seed=seed).summary for seed in SEEDS]
        values = [run["weighted_tardiness"] for run in runs]
        tardiness[agent] = mean(values)
        print(
            f"{agent}: weighted tardiness {mean(values):.2f} from {[round(v, 2) for v in values]}"
        )
    print(f"bound: {mean(run['tardiness_bound'] for run in runs):.2f}")
    target("emoea over spt+fastest", tardiness["emoea"] / tardiness["spt+fastest"], most=1.1)


if __name__ == "__main__":
    main()
