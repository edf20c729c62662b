"""The gap to the best known makespans in ten seconds on two cores, with CP-SAT beside it."""

import csv
from pathlib import Path
from statistics import fmean

import pyjobshop

import shopsim
from benchmarks.harness import data_folder, target

SECONDS = 10
CORES = 2

# Each with its target gap in percent. Parameters were tuned on none of these.
SETS = {
    "mk01-mk10": ([f"fjsp/mk{n:02}.fjs" for n in range(1, 11)], 2),
    "la01-la40": ([f"jsp/la{n:02}.txt" for n in range(1, 41)], 1),
    "Hurink": ([f"fjsp/{kind}data-la{n}.fjs" for kind in "erv" for n in (21, 36)], None),
    "Taillard": ([f"jsp/ta{n:02}.txt" for n in (1, 11, 21, 41)], None),
}


def cp_sat(scenario) -> float:
    model = pyjobshop.Model()
    machines = {each["name"]: model.add_machine() for each in scenario.document["machines"]}
    for listed in scenario.document["jobs"]:
        job, before = model.add_job(), None
        for operation in listed["operations"]:
            task = model.add_task(job)
            for name, time in operation["times"].items():
                model.add_mode(task, machines[name], time)
            if before is not None:
                model.add_end_before_start(before, task)
            before = task
    return model.solve(time_limit=SECONDS, num_workers=CORES, display=False).objective


def best_known(path: Path) -> float:
    with (path.parent / "best.csv").open() as file:
        return next(float(row["upper"]) for row in csv.DictReader(file) if row["name"] == path.stem)


def main() -> None:
    for name, (files, most) in SETS.items():
        gaps = []
        for path in (data_folder() / file for file in files):
            scenario, best = shopsim.load(path), best_known(path)
            ours = shopsim.solve(scenario, seconds=SECONDS, workers=CORES).summary["makespan"]
            theirs = cp_sat(scenario)
            print(f"  {path.stem}: best {best:g}, shopsim {ours:g}, CP-SAT {theirs:g}", flush=True)
            gaps.append((100 * (ours / best - 1), 100 * (theirs / best - 1)))
        ours, theirs = map(fmean, zip(*gaps, strict=True))
        print(f"{name}: shopsim {ours:.2f}%, CP-SAT {theirs:.2f}%")
        if most:
            target(f"gap on {name} in percent", ours, most=most)


if __name__ == "__main__":
    main()
