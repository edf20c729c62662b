"""The probability distributions that a scenario can state, in the scenario's own units."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopsim.model.time import LONGEST

PARAMETERS = {
    "constant": ("value",),
    "exponential": ("mean",),
    "uniform": ("low", "high"),
    "integers": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "gamma": ("mean", "sd"),
    "weibull": ("shape", "scale"),
    "empirical": ("values",),
}


@dataclass(frozen=True)
class Distribution:
    """A kind with its `PARAMETERS` in order. A draw beyond a limit becomes that limit."""

    kind: str
    parameters: tuple[float, ...]
    shares: tuple[float, ...] | None = None
    least: float = 0.0
    most: float = LONGEST

    @classmethod
    def constant(cls, value: float) -> "Distribution":
        return cls("constant", (value,))

    def draw(self, rng: np.random.Generator, size: int) -> NDArray[np.float64]:
        return np.asarray(self._draw(rng, size), np.float64).clip(self.least, self.most)

    def _draw(self, rng: np.random.Generator, size: int) -> NDArray[Any]:
        match self.kind, self.parameters:
            case "constant", (value,):
                return np.full(size, value)
            case "exponential", (mean,):
                return rng.exponential(mean, size)
            case "uniform", (low, high):
                return rng.uniform(low, high, size)
            case "integers", (low, high):
                return rng.integers(int(low), int(high), size, endpoint=True)
            case "triangular", (low, mode, high):
                return rng.triangular(low, mode, high, size)
            case "normal", (mean, sd):
                return rng.normal(mean, sd, size)
            case "lognormal", (mean, sd):
                return rng.lognormal(*_log_moments(mean, sd), size)
            case "gamma", (mean, sd):
                return rng.gamma((mean / sd) ** 2, sd**2 / mean, size)
            case "weibull", (shape, scale):
                return scale * rng.weibull(shape, size)
        edges = np.cumsum(self.shares or [1 / len(self.parameters)] * len(self.parameters))
        return np.array(self.parameters)[edges[:-1].searchsorted(rng.random(size), "right")]

    def mean(self) -> float:
        """The mean of the draws, with the limits applied."""
        if self.kind == "constant":
            return float(min(max(self.parameters[0], self.least), self.most))
        if self.kind == "empirical":
            values = np.clip(self.parameters, self.least, self.most)
            return float(np.average(values, weights=self.shares))
        if self.least == 0 and self.most == LONGEST:
            if self.kind in ("exponential", "lognormal", "gamma"):
                return self.parameters[0]
            if self.kind in ("uniform", "integers", "triangular"):
                return sum(self.parameters) / len(self.parameters)
        quantiles = self._law().ppf((np.arange(100_000) + 0.5) / 100_000)
        return float(np.clip(quantiles, self.least, self.most).mean())

    def _law(self) -> Any:
        from scipy import stats

        match self.kind, self.parameters:
            case "exponential", (mean,):
                return stats.expon(scale=mean)
            case "uniform", (low, high):
                return stats.uniform(low, high - low)
            case "integers", (low, high):
                return stats.randint(low, high + 1)
            case "triangular", (low, mode, high):
                return stats.triang((mode - low) / (high - low), low, high - low)
            case "lognormal", (mean, sd):
                log_mean, log_sd = _log_moments(mean, sd)
                return stats.lognorm(log_sd, scale=math.exp(log_mean))
            case "gamma", (mean, sd):
                return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
            case "weibull", (shape, scale):
                return stats.weibull_min(shape, scale=scale)
        return stats.norm(*self.parameters)


def _log_moments(mean: float, sd: float) -> tuple[float, float]:
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)
