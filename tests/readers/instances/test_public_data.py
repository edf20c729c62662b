"""Files as other people have saved them."""

import csv
import json

import pytest

import shopsim


def timetable(path, **options):
    schedule = shopsim.run(shopsim.load(path, **options), "mwkr").schedule
    return schedule[["operation", "start", "end"]].values.tolist()


@pytest.mark.parametrize(
    ("dialect", "instance", "twin"),
    [
        ("mk01_zero_based.txt", None, "fjsp/mk01.fjs"),
        ("mk01_precedence_graph.txt", None, "fjsp/mk01.fjs"),
        ("mk06_15_machines.txt", None, "fjsp/mk06.fjs"),
        ("HurinkVdata39_crlf.fjs", None, "fjsp/vdata-la36.fjs"),
        ("mk01_matrix.csv", None, "fjsp/mk01.fjs"),
        ("taillard_with_title.txt", None, "jsp/ta11.txt"),
        ("jobshop1.txt", "la16", "jsp/la16.txt"),
        ("job_shop_lib_benchmarks.json", "orb07", "jsp/orb07.txt"),
        ("ft10_long.csv", None, "jsp/ft10.txt"),
    ],
)
def test_dialects_equal_their_twins(data, dialect, instance, twin):
    assert timetable(data / "dialects" / dialect, instance=instance) == timetable(data / twin)


@pytest.mark.parametrize("name", ["DAFJS01", "YFJS03"])
def test_precedence_graphs_are_solved_to_their_proved_optima(data, name):
    best = csv.DictReader((data / "assembly/best.csv").read_text().splitlines())
    optimum = next(float(row["makespan"]) for row in best if row["name"] == name)
    solution = shopsim.solve(data / f"assembly/{name}.txt", evaluations=100_000, workers=1)
    assert solution.summary["makespan"] == optimum


@pytest.mark.parametrize(
    ("name", "jobs"), [("arrows", 10), ("jobs_and_operations", 8), ("ft10_arrivals", 7250)]
)
def test_sets_of_tables_run(data, name, jobs):
    assert shopsim.run(data / "tables" / name, "spt").summary["jobs_finished"] == jobs


def test_jasima_is_reproduced(data):
    jobs = shopsim.run(data / "jasima-spt/orders.csv", "spt").jobs
    with (data / "jasima-spt/expected.csv").open() as file:
        expected = {row["job"]: float(row["completion"]) for row in csv.DictReader(file)}
    assert len(expected) == 2575
    assert dict(zip(jobs.job, jobs.completion, strict=True)) == expected


def test_the_production_log_imports_and_runs(data, cli):
    reply = cli("import", data / "production-log/Production_Data.csv", "--out", "shop.toml")
    assert "Dropped 9 rows that have no length" in reply.err and "494.9" in reply.out
    for agent in ("spt", "emoea:evaluations=500"):
        reply = cli("run", "shop.toml", "--agent", agent, "--json")
        assert json.loads(reply.out)["jobs_finished"] == 225
