"""No command replaces a file that it has read."""

import gzip
import json
import shutil
from pathlib import Path

import pytest

import shopsim
from tests.scenario.test_bad_input import assert_refused

ORDERS = "job,operation,machine,duration,due\nA,1,M,2,3\nB,1,M,1,1\n"
PLAN = "plan", "o.csv", "--evaluations", 50, "--samples", 2


@pytest.fixture(autouse=True)
def files(cli):
    Path("o.csv").write_text(ORDERS)
    Path("shop.toml").write_text('tables = "o.csv"  # mine')
    Path("out").mkdir()


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_kept(cli, *command):
    before = contents()
    assert_refused(cli(*command, "--force"), "would replace")
    assert contents() == before


@pytest.mark.parametrize("command", ["import", "evolve"])
@pytest.mark.parametrize("out", ["o.csv", "shop.toml", "new/../o.csv", "soft", "hard", "up/o.csv"])
def test_a_single_file(cli, command, out):
    Path("soft").symlink_to("o.csv")
    Path("hard").hardlink_to("o.csv")
    Path("up").symlink_to(".")
    short = ("--generations", 1, "--population", 2) * (command == "evolve")
    assert_kept(cli, command, "shop.toml", *short, "--out", out)


@pytest.mark.parametrize("command", ["run", "solve", "plan", "compare", "study"])
@pytest.mark.parametrize("name", ["summary.json", "report.html.partial", "unfinished.jsonl"])
def test_a_scenario_file_among_the_results(cli, command, name):
    Path("out", name).hardlink_to("shop.toml")
    assert_kept(cli, command, "shop.toml", "--out", "out")


def test_a_template(cli):
    Path("shop.xlsx.partial").hardlink_to("o.csv")
    assert_kept(cli, "template", "o.csv", "--out", "shop.xlsx")


@pytest.mark.parametrize("command", ["run", "compare"])
@pytest.mark.parametrize(
    "agent", ["follow:plan=out", "emoea:plan=out", "r.toml", "lookahead:rule=r.toml", "a.py:first"]
)
def test_an_agents_files(cli, command, agent):
    cli("run", "o.csv", "--agent", "spt", "--out", "out")
    Path("out/results.csv").write_text('priority = "p"')
    Path("out/front.csv").write_text("def first(*_): return 0")
    Path("r.toml").symlink_to("out/results.csv")
    Path("a.py").symlink_to("out/front.csv")
    assert_kept(cli, command, "o.csv", "--agent", agent, "--out", "out")


def test_an_agent_remembers_its_files_and_later_commands_do_not(tmp_path, monkeypatch):
    shopsim.run("o.csv", "spt", out="out")
    shop, follower = shopsim.load("o.csv"), shopsim.make_agent("follow:plan=out")
    monkeypatch.chdir("out")
    with pytest.raises(shopsim.InputError, match="would replace"):
        shopsim.run(shop, follower, out=".", force=True)
    shopsim.run(shop, "lpt", out=".", force=True)
    assert json.loads(Path("summary.json").read_text())["agent"] == "lpt"


def test_a_log(cli):
    cli("run", "o.csv", "--agent", "spt", "--out", "out")
    assert_kept(cli, "replay", "out", "--agent", "lpt", "--out", "out")
    shutil.copy("out/events.jsonl", "out/events.jsonl.partial")
    assert_kept(cli, "replay", "out/events.jsonl.partial", "--out", "out")


def test_a_folder_is_replayed_onto_itself(cli):
    cli("run", "o.csv", "--agent", "spt", "--out", "out")
    log, jobs = Path("out/events.jsonl"), Path("out/jobs.csv").read_text()
    log.write_bytes(zipped := gzip.compress(log.read_bytes()))
    Path("out/jobs.csv").unlink()
    assert cli("replay", "out", "--out", "out", "--force").status == 0
    assert log.read_bytes() == zipped and Path("out/jobs.csv").read_text() == jobs


def test_a_plan_that_is_renewed_in_its_folder_is_kept(cli):
    cli(*PLAN, "--out", "out")
    for day in (1, 2):
        old = {path.name: path.read_bytes() for path in Path("out").glob("*.*")}
        Path("o.csv").write_text(ORDERS + f"New{day},1,M,1,9\n")
        assert cli(*PLAN, "--previous", "out", "--out", "out/.", "--force").status == 0
        assert json.loads(Path("out/summary.json").read_text())["new"] == [f"New{day}"]
        assert {p.name: data for p, data in contents(f"out/previous-{day}").items()} == old


def test_a_detour_in_the_path_does_not_stand_for_force(cli):
    cli("run", "o.csv", "--agent", "spt", "--out", "out")
    assert_refused(cli("run", "o.csv", "--agent", "lpt", "--out", "new/../out"), "--force")
    assert_refused(cli("import", "tiny", "--out", "other/../shop.toml"), "--force")
