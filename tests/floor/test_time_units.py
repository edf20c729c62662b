"""Times that the unit cannot hold exactly, such as 2:40 in hours, and times too large to hold."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopsim
from shopsim.planning.rules.built_in import ROUTINGS, RULES
from tests.helpers import TESTS, completions, job, log_text, scenario, shop, summary
from tests.kernels.dispatching.test_engine import assert_same
from tests.strategies import SHIFTS, seeds, shops

FAULTS = TESTS / "faults"
MINUTES_IN = {"minutes": 1, "hours": 60, "days": 1440}

spans = st.sampled_from([10, 20, 20, 40, 50, 80, 160, 160, 320, 1000]).map("{} min".format)
moments = st.integers(0, 150).map(lambda n: 20 * n)
instants = moments.map("{} min".format)
periods = st.tuples(moments, st.sampled_from([20, 100, 440])).map(
    lambda each: [f"{each[0]} min", f"{sum(each)} min"]
)
rules = st.builds(
    "{}+{}".format,
    *(st.sampled_from(sorted(each.keys() - {"random"})) for each in (RULES, ROUTINGS)),
)


@st.composite
def shops_without_a_unit(draw):
    names = "ABC"[: draw(st.integers(1, 3))]
    machine = st.fixed_dictionaries(
        {},
        optional={
            "count": st.just(2),
            "shifts": st.sampled_from([*SHIFTS, ["08:00-16:00"], ["00:20-05:40"]]),
            "breaks": st.just(["02:40-03:00", "10:40-11:20"]),
            "setup": spans,
            "outages": st.lists(periods, max_size=2),
            "maintenance": st.lists(periods, max_size=1),
            "on_failure": st.just("restart"),
        },
    )
    on_a_machine = st.fixed_dictionaries(
        {"times": st.dictionaries(st.sampled_from(names), spans, min_size=1)},
        optional={"setup": spans, "delay": spans, "not_before": instants},
    )
    at_a_supplier = st.fixed_dictionaries({"lead_time": spans}, optional={"delay": spans})
    operations = st.tuples(on_a_machine, st.lists(on_a_machine | at_a_supplier, max_size=3))
    jobs = st.fixed_dictionaries(
        {"operations": operations.map(lambda each: [each[0], *each[1]])},
        optional={
            "release": instants,
            "due": instants,
            "weight": st.sampled_from([2, 3]),
            "family": st.sampled_from("xy"),
        },
    )
    listed = draw(st.lists(jobs, min_size=2, max_size=8))
    return {
        "machines": [draw(machine) | {"name": name} for name in names],
        "jobs": [each | {"name": f"J{number}"} for number, each in enumerate(listed)],
    }


def assert_same_in_every_unit(document, agent):
    runs = {u: shopsim.run(scenario(document | {"time_unit": u}), agent) for u in MINUTES_IN}
    exact = runs.pop("minutes")
    for unit, run in runs.items():
        columns = ["job", "operation", "machine"]
        assert run.schedule[columns].equals(exact.schedule[columns])
        expected = exact.schedule[["start", "end"]].to_numpy(float) / MINUTES_IN[unit]
        assert run.schedule[["start", "end"]].to_numpy(float) == pytest.approx(expected, abs=6e-7)
        assert run.summary["late_share"] == exact.summary["late_share"]
        bound = exact.summary["tardiness_bound"] / MINUTES_IN[unit]
        assert run.summary["tardiness_bound"] == pytest.approx(bound, abs=1.1e-6)


@pytest.mark.filterwarnings("ignore::shopsim.ShopsimWarning")
@given(shops_without_a_unit(), rules)
def test_a_shop_has_the_same_schedule_in_minutes_hours_and_days(document, rule):
    assert_same_in_every_unit(document, rule)


def test_generated_jobs_have_the_same_schedule_in_every_unit():
    steps = [{"times": {"A": "0:20"}, "setup": "0:10"}, {"times": {"B": "0:40"}}]
    products = [{"name": "P", "operations": steps}]
    arrivals = {"jobs": 200, "gap": "0:40", "due_factor": 1.5, "products": products}
    assert_same_in_every_unit(shop("AB", arrivals=arrivals, move_time="0:20"), "mod")


@settings(max_examples=settings().max_examples // 2)
@given(shops_without_a_unit(), st.sampled_from(["hours", "days"]), seeds)
def test_what_runs_on_a_grid_is_what_was_planned(document, unit, seed):
    for machine in document["machines"]:
        machine.pop("outages", None)
    log = log_text(document | {"time_unit": unit}, "emoea:evaluations=60,population=12", seed)
    planned = {}
    for event in map(json.loads, log.splitlines()[1:]):
        if event["event"] == "plan":
            planned |= {(name, step): end for name, step, *_, end in event["plan"]}
        elif event["event"] == "finish" and event["machine"]:
            assert planned[event["job"], event["operation"]] == event["time"]


@given(shops() | shops_without_a_unit(), st.sampled_from(["hours", "days"]), rules, seeds)
def test_both_engines_and_the_replay_agree_on_a_grid(tmp_path_factory, document, unit, rule, seed):
    """Random times and failures fall beside the grid's steps, and some of them are moved."""
    machines = [
        each | {"variability": {"distribution": "uniform", "low": 0.9999, "high": 1.0001}}
        for each in document["machines"]
    ]
    document = {"time_unit": unit} | document | {"snap_times": True, "machines": machines}
    assert_same(scenario(document), shopsim.make_agent(rule), seed)
    path = tmp_path_factory.mktemp("log") / "events.jsonl"
    path.write_text(log_text(document, rule, seed))
    measures = shopsim.replay(path).summary
    assert measures["tardiness_bound"] <= measures["weighted_tardiness"] + 1e-9


