import gzip
import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopsim
from shopsim.log.reader import read_log
from tests.checker import check
from tests.floor.test_properties import agents, rules
from tests.helpers import TESTS, job, log_text, scenario, shop
from tests.scenario.test_bad_input import assert_refused
from tests.strategies import seeds, shops

pytestmark = pytest.mark.filterwarnings("ignore::shopsim.ShopsimWarning")

TABLES = ("schedule.csv", "jobs.csv")


def texts(folder, *names):
    return [Path(folder, name).read_text() for name in names]


@given(shops(), agents, seeds)
def test_replay_gives_the_runs_own_results(document, agent, seed):
    with TemporaryDirectory() as folder:
        run = shopsim.run(scenario(document), agent, seed=seed, out=f"{folder}/a")
        again = shopsim.replay(f"{folder}/a/events.jsonl", out=f"{folder}/b")
        names = (*TABLES, "events.jsonl")
        assert texts(f"{folder}/a", *names) == texts(f"{folder}/b", *names)
    assert again.summary == run.summary | {"decision_seconds": 0}
    parts = again.flow_parts.drop(columns="job")
    assert (parts >= 0).all(axis=None)
    assert parts.sum(axis=1).tolist() == pytest.approx(run.jobs.flow_time.tolist())


@given(shops(), rules, seeds, st.floats(0, 1))
def test_handing_over_to_the_same_rule_changes_nothing(document, rule, seed, share):
    with TemporaryDirectory() as folder:
        run = shopsim.run(scenario(document), rule, seed=seed, out=f"{folder}/a")
        since = min(round(share * run.summary["makespan"], 1), run.summary["makespan"])
        again = shopsim.replay(f"{folder}/a", rule, since=since, out=f"{folder}/b")
        assert texts(f"{folder}/a", *TABLES) == texts(f"{folder}/b", *TABLES)
    assert not any(again.summary["difference"].values()) and not again.summary["gained"]


@given(shops(), st.tuples(agents, agents, agents), seeds, st.floats(0, 1))
def test_a_handover_keeps_the_past_and_can_be_handed_over_again(document, chain, seed, share):
    with TemporaryDirectory() as folder:
        path = Path(folder, "events.jsonl")
        result = shopsim.run(scenario(document), chain[0], seed=seed, out=folder)
        for agent in chain[1:]:
            old, since = path.read_text(), int(share * result.summary["makespan"])
            result = shopsim.replay(path, agent, since=since, out=path.parent / "next")
            path = path.parent / "next/events.jsonl"
            new = path.read_text()
            past = [line for line in old.splitlines()[1:] if json.loads(line)["time"] < since]
            assert new.splitlines()[1 : len(past) + 1] == past
            assert read_log(path).status == "finished"
            for machine in document["machines"]:  # listed outages may lie beyond the first log
                machine |= {"outages": [], "failures": {}}
            check(document, new)
            share = (1 + share) / 2


def test_what_if_worked_by_hand(cli):
    document = shop("M", job("Long", {"M": 5}), job("Short", {"M": 1}, due=2))
    Path("log.jsonl").write_text(log_text(document, "fifo"))
    summary = json.loads(cli("replay", "log.jsonl", "--agent", "spt", "--json").out)
    assert summary["difference"]["mean_flow_time"] == -2
    assert summary["gained"] == [
        {"job": "Short", "logged": 6, "new": 1, "change": -5, "tardiness_change": -4}
    ]
    assert [each["job"] for each in summary["lost"]] == ["Long"]
    assert "Gained" not in cli("replay", "log.jsonl", "--agent", "spt", "--from", 1).out
    assert_refused(cli("replay", "log.jsonl", "--agent", "spt", "--from", 7), "ends at 6")
    assert_refused(cli("replay", "log.jsonl", "--agent", "spt", "--from", "soon"), "--from")
    assert_refused(cli("replay", "log.jsonl", "--from", 1), "--agent")


def test_a_new_run_that_outlasts_the_log_says_so(tmp_path):
    shopsim.run(scenario(shop("AB", job("J", {"A": 9, "B": 1}))), "spt", out=tmp_path)
    with pytest.warns(shopsim.ShopsimWarning, match="outlasts the log by 8"):
        shopsim.replay(tmp_path, "spt+least-loaded")


def test_flow_time_parts_worked_by_hand():
    machine = {"outages": [[3, 5]], "maintenance": [[7, 10]]}
    jobs = job("A", {"M": 4}), job("B", {"times": {"M": 2}, "delay": 1}, release=1)
    document = scenario(shop({"M": machine}, *jobs))
    expected = {"working": 2, "queueing": 3, "repair": 2, "off_shift": 3, "plan": 0, "moving": 1}
    assert shopsim.run(document, "fifo").flow_parts.iloc[1].to_dict() == {"job": "B"} | expected
    planned = shopsim.run(document, "emoea:evaluations=100").flow_parts.iloc[1].to_dict()
    assert planned == {"job": "B"} | expected | {"queueing": 1, "plan": 2}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_log_cut_anywhere_replays_as_far_as_it_goes(cli, pack):
    whole = (TESTS / "formats/log-1.jsonl").read_bytes()
    packed, finished = pack(whole), []
    header = len(pack(whole[: whole.index(b"\n") + 1]))
    for size in [*range(header + 60, len(packed) - 30, len(packed) // 25), len(packed)]:
        Path("log").write_bytes(packed[:size])
        reply = cli("replay", "log", "--json", "--out", "out", "--force")
        assert reply.status == 0 and ("cut short" in reply.err) == (size < len(packed))
        finished.append(json.loads(reply.out)["jobs_finished"])
    assert finished == sorted(finished) and finished[0] == 0 and finished[-1] == 5


def test_a_cut_log_can_be_finished_by_another_agent(cli):
    lines = (TESTS / "formats/log-1.jsonl").read_text().splitlines(keepends=True)
    failure = next(number for number, line in enumerate(lines) if '"fail"' in line)
    Path("log").write_text("".join(lines[: failure + 1]))
    assert json.loads(cli("replay", "log", "--agent", "spt", "--json").out)["jobs_finished"] == 1


def test_format_1_still_opens():
    sample = TESTS / "formats/log-1.jsonl"
    copy = io.StringIO()
    assert read_log(sample, copy).status == "finished"
    assert copy.getvalue().splitlines()[1:] == sample.read_text().splitlines()[1:]
    assert shopsim.load(TESTS / "formats/scenario-1.toml").shop == read_log(sample).shop


@pytest.mark.parametrize(
    ("text", "words"),
    [('{"format": 2}', "format 2"), ("job,due", "not the header"), ("", "header")],
)
def test_what_is_no_log_is_refused(cli, text, words):
    Path("log").write_text(text)
    assert_refused(cli("replay", "log"), "log", words)
