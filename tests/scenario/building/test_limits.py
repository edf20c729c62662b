"""Oversized input is refused at once, within a cap on memory and time."""

import gzip
import itertools
import os
import subprocess
import zipfile

import pytest

import shopsim
from tests.cli.test_run import COMMAND
from tests.helpers import TESTS, events, job, shop

resource = pytest.importorskip("resource")

ONE_JOB = 'jobs = [{ name = "J", operations = [{ times = { M = 1e6 } }] }]\n'
MACHINES = 'machines = [{ name = "M", count = 9000 }]\n'
FAMILIES = ", ".join(f"f{n} = 1" for n in range(99))
TEXTS = {
    "header.fjs": "1 2000000000\n1 1 1 5",
    "count.toml": MACHINES.replace("9000", "999999999") + ONE_JOB,
    "jobs.toml": MACHINES
    + "[arrivals]\njobs = 9000000\nrate = 1\nroutes = { operations = 9000, time = 1 }",
    "centres.toml": MACHINES
    + ONE_JOB.replace("{ times = { M = 1e6 } }", "{ times = { M = 1 } }," * 9000),
    "setups.toml": MACHINES + ONE_JOB + f"setup_matrix = {{ a = {{ {FAMILIES} }} }}",
    "failures.toml": MACHINES + ONE_JOB + "failures = { mtbf = 1e-5, mttr = 1e-5 }",
    "holidays.toml": MACHINES
    + ONE_JOB
    + 'time_unit = "days"\nshifts = "06:00-14:00"\nholidays = [[30000, 30001]]',
    "lists.toml": "a = " + "[" * 100_000,
    "keys.toml": "a." * 100_000 + "a = 1",
}


def capped(*arguments, file_bytes=2**30, **options):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes, file_bytes))

    options["env"] = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | options.get("env", {})
    return subprocess.run(
        [*COMMAND, *arguments], preexec_fn=cap, capture_output=True, text=True, **options
    )


def assert_over_a_limit(reply):
    assert reply.returncode == 2 and "Traceback" not in reply.stderr, reply.stderr
    assert any(word in reply.stderr for word in ("limit", "less than or equal")), reply.stderr


@pytest.mark.parametrize("name", TEXTS)
def test_scenarios(tmp_path, name):
    (tmp_path / name).write_text(TEXTS[name])
    assert_over_a_limit(capped("run", tmp_path / name))


def sweeps(values, *keys):
    return [f"--vary={key}={','.join(map(str, range(1, values + 1)))}" for key in keys]


@pytest.mark.parametrize(
    "command",
    [
        ["compare", "tiny", *sweeps(300, "setup", "move_time", "jobs.1.due")],
        ["compare", "tiny", *sweeps(300, "setup", "move_time")],
        ["solve", "classic", "--set=arrivals.jobs=5000", "--algorithm=nsga2:population=99999"],
    ],
    ids=["cases", "runs", "population"],
)
def test_products_of_sizes(command):
    assert_over_a_limit(capped(*command))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"vary": {"setup": range(10**12)}}, "100,000 cases"),
        ({"agents": itertools.repeat("spt")}, "10,000 agents"),
        ({"replications": 10**6}, "10,000,000 runs"),
        ({"workers": 10**6}, "workers"),
    ],
)
def test_a_comparison_is_counted_before_its_scenario_is_read(arguments, words):
    with pytest.raises(shopsim.InputError, match=words):
        shopsim.compare("missing.toml", **arguments)


def test_a_long_formula():
    assert_over_a_limit(capped("run", "tiny", "--agent", "rule:priority=" + "p+" * 9000 + "p"))


def test_files_that_are_or_unpack_too_large(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(2**30)
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("sheet", "w") as sheet,
    ):
        for _ in range(520):
            sheet.write(bytes(2**20))
    (tmp_path / "log.gz").write_bytes(gzip.compress(bytes(2**24), 1) * 100)
    for command, name in (("run", "a.csv"), ("run", "a.xlsx"), ("replay", "log.gz")):
        assert_over_a_limit(capped(command, tmp_path / name))


def test_a_full_disk_spoils_no_earlier_result(tmp_path):
    shopsim.run(TESTS / "formats/scenario-1.toml", "spt", out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    reply = capped("run", "tiny", "--agent", "spt", "--out", tmp_path, "--force", file_bytes=10_000)
    assert reply.returncode == 1 and "Make room" in reply.stderr and "Traceback" not in reply.stderr
    assert {
        path: path.read_bytes() for path in tmp_path.iterdir() if path.suffix != ".partial"
    } == before


def test_odd_paths_and_a_plain_terminal(tmp_path):
    out = tmp_path / "Größe ε" / "a b"
    plain = {"PYTHONIOENCODING": "ascii"}
    reply = capped("run", "tiny", "--agent", "spt", "--set", "name=ε", "--out", out, env=plain)
    assert reply.returncode == 0 and reply.stdout.startswith("? under spt")
    assert "ε under spt" in (out / "report.html").read_text("utf-8")


def test_an_overloaded_shop_is_planned_a_horizon_at_a_time():
    jobs = [job(f"J{n}", {"M": 1}, due=100 - n) for n in range(50)]
    with pytest.warns(shopsim.ShopsimWarning, match="most pressing"):
        plans = events(shop("M", *jobs), "emoea:evaluations=200,horizon=20", kind="plan")
    assert [len(plan["plan"]) for plan in plans] == [20, 20, 10]
    assert {row[0] for row in plans[0]["plan"]} == {f"J{n}" for n in range(30, 50)}
