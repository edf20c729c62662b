import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from typer.main import get_command

import shopsim
from shopsim.cli import app
from shopsim.log.measures import MEASURES
from tests.scenario.test_bad_input import assert_refused

COMMAND = [sys.executable, "-m", "shopsim"]


def test_a_run_writes_its_files(cli):
    reply = cli("run", "tiny", "--agent", "spt", "--out", "a/b")
    assert reply.status == 0
    assert "Weighted tardiness" in reply.out and "bound" in reply.out
    assert Path("a/b/jobs.csv").read_text() == (
        "job,release,due,weight,completion,flow_time,tardiness\n"
        "Axle,0,10,2,8,8,0\nBracket,0,6,1,5,5,0\nCollar,3,7,4,7,4,0\n"
    )
    assert Path("a/b/schedule.csv").read_text() == (
        "job,operation,machine,start,end\nAxle,1,Lathe,0,7\nAxle,2,Mill,7,8\n"
        "Bracket,1,Mill,0,2\nBracket,2,Mill,2,5\nCollar,1,Mill,5,7\n"
    )
    assert json.loads(Path("a/b/summary.json").read_text()).keys() >= MEASURES.keys()
    assert not list(Path("a/b").glob("*.partial"))


def test_json_is_all_that_goes_to_standard_output(cli):
    reply = cli("run", "tiny", "--agent", "spt", "--json", "--set", "jobs.Axle.due=6", "--out", "o")
    assert json.loads(reply.out)["max_tardiness"] == 2


def test_earlier_results_are_replaced_only_by_force(cli):
    cli("run", "tiny", "--agent", "spt", "--out", "out")
    Path("out/notes.txt").write_text("mine")
    assert_refused(cli("run", "tiny", "--agent", "fifo", "--out", "out"), "--force")
    assert cli("run", "tiny", "--agent", "fifo", "--out", "out", "--force").status == 0
    assert json.loads(Path("out/summary.json").read_text())["agent"] == "fifo"
    assert Path("out/notes.txt").read_text() == "mine"
    assert_refused(cli("run", "tiny", "--out", "out/notes.txt"), "writable folder")


@pytest.mark.parametrize("command", ["run", "solve", "compare", "study"])
def test_not_even_force_replaces_the_orders(cli, command):
    orders = "job,operation,machine,duration\nA,1,M,2\n"
    Path("jobs.csv").write_text(orders)
    Path("shop.toml").write_text('tables = "jobs.csv"')
    for source in ("jobs.csv", "shop.toml"):
        assert_refused(cli(command, source, "--out", ".", "--force"), "would replace", "jobs.csv")
    assert Path("jobs.csv").read_text() == orders


def test_a_file_in_the_wrong_place_is_told_where_it_belongs(cli):
    cli("run", "tiny", "--agent", "spt", "--out", "out")
    cli("import", "tiny", "--out", "shop.toml")
    assert_refused(cli("run", "out"), "shopsim replay")
    assert_refused(cli("run", "out/events.jsonl"), "shopsim replay")
    assert_refused(cli("run", "tiny", "--agent", "shop.toml"), "is a scenario")
    for shop in ("tiny", "shop.toml"):
        assert_refused(cli("solve", shop, "--algorithm", "moead"), "only the wearing machine")


def test_an_unusable_folder_is_refused_before_the_work(cli):
    Path("file").touch()
    endless = "--generations", 10**9, "--out", "file/rule.toml"
    assert_refused(cli("evolve", "classic", *endless), "writable folder")


def test_a_run_that_fails_spares_earlier_results(cli):
    cli("run", "tiny", "--agent", "spt", "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    reply = cli("run", "tiny", "--set", "machines.*.outages=[[1, inf]]", "--out", "out", "--force")
    assert reply.status == 1 and "never repaired" in reply.err
    assert {path: path.read_bytes() for path in before} == before
    last = Path("out/events.jsonl.partial").read_text().splitlines()[-1]
    assert json.loads(last)["status"] == "failed"


def test_the_same_seed_gives_the_same_log_in_any_process(tmp_path):
    def log(seed, hash_seed):
        out = tmp_path / f"{seed}-{hash_seed}"
        options = f"--agent emoea:evaluations=300 --set arrivals.jobs=250 --seed {seed}".split()
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        subprocess.run(
            [*COMMAND, "run", "shen-yao", *options, "--out", out], env=environment, check=True
        )
        return (out / "events.jsonl").read_bytes()

    assert log(1, "1") == log(1, "2") != log(2, "1")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_a_readable_log(tmp_path):
    log = tmp_path / "events.jsonl"
    process = subprocess.Popen(
        [*COMMAND, "run", "shen-yao", "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (log.exists() and log.read_text().count('"plan"') > 20):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    message = process.communicate()[1]
    assert process.returncode == 130 and "Traceback" not in message and str(log) in message
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    assert lines[0]["format"] == 1 and lines[-1]["status"] == "interrupted"


def test_a_kill_spares_earlier_results(tmp_path):
    shopsim.run("tiny", "spt", out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    log = tmp_path / "events.jsonl.partial"
    process = subprocess.Popen([*COMMAND, "run", "shen-yao", "--out", tmp_path, "--force"])
    while process.poll() is None and not (log.exists() and log.read_text().count('"plan"') > 20):
        time.sleep(0.05)
    process.kill()
    process.wait()
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path != log} == before
    with pytest.warns(shopsim.ShopsimWarning, match="cut short"):
        shopsim.replay(log)


def test_a_second_run_compiles_nothing():
    shopsim.run("tiny")
    done = subprocess.run([*COMMAND, "run", "tiny"], capture_output=True, check=True)
    assert not done.stderr.strip()


@pytest.mark.parametrize("command", get_command(app).commands)
def test_each_help_has_an_example_with_its_own_options(cli, command):
    example, options = cli(command, "--help").out.split("Example: ")[1].split("Options:")
    assert example.startswith(f"shopsim {command} ")
    assert set(re.findall(r"--[a-z]+", example)) <= set(re.findall(r"--[a-z]+", options))


def test_help_needs_no_heavy_library():
    code = "import shopsim.cli, sys; print({'numba', 'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_results_in_python():
    result = shopsim.run("tiny", "spt")
    assert result.schedule.shape == (5, 5) and list(result.jobs.completion) == [8, 5, 7]
    assert result.plot().get_xlim() == (0, 8)
    assert 'Makespan</td><td style="text-align:right">8<' in result._repr_html_()
    assert all(hasattr(shopsim, name) for name in shopsim.__all__)
