import numpy as np
import pytest

from shopsim.model.plan import Front
from shopsim.search.decision import best_utility


def choose(values, weights):
    return best_utility(Front(tuple("abcd")[: len(weights)], np.array(values, float), weights))


def test_the_largest_weighted_geometric_mean_wins():
    # The middle scores are (0.8, 0.4) and (0.5, 0.7).
    front = [(0, 10), (2, 6), (5, 3), (10, 0)]
    assert choose(front, (0.5, 0.5)) == 2
    assert choose(front, (0.7, 0.3)) == 1


@pytest.mark.parametrize("objective", range(3))
def test_all_the_weight_on_one_objective_takes_its_best(objective):
    front = np.random.default_rng(0).dirichlet([1, 1, 1], 20)
    assert choose(front, tuple(np.eye(3)[objective])) == front[:, objective].argmin()


def test_two_points_fall_back_on_the_arithmetic_mean():
    assert choose([(0, 1), (1, 0)], (0.4, 0.6)) == 1


def test_an_objective_on_which_all_agree_is_ignored():
    assert choose([(0, 10, 7), (4, 4, 7), (10, 0, 7)], (0.1, 0.1, 0.8)) == 1


def test_a_front_of_one_point():
    assert choose([(3, 4)], (0.5, 0.5)) == 0
