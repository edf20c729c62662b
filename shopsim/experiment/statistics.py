"""Intervals and paired tests. Where there is nothing to estimate from, they give None."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shopsim.model.job_table import Floats

LEVEL = 0.05

_NOISE = 1e-12  # values within this share of each other differ only by rounding


@dataclass(frozen=True)
class Standing:
    """An agent's mean, and its paired difference from the best agent's."""

    agent: str
    mean: float
    low: float | None
    high: float | None

    difference: float = 0.0
    difference_low: float | None = None
    difference_high: float | None = None

    p: float | None = None
    """Of Wilcoxon's signed-rank test, after Holm's correction."""

    effect: float | None = None
    """Cohen's d for pairs: the mean difference over the differences' standard deviation."""

    same: bool = True
    """Whether it equals the best in every replication."""

    tied: bool = True


def half_width(sample: Floats) -> float | None:
    """Of Student's 95% interval for the mean."""
    from scipy.special import stdtrit

    if len(sample) < 2 or np.ptp(sample) <= _NOISE * np.abs(sample).max():
        return None
    return float(stdtrit(len(sample) - 1, 1 - LEVEL / 2) * sample.std(ddof=1) / len(sample) ** 0.5)


def interval(sample: Floats) -> tuple[float, float | None, float | None]:
    mean, width = float(sample.mean()), half_width(sample)
    return (mean, None, None) if width is None else (mean, mean - width, mean + width)


def rank(samples: Mapping[str, Floats], larger_is_better: bool = False) -> list[Standing]:
    """The best first. The samples are paired: their n-th values come from the same world."""
    names = sorted(samples, key=lambda name: samples[name].mean(), reverse=larger_is_better)
    standings = [_standing(name, samples[name], samples[names[0]]) for name in names]
    tested = [place for place, each in enumerate(standings) if each.p is not None]
    for place, p in zip(tested, holm([standings[n].p or 0 for n in tested]), strict=True):
        standings[place] = replace(standings[place], p=p, tied=p >= LEVEL)
    return standings


def _standing(name: str, sample: Floats, best: Floats) -> Standing:
    from scipy.stats import wilcoxon

    differences = sample - best
    differences[np.abs(differences) <= _NOISE * np.abs(sample)] = 0
    standing = Standing(name, *interval(sample), *interval(differences))
    if not differences.any():
        return standing
    if half_width(sample) is None and half_width(best) is None:
        return replace(standing, same=False, tied=len(sample) == 1)
    varies = standing.difference_low is not None
    effect = standing.difference / float(differences.std(ddof=1)) if varies else None
    nonzero = differences[differences != 0]
    p = float(wilcoxon(nonzero).pvalue) if len(nonzero) > 1 else 1.0
    return replace(standing, p=p, effect=effect, same=False)


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(1.0, p) for p in adjusted.tolist()]
