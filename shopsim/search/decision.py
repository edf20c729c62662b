"""The decision maker, which picks one plan from a front."""

import numpy as np

from shopsim.model.plan import Front


def best_utility(front: Front, least_score: float = 0) -> int:
    """The plan whose scores have the largest weighted geometric mean (Shen and Yao, 2015).

    A score runs from 0 at an objective's worst value on the front to 1 at its best. Where every
    plan has a score of 0, as on most fronts of two, the arithmetic mean decides. A `least_score`
    above 0 lets the best plan on one objective win, though it is the worst on a slight one.
    """
    ranges = np.ptp(front.values, axis=0)
    matters = (ranges > 0) & (np.array(front.weights) > 0)
    values, weights = front.values[:, matters], np.array(front.weights)[matters]
    scores = (values.max(axis=0) - values) / ranges[matters]
    scores = least_score + (1 - least_score) * scores
    utility = (scores**weights).prod(axis=1)
    if not utility.any():
        utility = (scores * weights).sum(axis=1)
    # Rounding makes a tie a tie, whatever the last bits of the powers.
    return int(np.round(utility, 12).argmax())


def least_sum(front: Front) -> int:
    """With the weights as prices, which suits objectives that are all times."""
    return int(np.round((front.values * front.weights).sum(axis=1), 9).argmin())
