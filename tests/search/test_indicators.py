import numpy as np
import pytest

from shopsim.search import indicators

BEST = np.array([[0, 0.5], [0.25, 0.25], [0.5, 0]])
FOUND = np.array([[0, 0.75], [0.25, 0.25], [0.5, 0]])


def test_each_worked_by_hand():
    assert indicators.hypervolume(BEST) == 1 - 3 / 16
    assert indicators.generational_distance(FOUND, BEST) == pytest.approx(0.25 / 3)
    assert indicators.inverted_distance(FOUND[1:2], BEST) == pytest.approx(2 * 0.125**0.5 / 3)
    assert indicators.spacing(FOUND) == pytest.approx(np.std([0.75, 0.5, 0.5], ddof=1))
    assert indicators.spread(BEST, BEST) == pytest.approx(0)
    gaps = np.sqrt([5 / 16, 1 / 8, 1 / 8])
    expected = (0.25 + np.abs(gaps - gaps.mean()).sum()) / (0.25 + gaps.sum())
    assert indicators.spread(FOUND, BEST) == pytest.approx(expected)


def test_an_objective_on_which_all_agree_does_not_flatten_the_volume():
    fronts = [np.column_stack([each * 8, np.full(3, 7)]) for each in (BEST, FOUND)]
    (best, found), union = indicators.on_one_scale(fronts)
    assert indicators.hypervolume(union) == indicators.hypervolume(best)
    assert indicators.hypervolume(best) > indicators.hypervolume(found) > 0


def test_nan_is_not_scored():
    with pytest.raises(ValueError, match="NaN"):
        indicators.hypervolume(BEST * np.nan)
