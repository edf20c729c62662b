import csv
import io
import json
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shopsim
from shopsim.experiment.simulation import run_scenario
from tests.checker import check
from tests.helpers import follower, job, scenario, shop
from tests.scenario.test_bad_input import assert_refused
from tests.strategies import shops

ALL = ["makespan", "weighted_tardiness", "max_workload"]
ALGORITHMS = ["nsga2", "emoea", "spea2", "nsga2:local_search=false"]


def tiny_shop(seed):
    rng = np.random.default_rng(seed)

    def operation():
        return {str(m): int(rng.integers(1, 9)) for m in rng.choice(list("ABC"), 2, replace=False)}

    keys = [
        {k: int(rng.integers(n)) + 1 for k, n in (("release", 4), ("due", 12), ("weight", 4))}
        for _ in "123"
    ]
    return shop("ABC", *(job(f"J{n}", operation(), operation(), **k) for n, k in enumerate(keys)))


def enumerated_front(document):
    jobs, points = document["jobs"], set()
    options = [list(each["times"].items()) for listed in jobs for each in listed["operations"]]
    for order, choice in product(set(permutations([0, 0, 1, 1, 2, 2])), product(*options)):
        ready, steps = [each["release"] for each in jobs], [0, 2, 4]
        free, load = dict.fromkeys("ABC", 0), dict.fromkeys("ABC", 0)
        for index in order:
            machine, time = choice[steps[index]]
            steps[index] += 1
            ready[index] = free[machine] = max(ready[index], free[machine]) + time
            load[machine] += time
        late = sum(j["weight"] * max(0, end - j["due"]) for j, end in zip(jobs, ready, strict=True))
        points.add((max(ready), late / sum(j["weight"] for j in jobs), max(load.values())))
    return sorted(p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points))


@pytest.mark.parametrize("seed", range(6))
def test_the_front_of_a_tiny_shop_is_the_whole_front(seed):
    document = tiny_shop(seed)
    expected = enumerated_front(document)
    for algorithm in ALGORITHMS:
        front = shopsim.solve(scenario(document), ALL, algorithm, evaluations=40_000).front
        np.testing.assert_allclose(front.values, expected)


def assert_true_to_its_front(document, solution):
    for index, values in solution.front.iterrows():
        schedule, log = solution.schedule_of(index), io.StringIO()
        _, measures = run_scenario(scenario(document), follower(schedule), 0, log)
        assert float(max(check(document, log.getvalue()).values())) == measures["makespan"]
        for name in set(values.index) & set(measures):
            assert values[name] == pytest.approx(measures[name])


@given(shops(certain=True), st.sampled_from(ALGORITHMS), st.sampled_from([ALL, ALL[:1], ALL[1:2]]))
def test_every_plan_on_a_front_passes_the_checker(document, algorithm, objectives):
    document["jobs"].append(job("Last", {"A": 1}, family="x"))
    solution = shopsim.solve(scenario(document), objectives, algorithm, evaluations=1500)
    assert_true_to_its_front(document, solution)


@pytest.mark.parametrize(("name", "optimum"), [("jsp/ft10.txt", 930), ("fjsp/mk04.fjs", 60)])
def test_local_search_comes_near_the_optimum(data, name, optimum):
    loaded = shopsim.load(data / name)
    solution = shopsim.solve(loaded, evaluations=500_000)
    assert optimum <= solution.summary["makespan"] <= 1.02 * optimum
    assert_true_to_its_front(loaded.document, solution)


def test_workers_do_not_change_the_result():
    loaded = shopsim.load("busy-flexible", overrides={"arrivals.jobs": 12, "warmup_jobs": 0})
    one, two = (shopsim.solve(loaded, ALL, evaluations=20_000, workers=n) for n in (1, 2))
    assert one.front.equals(two.front) and one.summary["evaluations"] <= 20_000


@pytest.mark.parametrize("budget", [("--evaluations", 1), ("--seconds", 0.1), ()])
def test_the_files(cli, budget):
    assert cli("solve", "tiny", *budget, "--out", "out").status == 0
    with Path("out/front.csv").open() as file:
        front = list(csv.DictReader(file))
    summary = json.loads(Path("out/summary.json").read_text())
    assert {name: str(summary[name]) for name in ALL[:2]} == front[summary["choice"]]
    assert len(Path("out/schedule.csv").read_text().splitlines()) == 6


def test_a_users_objective_and_operator():
    def lathe_time(plan):
        return (plan.end - plan.start)[plan.machine == 0].sum()

    front = shopsim.solve("tiny", ["makespan", lathe_time], evaluations=3000).front
    assert front.values[[0, -1]].tolist() == [[5, 5], [12, 0]]
    with pytest.raises(shopsim.RunError, match="impossible genes"):
        shopsim.solve("tiny", customise=lambda box: box.register("mutate", lambda g: g.fill(9)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--objectives", "make_span"], "'makespan'"),
        (["--objectives", "makespan,makespan"], "twice"),
        (["--algorithm", "nsga"], "'nsga2'"),
        (["--algorithm", "nsga2:brood=3"], "unknown option"),
        (["--seconds", 1, "--evaluations", 9], "Keep one"),
        (["--seconds", "nan"], "above 0"),
    ],
)
def test_bad_usage(cli, arguments, words):
    assert_refused(cli("solve", "tiny", *arguments), words)
