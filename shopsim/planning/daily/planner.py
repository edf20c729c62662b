"""From a book of orders to today's plan, its odds and its levers."""

from dataclasses import dataclass

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.records import Records
from shopsim.kernels.timing.random_failures import MOST_FAILURES, TOO_LATE
from shopsim.model.errors import RunError
from shopsim.model.job_table import Floats, Ints
from shopsim.planning.daily import capacity
from shopsim.planning.daily.capacity import Variant
from shopsim.planning.daily.carry_over import CarryOver, Changes
from shopsim.planning.daily.levers import Lever, try_levers
from shopsim.planning.daily.order_book import OrderBook
from shopsim.planning.daily.search import PlanSearch
from shopsim.planning.daily.starts import by_job_orders, by_rules
from shopsim.planning.execution import Execution
from shopsim.search.optimiser import Budget
from shopsim.search.stopping import until_stopped

_FOR_THE_PLAN, _FOR_THE_LEVERS = 0.7, 0.65  # shares of the budget that is left
_CENTRES_TRIED = 3
_MOST_EXECUTED = 100_000  # operations


@dataclass(frozen=True)
class Request:
    budget: Budget
    workers: int
    seed: int
    samples: int
    confidence: float
    carried: CarryOver | None = None
    freeze: int = 0


@dataclass(frozen=True)
class PlanWithOdds:
    book: OrderBook
    request: Request
    execution: Execution

    # By operation of the book.
    machines: Ints
    begins: Ints
    starts: Ints
    ends: Ints

    waits: Ints
    """The time on shift for which it is ready, and has not begun."""

    # By job.
    completions: Ints
    on_time: Floats
    promises: Ints

    expected_tardiness: float
    bottleneck: str
    levers: list[Lever]
    changes: Changes | None
    frozen: int


def plan_today(book: OrderBook, request: Request) -> PlanWithOdds:
    carried, budget = request.carried, request.budget
    fixed = carried.frozen(request.freeze) if carried and request.freeze else book.running()
    execution = (carried and carried.unchanged()) or _search(book, request, fixed)
    schedule, completions, times = execution
    machines = book.machines_of(schedule)
    samples = book.executor.sampled(schedule, request.samples, request.seed)
    if samples.max() >= TOO_LATE:
        name = book.world.job_names[int(samples.max(axis=0).argmax())]
        raise RunError(
            f"Order {name} may never finish: a machine fails over {MOST_FAILURES:,} times within "
            "one of its operations. Check the failures' means."
        )
    waits, expected = _waits(book, machines, times), float(book.tardiness(samples).mean())
    centres = _centres_that_matter(book, schedule, waits, completions)
    variants = [Variant("", book.shop, book.problem, [schedule])]
    variants += [
        v
        for each in centres
        for v in capacity.variants(book, book.problem, each, schedule, times["start"])
    ]
    variants += capacity.more_resources(book, schedule, waits)
    # With nothing late there is nothing to gain, and so nothing to search for.
    left = budget.part(_FOR_THE_LEVERS if expected else 0)
    levers = (
        []
        if budget.stopped
        else try_levers(book, variants, fixed, left, request.samples, request.seed, request.workers)
    )
    return PlanWithOdds(
        book,
        request,
        execution,
        machines,
        begins=times["begin"],
        starts=times["start"],
        ends=times["end"],
        waits=waits,
        completions=completions,
        on_time=(samples <= book.world.jobs.due).mean(axis=0),
        promises=np.quantile(samples, request.confidence, axis=0, method="higher").astype(int),
        expected_tardiness=expected,
        bottleneck=centres[0],
        levers=levers,
        changes=carried.changes(schedule, completions) if carried else None,
        frozen=len(fixed.order) - len(book.running().order),
    )


def _search(book: OrderBook, request: Request, fixed: Schedule) -> Execution:
    carried, budget = request.carried, request.budget
    starts = [*([carried.schedule] if carried else []), *until_stopped(by_rules(book), budget)]
    if not budget.stopped:
        starts += until_stopped(by_job_orders(book, budget, request.workers, request.seed), budget)
    search = PlanSearch(
        book.shop, carried.problem() if carried else book.problem, fixed, book.states
    )
    found = [search.best(starts, budget.part(_FOR_THE_PLAN), request.workers, request.seed)]
    if book.problem.side and not carried:  # the floor may make less of a plan than the search does
        found += until_stopped(starts[: _MOST_EXECUTED // len(book.open_steps)], budget)
    executions = map(book.executor.planned, found)
    return min(executions, key=lambda each: book.tardiness(each.completions[np.newaxis])[0])


def _waits(book: OrderBook, machines: Ints, times: Records) -> Ints:
    rows = zip(machines.tolist(), times["ready"].tolist(), times["begin"].tolist(), strict=True)
    shop = book.shop.staffed
    return np.array([shop[m].worked(begin) - shop[m].worked(since) for m, since, begin in rows])


def _centres_that_matter(
    book: OrderBook, schedule: Schedule, waits: Ints, completions: Ints
) -> list[str]:
    """The one that needs longest for its work, and then those at which late orders wait most."""
    problem, jobs, count = book.problem, book.world.jobs, len(book.shop.machines)
    machines, options = book.machines_of(schedule), problem.first_option[:-1] + schedule.choices
    work = np.bincount(machines, (problem.time + problem.setup)[options], count)
    weights = (jobs.weight * (completions > jobs.due))[
        [open_step.job for open_step in book.open_steps]
    ]
    waiting = np.bincount(machines, waits * weights, count)

    def load(centre: str) -> float:
        members = book.centres[centre]
        machine = book.shop.staffed[members[0]]
        up = sum(book.down.get(member, 0) < TOO_LATE for member in members) or 1
        return machine.finish(0, int(work[members].sum() / up / machine.batch))

    def wait(centre: str) -> float:
        return float(waiting[book.centres[centre]].sum())

    used = [centre for centre, members in book.centres.items() if work[members].any()]
    bottleneck = max(used, key=lambda centre: (load(centre), wait(centre)))
    others = sorted(used, key=lambda centre: (wait(centre), load(centre)), reverse=True)
    return list(dict.fromkeys([bottleneck, *others]))[:_CENTRES_TRIED]
