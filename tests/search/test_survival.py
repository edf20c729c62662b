import math

import numpy as np
import pytest
from deap import base, tools

from shopsim.search.survival import by_rank_and_crowding, by_strength, front_ranks, nondominated


class Fitness(base.Fitness):
    weights = (-1.0,) * 3


class Individual:
    def __init__(self, row, values):
        self.row, self.fitness = row, Fitness(tuple(values))


def dominates(one, other):
    return all(one <= other) and any(one < other)


def cloud(seed, on_a_grid=False):
    """Half the clouds lie near a plane, so that their first front is too large to survive."""
    points = np.random.default_rng(seed).random((40, 3))
    if seed % 2:
        points /= points.sum(axis=1, keepdims=True)
    points = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    return np.round(points * 4) / 4 if on_a_grid else points


@pytest.mark.parametrize("seed", range(20))
def test_nsga2_selects_what_deap_does(seed):
    points = cloud(seed)
    everyone, ranks = [Individual(*each) for each in enumerate(points)], front_ranks(points)

    def standings(rows):  # the ends of a front are equally uncrowded, so either may be kept
        return sorted((ranks[row], everyone[row].fitness.crowding_dist) for row in rows)

    expected = [each.row for each in tools.selNSGA2(everyone, 24)]
    assert standings(by_rank_and_crowding(points, 24)) == standings(expected)


@pytest.mark.parametrize("seed", range(6))
def test_ranks_with_ties(seed):
    points = cloud(seed, on_a_grid=True)
    fronts = tools.sortNondominated([Individual(*each) for each in enumerate(points)], len(points))
    expected = {each.row: rank for rank, front in enumerate(fronts) for each in front}
    assert dict(enumerate(front_ranks(points))) == expected
    assert list(map(tuple, points[nondominated(points)])) == sorted(
        {each.fitness.values for each in fronts[0]}
    )


def spea2_by_definition(points, count):
    def distances(member, among):
        return sorted(
            math.dist(points[member], points[other]) for other in among if other != member
        )

    everyone = range(len(points))
    strength = [sum(dominates(one, other) for other in points) for one in points]
    raw = [sum(strength[j] for j in everyone if dominates(points[j], one)) for one in points]
    k = math.isqrt(len(points))
    fitness = [raw[i] + 1 / (distances(i, everyone)[k - 1] + 2) for i in everyone]
    archive = [i for i in everyone if fitness[i] < 1]
    while len(archive) > count:
        archive.remove(min(archive, key=lambda i: np.round(distances(i, archive), 12).tolist()))
    return archive if len(archive) == count else sorted(everyone, key=fitness.__getitem__)[:count]


@pytest.mark.parametrize("on_a_grid", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_spea2_selects_what_its_definition_does(seed, on_a_grid):
    points, count = cloud(seed, on_a_grid), 6 + seed
    assert set(by_strength(points, count)) == set(spea2_by_definition(points, count))
