"""The sample scenario and log that use every key of an operation."""

from pathlib import Path

import pytest

import shopsim
from shopsim.log.lateness import Lateness
from shopsim.log.reader import read_log
from tests.helpers import TESTS

SCENARIO = TESTS / "formats/scenario-1-open-orders.toml"
LOG = TESTS / "formats/log-1-open-orders.jsonl"


def test_the_scenario_writes_the_log_and_the_log_replays(tmp_path):
    run = shopsim.run(SCENARIO, "edd", out=tmp_path)
    assert (tmp_path / "events.jsonl").read_text() == LOG.read_text()
    assert run.jobs.completion.tolist() == [26, 26.5, 14]
    assert run.jobs.tardiness.tolist() == [42, 8.5, 4]
    assert list(run.schedule.columns[-2:]) == ["supplier", "label"]
    assert shopsim.replay(LOG).schedule.equals(run.schedule)
    assert shopsim.replay(LOG, agent="edd").schedule.equals(run.schedule)


def test_flow_times_are_accounted_for():
    lateness = Lateness(read_log(LOG), range(3))
    parts = [{k: v / shopsim.TICKS for k, v in lateness.parts(n).items() if v} for n in range(3)]
    assert parts[1:] == [
        {"working": 6.5, "repair": 1, "not_before": 3, "off_shift": 16},
        {"working": 2.5, "supplier": 9, "moving": 0.5, "not_before": 2},
    ]


def test_a_solved_schedule_can_be_followed(tmp_path):
    solution = shopsim.solve(SCENARIO, evaluations=500, out=tmp_path)
    certain = shopsim.load(SCENARIO, overrides={"machines.Saw.outages": []})
    assert shopsim.run(certain, f"follow:plan={tmp_path}").schedule.equals(solution.schedule)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"lead_time":20', '"lead_time":21', "is at its supplier until 23"),
        ('"lead_time":20', '"lead_time":19', "the finish of operation 2 of job WO-101 at time 21"),
        ('"lead_time":20', '"lead_time":20,"times":{"Saw":1}', "either machines or a lead time"),
        ('"machine":null', '"machine":"Saw"', "Saw cannot do operation 1 of job WO-103"),
        ('"machine":"Mill 2"', '"machine":null', "a supplier cannot do"),
        ('"not_before":6', '"not_before":7', "is not ready until 7"),
        ('"setup":{"Mill 1":1,', '"setup":{"Mill 1":0.75,', "the start of operation 2"),
        ('"setup":{"Mill 1":1,', '"setup":{"Saw":1,', "a setup on a machine where"),
        ('{"times":{"Saw":2}', '{"times":{"Mill 2":2}', "Mill 2 is busy with operation 1"),
        ('{"times":{"Saw":2}', '{"times":{"Saw":2,"Mill 1":2}', "exactly one machine"),
        ('"label":"0040"', '"running":true', "is running"),
        (',"family":"plated"', "", "the start of operation 3 of job WO-101"),
    ],
)
def test_forged_logs_are_refused(cli, old, new, cause):
    Path("log").write_text(LOG.read_text().replace(old, new, 1))
    reply = cli("replay", "log")
    assert reply.status == 1 and cause in reply.err
