"""Today's plan: against the rules and CP-SAT, the truth of its odds, and a large book.

Name parts to run only those: `python -m benchmarks.plan odds`.
"""

import json
import sys
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np
import pyjobshop

import shopsim
from benchmarks.harness import command, target
from shopsim.planning.rules.built_in import ROUTINGS, RULES
from shopsim.scenario.writing import as_toml

BOOKS, SECONDS, CORES = 20, 10, 2
# With fewer seeds, the floor's own sampling error would be as large as the target.
FLOOR_SEEDS = range(1000, 4000)
SHIFT_SHARE = 5 * 16 / 168


def book(seed: int, orders: int, with_shifts: bool, steps=(3, 9), centres=8) -> dict:
    """Due dates spread over the time that the busiest work centre needs, so that some are late."""
    rng = np.random.default_rng(seed)
    counts, pace = rng.integers(1, 4, centres), rng.uniform(0.7, 1.3, centres)
    routes = [
        {
            int(centre): int(rng.integers(10, 120) * pace[centre] * counts[centre])
            for centre in rng.permutation(centres)[: rng.integers(*steps)]
        }
        for _ in range(orders)
    ]
    work = [sum(route.get(centre, 0) for route in routes) for centre in range(centres)]
    stretch = 1 / SHIFT_SHARE if with_shifts else 1
    latest = max(work / counts) * rng.uniform(0.5, 0.9)
    jobs = [
        {
            "name": f"Order {n}",
            "due": int(stretch * (sum(route.values()) + rng.uniform(-0.05, 1) * latest)),
            "weight": int(rng.choice([1, 2, 4], p=[0.2, 0.6, 0.2])),
            "operations": [{"times": {f"C{centre}": time}} for centre, time in route.items()],
        }
        for n, route in enumerate(routes)
    ]
    machines = [{"name": f"C{n}", "count": int(count)} for n, count in enumerate(counts)]
    shop = {"format": 1, "time_unit": "minutes", "start": datetime(2027, 3, 22, 6)}
    shifts = {"shifts": ["Mon-Fri 06:00-22:00"]} if with_shifts else {}
    return shop | shifts | {"machines": machines, "jobs": jobs}


def saved(document: dict, folder: Path) -> Path:
    (path := folder / "book.toml").write_text(as_toml(document))
    return path


def best_rule(scenario, routings=ROUTINGS) -> float:
    agents = [f"{rule}+{routing}" for rule in RULES for routing in routings]
    return min(shopsim.run(scenario, agent).summary["weighted_tardiness"] for agent in agents)


def cp_sat(document: dict) -> float:
    """A work centre is one resource of its capacity, which CP-SAT solves best."""
    model = pyjobshop.Model()
    centres = {
        each["name"]: model.add_renewable(each["count"])
        if each["count"] > 1
        else model.add_machine()
        for each in document["machines"]
    }
    for listed in document["jobs"]:
        job, before = model.add_job(listed["weight"], due_date=max(0, listed["due"])), None
        for operation in listed["operations"]:
            task, ((name, time),) = model.add_task(job), operation["times"].items()
            is_pool = isinstance(centres[name], pyjobshop.Renewable)
            model.add_mode(task, centres[name], time, [int(is_pool)])
            if before is not None:
                model.add_end_before_start(before, task)
            before = task
    model.set_objective(weight_total_tardiness=1)
    found = model.solve(time_limit=SECONDS, num_workers=CORES, display=False).objective
    overdue = sum(job["weight"] * max(0, -job["due"]) for job in document["jobs"])
    return (found + overdue) / sum(job["weight"] for job in document["jobs"])


def books(folder: Path) -> None:
    of_rule, of_cp_sat = [], []
    for seed, orders in enumerate(np.linspace(50, 300, BOOKS, dtype=int).tolist()):
        document = book(seed, orders, with_shifts=bool(seed % 2))
        scenario = shopsim.load(saved(document, folder))
        ours = shopsim.plan(scenario, seconds=SECONDS, workers=CORES).summary["weighted_tardiness"]
        rule, other = best_rule(scenario), None if seed % 2 else cp_sat(document)
        of_rule.append(100 * (ours / rule - 1))
        of_cp_sat += [] if other is None else [ours / max(other, 1e-9)]
        print(
            f"  {orders} orders: plan {ours:.1f}, best rule {rule:.1f}, CP-SAT {other}", flush=True
        )
    target("change from each book's best rule, in percent", fmean(of_rule), most=-15)
    print(f"  from {min(of_rule):.1f} to {max(of_rule):.1f}")
    target("as a share of CP-SAT's, on the worst book", max(of_cp_sat), most=1)


def odds(folder: Path) -> None:
    document = book(BOOKS, 50, with_shifts=True)
    document["variability"] = {"distribution": "triangular", "low": 0.7, "mode": 1, "high": 1.5}
    for machine in document["machines"]:
        machine["failures"] = {"mtbf": "40 h", "mttr": "2 h"}
    for name in (saved(document, folder), "example-export"):
        scenario, out = shopsim.load(name), folder / "plan"
        orders = shopsim.plan(scenario, evaluations=200_000, out=out, force=True).orders
        runs = (shopsim.run(scenario, f"follow:plan={out}", seed=seed) for seed in FLOOR_SEEDS)
        ends = np.array([run.jobs.set_index("job").completion[orders.job] for run in runs])
        errors = np.abs((ends <= orders.due.to_numpy()).mean(axis=0) - orders.on_time)
        kept = (ends <= orders.promise.to_numpy()).mean()
        print(f"{scenario.name}: {orders.on_time.between(0.05, 0.95).sum()} orders are in doubt")
        target("  largest error of a chance", errors.max(), most=0.05)
        target(f"  {kept:.1%} of promises kept; distance from 90%", abs(kept - 0.9), most=0.03)


def large(folder: Path) -> None:
    document = book(BOOKS + 1, 2000, with_shifts=True, steps=(10, 11), centres=30)
    document["variability"] = {"distribution": "triangular", "low": 0.7, "mode": 1, "high": 1.5}
    for machine in document["machines"]:
        machine["failures"] = {"mtbf": "80 h", "mttr": "2 h"}
    seconds, peak = command("plan", saved(document, folder), "--out", folder / "large")
    ours = json.loads((folder / "large/summary.json").read_text())["weighted_tardiness"]
    del document["variability"]
    for machine in document["machines"]:
        del machine["failures"]
    rule = best_rule(shopsim.load(saved(document, folder)))
    target("seconds for 2,000 orders", seconds, most=60)
    target("megabytes", peak, most=1000)
    target("change from the best rule, in percent", 100 * (ours / rule - 1), below=0)


PARTS = {part.__name__: part for part in (books, odds, large)}


def main(names: Sequence[str] = ()) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"There is no part {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    with TemporaryDirectory() as folder:
        for name in names or PARTS:
            PARTS[name](Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
