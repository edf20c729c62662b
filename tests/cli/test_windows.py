"""What differs on Windows, as far as it can be staged elsewhere."""

import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from subprocess import DEVNULL, PIPE

import psutil
import pytest

import shopsim
from tests.cli.test_inputs_are_kept import contents
from tests.scenario.test_bad_input import assert_refused


@pytest.mark.parametrize("opened_at", [0, 1])
def test_a_workbook_that_is_open_costs_no_file(cli, monkeypatch, opened_at):
    """It is open from the start, or is opened during the search."""

    def lock(*_):
        for name in ("rename", "replace", "unlink"):
            monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))

    def refusing(act):
        def refuse(*paths, **options):
            if Path("out/plan.xlsx") in paths:
                raise PermissionError(13, "Access is denied", str(paths[0]))
            return act(*paths, **options)

        return refuse

    shopsim.plan("tiny", evaluations=1, out="out")
    before = contents()
    if not opened_at:
        lock()
    with pytest.raises(shopsim.InputError, match=r"plan\.xlsx.*open in another program"):
        shopsim.plan("tiny", evaluations=9, seed=1, out="out", force=True, progress=lock)
    after = contents()
    assert {path: after[path] for path in after if path.suffix != ".partial"} == before
    assert (after != before) == opened_at


ORPHAN = """
import os, time
from shopsim.experiment.processes import in_processes

def work(_):
    print(os.getpid(), flush=True)
    time.sleep(200)

list(in_processes(2, work, [0, 1]))
"""


def test_workers_end_with_a_parent_whose_number_they_keep(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os\nos.getppid = lambda n=os.getppid(): n")
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    with subprocess.Popen(
        [sys.executable, "-c", ORPHAN],
        env=os.environ | {"PYTHONPATH": paths},
        stdout=PIPE,
        stderr=DEVNULL,
    ) as parent:
        workers = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
        parent.kill()
        assert parent.communicate(timeout=60)[0] == b""  # each worker holds the pipe open
    assert not any(each.is_running() and each.status() == "sleeping" for each in workers)


def test_a_folders_tables_are_read_in_the_same_order(tmp_path, monkeypatch):
    for name in ("a", "B"):
        (tmp_path / f"{name}.csv").write_text(f"job,operation,machine,duration\n{name},1,M,1\n")
    monkeypatch.setattr(Path, "__lt__", lambda a, b: PureWindowsPath(a) < PureWindowsPath(b))
    assert list(shopsim.load(tmp_path).listed_names) == ["B", "a"]


def test_paths_with_a_drive(cli):
    assert_refused(cli("run", "tiny", "--agent", r"C:\my\agent.py"), r"C:\my\agent.py:MyAgent")
    assert_refused(cli("run", "tiny", "--agent", r"C:\my\AGENT.PY:Mine"), "cannot read it")
    assert_refused(cli("run", "tiny", "--agent", r"C:\my\rule"), "no such rule file")
    Path("shop.toml").write_text(r'tables = "C:\Users\me\orders.csv"')
    assert_refused(cli("run", "shop.toml"), "Write a path with /")


EVERY_WRITER = """
import warnings
from shopsim.cli import main

warnings.filterwarnings("error", category=EncodingWarning, module="shopsim")
for command in (
    "import o.csv --out shop.toml",
    "template o.csv --out shop.xlsx",
    "run shop.toml --agent spt --out run",
    "replay run --out again",
    "plan shop.toml --evaluations 9 --out plan",
    "list",
):
    try:
        main(command.split())
    except SystemExit as exit:
        assert not exit.code, command
"""


def test_no_file_depends_on_the_code_page(tmp_path):
    (tmp_path / "o.csv").write_text("job,operation,machine,duration\nŁódź,1,旋盤,1\n", "utf-8")
    plain = {"PYTHONIOENCODING": "cp437", "LC_ALL": "C", "PYTHONUTF8": "0"}
    command = [sys.executable, "-X", "warn_default_encoding", "-c", EVERY_WRITER]
    subprocess.run(command, cwd=tmp_path, env=os.environ | plain, check=True)
    assert "Łódź,1,旋盤" in (tmp_path / "again/schedule.csv").read_text("utf-8")
