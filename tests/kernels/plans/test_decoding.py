import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from benchmarks.plain_deap import PlainDecoder
from shopsim import TICKS
from shopsim.kernels.random import new_stream
from shopsim.model.preferences import OBJECTIVES
from shopsim.search.optimiser import Brood
from shopsim.search.schedules import Schedules
from tests.helpers import job, shop
from tests.kernels.problems import snapshot_at
from tests.strategies import shops


def schedules_for(document, time=0, seed=0):
    snapshot = snapshot_at(document, time)
    assume(snapshot)
    return Schedules(snapshot.problem, OBJECTIVES, new_stream(seed))


def test_the_example_of_shen_and_yao():
    document = shop(
        {f"M{number}": {} for number in range(1, 11)},
        job("6", {"M6": 10.5}, {"M3": 1.8}),
        job("7", {"M5": 10.3}, {"M6": 1.3}, {"M5": 1}),
        job("8", {"M3": 0.5}, {"M2": 0.7}, {"M2": 1.3}, {"M6": 0.4}, release=10),
        job("9", {"M9": 0.3}, {"M10": 0.9}, {"M5": 0.4}, release=10),
    )
    schedules = Schedules(snapshot_at(document, 10).problem, OBJECTIVES, new_stream(0))
    sequence = [number - 6 for number in (7, 8, 6, 8, 9, 7, 9, 8, 9, 8)]
    timetable = schedules.decode(np.array(sequence + [0] * 10, np.uint32))
    starts = [10.5, 10.5, 11.8, 10, 10.5, 11.2, 12.5, 10, 10.3, 11.2]
    assert (timetable.start / TICKS).tolist() == starts
    assert timetable.objectives.tolist() == [2.9, 0, 2.3, 0, 8.8, 8.6]


@pytest.mark.parametrize("seed", range(20))
def test_objectives_equal_the_plain_python_decoders(seed):
    rng = np.random.default_rng(seed)

    def operation():
        machines = rng.choice(list("ABCD"), rng.integers(1, 4), replace=False)
        return {str(machine): int(rng.integers(1, 9)) for machine in machines}

    jobs = [
        job(f"J{n}", *(operation() for _ in range(rng.integers(2, 7))), due=20, weight=n)
        for n in range(9)
    ]
    problem = snapshot_at(shop("ABCD", *jobs), 3).problem
    old_start = rng.integers(0, 30, len(problem.delay)) * TICKS
    old_start[::3] = -1
    problem = problem._replace(old_start=old_start, old_end=old_start + 4 * TICKS)
    schedules, plain = Schedules(problem, OBJECTIVES, new_stream(seed)), PlainDecoder(problem)
    genes = schedules.random(30)
    expected = [plain(*row.reshape(2, -1).tolist()) for row in genes]
    np.testing.assert_allclose(schedules.evaluate(genes), expected)


@given(shops(certain=True), st.integers(0, 99))
def test_a_timetable_keeps_precedence_and_has_no_overlap(document, seed):
    schedules = schedules_for(document, seed=seed)
    (genes,) = schedules.random(1)
    problem, timetable = schedules.problem, schedules.decode(genes)
    follows = np.setdiff1d(np.arange(schedules.operations), problem.first_operation)
    assert (timetable.start[follows] >= (timetable.end + problem.delay)[follows - 1]).all()
    machines = problem.machine[schedules.options(genes)]
    for machine in set(machines):
        starts, ends = np.sort([timetable.start, timetable.end] * (machines == machine))
        assert (starts[1:] >= ends[:-1]).all()


def test_a_gap_is_not_filled_if_that_changes_the_next_setup():
    def starts(family):
        jobs = job("P", {"A": 5}, {"B": 1}, family="x"), job("Q", {"B": 1}, family=family)
        snapshot = snapshot_at(shop({"A": {}, "B": {"setup": 1, "initial_family": "x"}}, *jobs))
        schedules = Schedules(snapshot.problem, OBJECTIVES, new_stream(0))
        return (schedules.decode(np.array([0, 0, 1, 0, 0, 0], np.uint32)).start / TICKS).tolist()

    assert starts("x") == [0, 5, 0]
    assert starts("y") == [0, 5, 7]


def test_a_child_equal_to_either_parent_is_not_decoded():
    snapshot = snapshot_at(shop("A", job("P", {"A": 1}), job("Q", {"A": 2})))
    schedules = Schedules(snapshot.problem, ["makespan"], new_stream(0))
    one, other = [0, 1, 0, 0], [1, 0, 0, 0]
    parents = Brood(np.array([one, other, one, one], np.uint32), np.array([[7.0], [8], [9], [9]]))
    children = np.array([other, one, one, other], np.uint32)
    assert schedules.evaluate(children, parents).ravel().tolist() == [8, 7, 9, 3]
