"""Setups, shifts and the rest, worked by hand and set against queueing theory."""

from datetime import date, datetime

import numpy as np
import pytest
from scipy import stats

import shopsim
from tests.helpers import completions, events, job, scenario, shop, summary

both_kinds = pytest.mark.parametrize("agent", ["fifo", "emoea:evaluations=200,triggers=arrival"])


@both_kinds
def test_a_setup_waits_for_its_job(agent):
    machine = {"setup": 2, "setup_matrix": {"y": {"x": 5}}, "initial_family": "x"}
    jobs = [
        job(f"{f}{t}", {"M": 1}, family=f, release=t)
        for f, t in zip("yyxz", (1, 10, 20, 30), strict=True)
    ]
    document = shop({"M": machine}, *jobs)
    assert completions(document, agent) == {"y1": 4, "y10": 11, "x20": 26, "z30": 33}
    assert [event["time"] for event in events(document, agent, kind="setup")] == [1, 20, 30]


@both_kinds
def test_work_pauses_for_breaks_weekends_holidays_and_maintenance(agent):
    machine = {"maintenance": [[datetime(2027, 1, 12, 8), datetime(2027, 1, 12, 10)]]}
    document = shop(
        {"M": machine},
        job("A", {"M": "5:00"}),
        time_unit="minutes",
        start=datetime(2027, 1, 8, 11),  # a Friday: 4 hours of work are left in it
        shifts="Mon-Fri 08:00-16:00",
        breaks="12:00-13:00",
        holidays=[date(2027, 1, 11)],
    )
    result = shopsim.run(scenario(document), agent)
    assert result.jobs.completion_date[0] == datetime(2027, 1, 12, 11)
    assert result.summary["utilisation"] == 1


@both_kinds
def test_a_delay_holds_the_job_but_not_the_machine(agent):
    cooling = job("A", {"times": {"M": 1}, "delay": 5}, {"N": 1}, {"N": 1})
    document = shop("MN", cooling, job("B", {"M": 2}, release=1), move_time=0.5)
    assert completions(document, agent) == {"A": 8.5, "B": 3}


@both_kinds
def test_a_work_centre_works_in_parallel(agent):
    document = shop({"M": {"count": 2}}, *(job(name, {"M": 4}) for name in "ABC"))
    assert sorted(completions(document, agent).values()) == [4, 4, 8]


@pytest.mark.parametrize(("on_failure", "end"), [("resume", 18), ("restart", 20)])
def test_wear_counts_only_busy_time(on_failure, end):
    failures = {"uptime": 6, "downtime": 3, "clock": "busy"}
    machine = {"failures": failures, "on_failure": on_failure}
    document = shop({"M": machine}, job("A", {"M": 4}), job("B", {"M": 5}, release=10))
    assert completions(document) == {"A": 4, "B": end}


def test_agents_choose_by_planned_times_and_the_floor_takes_actual_ones():
    machines = {"Slow": {"variability": 3}, "Steady": {}}
    assert completions(shop(machines, job("A", {"Slow": 1, "Steady": 2})), "spt") == {"A": 3}


def single_machine(time, jobs, **arrivals):
    product = {"name": "P", "operations": [{"times": {"M": time}}]}
    return shop("M", arrivals={"jobs": jobs, "products": [product], **arrivals})


@pytest.mark.parametrize(
    ("time", "second_moment"),
    [
        ({"distribution": "exponential", "mean": 1}, 2),
        (1, 1),
        ({"distribution": "gamma", "mean": 1, "sd": 0.5}, 1.25),
    ],
)
def test_one_machine_matches_pollaczek_and_khinchine(time, second_moment):
    document = single_machine(time, 4000, load=0.7) | {"warmup_jobs": 200}
    flows = [summary(document, "fifo", seed)["mean_flow_time"] for seed in range(20)]
    low, high = stats.t.interval(0.95, len(flows) - 1, np.mean(flows), stats.sem(flows))
    assert low < 1 + 0.7 * second_moment / (2 * (1 - 0.7)) < high < 1.15 * low


def test_overload_is_warned_of():
    assert "M (120%)" in scenario(single_machine(1, 50, rate=1.2)).doubts[0]
    assert not scenario(single_machine(1, 50, rate=0.9)).doubts


def test_the_machine_shop_shows_setups_shifts_and_dates():
    schedule = shopsim.run("machine-shop", "atcs").schedule
    assert schedule.setup_start.notna().any()
    assert (schedule.start_date.dt.day_of_week < 5).all()
    assert schedule.start_date.dt.hour.between(6, 21).all()
