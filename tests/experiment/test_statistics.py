import numpy as np
import pytest
from scipy import stats

from shopsim.experiment.statistics import interval, rank


def test_an_interval_worked_by_hand():
    # The standard error is the root of 2.5 / 5, and t(0.975, 4) is 2.776.
    assert interval(np.array([1.0, 2, 3, 4, 5])) == pytest.approx((3, 1.037, 4.963), abs=1e-3)


@pytest.mark.parametrize("sample", [[4.0], [0.1 + 0.2, 0.3, 0.3]])
def test_no_interval_is_made_up(sample):
    assert interval(np.array(sample))[1:] == (None, None)


def test_pairing_finds_what_the_intervals_hide():
    worlds = np.arange(8) * 100.0
    noise = np.array([1, -2, 3, -4, 5, -6, 7, -3.5])
    samples = {"worse": worlds + np.arange(1, 9), "best": worlds, "near": worlds + noise}
    best, near, twin, worse = (
        {each.agent: each for each in rank(samples | {"twin": worlds.copy()})}[name]
        for name in ("best", "near", "twin", "worse")
    )
    assert worse.low < best.high and not worse.tied
    # Three samples differ, which makes three pairs.
    assert worse.p == pytest.approx(3 * stats.ttest_rel(samples["worse"], worlds).pvalue)
    assert worse.effect == pytest.approx(4.5 / 6**0.5)
    assert near.tied and twin.tied and twin.same and twin.p is None


def test_two_agents_with_symmetric_differences_get_the_paired_t_interval():
    first = np.array([10.0, 40, 20, 70, 30])
    second = first + np.array([1, 2, 3, 4, 5])
    _, worse = rank({"second": second, "first": first})
    expected = stats.ttest_rel(second, first).confidence_interval()
    assert (worse.difference_low, worse.difference_high) == pytest.approx(expected)


def worlds_and_luck(rng, agents, replications, correlation=0.7):
    world, luck = rng.normal(size=replications), rng.normal(size=(agents, replications))
    return correlation * world + np.sqrt(1 - correlation**2) * luck


def spread(agents, low, high):
    return np.linspace(low, high, agents)[:, np.newaxis]


def unequal_variances(rng, agents, replications):
    normal = worlds_and_luck(rng, agents, replications, spread(agents, 0, 0.99))
    return normal * spread(agents, 1, 10)


def unequal_skews(rng, agents, replications):
    sigma = spread(agents, 0.4, 0.8)
    return np.exp(sigma * worlds_and_luck(rng, agents, replications) - sigma**2 / 2)


EQUAL_MEANS = {
    "normal": worlds_and_luck,
    "mostly zero": lambda *size: np.maximum(0, np.exp(worlds_and_luck(*size)) - 2),
    "counts": lambda *size: np.floor(np.exp(worlds_and_luck(*size))),
    "skewed, unequal correlations": lambda rng, agents, replications: np.exp(
        worlds_and_luck(rng, agents, replications, spread(agents, 0, 0.99))
    ),
    "unequal variances and correlations": unequal_variances,
}


def ranked(values, **options):
    return rank({str(agent): row for agent, row in enumerate(values)}, **options)


@pytest.mark.parametrize("kind", EQUAL_MEANS)
def test_equal_agents_are_seldom_called_worse(kind):
    rng, trials, total = np.random.default_rng(0), 100, 0
    sizes = [(agents, replications) for agents in (2, 5, 18) for replications in (5, 30)]
    for size in sizes:
        rankings = (ranked(EQUAL_MEANS[kind](rng, *size)) for _ in range(trials))
        errors = sum(not all(each.tied for each in ranking) for ranking in rankings)
        assert errors <= stats.binom.ppf(0.999, trials, 0.05), size
        total += errors
    assert total <= 0.05 * trials * len(sizes)


def test_unequal_skews_mislead_it_less_than_the_t_test():
    """With fewer worlds the tail is often missing from the sample, and both tests err more."""
    rng = np.random.default_rng(0)
    pairs = np.array([unequal_skews(rng, 2, 100) for _ in range(2000)])
    plain = stats.ttest_rel(pairs[:, 0], pairs[:, 1], axis=1).pvalue < 0.05
    assert np.mean([not ranked(pair)[1].tied for pair in pairs]) <= 0.05 < plain.mean()


@pytest.mark.parametrize(("agents", "replications"), [(2, 10), (18, 30)])
def test_a_better_agent_is_mostly_found(agents, replications):
    rng, found = np.random.default_rng(0), []
    for _ in range(100):
        values = np.exp(worlds_and_luck(rng, agents, replications, 0.95) / 2)
        values[0] *= 0.65
        best, *others = ranked(values)
        found += [best.agent == "0" and not each.tied for each in others]
    assert np.mean(found) > 0.8


@pytest.mark.parametrize("sign", [1, -1])
def test_the_mean_the_interval_and_the_test_agree(sign):
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(200):
        values = unequal_skews(rng, 4, 12) + spread(4, 0, 1)
        best, *others = ranked(sign * values, larger_is_better=sign < 0)
        for each in others:
            assert each.difference == pytest.approx(each.mean - best.mean)
            assert each.difference_low < each.difference < each.difference_high
            assert each.tied == (each.difference_low <= 0 <= each.difference_high)
            assert each.tied == (each.p >= 0.05) and sign * each.difference > 0
            verdicts.add(each.tied)
    assert verdicts == {True, False}


@pytest.mark.parametrize(("replications", "tied"), [(3, True), (8, False)])
def test_a_constant_difference_needs_enough_worlds(replications, tied):
    counts = np.arange(float(replications))
    assert ranked([counts, counts + 1])[1].tied == tied


def test_a_world_without_a_number_is_left_out_for_all():
    best, other = ranked(np.array([[1, np.nan, 3], [2, -50, 6]]))
    assert (best.mean, other.mean, other.difference) == (2, 4, 2)
    assert ranked(np.full((2, 3), np.nan)) == []
