from itertools import islice, pairwise

import numpy as np
import pytest

import shopsim
from shopsim import TICKS
from shopsim.scenario.drawing.world import draw_world
from tests.helpers import events, job, scenario, shop


def test_shen_yao_follows_its_stated_distributions():
    world = draw_world(shopsim.load("shen-yao", overrides={"arrivals.jobs": 20_000}), 0)
    jobs = world.jobs
    assert world.job_names[9:12] == ["J10", "J11", "J12"]
    assert np.diff(jobs.release[9:]).mean() / TICKS == pytest.approx(0.625, rel=0.02)
    for counts in (np.diff(jobs.first_operation), np.diff(jobs.first_option), jobs.machine + 1):
        assert np.bincount(counts)[1:] / len(counts) == pytest.approx([0.1] * 10, abs=0.01)
    assert (jobs.time.mean(), jobs.time.std()) == pytest.approx((TICKS, TICKS), rel=0.01)
    assert [(jobs.weight == w).mean() for w in (1, 2, 4)] == pytest.approx(
        [0.2, 0.6, 0.2], abs=0.01
    )
    means = np.add.reduceat(jobs.time, jobs.first_option[:-1]) / np.diff(jobs.first_option)
    factors = (jobs.due - jobs.release) / np.add.reduceat(means, jobs.first_operation[:-1])
    assert np.quantile(factors, [0, 0.5, 0.8413]) == pytest.approx(
        [0.1, 1.5, 1.5 + 0.5**0.5], abs=0.03
    )
    outages = np.array(list(islice(world.outages[0], 20_000))) / TICKS
    # Outages that overlap are the busy periods of a queue with endless servers.
    merged = 209.07 * np.expm1(86.07 / 209.07)
    assert (outages[:, 1] - outages[:, 0]).mean() == pytest.approx(merged, rel=0.03)
    assert (outages[1:, 0] - outages[:-1, 1]).mean() == pytest.approx(209.07, rel=0.03)


@pytest.mark.parametrize(
    ("clock", "outages"), [("calendar", [(5, 7), (12, 14)]), ("since-failure", [(5, 7), (10, 12)])]
)
def test_the_time_up_counts_from_the_repair_or_from_the_failure(clock, outages):
    failing = {"A": {"failures": {"uptime": 5, "downtime": 2, "clock": clock}}}
    world = draw_world(scenario(shop(failing, job("J", {"A": 1}))), 0)
    assert [(a / TICKS, b / TICKS) for a, b in islice(world.outages[0], 2)] == outages


def test_every_agent_meets_the_same_jobs_and_outages():
    changes = {
        "arrivals.jobs": 80,
        "warmup_jobs": 0,
        "variability": {"distribution": "uniform", "low": 0.5, "high": 2},
    }
    document = shopsim.load("shen-yao", overrides=changes).document
    logs = [
        events(document, agent, 3) for agent in ("spt", "random+random", "emoea:evaluations=200")
    ]
    end = min(log[-1]["time"] for log in logs)
    worlds = [
        [
            each
            for each in log
            if each["event"] in ("arrive", "fail", "repair") and each["time"] <= end
        ]
        for log in logs
    ]
    assert {each["event"] for each in worlds[0]} == {"arrive", "fail", "repair"}
    assert worlds[0] == worlds[1] == worlds[2]


def test_a_change_to_one_key_leaves_the_other_draws_alone():
    usual, busy = (
        draw_world(shopsim.load("shen-yao", overrides=changes), 1)
        for changes in ({}, {"arrivals.rate": 2, "machines.M1.failures.mtbf": 50})
    )
    assert (usual.jobs.time == busy.jobs.time).all()
    assert (usual.jobs.release != busy.jobs.release).any()
    assert next(iter(usual.outages[1])) == next(iter(busy.outages[1]))


def test_listed_and_generated_jobs_mix_in_the_order_of_release():
    arrivals = {"jobs": 3, "gap": 2, "routes": {"operations": 1, "time": 1}}
    world = draw_world(
        scenario(shop("A", job("J2", {"A": 7}, {"A": 8}, release=4), arrivals=arrivals)), 0
    )
    assert world.job_names == ["J3", "J2", "J4", "J5"]
    assert (world.jobs.time // TICKS).tolist() == [1, 7, 8, 1, 1]


def test_listed_and_random_outages_merge():
    machine = {"outages": [[1, 2], [5.5, 12]], "failures": {"uptime": 5, "downtime": 1}}
    world = draw_world(scenario(shop({"A": machine}, job("J", {"A": 1}))), 0)
    assert (np.array(list(islice(world.outages[0], 3))) / TICKS).tolist() == [
        [1, 2],
        [5, 12],
        [17, 18],
    ]


@pytest.mark.parametrize(("revisits", "operations"), [("never", 3), ("not-next", 9)])
def test_revisits(revisits, operations):
    eligible = {"distribution": "integers", "low": 1, "high": 2}
    routes = {"operations": operations, "eligible": eligible, "time": 1, "revisits": revisits}
    document = shop("ABCDEF", arrivals={"jobs": 300, "gap": 9, "routes": routes})
    revisited = False
    for arrival in events(document, kind="arrive"):
        steps = [set(each["times"]) for each in arrival["operations"]]
        assert not any(one & other for one, other in pairwise(steps))
        revisited |= len(set.union(*steps)) < sum(map(len, steps))
    assert revisited == (revisits == "not-next")
