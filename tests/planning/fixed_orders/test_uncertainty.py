import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopsim
from shopsim.kernels.random import new_stream
from shopsim.planning.fixed_orders.metamodel import PreferenceLists, Quadratic
from shopsim.planning.fixed_orders.uncertainty import MonteCarlo, Uncertainty, UncertaintyOptions
from shopsim.planning.orders import Orders
from shopsim.scenario.drawing.world import draw_world
from shopsim.search.schedules import Schedules
from tests.api.test_solve import assert_true_to_its_front
from tests.helpers import job, scenario, shop
from tests.scenario.test_bad_input import assert_refused
from tests.strategies import shops

# A: J 0-3, then K 3-4.  B: K 0-1, then J 3-8.  C: L 0-2.
SMALL = shop(
    "ABC", job("J", {"A": 3}, {"B": 5}, due=8), job("K", {"B": 1}, {"A": 1}), job("L", {"C": 2})
)
GENES = np.array([[0, 1, 0, 1, 2, 0, 0, 0, 0, 0]], np.uint32)
DELAY = ["makespan", "expected_delay"]
TIMES = ["expected_makespan", "expected_tardiness"]


def orders_of(document):
    return Orders(draw_world(scenario(document), 0))


def test_slack_worked_by_hand():
    # Free and total slack: K's first operation 2 and 2, its second 4 and 4, L's 6 and 6.
    features = MonteCarlo(orders_of(SMALL), np.ones((5, 2))).slack(GENES)
    assert np.column_stack([*features.values()]).tolist() == [[4, 8, 4, 4, 12 / 5, 12]]
    # Here K's first cannot slip without moving its second, though both can without harm.
    chain = shop("ABC", job("J", {"A": 9}), job("K", {"B": 1}, {"C": 2}))
    features = MonteCarlo(orders_of(chain), np.ones((3, 2))).slack(np.uint32([[0, 1, 1, 0, 0, 0]]))
    assert np.column_stack([*features.values()]).tolist() == [[3, 9, 3, 6, 4, 6]]


def test_delays_worked_by_hand():
    extra = np.array([[0, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 0, 5, 0, 0], [0, 0, 0, 4, 7]]).T
    times = (np.array([[3, 5, 1, 1, 2]]).T + extra) * 1e6
    samples = MonteCarlo(orders_of(SMALL), times).samples(GENES)
    assert samples["expected_delay"].tolist() == [[0, 1, 3, 1]]
    assert samples["expected_tardiness"][0] == pytest.approx([0, 1 / 3, 1, 0])


def test_the_papers_failures_have_their_mean():
    orders, options = (
        orders_of(shop("A", job("J", {"A": 100}))),
        UncertaintyOptions(fresh_scenarios=50_000),
    )
    delays = (
        Uncertainty(orders, tuple(DELAY), options, 0).fresh().samples(np.zeros((1, 2), np.uint32))
    )
    assert delays["expected_delay"].mean() == pytest.approx(20 * (1 - np.exp(-0.5)), rel=0.03)


@pytest.mark.parametrize(
    "keys",
    [
        {"variability": {"distribution": "uniform", "low": 0.5, "high": 2}},
        {"variability": {"distribution": "gamma", "mean": 1, "sd": 0.4}, "shifts": "06:00-07:00"},
        {"failures": {"mtbf": 60, "mttr": 15, "clock": "busy"}},
        {"failures": {"mtbf": 60, "mttr": 15, "clock": "busy"}, "on_failure": "restart"},
    ],
)
def test_the_expected_makespan_is_what_the_floor_gives(tmp_path, keys):
    rng = np.random.default_rng(0)
    routes = [
        [{m: int(rng.integers(5, 30)) for m in pair} for pair in ("AB", "C", "BC")]
        for _ in range(5)
    ]
    jobs = [job(f"J{n}", *r, release=9 * n, family="xy"[n % 2]) for n, r in enumerate(routes)]
    setup = {} if "failures" in keys else {"setup": 4}  # in the model, failures spare setups
    loaded = scenario(shop("ABC", *jobs, time_unit="minutes", move_time=2, **setup, **keys))
    solved = shopsim.solve(loaded, TIMES[:1], evaluations=3000, out=tmp_path).summary
    runs = shopsim.compare(loaded, f"follow:plan={tmp_path}", replications=400, workers=1).results
    error = np.hypot(runs.makespan.sem(), solved["expected_makespan_se"])
    assert (
        abs(runs.makespan.mean() - solved["expected_makespan"])
        < 3 * error
        < 0.1 * runs.makespan.mean()
    )


