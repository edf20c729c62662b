import numpy as np
import pytest

from shopsim.experiment.statistics import holm, interval, rank


def test_an_interval_worked_by_hand():
    # The standard error is the root of 2.5 / 5, and t(0.975, 4) is 2.776.
    assert interval(np.array([1.0, 2, 3, 4, 5])) == pytest.approx((3, 1.037, 4.963), abs=1e-3)


@pytest.mark.parametrize("sample", [[4.0], [0.1 + 0.2, 0.3, 0.3]])
def test_no_interval_is_made_up(sample):
    assert interval(np.array(sample))[1:] == (None, None)


def test_holm_worked_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_pairing_finds_what_the_intervals_hide():
    worlds = np.arange(8) * 100.0
    noise = np.array([1, -2, 3, -4, 5, -6, 7, -3.5])
    samples = {"worse": worlds + np.arange(1, 9), "best": worlds, "near": worlds + noise}
    best, near, twin, worse = (
        {each.agent: each for each in rank(samples | {"twin": worlds.copy()})}[name]
        for name in ("best", "near", "twin", "worse")
    )
    assert worse.low < best.high and not worse.tied
    assert worse.p == 2 * (2 / 2**8)  # all eight signs agree, and two tests are made
    assert worse.effect == pytest.approx(4.5 / 6**0.5)
    assert near.tied and twin.tied and twin.same and twin.p is None
