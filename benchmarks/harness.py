"""What the benchmarks share: timing, memory, and one way to print a target."""

import os
import subprocess
import sys
from collections.abc import Callable
from math import isfinite
from operator import ge, le, lt
from pathlib import Path
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")


def timed(action: Callable[[], Result]) -> tuple[float, Result]:
    started = perf_counter()
    result = action()
    return perf_counter() - started, result


# A process starts with its parent's peak memory on its account, so a small one does the starting.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command(*arguments: object, **environment: str) -> tuple[float, float]:
    """The seconds and the peak megabytes that a shopsim command takes in a process of its own."""
    words = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "shopsim", *map(str, arguments)]
    seconds, peak = map(float, subprocess.check_output(words, env=os.environ | environment).split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


_LIMITS = {"least": ("at least", ge), "most": ("at most", le), "below": ("below", lt)}


def target(what: str, value: float, **limits: float) -> None:
    """The limits are `least`, `most` or `below`. A gain is `below=0`, which no change misses."""
    if not limits:
        raise TypeError(f"{what}: a target needs a limit")
    met = isfinite(value) and all(_LIMITS[kind][1](value, limits[kind]) for kind in limits)
    goal = " and ".join(f"{_LIMITS[kind][0]} {limit:g}" for kind, limit in limits.items())
    print(f"{what}: {value:,.4g} (target {goal}: {'met' if met else 'MISSED'})", flush=True)


def data_folder() -> Path:
    if "SHOPSIM_DATA" not in os.environ:
        print("skipped: SHOPSIM_DATA is not set")
        sys.exit()
    return Path(os.environ["SHOPSIM_DATA"])
