import json
import shutil
from pathlib import Path

import pytest
from scipy import stats

import shopsim
from shopsim.log.measures import MEASURES
from shopsim.scenario.loading.overrides import parse_value, split_commas
from shopsim.scenario.schema.sections import ScenarioFile, TablesSection

pytestmark = pytest.mark.filterwarnings("ignore::shopsim.ShopsimWarning")

RESULTS = [name for name in MEASURES if name != "decision_seconds"]
SHOP = """
start = 2027-01-04T06:00:00
time_unit = "minutes"
setup = "5 min"
machines = [{ name = "Saw" }, { name = "Mill", failures = { mtbf = "3 h", mttr = "20 min" } }]
"""
ORDERS = """job,operation,machine,duration (min),slow (min),due,family,status,priority
A,1,Saw,30,50,2027-01-04 07:00,x,open,1
A,2,Mill,120,150,2027-01-04 07:00,x,open,1
B,1,Mill,90,95,2027-01-04 08:00,y,open,2
C,1,Mill,60,200,2027-01-04 07:30,x,done,3
"""
ROUTES = "routes = { operations = 1, time = 9 }"
VALUES = {
    "format": "1",
    "name": "one,other",
    "description": "'a, b',it's",
    "time_unit": "minutes,hours",
    '"time_unit"': "minutes,days",
    "start": "2027-01-04T05:00:00,2027-01-03",
    "warmup_jobs": "0,1",
    "snap_times": "true,false",
    "move_time": '0,"1 h"',
    "failures": "false,{ mtbf = 20, mttr = 5 }",
    "on_failure": "resume,restart",
    "setup": "0,9",
    "setup_matrix": "{ x = { y = 7 } },{ y = { x = 30 } }",
    "initial_family": "x,y",
    "shifts": '["06:00-07:00", "08:00-14:00"],["07:00-20:00"]',
    "breaks": '["06:30-07:00"],[]',
    "holidays": "[[10, 50]],[[0, 20], [30, 90]]",
    "variability": '1,{ distribution = "uniform", low = 1, high = 2 }',
    "machines": '[{name="Saw"}, {name="Mill"}],[{name="Saw"}, {name="Mill", count=2}]',
    "machines.Mill.count": "1,2",
    "machines.Mill.failures.mtbf": '"1 h",500',
    "machines.*.setup": "1,2",
    "workers": '[{ name = "Ann" }],[{ name = "Ann", count = 2 }]',
    "tools": '[],[{ name = "Jig" }]',
    "release": '{ policy = "conwip", limit = 1 },{ policy = "immediate" }',
    "machines.Mill.batch": "1,2",
    "jobs": ",".join(f'[{{ name = "J", operations = [{{ times.Saw = {t} }}] }}]' for t in (1, 2)),
    "jobs.B.due": "10,2027-01-05",
    "arrivals": f"{{ jobs = 2, rate = 1, {ROUTES} }},{{ jobs = 3, gap = 5, {ROUTES} }}",
    "preferences": "{ weights = { makespan = 1 } },{ weights = { stability = 1 } }",
    "tables": "a.csv,b.csv",
    "tables.files": '["a.csv"],["b.csv"]',
    "tables.format": "table",
    "tables.encoding": "utf-8,cp1252",
    "tables.columns": '{ duration = "duration (min)" },{ duration = "slow (min)" }',
    "tables.sheets": "[]",
    "tables.dates": "ymd,dmy",
    "tables.decimal": "point,comma",
    "tables.status": '{ open = "done" },{ done = "done" }',
    "tables.units": '{ duration = "minutes" },{ duration = "hours" }',
    "tables.priority": "lowest-first,highest-first",
    "tables.outside": '[],["Saw"]',
    "tables.machine_separator": "none,/",
}
KEYS = {*ScenarioFile.model_fields, *(f"tables.{key}" for key in TablesSection.model_fields)}


@pytest.fixture(autouse=True)
def files(cli):
    Path("shop.toml").write_text(SHOP + 'tables.files = "a.csv"')
    Path("bare.toml").write_text(SHOP)
    Path("a.csv").write_text(ORDERS)
    Path("b.csv").write_text(ORDERS.replace("120", "400"))


def measures_of(run):
    return {name: run[name] for name in RESULTS}


