"""Hand-worked cases for the floor's rules."""

import math
import re

import pytest

import shopsim
from tests.helpers import TESTS, completions, events, job, scenario, shop, summary


@pytest.mark.parametrize("path", sorted(TESTS.glob("cases/*.toml")), ids=lambda path: path.stem)
def test_case_gives_its_stated_answer(path):
    stated = re.search(r"Completions under spt: (.*)", path.read_text())[1]
    jobs = shopsim.run(path, "spt").jobs
    assert dict(zip(jobs.job, jobs.completion, strict=True)) == {
        name: float(time) for name, time in re.findall(r"(\w+) = ([\d.]+)", stated)
    }


def test_order_within_an_instant():
    document = shop(
        {"A": {"outages": [[2, 3]]}, "B": {"outages": [[1, 2]]}, "C": {}},
        job("late", {"B": 1, "C": 9}, release=2),
        job("early", {"C": 2}),
    )
    at_two = [event["event"] for event in events(document) if event["time"] == 2]
    assert at_two == ["finish", "repair", "fail", "arrive", "route", "start"]


def test_ties_go_to_the_earlier_release_then_the_file_order():
    jobs = [
        job("c", {"A": 1}, release=2),
        job("b", {"A": 1}, release=1),
        job("a", {"A": 1}, release=1),
    ]
    assert completions(shop("A", job("first", {"A": 5}), *jobs)) == {
        "first": 5,
        "b": 6,
        "a": 7,
        "c": 8,
    }


def test_ties_between_machines_go_to_the_earlier_in_the_file():
    assert events(shop("BA", job("J", {"A": 1, "B": 1})), kind="start")[0]["machine"] == "B"


def test_touching_outages_are_one():
    document = shop({"A": {"outages": [[3, 4], [1, 3]]}}, job("J", {"A": 2}))
    assert [event["time"] for event in events(document, kind="repair")] == [4]


def test_an_operation_with_one_machine_keeps_its_place_while_that_is_down():
    jobs = [job("second", {"A": 1}, release=2), job("first", {"A": 3}, release=1)]
    assert completions(shop({"A": {"outages": [[0, 5]]}}, *jobs), "fifo") == {
        "first": 8,
        "second": 9,
    }


def test_a_time_of_zero_needs_no_working_machine():
    assert completions(shop({"A": {"outages": [[0, 9]]}}, job("J", {"A": 0}, release=1))) == {
        "J": 1
    }


def test_measures_by_hand():
    # A works 0-2 and 4-5 on P, and 5-7 on Q. B works 5-6 on P.
    document = shop(
        {"A": {"outages": [[2, 4]]}, "B": {}},
        job("P", {"A": 3}, {"B": 1}, due=5, weight=3),
        job("Q", {"A": 2}, release=1, due=3),
    )
    expected = {
        "jobs_finished": 2,
        "makespan": 7,
        "mean_flow_time": 6,
        "mean_tardiness": 2.5,
        "max_tardiness": 4,
        "late_share": 1,
        "weighted_tardiness": (3 * 1 + 4) / 4,
        "tardiness_bound": (3 * 1 + 2) / 4,
        "mean_workload": 3,
        "utilisation": 6 / 12,
        "mean_wip": 12 / 7,
        "reschedules": 0,
        "instability": 0,
    }
    assert {key: summary(document)[key] for key in expected} == pytest.approx(expected)
    warm = summary(document | {"warmup_jobs": 1})
    assert (warm["weighted_tardiness"], warm["tardiness_bound"], warm["jobs_finished"]) == (4, 2, 2)


@pytest.mark.parametrize("agent", ["spt", "emoea:evaluations=100"])
def test_a_machine_that_never_returns_stops_the_run(agent):
    machines = {"A": {"outages": [[1, math.inf]]}, "B": {"failures": {"mtbf": 1, "mttr": 1}}}
    document = shop(machines, job("held", {"A": 2}), job("next", {"A": 1}, release=3))
    with pytest.raises(shopsim.RunError, match=r"job held is held on A.*job next needs A.*never"):
        shopsim.run(scenario(document), agent)


def test_work_that_always_restarts_stops_the_run():
    machine = {"failures": {"uptime": 1, "downtime": 1}, "on_failure": "restart"}
    with pytest.raises(shopsim.RunError, match="job J needs A, which keeps failing"):
        summary(shop({"A": machine}, job("J", {"A": 2})))
