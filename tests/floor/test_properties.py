"""Random shops under every agent, against the independent checker."""

import json
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopsim.planning.rules.built_in import ROUTINGS, RULES
from tests.checker import check
from tests.helpers import events, job, log_text, shop, summary
from tests.strategies import seeds, shops

SMALL = "evaluations=120,population=12,brood=5"
PLANNERS = [
    f"emoea:{SMALL}",
    f"emoea:{SMALL},triggers=arrival+failure+repair",
    f"emoea:{SMALL},triggers=urgent,period=2.5",
    "nsga2:evaluations=120,population=11,local_search=0.5",
    "spea2:evaluations=120,population=12,heuristic=false,horizon=3",
    "anticipate:effort=20000",
    "anticipate:effort=20000,horizon=1,optimiser=nsga2",
]
rules = st.builds("{}+{}".format, st.sampled_from(list(RULES)), st.sampled_from(list(ROUTINGS)))
LOOKAHEAD = "lookahead:effort=600"
agents = rules | st.sampled_from([*PLANNERS, LOOKAHEAD])


@given(shops(), rules, seeds)
def test_rules_make_possible_histories(document, rule, seed):
    assert len(check(document, log_text(document, rule, seed))) == len(document["jobs"])


@pytest.mark.parametrize("planner", [*PLANNERS, LOOKAHEAD])
@given(document=shops(), seed=seeds)
def test_planners_make_possible_histories(planner, document, seed):
    assert len(check(document, log_text(document, planner, seed))) == len(document["jobs"])


@given(shops(), seeds, st.sampled_from([0.2, 1, 1000]))
def test_lookahead_changes_between_planning_and_simulating(document, seed, load):
    with (
        patch("shopsim.planning.anticipation.estimates._FEWEST_ARRIVALS", 0),
        patch.multiple("shopsim.agents.lookahead", _LIGHT=load, _LOADED=load),
    ):
        log = log_text(document, LOOKAHEAD, seed)
    assert len(check(document, log)) == len(document["jobs"])


@given(shops(certain=True), st.sampled_from(PLANNERS), seeds)
def test_what_runs_is_what_was_planned(document, planner, seed):
    planned, running, begun = {}, {}, set()
    for event in events(document, planner, seed):
        if event["event"] == "arrive" and event["operations"][0].get("running"):
            begun.add((event["job"], 1))
        elif event["event"] == "plan":
            planned |= {(job, step): rest for job, step, *rest in event["plan"]}
        elif event["event"] == "start":
            running[event["job"], event["operation"]] = event["time"]
        elif event["event"] == "finish":
            key = event["job"], event["operation"]
            if event["time"] > running[key] and event["machine"] and key not in begun:
                assert planned[key] == [event["machine"], running[key], event["time"]]


@given(shops(), agents, seeds)
def test_no_agent_beats_the_bound(document, agent, seed):
    measures = summary(document, agent, seed)
    assert measures["tardiness_bound"] <= measures["weighted_tardiness"] + 1e-9
    assert 0 <= measures["utilisation"] <= 1


@given(shops(most_jobs=1), seeds)
def test_a_lone_job_without_choices_meets_the_bound(document, seed):
    for machine in document["machines"]:
        for key in ("setup", "setup_matrix", "count"):
            machine.pop(key, None)
        if "failures" in machine:
            machine["failures"] = machine["failures"] | {"clock": "calendar"}
    (only,) = document["jobs"]
    only |= {"due": 0, "weight": 1}
    for operation in only["operations"]:
        if "times" in operation:
            name = min(operation["times"])
            operation["times"] = {name: operation["times"][name]}
            operation["running"] = bool(operation.get("running"))
            if isinstance(setups := operation.get("setup"), dict):
                operation["setup"] = setups.get(name, 0)
    measures = summary(document, "fifo", seed)
    assert measures["tardiness_bound"] == measures["weighted_tardiness"] == measures["makespan"]


@given(shops(), st.sampled_from(PLANNERS), seeds)
def test_instability_is_the_chosen_plans_objective(document, planner, seed):
    chosen = [
        dict(zip(plan["objectives"], plan["front"][plan["choice"]], strict=True))
        for plan in events(document, planner, seed, kind="plan")
        if plan["front"]
    ]
    expected = sum(each.get("stability", 0) for each in chosen)
    assert summary(document, planner, seed)["instability"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("kind", "change"),
    [("finish", {"time": 2.5}), ("start", {"machine": "B"}), ("finish", {"operation": 2})],
)
def test_the_checker_notices_a_false_history(kind, change):
    document = shop("AB", job("J", {"A": 3}))
    lines = [json.loads(line) for line in log_text(document).splitlines()]
    false = [line | change if line.get("event") == kind else line for line in lines]
    with pytest.raises((AssertionError, KeyError)):
        check(document, "\n".join(map(json.dumps, false)))
