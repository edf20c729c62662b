"""The plan, its odds and its levers, against the floor and cases worked by hand."""

import math
from concurrent.futures import Future
from datetime import datetime

import numpy as np
import pytest
from hypothesis import assume, given, settings

import shopsim
from shopsim.planning.daily.levers import SEARCHES, _lever
from tests.helpers import job, on, scenario, shop
from tests.strategies import shops

MONDAY = {"start": datetime(2027, 3, 22, 6), "time_unit": "hours"}


def planned(document, **options):
    return shopsim.plan(scenario(MONDAY | document), **{"evaluations": 2000} | options)


def by_job(frame, column):
    return dict(zip(frame.job, frame[column], strict=True))


def test_a_machine_is_kept_idle_for_a_heavy_order():
    # Every rule starts Long at once, and Heavy is then 9 late.
    book = shop(
        "A",
        job("Long", {"A": 10}, due=12),
        job("Heavy", {"A": 2}, release=1, due=3, weight=9),
    )
    plan = planned(book)
    assert by_job(plan.orders, "completion") == {"Long": 13, "Heavy": 3}
    assert plan.summary["weighted_tardiness"] == pytest.approx(0.1)
    assert plan.summary["late"] == ["Long"]


def test_it_starts_from_running_work_and_a_machine_that_is_down():
    book = shop(
        {"A": {}, "B": {"outages": [[0, 5]]}},
        job("Begun", {"times": {"A": 4}, "running": True}, due=99),
        job("Overdue", {"A": 1}, due=-2, weight=9),
        job("Held", {"B": 1}, due=2),
    )
    assert by_job(planned(book).orders, "completion") == {"Begun": 4, "Overdue": 5, "Held": 6}


@pytest.mark.parametrize(
    ("needs", "keys", "lever"),
    [
        ({}, {"workers": [{"name": "Ann"}]}, "Ann"),
        ({"tools": "Jig"}, {"tools": [{"name": "Jig"}]}, "Jig"),
    ],
)
def test_one_more_of_what_is_scarce_is_the_best_lever(needs, keys, lever, tmp_path):
    book = shop("AB", *(job(name, on(name, 4, **needs), due=4) for name in "AB"), **keys)
    plan = planned(book, out=tmp_path)
    assert sorted(plan.orders.completion) == [4, 8]
    assert lever in plan.levers.iloc[0].to_string() and plan.levers.gain[0] == 2
    assert (tmp_path / "workers.csv").exists() == ("workers" in keys)


def test_a_book_of_running_work_alone():
    book = shop("A", job("Begun", {"times": {"A": 4}, "running": True}, due=3))
    assert planned(book).summary["weighted_tardiness"] == 1


@settings(max_examples=40)
@given(shops(certain=True))
def test_the_floor_gives_the_planned_times(tmp_path_factory, document):
    out, loaded = tmp_path_factory.mktemp("plan"), scenario(MONDAY | document)
    try:
        plan = shopsim.plan(loaded, evaluations=200, out=out)
    except shopsim.InputError as error:
        assume("nothing to plan" not in str(error))
        raise
    run = shopsim.run(loaded, f"follow:plan={out}")
    assert by_job(run.jobs, "completion") == pytest.approx(by_job(plan.orders, "completion"))
    rule = shopsim.run(loaded, "atc").summary["weighted_tardiness"]
    assert plan.summary["weighted_tardiness"] <= rule + 1e-6


def test_the_odds_of_one_uncertain_operation():
    book = shop("A", job("J", {"A": 10}, due=12))
    book["variability"] = {"distribution": "uniform", "low": 0.5, "high": 1.5}
    (order,) = planned(book, samples=20_000, confidence=0.8).orders.itertuples()
    assert order.on_time == pytest.approx(0.7, abs=0.01)
    assert order.promise == pytest.approx(13, abs=0.1)


def test_the_chance_that_no_failure_comes():
    book = shop({"A": {"failures": {"mtbf": 20, "mttr": 3}}}, job("J", {"A": 10}, due=10))
    chance = planned(book, samples=20_000).orders.on_time[0]
    assert chance == pytest.approx(math.exp(-0.5), abs=0.01)


