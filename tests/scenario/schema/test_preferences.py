import pytest

import shopsim
from shopsim.model.preferences import OBJECTIVES
from tests.helpers import job, scenario, shop


def read(**preferences):
    return scenario(shop("A", job("J", {"A": 1}), preferences=preferences))


PAPER = pytest.approx((0.3512, 0.1887, 0.1089, 0.3512), abs=5e-5)


def test_the_papers_judgements_give_its_weights():
    assert shopsim.load("shen-yao").shop.preferences.weights == PAPER
    assert shopsim.load("tiny").shop.preferences.weights == PAPER


def test_rounded_reciprocals_are_taken_as_exact():
    matrix = [[1, 2, 3, 1], [0.5, 1, 2, 0.5], [0.33, 0.5, 1, 0.33], [1, 2, 3, 1]]
    assert read(judgements=matrix).shop.preferences.weights == PAPER


def test_judgements_in_words():
    words = [
        "Tardiness strongly over makespan",
        "makespan equally with workload",
        "stability 2 over workload",
    ]
    weights = read(judgements=words).shop.preferences.weights
    assert weights == pytest.approx([1 / 9, 5 / 9, 1 / 9, 2 / 9])


def test_preferences_change_at_their_times():
    changes = [
        {"at": 9, "weights": [0, 0, 1, 0]},
        {"at": 5, "weights": {"tardiness": 3, "stability": 1}},
    ]
    preferences = read(weights={"makespan": 2}, changes=changes).shop.preferences
    weights = [preferences.at(time * shopsim.TICKS, OBJECTIVES) for time in (4, 5, 9)]
    assert weights == [(1, 0, 0, 0), (0, 0.75, 0, 0.25), (0, 0, 1, 0)]


def test_inconsistency_is_pointed_out():
    # Every judgement agrees with weights of 8, 4, 2 and 1, except makespan against stability.
    matrix = [[1, 2, 4, "1/4"], ["1/2", 1, 2, 4], ["1/4", "1/2", 1, 2], [4, "1/4", "1/2", 1]]
    (doubt,) = read(judgements=matrix).doubts
    assert "consistency ratio" in doubt and "stability over makespan" in doubt
    assert not shopsim.load("shen-yao").doubts
