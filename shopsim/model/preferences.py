"""How much each objective matters, and the analytic hierarchy process (Saaty) that says so."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

OBJECTIVES = ("makespan", "weighted_tardiness", "max_workload", "stability")
SHORT_NAMES = {"tardiness": "weighted_tardiness", "workload": "max_workload"}

PLANNED_FORM = {"expected_makespan": "makespan", "expected_tardiness": "weighted_tardiness"}

# Any other objective has the mean weight.
_COUNTS_AS = PLANNED_FORM | {"expected_delay": "stability"}

Judgements = Mapping[tuple[int, int], float]
"""How many times more the first of two objectives matters than the second."""

SHEN_YAO: Judgements = {(0, 1): 2, (0, 2): 3, (0, 3): 1, (1, 2): 2, (1, 3): 1 / 2, (2, 3): 1 / 3}

# Saaty's mean consistency index of random judgements, by the number of objectives.
_RANDOM_INDEX = {3: 0.58, 4: 0.90}


def weigh(judgements: Judgements) -> tuple[float, ...]:
    """The weights whose ratios fit the judgements best, by logarithmic least squares.

    With every pair judged these are the geometric means of the matrix's rows. The fit also
    serves when only some pairs are, and leaves an objective that none names in the middle.
    """
    pairs = np.zeros((len(judgements), len(OBJECTIVES)))
    for row, (more, less) in enumerate(judgements):
        pairs[row, more], pairs[row, less] = 1, -1
    weights = np.exp(np.linalg.lstsq(pairs, np.log(list(judgements.values())))[0])
    # Rounding keeps the last bits of the linear algebra library out of the log.
    return tuple(np.round(weights / weights.sum(), 12).tolist())


def consistency(judgements: Judgements) -> tuple[float, tuple[int, int]]:
    """Saaty's consistency ratio, and the judged pair that the weights fit worst."""
    weights = np.array(weigh(judgements))
    fitted: NDArray[np.float64] = np.divide.outer(weights, weights)
    matrix = fitted.copy()
    for (more, less), ratio in judgements.items():
        matrix[more, less], matrix[less, more] = ratio, 1 / ratio
    judged = sorted({objective for pair in judgements for objective in pair})
    mismatch = np.round(np.abs(np.log(matrix / fitted)), 9)
    worst = max(judgements, key=lambda pair: float(mismatch[pair]))
    if len(judged) < 3:
        return 0.0, worst
    largest = np.linalg.eigvals(matrix[np.ix_(judged, judged)]).real.max()
    return float((largest - len(judged)) / (len(judged) - 1) / _RANDOM_INDEX[len(judged)]), worst


@dataclass(frozen=True)
class Preferences:
    """Weights in the order of `OBJECTIVES`, and the times from which others replace them."""

    weights: tuple[float, ...] = field(default_factory=lambda: weigh(SHEN_YAO))
    changes: tuple[tuple[int, tuple[float, ...]], ...] = ()

    stated: bool = False
    """Whether `weights` are the user's own."""

    def at(
        self, now: int, objectives: Sequence[str], default: Sequence[float] | None = None
    ) -> tuple[float, ...]:
        """The weights in force for these objectives, summing to 1."""
        current = self.weights if self.stated or default is None else default
        for time, changed in self.changes:
            if time <= now:
                current = changed
        known = dict(zip(OBJECTIVES, current, strict=True))
        weights = [known.get(_COUNTS_AS.get(name, name), 1 / len(known)) for name in objectives]
        total = sum(weights)
        return tuple(weight / total if total else 1 / len(weights) for weight in weights)
