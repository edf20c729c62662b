from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopsim.kernels.random import new_stream
from shopsim.search.schedules import Schedules
from tests.helpers import job, shop
from tests.kernels.plans.test_decoding import schedules_for
from tests.kernels.problems import snapshot_at
from tests.strategies import shops

ANY = {"A": 1, "B": 2, "C": 3}


@pytest.fixture
def schedules():
    jobs = [job(f"J{n}", ANY, {"A": 1}, ANY) for n in range(6)]
    return Schedules(snapshot_at(shop("ABC", *jobs)).problem, ["makespan"], new_stream(1))


def halves(genes):
    return np.split(genes.astype(int), 2, axis=-1)


@given(shops(certain=True), st.integers(0, 99))
def test_every_operator_gives_valid_genes(document, seed):
    schedules = schedules_for(document, seed=seed)
    genes = np.concatenate([schedules.random(4), schedules.localised(5)])
    schedules.mate(0.8, 0.8, genes)
    schedules.mutate(0.8, 0.8, genes)
    for sequence, choices in zip(*halves(genes), strict=True):
        assert np.bincount(sequence).tolist() == np.diff(schedules.problem.first_operation).tolist()
        assert (choices < np.diff(schedules.problem.first_option)).all()


def test_sequence_crossover_merges_one_group_from_each_parent_by_position(schedules):
    def is_merge(child, mine, yours, group):
        places = {
            job: np.flatnonzero((mine if group >> job & 1 else yours) == job) for job in range(6)
        }
        unused = {job: list(each) for job, each in places.items()}
        positions = [unused[job].pop(0) for job in child]
        return positions == sorted(positions)

    parents = schedules.random(40)
    children = parents.copy()
    schedules.mate(1.0, 0.0, children)
    assert (halves(children)[1] == halves(parents)[1]).all()
    assert (children != parents).any(axis=1).mean() > 0.8
    pairs = (halves(each)[0].reshape(20, 2, -1) for each in (parents, children))
    for (mine, yours), (first, second) in zip(*pairs, strict=True):
        assert any(
            is_merge(first, mine, yours, group) and is_merge(second, yours, mine, group)
            for group in range(64)
        )


def test_machine_crossover_cuts_once_and_anywhere(schedules):
    genes = np.tile([[0] * 36, [0] * 18 + [1] * 18], (300, 1)).astype(np.uint32)
    schedules.mate(0.0, 1.0, genes)
    first, second = halves(genes[::2])[1], halves(genes[1::2])[1]
    assert (np.diff(first) >= 0).all() and (first + second == 1).all()
    assert set(first.sum(axis=1)) == set(range(1, 18))


def test_sequence_mutation_swaps_or_moves_with_equal_chance(schedules):
    genes = np.tile(np.arange(36, dtype=np.uint32), (2000, 1))
    schedules.mutate(1.0, 0.0, genes)
    kinds = Counter()
    for sequence in halves(genes)[0]:
        changed = np.flatnonzero(sequence != np.arange(18))
        if len(changed) > 2:
            assert any((sequence[changed] == np.roll(changed, by)).all() for by in (1, -1))
        kinds[len(changed) > 2] += 1
    # A move by under two places looks like a swap: 50 of the 306 ordered pairs do.
    assert kinds[True] / 2000 == pytest.approx(0.5 * 256 / 306, abs=0.04)


def test_machine_mutation_moves_exactly_one_operation(schedules):
    parents = schedules.random(200)
    children = parents.copy()
    schedules.mutate(0.0, 1.0, children)
    assert ((children != parents).sum(axis=1) == 1).all()


def test_rates_are_chances(schedules):
    parents = schedules.random(5000)
    children = parents.copy()
    schedules.mutate(0.0, 0.1, children)
    assert (children != parents).any(axis=1).mean() == pytest.approx(0.1, abs=0.015)


def test_localisation_by_hand():
    # Globally: Q on A costs 1; then P costs 1 + 3 on A and 3.5 on B. If P goes first, it takes A.
    document = shop("AB", job("P", {"A": 3, "B": 3.5}), job("Q", {"A": 1, "B": 2}))
    schedules = Schedules(snapshot_at(document).problem, ["makespan"], new_stream(0))
    choices = halves(schedules.localised(40))[1].tolist()
    assert choices[:20] == [[1, 0]] * 20
    assert {tuple(each) for each in choices[20:]} == {(1, 0), (0, 1)}
