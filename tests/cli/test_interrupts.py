"""Ctrl-C. Each budget is endless, so a search that ignored it would never return."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import shopsim
from shopsim.experiment.replication import Replication
from shopsim.planning.fixed_orders.catalogue import METHODS, WEARING_METHODS
from shopsim.planning.rules import compiled_run as bulk
from tests.cli.test_run import COMMAND

ENDLESS = 10**14
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture(autouse=True)
def usual_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def ctrl_c_at(*calls):
    counted = iter(range(1, ENDLESS))

    def progress(*_):
        if next(counted) in calls:
            signal.raise_signal(signal.SIGINT)

    return progress


@pytest.mark.parametrize("call", [1, 3])
@pytest.mark.parametrize("algorithm", METHODS)
def test_solve_keeps_a_plan_that_can_be_followed(tmp_path, algorithm, call):
    options = {"evaluations": ENDLESS, "workers": 2, "out": tmp_path, "population": 8}
    found = shopsim.solve("tiny", algorithm=algorithm, progress=ctrl_c_at(call), **options)
    assert found.interrupted
    assert "Interrupted" in json.loads((tmp_path / "summary.json").read_text())["notes"][0]
    assert shopsim.run("tiny", f"follow:plan={tmp_path}").summary["jobs_finished"] == 3


@pytest.mark.parametrize("algorithm", WEARING_METHODS)
def test_so_does_the_wearing_machine(algorithm):
    machine = shopsim.wearing_machine(jobs=4)
    found = shopsim.solve(machine, algorithm=algorithm, evaluations=ENDLESS, progress=ctrl_c_at(1))
    assert found.interrupted and len(found.schedule) == 4


def test_a_second_ctrl_c_gives_up():
    def twice(*_):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        shopsim.solve("tiny", evaluations=ENDLESS, progress=twice)


def test_evolve_keeps_its_leader(tmp_path):
    rule = tmp_path / "rule.toml"
    with pytest.raises(KeyboardInterrupt) as caught:
        shopsim.evolve("tiny", generations=ENDLESS, population=4, out=rule, progress=ctrl_c_at(2))
    assert str(rule) in caught.value.__notes__[-1] and "untested" in rule.read_text()
    assert shopsim.run("tiny", rule).summary["jobs_finished"] == 3


def test_compare_does_not_take_it_for_an_agents_failure(monkeypatch):
    def as_numba_does(*_):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr(Replication, "measure", as_numba_does)
    with pytest.raises(KeyboardInterrupt):
        shopsim.compare("tiny", "spt", workers=1)


def test_the_engine_pauses_for_it_and_goes_on_where_it_was(monkeypatch):
    shop = shopsim.load("busy-flexible", overrides={"arrivals.jobs": 60, "warmup_jobs": 0})
    whole, run, calls = shopsim.run(shop, "atc").summary, bulk.engine.run, []
    monkeypatch.setattr(bulk, "_PAUSE_AFTER", 1)
    monkeypatch.setattr(bulk.engine, "run", lambda *each: calls.append(0) or run(*each))
    paused = shopsim.run(shop, "atc").summary
    assert len(calls) > 60
    assert paused | {"decision_seconds": 0} == whole | {"decision_seconds": 0}


def started(*command):
    return psutil.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def workers_of(process):
    with suppress(psutil.Error):
        return [each for each in process.children() if "--process-name" in each.cmdline()]
    return []


@posix
@pytest.mark.parametrize(
    ("command", "send"),
    [
        ("compare shen-yao --agent emoea --replications 9999", "killpg"),
        ("study --set arrivals.jobs=250 --evaluations 100 --runs 20", "kill"),
    ],
)
def test_workers_that_are_starting_end_in_silence(command, send):
    process = started(*COMMAND, *command.split(), "--workers", "2")
    while process.poll() is None and len(workers_of(process)) < 2:
        time.sleep(0.01)
    time.sleep(0.1)
    getattr(os, send)(process.pid, signal.SIGINT)
    out, err = process.communicate()  # a worker left behind would hold the pipes open
    assert process.returncode == 130 and "Traceback" not in out + err, err


ENDLESS_KERNEL = """
import numba, numpy as np
from shopsim.cli.terminal import working

@numba.njit("void(float64[:])", nogil=True)
def spin(value):
    while value[0] >= 0:
        value[0] = np.sqrt(value[0])

with working(""):
    print(flush=True)
    spin(np.ones(1))
"""


@posix
def test_a_command_leaves_a_kernel_that_does_not_return():
    process = started(sys.executable, "-c", ENDLESS_KERNEL)
    process.stdout.readline()
    time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    assert process.communicate()[1].strip() == "Interrupted." and process.returncode == 130