def test_reported_expectations_are_not_those_searched_on():
    # On one scenario a search can dodge every failure, and would report a delay of next to nothing.
    loaded = shopsim.load("classic", overrides={"arrivals.jobs": 5, "warmup_jobs": 0})
    one, many = (
        shopsim.solve(loaded, DELAY, evaluations=3000, scenarios=count).front for count in (1, 200)
    )
    assert (one.expected_delay_se > 0).all()
    assert one.expected_delay.min() > many.expected_delay.min() - 4 * many.expected_delay_se.max()


METHODS = [
    *((name, DELAY) for name in ("metamodel", "monte-carlo", "total-slack", "free-slack", "nsga2")),
    *((name, TIMES) for name in ("moeda", "awga", "spea2", "emoea")),
]


@pytest.mark.parametrize(("algorithm", "objectives"), METHODS)
@settings(max_examples=settings().max_examples // 8)
@given(document=shops(certain=True), seed=st.integers(0, 9))
def test_every_method_gives_possible_plans_for_any_shop(algorithm, objectives, document, seed):
    document["jobs"].append(job("Last", {"A": 1}, family="x", due=3))
    options = {"population": 20, "scenarios": 20, "fresh_scenarios": 20, "evaluations": 200}
    solution = shopsim.solve(scenario(document), objectives, algorithm, seed=seed, **options)
    assert_true_to_its_front(document, solution)


def test_preference_lists_are_followed_where_they_can_be():
    schedules = Schedules(orders_of(SMALL).problem, ["makespan"], new_stream(0))
    lists = PreferenceLists(schedules)

    def sequence(on_a, on_b):
        return lists.decode(np.uint32([[*on_a, *on_b, 0, 1, 2, *[0] * 5]]))[0, :5].tolist()

    assert sequence([0, 1, 2], [0, 1, 2]) == [0, 0, 2, 1, 1]
    assert sequence([1, 0, 2], [1, 0, 2]) == [1, 2, 1, 0, 0]
    assert sequence([1, 0, 2], [0, 1, 2]) == [2, 0, 0, 1, 1]  # a deadlock, broken further down


def test_the_meta_model_fits_a_quadratic():
    features = np.random.default_rng(0).random((60, 4))
    values = 3 + features[:, 0] * features[:, 2] - features[:, 1] ** 2
    assert Quadratic(features[:40], values[:40])(features[40:]) == pytest.approx(
        values[40:], abs=1e-6
    )


def test_what_is_taken_from_the_papers_is_said(cli):
    Path("a.txt").write_text("2 2\n0 10 1 20\n1 30 0 10")
    small = "--evaluations", 1200, "--json"
    reply = json.loads(cli("solve", "a.txt", "--algorithm", "metamodel", *small).out)
    assert "states no failures" in reply["notes"][0] and reply["expected_delay_se"] > 0
    reply = json.loads(cli("solve", "a.txt", "--algorithm", "moeda", *small).out)
    assert "due date" in reply["notes"][0] and "variability" in reply["notes"][1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--algorithm", "metamodel:failure_rate=-1"], "failure_rate"),
        (
            ["--algorithm", "moeda", "--objectives", "makespan"],
            "expected_makespan,expected_tardiness",
        ),
        (["--objectives", "expected_delay", "--set", "failures={mtbf=-1,mttr=1}"], "negative"),
    ],
)
def test_bad_usage(cli, arguments, words):
    assert_refused(cli("solve", "tiny", *arguments), words)


@pytest.mark.parametrize(
    ("keys", "time", "mean"),
    [
        ({"failures": {"mtbf": 1, "mttr": 1, "clock": "busy"}}, 1000, 2000),
        ({"failures": {"mtbf": 1, "downtime": 3}}, 1000, 4000),
        ({"failures": {"mtbf": 2, "mttr": 2, "clock": "since-failure"}}, 1000, 1000 * np.e),
        # With restarts the mean is (mtbf + mttr) (exp(time / mtbf) − 1).
        ({"failures": {"mtbf": 1, "mttr": 1}, "on_failure": "restart"}, 7, 2 * np.expm1(7)),
    ],
)
def test_solve_counts_every_failure(keys, time, mean):
    loaded = scenario(shop("M", job("A", {"M": time}), **keys))
    found = shopsim.solve(loaded, ["expected_makespan"], evaluations=200).summary
    error = 0.07 if "on_failure" in keys else 0.005
    assert found["expected_makespan"] == pytest.approx(mean, rel=error)


def test_solve_refuses_work_that_failures_never_let_finish():
    document = shop(
        "M", job("A", {"M": 1000}), failures={"mtbf": 1, "mttr": 1}, on_failure="restart"
    )
    with pytest.raises(shopsim.InputError, match="work on M"):
        shopsim.solve(scenario(document), ["expected_makespan"], evaluations=200)