@pytest.mark.parametrize("unit", MINUTES_IN)
def test_three_operations_fill_a_friday(unit):
    friday = shopsim.load(FAULTS / "shift-end.toml", overrides={"time_unit": unit})
    end = pytest.approx(16 * 60 / MINUTES_IN[unit], abs=5e-7)
    for agent in ("fifo", "anticipate"):
        measures = shopsim.run(friday, agent).summary
        assert (measures["makespan"], measures["late_share"]) == (end, 0)
        assert measures["tardiness_bound"] == 0
    assert shopsim.compare(friday, ["fifo"], replications=1).results.makespan[0] == end
    assert shopsim.solve(friday, ["makespan"], evaluations=200).summary["makespan"] == end
    assert shopsim.plan(friday, evaluations=200).orders.completion[0] == end


def test_a_table_in_minutes_fills_a_shift_of_a_scenario_in_hours(tmp_path):
    rows = "".join(f"J{n},1,Mill,20\n" for n in range(24))
    (tmp_path / "orders.csv").write_text(
        f"job,operation,machine,duration (min)\n{rows}K,1,Mill,60\n"
    )
    (tmp_path / "shop.toml").write_text('time_unit = "hours"\nshifts = ["08:00-16:00"]\n')
    run = shopsim.run(shopsim.load(tmp_path / "shop.toml", tmp_path / "orders.csv"), "spt")
    assert run.schedule.set_index("job").loc["K", ["start", "end"]].tolist() == [32, 33]


def test_decimal_times_are_not_moved():
    document = shop("A", job("J", {"A": 0.999999}, {"A": 2.000003}), time_unit="hours")
    assert completions(document) == {"J": 3.000002}
    assert completions(document | {"snap_times": True}) == {"J": 3}


@pytest.mark.parametrize("command", ["run", "compare", "solve", "plan"])
def test_work_that_outlasts_the_clock_is_refused(cli, command):
    reply = cli(command, FAULTS / "overflow.toml", *["--agent", "spt"] * (command == "compare"))
    assert reply.status == 2 and "larger time unit" in reply.err


@pytest.mark.parametrize(
    "document",
    [
        shop("A", *(job(f"J{n}", {"A": 1e9}) for n in range(10_000))),
        shop("A", job("J", *[{"times": {"A": 1}, "delay": 1e9}] * 10_000)),
        shop("A", job("J", {"A": 1e9}), variability=1e9),
        shop("A", arrivals={"jobs": 10_000, "gap": 1, "routes": {"operations": 1, "time": 1e9}}),
    ],
)
def test_every_way_to_outlast_the_clock_is_refused(document):
    with pytest.raises(shopsim.InputError, match="larger time unit"):
        summary(document)


def test_long_actual_times_and_late_due_dates_are_not_cut_short():
    assert completions(shop("A", job("J", {"A": 1e9}), variability=5)) == {"J": 5e9}
    arrivals = {"jobs": 1, "gap": 0, "due_factor": 3, "routes": {"operations": 2, "time": 1e9}}
    assert summary(shop("A", arrivals=arrivals))["late_share"] == 0
