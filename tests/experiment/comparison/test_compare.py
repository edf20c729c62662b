import csv
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

import shopsim
from shopsim.log.measures import MEASURES
from tests.cli.test_run import COMMAND
from tests.scenario.test_bad_input import assert_refused

SMALL = ["--set", "arrivals.jobs=40", "--set", "warmup_jobs=5"]
EXPERIMENT = [
    *("compare", "busy-flexible", *SMALL, "--replications", "16", "--seed", "3"),
    *("--agent", "atc", "--agent", "random+random", "--agent", "emoea:evaluations=1500"),
    *("--vary", "arrivals.load=0.7,0.9"),
]


def measures(folder):
    with Path(folder, "results.csv").open() as file:
        return [row | {"decision_seconds": ""} for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    out = tmp_path_factory.mktemp("one-worker")
    subprocess.run([*COMMAND, *EXPERIMENT, "--workers", "1", "--out", out], check=True)
    return measures(out)


def test_a_row_equals_the_run_with_its_seed(cli, expected):
    assert list(expected[0]) == ["scenario", "agent", "seed", "arrivals.load", *MEASURES]
    assert [row["seed"] for row in expected[:16]] == [str(seed) for seed in range(3, 19)]
    for row in expected[5::16]:
        load = f"arrivals.load={row['arrivals.load']}"
        what = ["--agent", row["agent"], "--seed", row["seed"], "--set", load, "--force"]
        run = json.loads(cli("run", "busy-flexible", *SMALL, *what, "--json", "--out", "o").out)
        assert {key: str(run[key]) for key in MEASURES if row[key]}.items() < row.items()


def test_two_workers_change_nothing(cli, expected):
    assert cli(*EXPERIMENT, "--workers", 2, "--out", "two").status == 0
    assert measures("two") == expected
    assert_refused(cli(*EXPERIMENT, "--out", "two"), "--force")


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_experiment_resumes(cli, expected, stop):
    checkpoint = Path("out/unfinished.jsonl")
    process = subprocess.Popen(
        [*COMMAND, *EXPERIMENT, "--workers", "2", "--out", "out"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (checkpoint.exists() and checkpoint.stat().st_size > 2000):
        time.sleep(0.01)
    os.killpg(process.pid, getattr(signal, stop))
    message = process.communicate()[1]
    assert stop == "SIGKILL" or (b"resumes" in message and b"Traceback" not in message)
    saved = [json.loads(line) for line in checkpoint.read_text().splitlines()[1:-1]]
    with checkpoint.open("a") as file:
        file.write("[0, 1, 4, [12")
    assert_refused(cli(*EXPERIMENT, "--seed", 4, "--out", "out"), "unfinished", "seed")
    assert cli(*EXPERIMENT, "--workers", 1, "--out", "out").status == 0
    assert measures("out") == expected and not checkpoint.exists()
    # The seconds differ from run to run, so these rows were kept and not made again.
    assert saved and all(str(row[3][-1]) in Path("out/results.csv").read_text() for row in saved)


def test_a_cluster_that_loses_a_worker_changes_nothing(tmp_path, expected):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_midway(done, total):
            if done > total / 3 and victims:
                os.kill(victims.pop(), signal.SIGTERM)

        shopsim.compare(
            shopsim.load("busy-flexible", overrides={"arrivals.jobs": 40, "warmup_jobs": 5}),
            ["atc", "random+random", "emoea:evaluations=1500"],
            replications=16,
            seed=3,
            vary={"arrivals.load": [0.7, 0.9]},
            cluster=cluster.scheduler_address,
            out=tmp_path,
            progress=kill_midway,
        )
    assert not victims and measures(tmp_path) == expected


MINE = """
import shopsim

def shortest(terms):
    return terms.p

class Moody(shopsim.Agent):
    def __init__(self, patience=3):
        self.patience = patience

    def choose(self, view, machine):
        self.patience -= 1
        assert self.patience > 0, "enough"
        return machine.queue[0]
"""


def test_users_code_runs_in_workers_and_costs_only_its_own_rows(cli):
    Path("mine.py").write_text(MINE)
    agents = ["spt", "rule:priority=p", "mine.py:shortest", "mine.py:Moody:patience=6"]
    options = [word for agent in (*agents, "mine.py:Moody") for word in ("--agent", agent)]
    reply = cli("compare", "tiny", *options, "--replications", 3, "--workers", 2, "--out", "o")
    assert reply.status == 1 and "AssertionError: enough (" in reply.err and "line 13" in reply.err
    rows = measures("o")
    assert [row["agent"] for row in rows[::3]] == agents
    assert len({row["mean_flow_time"] for row in rows[:9]}) == 1
    assert json.loads(Path("o/summary.json").read_text())["errors"][0]["seeds"] == [0, 1, 2]


@pytest.mark.parametrize(("shop", "replications"), [("tiny", 5), ("classic", 1)])
def test_no_interval_without_randomness(shop, replications):
    result = shopsim.compare(shop, ["spt", "lpt"], replications=replications, measure="makespan")
    assert result.ranking[["low", "high", "p", "effect"]].isna().all(axis=None)
    assert "no interval" in repr(result)


def test_the_verdict_admits_ties():
    def verdict(*agents):
        return shopsim.compare("classic", agents, replications=10).summary["cases"][0]["verdict"]

    assert verdict("lpt", "wspt").startswith("wspt is best")
    assert verdict("atc", "atcs", "lpt").startswith("atc ties with atcs")
    assert verdict("atc", "atc:k=2.001").startswith("No single best")


def test_the_verdict_follows_the_mean_and_not_the_count_of_wins():
    shop = shopsim.load("shen-yao", overrides={"arrivals.jobs": 300, "warmup_jobs": 20})
    result = shopsim.compare(shop, ["spt", "mod"], measure="mean_tardiness")
    runs = result.results.pivot(index="seed", columns="agent", values="mean_tardiness")
    assert (runs["spt"] > runs["mod"]).sum() > 20 and runs["spt"].mean() < runs["mod"].mean()
    second = result.ranking.iloc[1]
    assert second.difference == pytest.approx((runs["mod"] - runs["spt"]).mean())
    assert second.difference_low < 0 and second.p > 0.05 and "No single best" in repr(result)


def test_more_utilisation_is_better(tmp_path):
    shop = shopsim.load("busy-flexible", overrides={"arrivals.jobs": 60, "warmup_jobs": 5})
    result = shopsim.compare(shop, ["spt", "mwkr"], measure="utilisation", out=tmp_path)
    best, other = result.ranking.to_dict("records")
    assert best["mean"] > other["mean"] and other["difference_high"] < 0 and not other["tied"]
    assert "larger is better" in (tmp_path / "report.html").read_text("utf-8")


def test_a_rule_is_bred_for_more_utilisation():
    shop = shopsim.load("classic", overrides={"arrivals.jobs": 40, "warmup_jobs": 0})
    bred = shopsim.evolve(shop, generations=2, population=20, measure="utilisation", workers=1)
    rules = shopsim.compare(shop, "rules", measure="utilisation").ranking["mean"]
    assert (bred.comparison.ranking["mean"] > rules.median()).all()


def test_precision_adds_replications():
    result = shopsim.compare("classic", "spt", replications=5, precision="10%")
    (row,) = result.ranking.itertuples()
    assert len(result.results) > 5 and row.high - row.mean <= 0.1 * row.mean
    capped = shopsim.compare("classic", "spt", replications=5, precision=0.01, max_replications=9)
    assert len(capped.results) == 9 and "not reached" in repr(capped)


def test_plots():
    result = shopsim.compare("classic", replications=3, vary={"arrivals.load": [0.7, 0.8]})
    assert len(result.plot().get_yticklabels()) == len(result.results.agent.unique()) == 26
    assert "paired" in result.plot("differences", index=1).get_xlabel()
    assert result.plot("sweep").get_xlabel() == "arrivals.load"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--replications", 0], "replications"),
        (["--workers", 0], "workers"),
        (["--precision", "tight"], "5%"),
        (["--measure", "flow_time"], "mean_flow_time"),
        (["--vary", "warmup=1,2"], "warmup_jobs"),
        (["--measure", "jobs_finished"], "no agent changes it"),
        (["--vary", "warmup_jobs="], "no values"),
        (["--vary", "warmup_jobs=1,1"], "given twice"),
        (["--vary", "warmup_jobs=0,1", "--vary", "warmup_jobs=2"], "key twice"),
        (["--vary", "agent=spt,edd"], "--agent"),
        (["--agent", "rule:priority=p+wing"], "'winq'"),
        (["--agent", "rule:priority=__import__('os')"], "unknown function"),
        (["--agent", "rule:priority=p.real"], "only terms"),
        (["--agent", "none.py:Mine"], "none.py"),
    ],
)
def test_bad_usage(cli, arguments, words):
    assert_refused(cli("compare", "tiny", *arguments), words)


def test_the_list_explains_every_rule(cli):
    listed = json.loads(cli("list", "--json").out)
    assert len(listed["rules"]) == 26 and len(listed["routings"]) == 5
    assert "Apparent tardiness cost" in cli("list", "rules").out
