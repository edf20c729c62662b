"""The proactive planners: Monte Carlo's speed, default runs, and each paper's comparison."""

from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np

import shopsim
from benchmarks.harness import command, data_folder, target, timed
from shopsim.kernels.random import new_stream
from shopsim.planning.fixed_orders.metamodel import PreferenceLists, Quadratic
from shopsim.planning.fixed_orders.uncertainty import Uncertainty, UncertaintyOptions
from shopsim.planning.orders import Orders
from shopsim.scenario.drawing.world import draw_world
from shopsim.search import indicators
from shopsim.search.schedules import Schedules

SEEDS = range(2)
SECONDS = 1
DELAY = ("makespan", "expected_delay")
TIMES = ("expected_makespan", "expected_tardiness")
PLAIN = "local_search=false,population=200,sequence_crossover=0.8,sequence_mutation=0.2"


def instance(name: str):
    return shopsim.load(data_folder() / f"jsp/{name}.txt")


def sampler(name: str, objectives: tuple[str, ...]):
    orders = Orders(draw_world(instance(name), 0))
    monte_carlo = Uncertainty(orders, objectives, UncertaintyOptions(), 0).for_search()
    return Schedules(orders.problem, ["makespan"], new_stream(0)), monte_carlo


def monte_carlo_speed() -> None:
    """The baselines get each plan decoded and sorted for nothing."""
    schedules, monte_carlo = sampler("la38", TIMES)
    genes, problem = schedules.random(200), schedules.problem
    job = np.repeat(np.arange(len(problem.due)), np.diff(problem.first_operation))
    orders = [np.argsort(schedules.decode(row).start, kind="stable") for row in genes]
    steps = [np.column_stack([o, job[o], problem.machine[o]]).tolist() for o in orders]
    by_scenario = monte_carlo.times.T.tolist()

    def in_python(plan) -> float:
        total = 0.0
        for times in by_scenario:
            ready, free = [0.0] * 15, [0.0] * 15
            for operation, job, machine in plan:
                start = ready[job] if ready[job] > free[machine] else free[machine]
                ready[job] = free[machine] = start + times[operation]
            total += max(ready)
        return total / len(by_scenario) / shopsim.TICKS

    def in_numpy(plan) -> float:
        ready, free = [0.0] * 15, [0.0] * 15
        for operation, job, machine in plan:
            start = np.maximum(ready[job], free[machine])
            ready[job] = free[machine] = start + monte_carlo.times[operation]
        return np.max(ready, axis=0).mean() / shopsim.TICKS

    versions = {
        "Python": lambda: [in_python(plan) for plan in steps],
        "numpy": lambda: [in_numpy(plan) for plan in steps],
        "compiled": lambda: monte_carlo.samples(genes)["expected_makespan"].mean(axis=1),
    }
    results = {
        name: min((timed(run) for _ in range(3)), key=lambda r: r[0])
        for name, run in versions.items()
    }
    for name, (seconds, values) in results.items():
        np.testing.assert_allclose(values, results["Python"][1])
        print(f"{name}: {seconds / len(genes) * 1e6:.0f} µs a plan")
    target(
        "Monte Carlo over plain Python", results["Python"][0] / results["compiled"][0], least=100
    )


def default_runs() -> None:
    la38, wearing = data_folder() / "jsp/la38.txt", ("wearing-machine", "--set", "jobs=100")
    for *what, algorithm in ((la38, "metamodel"), (la38, "moeda"), (*wearing, "adk-sa-nsga2")):
        with TemporaryDirectory() as cache:  # Empty, so each pays for all its compilation.
            seconds, megabytes = command(
                "solve", *what, "--algorithm", algorithm, NUMBA_CACHE_DIR=cache
            )
        target(f"{algorithm} seconds", seconds, most=60)
        target(f"{algorithm} megabytes", megabytes, most=1000)


def meta_model_fit(names: list[str]) -> None:
    errors, fits = [], []
    for name in names:
        schedules, monte_carlo = sampler(name, DELAY)
        lists = PreferenceLists(schedules)
        plans = lists.express(lists.populate(2048))
        features = monte_carlo.slack(plans)[:, :4]
        delays = monte_carlo.samples(plans)["expected_delay"].mean(axis=1)
        misses = Quadratic(features[:1024], delays[:1024])(features[1024:]) - delays[1024:]
        errors.append(np.mean(np.abs(misses) / delays[1024:]))
        fits.append(1 - np.mean(misses**2) / delays[1024:].var())
    print(f"meta-model: error {min(errors):.3f} to {max(errors):.3f}, R² {fmean(fits):.2f}")


def contest(title: str, subjects, objectives, algorithms: list[str], evaluations: int) -> None:
    """Coverage is of the first algorithm against each other, and the reverse."""
    for algorithm in algorithms:  # Unmeasured, so that none is charged for compilation.
        shopsim.solve(subjects[0], objectives, algorithm, workers=1, evaluations=evaluations)
    for budget in ({"evaluations": evaluations}, {"seconds": SECONDS}):
        rows = {algorithm: [] for algorithm in algorithms}
        for subject, seed in ((each, seed) for each in subjects for seed in SEEDS):
            found = [
                shopsim.solve(subject, objectives, each, seed=seed, workers=1, **budget)
                for each in algorithms
            ]
            fronts, best = indicators.on_one_scale([each.front.values[:, :2] for each in found])
            for algorithm, solution, front in zip(algorithms, found, fronts, strict=True):
                rows[algorithm].append(
                    [
                        indicators.hypervolume(front, 1.1) / indicators.hypervolume(best, 1.1),
                        indicators.generational_distance(front, best),
                        indicators.inverted_distance(front, best),
                        indicators.coverage(fronts[0], front),
                        indicators.coverage(front, fronts[0]),
                        indicators.distinct_choices(front),
                        solution.summary["seconds"],
                    ]
                )
        print(f"{title}, {budget}: hypervolume, distance, IGD, covered, covers, choices, seconds")
        for algorithm, each in rows.items():
            print(
                f"  {algorithm.replace(PLAIN, 'plain'):16}",
                np.mean(each, axis=0).round(2).tolist(),
                flush=True,
            )


def main() -> None:
    monte_carlo_speed()
    default_runs()
    names = ["la16", "la26", "la38"]
    meta_model_fit(names)
    slacks = ["metamodel", "monte-carlo", "total-slack", "free-slack", "nsga2"]
    contest("Breakdowns", list(map(instance, names)), DELAY, slacks, 66_560)
    baseline = ["moeda", *(f"{name}:{PLAIN}" for name in ("nsga2", "spea2", "awga")), "nsga2"]
    contest(
        "Uncertain times", list(map(instance, ["la29", "la35", "la38"])), TIMES, baseline, 50_000
    )
    aids = ["adk-sa-nsga2", "sa-nsga2", "nsga2", "moead", "seeded-nsga2"]
    for jobs in (30, 200):
        contest(f"Wear, {jobs} jobs", [shopsim.wearing_machine(jobs=jobs)], None, aids, 10_000)


if __name__ == "__main__":
    main()
