import numpy as np
import pytest

from shopsim.kernels.random import new_stream
from shopsim.search import emoea
from shopsim.search.optimiser import Brood


def brood(points):
    return Brood(
        np.arange(len(points), dtype=np.uint32)[:, np.newaxis].copy(), np.array(points, float)
    )


def members(pool):
    return sorted(map(tuple, emoea.members_of(pool).objectives.tolist()))


@pytest.mark.parametrize("seed", range(10))
def test_the_archive_holds_the_best_point_of_each_undominated_box(seed):
    rng = np.random.default_rng(seed)
    points = rng.dirichlet([1, 1, 1], 600) * rng.uniform(1, 1.2, (600, 1))
    epsilon = np.array([0.02, 0.05, 0.03])
    archive = emoea.Archive(brood(points[:1]), epsilon)
    for part in np.array_split(np.arange(1, 600), 7):
        archive.offer(brood(points).take(part))
    boxes = np.floor(points / epsilon)
    distance = np.linalg.norm(points / epsilon - boxes, axis=1)
    expected = [
        number
        for number, box in enumerate(boxes)
        if not ((boxes <= box).all(axis=1) & (boxes < box).any(axis=1)).any()
        and distance[number] == distance[(boxes == box).all(axis=1)].min()
    ]
    kept = emoea.members_of(archive.pool)
    assert sorted(kept.genes.ravel()) == expected
    assert (kept.objectives == points[kept.genes.ravel()]).all()


@pytest.mark.parametrize(
    ("child", "outcomes"),
    [
        ((4, 4), [[(1, 9), (3, 3), (4, 4)]]),  # it dominates one, although another dominates it
        ((3, 3), [[(1, 9), (3, 3), (5, 5)]]),  # a copy is dropped, though it dominates one
        ((6, 6), [[(1, 9), (3, 3), (5, 5)]]),
        ((9, 1), [[(3, 3), (5, 5), (9, 1)], [(1, 9), (5, 5), (9, 1)], [(1, 9), (3, 3), (9, 1)]]),
    ],
)
def test_a_child_enters_the_population(child, outcomes):
    found = set()
    for seed in range(30):
        population = emoea._new_pool(brood([(1, 9), (3, 3), (5, 5)]))
        emoea._replace(new_stream(seed), population, brood([child]))
        found.add(tuple(members(population)))
    assert found == set(map(tuple, outcomes))


def test_one_parent_wins_a_tournament_and_one_is_from_the_archive():
    population, archive = emoea._new_pool(brood([(1, 1), (2, 2)])), emoea._new_pool(brood([(0, 0)]))
    parents = emoea._select(new_stream(0), population, archive, 4000).objectives[:, 0]
    assert (parents[1::2] == 0).all()
    assert (parents[::2] == 1).mean() == pytest.approx(0.75, abs=0.03)
