"""Evolved rules against each shop's best built-in rule, on a few worlds and on many."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import shopsim
from benchmarks.against_rules import AgainstBestRule
from benchmarks.harness import target, timed

TARGETS = {"shen-yao": {"below": 0}, "busy-flexible": {"most": -3}, "classic": {"most": -10}}
MANY = 1000


def main() -> None:
    for name, limit in TARGETS.items():
        contest = AgainstBestRule(name, name)
        with TemporaryDirectory() as folder:
            path = Path(folder, "evolved.toml")
            seconds, rule = timed(partial(shopsim.evolve, name, replications=MANY, out=path))
            print(rule)
            target("seconds of training", seconds, most=300)
            target("evolved rule", contest.enter(str(path)).change, **limit)


if __name__ == "__main__":
    main()
