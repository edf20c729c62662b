"""The local search against whole evaluations and brute force."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from shopsim import TICKS
from shopsim.kernels.local_search.replanning import annealing, trials
from shopsim.kernels.local_search.replanning.costs import MACHINE_COST, OPERATION_COST, Costs
from shopsim.kernels.plans import decoding
from shopsim.kernels.random import new_stream
from shopsim.model.time import NEVER
from shopsim.planning.anticipation.schedules import PricedSchedules
from shopsim.search.optimiser import Budget
from tests.helpers import job, shop
from tests.kernels.problems import snapshot_at
from tests.strategies import shops

AIM = "weighted_tardiness"


def priced(document, price=0.0, flow_price=0.0, seed=0):
    snapshot = snapshot_at(document)
    if not snapshot:
        reject()
    problem = snapshot.problem
    operations, lasts = (
        np.zeros(len(problem.delay), OPERATION_COST),
        problem.first_operation[1:] - 1,
    )
    operations["due"] = NEVER
    operations["due"][lasts], operations["lateness"][lasts] = problem.due, problem.weight
    operations["flow_price"][lasts] = flow_price
    machines = np.zeros(len(problem.machine_ready), MACHINE_COST)
    machines["price"], machines["per_horizon"] = price, 1 / (10 * TICKS)
    costs = Costs(operations, machines, np.zeros(len(problem.time)), 0)
    return PricedSchedules(problem, [AIM], new_stream(seed), costs, AIM), costs


def test_the_cost_worked_by_hand():
    document = shop(
        "A", job("P", {"A": 2}, due=9), job("Q", {"A": 6}, due=5, weight=2), job("R", {"A": 8})
    )
    schedules, _ = priced(document, price=3, flow_price=0.5)
    # The middles lie 0.1, 0.5 and over 1 of the way to the horizon.
    machine_time = 3 * (2 * 0.19 + 6 * 0.75 + 8 * 1)
    expected = 2 * 3 + 0.5 * (2 + 8 + 16) + machine_time
    assert schedules.evaluate(np.array([[0, 1, 2, 0, 0, 0]], np.uint32))[0, 0] == pytest.approx(
        expected
    )


@given(shops(certain=True), st.integers(0, 99))
def test_a_working_plan_stays_a_possible_plan_with_true_costs(document, seed):
    schedules, costs = priced(document, price=2, flow_price=0.1, seed=seed)
    problem, (genes,) = schedules.problem, schedules.random(1)
    draft = trials.new_working_plan(problem)
    search = problem, decoding.new_timetable(problem), costs, draft
    trials.load(*search, genes)
    first = schedules.evaluate(genes[np.newaxis])[0, 0]
    assert draft.operations["cost"].sum() / TICKS == pytest.approx(first)
    annealing.anneal(schedules.stream, *search, 1.0 * TICKS, 1.0 * TICKS, 3000, 3000, genes)
    schedules.check(genes[np.newaxis])
    placed = draft.operations
    assert (np.diff(placed["start"][draft.order]) >= 0).all()
    follows = np.setdiff1d(np.arange(len(placed)), problem.first_operation)
    assert (placed["start"][follows] >= placed["goes_on"][follows - 1]).all()
    for machine in set(placed["machine"]):
        own = np.sort(placed[placed["machine"] == machine], order="start")
        work = (problem.time + problem.setup)[own["option"]]
        assert (np.diff(own["done"]) >= work[1:]).all()


@pytest.mark.parametrize("seed", range(10))
def test_it_finds_the_best_of_all_plans_of_a_tiny_shop(seed):
    rng = np.random.default_rng(seed)
    jobs = [
        job(
            f"J{n}",
            *({str(m): int(rng.integers(1, 9))} for m in rng.permutation(list("AB"))),
            due=int(rng.integers(4, 16)),
            weight=int(rng.integers(1, 5)),
        )
        for n in range(4)
    ]
    schedules, _ = priced(shop("AB", *jobs), price=1, seed=seed)
    every = np.array([[*each, *[0] * 8] for each in {*permutations([0, 1, 2, 3] * 2)}], np.uint32)
    best = schedules.improve(
        4.0 * TICKS, 10.0 * TICKS, schedules.random(1)[0], {AIM: 1}, Budget(10_000)
    )
    assert schedules.evaluate(best[np.newaxis]).min() == pytest.approx(
        schedules.evaluate(every).min()
    )
