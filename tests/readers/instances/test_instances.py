import csv
from pathlib import Path

import pytest

import shopsim
from tests.scenario.test_bad_input import assert_refused

JOB_SHOP = [[{"M1": 3}, {"M2": 4}], [{"M2": 5}, {"M1": 6}], [{"M1": 7}, {"M2": 8}]]


def routes(scenario):
    return [[each["times"] for each in job["operations"]] for job in scenario.document["jobs"]]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.fjs", "1 2 1.5\n2  2 1 3 2 4.5  1 2 5\n", [[{"M1": 3, "M2": 4.5}, {"M2": 5}]]),
        ("a.txt", "1 2\n2  2 0 3 1 4\n 1 1 5\n", [[{"M0": 3, "M1": 4}, {"M1": 5}]]),
        ("a.txt", "# 3 jobs\n3 2\n1 3 2 4\n2 5 1 6\n1 7 2 8", JOB_SHOP),
        (
            "a",
            "Nb of jobs, Nb of Machines\n3 2 9 9\nTimes\n3 4\n5 6\n7 8\nMachines\n1 2\n2 1\n1 2",
            JOB_SHOP,
        ),
        (
            "a.json",
            '{"duration_matrix": [[3, 4]], "machines_matrix": [[[0, 1], 1]]}',
            [[{"M0": 3, "M1": 3}, {"M1": 4}]],
        ),
    ],
)
def test_layouts(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    assert routes(shopsim.load(tmp_path / name)) == expected


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.fjs", "1 2\n1 1 3 5", ["line 2", "unknown machine 3"]),
        ("a.fjs", "1 2\n1 1 1 -5", ["line 2", "negative"]),
        ("a.fjs", "1 2\n1 1 1 nan", ["line 2", "not a number"]),
        ("a.fjs", "1 2\n1 0", ["line 2", "machines for an operation"]),
        ("a.fjs", "2 2\n1 1 1 5", ["ends before its 2 jobs"]),
        ("a.fjs", "1 2\n1 1 1 5\n1 1 1 5", ["line 3", "more than"]),
        ("a.fjs", "1 2\n1 2 0 5 2 5", ["machine 0 and machine 2"]),
        ("a.fjs", "1 2000000000\n1 1 1 5", ["line 1", "limit"]),
        ("a.txt", "2 2\n0 1 1 2\n0 1 1 x", ["line 3", "text among the numbers"]),
        ("a.txt", "2 2\n0 1 1 2\n0 1 1 -2", ["line 3", "negative"]),
        ("a.txt", "1 2\n1 1 2 2\n1 1 2 2", ["calls for 1 lines"]),
        ("a.txt", "1 3\n1 1 2 3", ["--format fjs or --format orlib"]),
        ("a.txt", "instance x\n1 1\n0 1\ninstance y\n1 1\n0 2", ["x, y", "--instance"]),
        ("a.txt", "", ["no jobs"]),
        ("a.json", "[1]", ["duration_matrix"]),
    ],
)
def test_bad_instances(cli, name, text, words):
    Path(name).write_text(text)
    assert_refused(cli("run", name), name, *words)


@pytest.mark.parametrize(("folder", "suffix"), [("jsp", "txt"), ("fjsp", "fjs")])
def test_every_public_instance_runs_and_respects_its_bound(data, folder, suffix):
    with (data / folder / "best.csv").open() as file:
        best = {row["name"]: row for row in csv.DictReader(file)}
    paths = sorted((data / folder).glob(f"*.{suffix}"))
    assert len(paths) > 100
    for path in paths:
        measures = shopsim.run(path, "mwkr").summary
        assert measures["jobs_finished"] == int(best[path.stem]["jobs"])
        assert measures["makespan"] >= float(best[path.stem]["lower"])


JOBS = "2 2\n2 2 {0} 3 {1} 4 1 {1} 5\n1 1 {0} 6\n\n"
MATRICES = "9 1000000 1\n1000000 1000000 1000000\n2 1000000 9\n9 3 1000000\n4 9 1000000\n0 0 0\n"


@pytest.mark.parametrize(("name", "first", "newline"), [("a.fjs", 1, "\n"), ("a.txt", 0, "\r\n")])
def test_setup_matrices(cli, name, first, newline):
    Path(name).write_text(JOBS.format(first, first + 1) + MATRICES, newline=newline)
    loaded = shopsim.load(name)
    assert [machine["setup_matrix"] for machine in loaded.document["machines"]] == [
        {"J1-1": {"J2-1": 1}, "J2-1": {"J1-1": 2}},
        {"J1-1": {"J1-2": 3}, "J1-2": {"J1-1": 4}},
    ]
    assert cli("import", name, "--out", "a.toml").status == 0
    assert shopsim.run("a.toml", "spt").schedule.equals(shopsim.run(loaded, "spt").schedule)
    assert shopsim.solve("a.toml", evaluations=500).summary["makespan"] == 10


@pytest.mark.parametrize("name", ["a.fjs", "a.txt"])
@pytest.mark.parametrize(
    ("matrices", "words"),
    [
        (MATRICES[:-6], "5 rows of setup times, and 6 are needed"),
        (MATRICES[:-3], "line 10: this row has 2 numbers"),
        (MATRICES + "1 2 3", "7 rows"),
        (MATRICES.replace("4", "-4"), "line 9: a setup time is negative"),
    ],
)
def test_bad_setup_matrices(cli, name, matrices, words):
    Path(name).write_text(JOBS.format(1, 2) + matrices)
    reply = cli("run", name)
    assert_refused(reply, name, words)
    assert "--format" not in reply.err


def test_a_public_instance_with_setups_is_solved(data):
    solution = shopsim.solve(data / "setups/Fattahi_setup_07.fjs", evaluations=20_000)
    assert solution.summary["makespan"] == 405