@pytest.mark.parametrize("key", sorted((KEYS | VALUES.keys()) - {"agent"}))
def test_each_case_equals_the_same_override(key):
    """A new key of the schema fails here until it has values."""
    values = [parse_value(text) for text in split_commas(VALUES[key])]
    now = "2027-01-04 06:30" if key != "start" else None
    runs = [
        measures_of(
            shopsim.run(shopsim.load("shop.toml", overrides={key: v}, now=now), "edd").summary
        )
        for v in values
    ]
    for shop, when in (
        ("shop.toml", now),
        (shopsim.load("shop.toml"), now),
        (shopsim.load("shop.toml", now=now), None),
    ):
        result = shopsim.compare(shop, "edd", vary={key: values}, replications=1, now=when)
        assert result.results[RESULTS].to_dict("records") == [pytest.approx(r) for r in runs]


@pytest.mark.parametrize(
    ("shop", "key"),
    [
        (["bare.toml"], "tables"),
        (["bare.toml", "b.csv"], "time_unit"),
        (["a.csv", "--now", "2027-01-04 06:30"], "time_unit"),
        (["shop.toml", "--set", "setup=1", "--set", "machines.Mill.count=2"], "setup"),
        (["shop.toml", "--column", "duration=slow (min)"], "tables"),
    ],
)
def test_the_command_varies_as_it_sets(cli, shop, key):
    common = *shop, "--agent", "edd", "--json"
    reply = cli("compare", *common, "--replications", 1, "--vary", f"{key}={VALUES[key]}")
    for case, text in zip(json.loads(reply.out)["cases"], VALUES[key].split(","), strict=True):
        run = json.loads(cli("run", *common, "--set", f"{key}={text}").out)
        assert measures_of(case["agents"][0]["means"]) == pytest.approx(measures_of(run))


def test_a_loaded_scenario_is_not_mixed_with_newer_files():
    shop = shopsim.load("shop.toml")
    shutil.copy("b.csv", "a.csv")
    with pytest.raises(shopsim.InputError, match="have changed"):
        shopsim.compare(shop, "edd", vary={"time_unit": ["minutes", "hours"]})


def test_one_agent_gets_one_table_of_its_cases():
    result = shopsim.compare("shop.toml", "edd", vary={"machines.Mill.count": [1, 2]}, out="o")
    runs = result.results.pivot(index="seed", columns="machines.Mill.count")["weighted_tardiness"]
    best, other = result.case_ranking.to_dict("records")
    paired = stats.ttest_rel(runs[1], runs[2]).confidence_interval()
    assert best["machines.Mill.count"] == 2
    assert other["difference"] == pytest.approx((runs[1] - runs[2]).mean())
    assert 0 < other["difference_low"] <= paired.low + 1e-9
    assert paired.high - 1e-9 <= other["difference_high"]
    for text in (
        repr(result),
        *(Path("o", name).read_text("utf-8") for name in ("report.html", "summary.json")),
    ):
        assert "machines.Mill.count = 2 is best" in text and "Only edd" not in text
    assert repr(result).count("Mean") == 1
    assert [tick.get_text() for tick in result.plot("cases").get_yticklabels()] == ["2", "1"]


def test_several_agents_are_ranked_both_ways():
    result = shopsim.compare("shop.toml", ["edd", "lpt"], vary={"setup": [0, 50]}, replications=3)
    titles = [table.partition(":")[0] for table in repr(result).split("\n\n")]
    assert titles == ["shop, setup = 0", "shop, setup = 50", "shop under edd", "shop under lpt"]


def test_cases_are_compared_in_one_unit():
    units = {"time_unit": ["minutes", "hours"]}
    result = shopsim.compare("a.csv", "edd", vary=units, now="2027-01-04 06:00")
    assert result.ranking["mean"][0] == pytest.approx(60 * result.ranking["mean"][1], rel=1e-4)
    assert result.case_ranking.same.all()


def test_a_key_that_changes_nothing_is_named(cli):
    sweeps = "--vary", "machines.Saw.on_failure=resume,restart", "--vary", "setup=0,9"
    reply = cli("compare", "shop.toml", "--agent", "edd", "--replications", 2, *sweeps)
    assert "on_failure changes no result" in reply.err and "setup changes" not in reply.err
