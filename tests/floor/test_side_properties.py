"""Random shops that mix workers, tools, assembly, batches and release with all else."""

from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopsim
from shopsim.experiment.replication import Replication
from shopsim.experiment.simulation import run_scenario
from shopsim.log.measures import measure_history
from shopsim.log.reader import read_log
from tests.floor.test_properties import LOOKAHEAD, PLANNERS, rules
from tests.helpers import completions, follower, job, on, scenario, shop
from tests.strategies import constrained_shops, seeds

pytestmark = pytest.mark.filterwarnings("ignore::shopsim.ShopsimWarning")
UNTIMED = {"decision_seconds": 0}


def checked_run(loaded, agent, seed):
    """The run's measures, once the checker has passed its log and found the same."""
    with TemporaryDirectory() as folder:
        with (path := Path(folder, "log.jsonl")).open("w", encoding="utf-8") as log:
            measures = run_scenario(loaded, agent, seed, log)[1] | UNTIMED
        assert measure_history(read_log(path)) == measures
    assert measures["tardiness_bound"] <= measures["weighted_tardiness"] + 1e-5
    return measures


@given(constrained_shops(), rules, seeds)
def test_the_floor_the_engine_and_the_checker_agree(document, rule, seed):
    loaded, agent = scenario(document), shopsim.make_agent(rule)
    compiled = Replication(loaded, seed).measure_rule(agent.compiled)
    assert compiled | UNTIMED == checked_run(loaded, agent, seed)


@given(constrained_shops(), st.sampled_from([*PLANNERS, LOOKAHEAD]), seeds)
def test_planners_finish_every_job(document, planner, seed):
    measures = checked_run(scenario(document), shopsim.make_agent(planner), seed)
    assert measures["jobs_finished"] == len(document["jobs"])


@settings(max_examples=settings().max_examples // 4)
@given(constrained_shops(certain=True))
def test_what_solve_plans_is_what_the_floor_does(document):
    document["jobs"].append(job("Last", {"A": 1}))  # so that there is something to plan
    solution = shopsim.solve(scenario(document), evaluations=300, workers=1)
    assert solution.front.makespan[solution.choice] == solution.summary["makespan"]


def shortest_makespan(document):
    """By giving each operation its first free whole hours, in every possible order."""
    jobs = {each["name"]: each["operations"] for each in document["jobs"]}
    counts = {each["name"]: each["count"] for each in document["workers"] + document["tools"]}

    def makespan(order):
        ends, used = {name: [0] for name in jobs}, []
        for name in order:
            operation = jobs[name][len(ends[name]) - 1]
            if any(len(ends[part]) <= len(jobs[part]) for part in operation["after"]):
                return float("inf")
            ((machine, time),) = operation["times"].items()
            needs = [machine, "W", *operation["tools"]]
            start = max(ends[each][-1] for each in (name, *operation["after"]))
            while any(
                used.count((need, hour)) == counts.get(need, 1)
                for need in needs
                for hour in range(start, start + time)
            ):
                start += 1
            used += [(need, hour) for need in needs for hour in range(start, start + time)]
            ends[name].append(start + time)
        return max(each[-1] for each in ends.values())

    return min(map(makespan, set(permutations(name for name in jobs for _ in jobs[name]))))


@st.composite
def tiny_shops(draw):
    def operation(earlier):
        keys = {
            "tools": draw(st.sampled_from([[], ["T"]])),
            "after": draw(st.sampled_from([[], [], *([name] for name in earlier)])),
        }
        return on(draw(st.sampled_from("MNO")), draw(st.integers(1, 5)), **keys)

    jobs = [
        job(name, *(operation("ABCD"[:n]) for _ in range(1 + n % 2)))
        for n, name in enumerate("ABCD")
    ]
    workers = [{"name": "W", "count": draw(st.integers(2, 3))}]
    return shop("MNO", *jobs, workers=workers, tools=[{"name": "T", "count": 1}])


@settings(max_examples=settings().max_examples // 4)
@given(tiny_shops())
def test_solve_finds_the_optimum_of_a_tiny_shop(document):
    solution = shopsim.solve(scenario(document), evaluations=3000, workers=1)
    assert solution.summary["makespan"] == shortest_makespan(document)
    assert (
        max(completions(document, follower(solution.schedule)).values())
        == (solution.summary["makespan"])
    )


@pytest.mark.parametrize("agent", ["anticipate", "emoea"])
def test_a_plan_may_wait_to_fill_a_batch(agent):
    jobs = job("A", {"O": 9}, due=10), job("B", {"M": 1}, {"O": 9}, due=10)
    document = shop({"M": {}, "O": {"batch": 2}}, *jobs)
    assert completions(document, agent) == {"A": 10, "B": 10}
    assert shopsim.solve(scenario(document), evaluations=500, workers=1).summary["makespan"] == 10