@pytest.mark.parametrize(
    "machine",
    [
        {"failures": {"mtbf": 12, "mttr": 3}, "shifts": ["Mon-Fri 06:00-14:00"]},
        {"failures": {"mtbf": 9, "mttr": 2, "clock": "busy"}, "on_failure": "restart"},
    ],
)
def test_the_odds_hold_on_the_floor(machine, tmp_path):
    jobs = [job(f"J{n}", {"A": 1 + n % 3}, {"B": 3 - n % 2}, due=6 + 4 * n) for n in range(6)]
    book = shop({"A": machine, "B": machine}, *jobs)
    book["variability"] = {"distribution": "uniform", "low": 0.7, "high": 1.4}
    orders = planned(book, samples=10_000, out=tmp_path).orders
    loaded, agent = scenario(MONDAY | book), f"follow:plan={tmp_path}"
    ends = np.array([shopsim.run(loaded, agent, seed=n).jobs.completion for n in range(400)])
    assert orders.on_time.between(0.1, 0.9).any()
    assert (ends <= orders.due.values).mean(axis=0) == pytest.approx(orders.on_time, abs=0.07)
    assert (ends <= orders.promise.values).mean() == pytest.approx(0.9, abs=0.04)


def test_missing_data_is_not_shown_as_certainty():
    plan = planned(shop("A", job("J", {"A": 10}, due=5), job("K", {"A": 1}, due=50)))
    assert "no failures" in repr(plan)
    assert "production log" in repr(plan)
    assert "100%" not in repr(plan).split("Bottleneck")[0]
    assert plan.summary["expected_tardiness"] is None


def test_levers_by_hand():
    # On A, 8 hours a day, the two orders end on Monday and Tuesday at 14:00: 0 and 24 hours late.
    book = shop(
        "AB",
        job("J", {"A": 8}, due=8),
        job("K", {"A": 8}, due=8),
        job("L", {"B": 1}, due=8),
        shifts=["Mon-Fri 06:00-14:00"],
    )
    plan = planned(book)
    gains = dict(zip(plan.levers.change, plan.levers.gain, strict=True))
    assert plan.summary["bottleneck"] == "A"
    assert next(iter(gains)) == "One more machine at A"
    assert {change: gain for change, gain in gains.items() if gain} == pytest.approx(
        {"One more machine at A": 24 / 3, "2 hours longer shifts at A": 2 / 3}
    )


def test_search_noise_is_no_gain():
    # All is done by Friday, so Saturdays change nothing but the course of a short search.
    rng = np.random.default_rng(3)
    jobs = [
        job(f"J{n}", *({m: rng.integers(1, 9) / 10} for m in rng.permutation(list("ABC"))), due=due)
        for n, due in enumerate(rng.uniform(0, 8, 30).tolist())
    ]
    levers = planned(shop("ABC", *jobs, shifts=["Mon-Fri 06:00-22:00"])).levers
    useless = levers[levers.change.str.startswith("Saturdays")]
    assert len(useless) == 3
    assert (useless.gain == 0).all()


def test_the_cores_make_no_difference():
    one, two = (shopsim.plan("example-export", evaluations=3000, workers=n) for n in (1, 2))
    assert one.summary == two.summary
    assert one.schedule.equals(two.schedule)


def test_ctrl_c_keeps_the_best_plan(cli, tmp_path, monkeypatch):
    result, calls = Future.result, []

    def interrupted_once(future):
        calls.append(future)
        if len(calls) == 1:
            raise KeyboardInterrupt
        return result(future)

    monkeypatch.setattr(Future, "result", interrupted_once)
    reply = cli("plan", "example-export", "--evaluations", 10**9, "--out", "today")
    assert reply.status == 130
    assert "Interrupted" in reply.out
    assert len((tmp_path / "today/orders.csv").read_text().splitlines()) == 61


def test_a_large_book_gets_a_far_better_start_than_any_rule_gives():
    rng = np.random.default_rng(0)
    routes = [
        [{m: int(rng.integers(1, 20))} for m in rng.permutation(list("ABCDE"))[:2]]
        for _ in range(150)
    ]
    jobs = [job(f"J{n}", *route, due=int(rng.integers(400))) for n, route in enumerate(routes)]
    book = shop("ABCDE", *jobs)
    rule = shopsim.compare(scenario(book), "rules", replications=1).ranking["mean"][0]
    assert planned(book, evaluations=1).summary["weighted_tardiness"] < 0.95 * rule


def test_the_best_of_many_useless_levers_is_seldom_a_clear_gain():
    rng, tried = np.random.default_rng(0), 9

    def some_gain():
        luck = rng.normal(size=(tried, 2, SEARCHES, 1)) + rng.normal(size=(tried, 2, 1, 20))
        return any(_lever("", *sides, tried).gain_low > 0 for sides in luck)

    assert np.mean([some_gain() for _ in range(300)]) <= 0.05


def test_an_order_that_goes_straight_on_has_no_wait():
    third = {"times": {"A": 1 / 3}, "delay": 1 / 3}
    plan = planned(shop("A", job("Only", third, third, third)))
    assert plan.machines.waiting.tolist() == [0]
