"""The gap to the best known makespans in ten seconds on two cores, with CP-SAT beside it.

Name sets to run only those: `python -m benchmarks.solve setups`.
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Sequence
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
    "setups": ([f"setups/Fattahi_setup_{n:02}.fjs" for n in range(1, 17)], 1),
    "assembly": (["assembly/*.txt"], 1.5),
    "Hurink": ([f"fjsp/{kind}data-la{n}.fjs" for kind in "erv" for n in (21, 36)], None),
    "Taillard": ([f"jsp/ta{n:02}.txt" for n in (1, 11, 21, 41)], None),
}


def cp_sat(scenario) -> float:
    model = pyjobshop.Model()
    machines = {each["name"]: model.add_machine() for each in scenario.document["machines"]}
    lasts, waits = {}, []
    for listed in scenario.document["jobs"]:
        job, before = model.add_job(), None
        for operation in listed["operations"]:
            task = model.add_task(job)
            for name, time in operation["times"].items():
                model.add_mode(task, machines[name], time)
            if before is not None:
                model.add_end_before_start(before, task)
            before = lasts[listed["name"]] = task
            waits += [(name, task) for name in operation.get("after", ())]
    for name, task in waits:
        model.add_end_before_start(lasts[name], task)
    return model.solve(time_limit=SECONDS, num_workers=CORES, display=False).objective


def best_known(path: Path) -> float:
    with (path.parent / "best.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == path.stem)
    return float(row.get("upper") or row["makespan"])


def main(names: Sequence[str] = ()) -> None:
    if unknown := set(names) - set(SETS):
        sys.exit(f"There is no set {', '.join(unknown)}. Choose from: {', '.join(SETS)}.")
    for name in names or SETS:
        (files, most), gaps = SETS[name], defaultdict(list)
        for path in (each for file in files for each in sorted(data_folder().glob(file))):
            scenario, best = shopsim.load(path), best_known(path)
            solution = shopsim.solve(scenario, seconds=SECONDS, workers=CORES)
            found = {"shopsim": solution.summary["makespan"]}
            if not any(each.setups for each in scenario.shop.machines):  # `cp_sat` models none
                found["CP-SAT"] = cp_sat(scenario)
            shown = ", ".join(f"{solver} {value:g}" for solver, value in found.items())
            print(f"  {path.stem}: best {best:g}, {shown}", flush=True)
            for solver, value in found.items():
                gaps[solver].append(100 * (value / best - 1))
        print(f"{name}:", ", ".join(f"{who} {fmean(each):.2f}%" for who, each in gaps.items()))
        if most:
            target(f"gap on {name} in percent", fmean(gaps["shopsim"]), most=most)


if __name__ == "__main__":
    main(sys.argv[1:])
