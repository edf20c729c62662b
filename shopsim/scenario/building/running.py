"""Which machine each operation that is running at time 0 is on."""

from collections import Counter, defaultdict
from typing import NamedTuple

from shopsim.model.errors import some
from shopsim.model.job import Job
from shopsim.scenario.building.machines import WorkCentres


class Claim(NamedTuple):
    """A job whose first operation is running on one of these machines."""

    job: str
    machines: list[int]
    named: bool


def place_running(claims: list[Claim], jobs: dict[str, Job], centres: WorkCentres) -> list[str]:
    """Tie each running operation in `jobs` to a machine, and warn of those that get none."""
    holders: dict[int, Claim] = {}
    full: set[int] = set()
    surplus: dict[str, list[str]] = defaultdict(list)
    placed: list[tuple[int, Claim]] = []
    joined = Counter[int]()
    for claim in sorted(claims, key=lambda claim: (not claim.named, len(claim.machines))):
        if _make_room(claim, holders, full):
            continue
        if room := [m for m in claim.machines if joined[m] + 1 < centres.machines[m].batch]:
            joined[room[0]] += 1
            placed.append((room[0], claim))
        else:
            names = dict.fromkeys(centres.centre_of[machine] for machine in claim.machines)
            surplus[" or ".join(names)].append(claim.job)
    for machine, claim in (*holders.items(), *placed):
        first, *rest = (job := jobs[claim.job]).operations
        first = first._replace(times={machine: first.times[machine]}, running=True)
        jobs[claim.job] = job._replace(operations=(first, *rest))
    return [
        f"more operations are running on {centre} than it has machines for, so these jobs wait "
        f"their turn: {some(names)}. If {centre} has more machines, give their number in its key "
        "count."
        for centre, names in surplus.items()
    ]


def _make_room(claim: Claim, holders: dict[int, Claim], full: set[int]) -> bool:
    """Give the claim its first free machine, or else shift others along (an augmenting path).

    `full` gathers the machines from which no shifting leads to a free one.
    """
    came_from: dict[int, int | None] = {m: None for m in claim.machines if m not in full}
    reached = list(came_from)
    for machine in reached:
        if machine not in holders:
            while (before := came_from[machine]) is not None:
                holders[machine], machine = holders[before], before
            holders[machine] = claim
            return True
        others = [m for m in holders[machine].machines if m not in came_from and m not in full]
        came_from |= dict.fromkeys(others, machine)
        reached += others
    full.update(reached)
    return False
