from datetime import datetime
from pathlib import Path

import pytest

import shopsim
from tests.helpers import job, scenario, shop
from tests.scenario.test_bad_input import assert_refused


def test_what_counts_from_the_old_start_stays_where_it_is():
    machines = {"M": {"outages": [[25, 27]], "shifts": ["Tue 00:00-12:00"]}}
    jobs = job("Old", {"M": 2}, release=1, due=5), job("New", {"M": 1}, release="30 h")
    monday = scenario(shop(machines, *jobs, time_unit="hours", start=datetime(2027, 1, 4)))
    jobs = shopsim.run(monday, "fifo", now="2027-01-05").jobs
    assert jobs[["release", "completion", "tardiness"]].values.tolist() == [[0, 4, 23], [6, 7, 0]]


@pytest.mark.parametrize(("when", "word"), [("soon", "no date"), ("01/02/2027", "--dates dmy")])
def test_now_must_be_a_date(cli, when, word):
    assert_refused(cli("run", "machine-shop", "--now", when), "--now", word)


@pytest.mark.parametrize(
    "agent", ["evil.py:Agent", "lookahead:rule=evil.py:f", "spt+x.py:f", "follow:plan=a", "r.toml"]
)
def test_a_scenario_names_only_built_in_agents(cli, agent):
    Path("evil.py").write_text("open('ran', 'w')")
    assert_refused(cli("run", "tiny", "--set", f"agent={agent}"), "tiny: agent:")
    assert not Path("ran").exists()


def test_the_scenarios_agent_yields_to_the_named_one():
    shop = shopsim.load("tiny", overrides={"agent": "atc:k=3"})
    assert [shopsim.run(shop, *named).summary["agent"] for named in ([], ["spt"])] == [
        "atc:k=3",
        "spt",
    ]
