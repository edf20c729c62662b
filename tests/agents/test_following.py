import shutil

import pytest
from hypothesis import given

import shopsim
from tests.checker import check
from tests.helpers import TESTS, completions, events, follower, job, log_text, scenario, shop
from tests.strategies import seeds, shops

# The plan has M wait for Late, although Early is there.
JOBS = job("Early", {"M": 3}, {"N": 1}), job("=Late", {"M": 1, "N": 9}, release=2)


@pytest.fixture
def plan(tmp_path):
    return shutil.copy(TESTS / "formats/plan-1.csv", tmp_path / "schedule.csv")


def test_the_order_is_kept_and_shifted_right(plan):
    assert completions(shop("MN", *JOBS), f"follow:plan={plan}") == {"Early": 7, "=Late": 3}
    disturbed = shop({"M": {"outages": [[1, 5]]}, "N": {}}, *JOBS)
    assert completions(disturbed, f"follow:plan={plan}") == {"Early": 10, "=Late": 6}
    assert str(plan.parent) not in log_text(disturbed, f"follow:plan={plan}")


def test_a_rescheduler_follows_until_the_first_surprise(plan):
    agent = f"emoea:evaluations=200,plan={plan}"
    assert completions(shop("MN", *JOBS), agent) == {"Early": 7, "=Late": 3}
    plans = events(shop({"M": {"outages": [[2.5, 5]]}, "N": {}}, *JOBS), agent, kind="plan")
    assert [(each["trigger"], bool(each["front"])) for each in plans][:2] == [
        ("start", False),
        ("arrival", False),
    ]
    assert plans[-1]["trigger"] == "repair" and plans[-1]["front"]


def test_a_job_outside_the_plan_is_named(plan):
    with pytest.raises(shopsim.RunError, match="job Other has no place"):
        completions(shop("MN", *JOBS, job("Other", {"N": 1})), f"follow:plan={plan}")


def test_a_machine_that_cannot_do_the_work_is_named(plan):
    plan.write_text(plan.read_text().replace("2,N", "2,M"))
    with pytest.raises(shopsim.RunError, match="operation 2 of job Early cannot run on M"):
        completions(shop("MN", *JOBS), f"follow:plan={plan}")


@given(shops(), seeds)
def test_following_a_rules_order_is_possible_in_any_world(document, seed):
    schedule = shopsim.run(scenario(document), "spt").schedule
    agent = follower(schedule)
    assert len(check(document, log_text(document, agent, seed))) == len(document["jobs"])


@pytest.mark.parametrize("agent", ["follow", "emoea", "nsga2", "spea2", "anticipate"])
@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ([job("Other", {"M": 1})], "operation 1 of job Other has no place"),
        ([job("Other", {"M": 1}, release=5)], "operation 1 of job Other has no place"),
        ([JOBS[0], job("=Late", {"M": 1}, {"N": 1}, release=2)], "2 of job =Late has no place"),
        ([JOBS[0], job("=Late", {"N": 1}, release=2)], "job =Late cannot run on M"),
        ([job("Early", {"M": 3}), JOBS[1]], "job Early has no operation 2"),
        ([JOBS[0]], "waits for job =Late"),
    ],
)
def test_a_plan_of_other_orders_is_refused_even_after_a_failure(plan, agent, jobs, words):
    with pytest.raises(shopsim.RunError, match=words):
        completions(shop({"M": {}, "N": {"outages": [[1, 2]]}}, *jobs), f"{agent}:plan={plan}")


def test_a_rescheduler_takes_in_a_job_that_comes_later(plan):
    document = shop("MN", *JOBS, job("Rush", {"N": 1}, release=4))
    assert completions(document, f"emoea:evaluations=200,plan={plan}")["Rush"] == 5


def test_workers_try_a_plan_only_on_its_own_shop(plan):
    agent = f"emoea:evaluations=200,plan={plan}"
    results = shopsim.compare(scenario(shop("MN", *JOBS)), agent, replications=2, workers=2).results
    assert results.makespan.tolist() == [7, 7]


def test_a_working_job_is_planned_from_the_end_of_its_own_operation(tmp_path):
    (plan := tmp_path / "schedule.csv").write_text(
        "job,operation,machine,start,end\nA,1,M,0,1\nB,1,M,1,6\nA,2,N,2,3\n"
    )
    running = job("A", {"times": {"M": 1}, "running": True}, {"N": 1})
    (first,) = events(shop("MN", running, job("B", {"M": 5})), f"follow:plan={plan}", kind="plan")
    assert sorted(first["plan"]) == [["A", 2, "N", 1, 2], ["B", 1, "M", 1, 6]]
