"""The kernels that time a plan, held together on random shops."""

import numpy as np
from hypothesis import given

from shopsim import TICKS
from shopsim.kernels.random import new_stream
from shopsim.planning.fixed_orders.uncertainty import MonteCarlo
from shopsim.planning.orders import Orders
from shopsim.scenario.drawing.world import draw_world
from shopsim.search.local import makespan_bound, tabu_search
from shopsim.search.optimiser import Budget
from shopsim.search.schedules import Schedules
from tests.helpers import job, scenario
from tests.strategies import seeds, shops


@given(shops(certain=True), seeds)
def test_monte_carlo_the_bound_and_tabu_search_agree_with_the_decoder(document, seed):
    document["jobs"].append(job("Last", {"A": 1}))
    orders = Orders(draw_world(scenario(document), 0))
    problem = orders.problem
    schedules = Schedules(problem, ["makespan", "weighted_tardiness"], new_stream(seed))
    genes = schedules.random(5)
    makespans, tardiness = schedules.evaluate(genes).T
    as_planned = MonteCarlo(orders, np.tile(problem.time[:, np.newaxis].astype(float), 2))
    samples = as_planned.samples(genes)
    np.testing.assert_allclose(samples["expected_makespan"][:, 0], makespans)
    np.testing.assert_allclose(samples["expected_tardiness"][:, 0], tardiness)
    assert all((each >= 0).all() for each in as_planned.slack(genes).values())
    improved = tabu_search(schedules, genes[0], Budget(50))
    least = schedules.evaluate(schedules.check([improved]))[0, 0]
    assert makespan_bound(schedules) / TICKS <= min(least, *makespans)
    assert least <= makespans[0] or not problem.timing.plain
