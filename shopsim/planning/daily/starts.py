"""Plans for the search to start from.

Local search cannot reorder a large book in seconds. So beside the rules' plans there are some that
dispatch by an order of whole jobs, which is optimised in a relaxed shop.
"""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from shopsim.kernels.local_search.job_order import FURTHEST, Relaxed, anneal_order
from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.random import new_stream
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER
from shopsim.planning.daily.order_book import OrderBook
from shopsim.planning.following import jobs_of
from shopsim.planning.rules.built_in import DEFAULT_ROUTING, ROUTINGS, RULES
from shopsim.planning.rules.compiled import built_in_rule
from shopsim.search.optimiser import Budget
from shopsim.search.stopping import side_by_side

_EVERY_ROUTING_UP_TO = 3000  # operations
_BUSIEST = 12  # work centres in the relaxed shop
_LEAD_FACTORS = (1.0, 1.3, 1.6, 2.0)  # how long a job's later steps take, over their work
_MOVES_A_JOB, _MOST_WORK = 150, 300_000_000
_TEMPERATURE = 1.0  # in mean weights × mean operation times


def by_rules(book: OrderBook) -> Iterator[Schedule]:
    count = len(book.open_steps)
    tries_all = len(book.problem.time) > count <= _EVERY_ROUTING_UP_TO
    pairs = product(RULES, ROUTINGS if tries_all else [DEFAULT_ROUTING])
    plans = book.orders.rules_plans([built_in_rule(*pair) for pair in pairs])
    return (Schedule(order, np.array(choices)) for order, choices in plans)


def by_job_orders(book: OrderBook, budget: Budget, workers: int, seed: int) -> Iterator[Schedule]:
    def due_dates(turn: int) -> tuple[Floats, ...]:
        return () if budget.stopped else _due_dates(book, _LEAD_FACTORS[turn], seed, turn)

    tasks = [partial(due_dates, turn) for turn in range(len(_LEAD_FACTORS))]
    rules = [built_in_rule("edd"), built_in_rule("slack")]
    for dates in (each for pair in side_by_side(tasks, workers, budget) for each in pair):
        due = np.zeros(len(book.world.job_names), np.int64)
        due[[state.index for state in book.states]] = dates
        for order, choices in book.orders.rules_plans(rules, due):
            yield Schedule(order, np.array(choices))


def _due_dates(book: OrderBook, lead_factor: float, *seed: int) -> tuple[Floats, Floats]:
    """Two sets of dates that make a rule keep to the order: by place, and by relaxed completion."""
    shop, leads = _relaxed(book, lead_factor)
    count, centres = shop.work.shape
    order: Ints = np.argsort(_urgency(book)[0], kind="stable")
    loads = np.zeros((count + 1, centres))
    temperature = _TEMPERATURE * shop.weight.mean() * book.problem.time.mean()
    moves = min(_MOVES_A_JOB * count, _MOST_WORK // (FURTHEST * centres))
    anneal_order(new_stream(*seed, 12), shop, order, loads, float(temperature), moves)
    places = np.argsort(order)
    ends = np.where(shop.work > 0, loads[places + 1] + leads, 0).max(axis=1)
    return places * loads[-1].max() / count, ends


def _urgency(book: OrderBook) -> tuple[Ints, Floats]:
    (due, weight), planned = book.world.jobs.urgency(), [state.index for state in book.states]
    return due[planned], weight[planned]


def _relaxed(book: OrderBook, lead_factor: float) -> tuple[Relaxed, Floats]:
    """The shop, and for each job and centre the time from there to the job's end."""
    problem, jobs = book.problem, jobs_of(book.problem)
    dates, weights = _urgency(book)
    members = list(book.centres.values())
    sizes, firsts = np.array([len(each) for each in members]), problem.first_option.astype(int)
    operations = np.repeat(np.arange(len(jobs)), np.diff(firsts))
    centres = np.repeat(np.arange(len(members)), sizes)[problem.machine]
    times = np.maximum(1.0, problem.time + problem.setup)

    # An operation's machines share it so that each is busy for equally long.
    shares = (1 / np.bincount(operations, 1 / times))[operations] / sizes[centres]
    shortest = np.minimum.reduceat(times, firsts[:-1])
    sums = np.cumsum(shortest)
    tails = sums[problem.first_operation[1:].astype(int) - 1][jobs] - sums

    busiest = np.argsort(-np.bincount(centres, shares), kind="stable")[:_BUSIEST]
    work, leads = np.zeros((2, len(problem.due), len(busiest)))
    due = np.empty_like(work)
    for column, centre in enumerate(busiest.tolist()):
        there, machine = operations[centres == centre], book.shop.machines[members[centre][0]]
        np.add.at(work[:, column], jobs[there], shares[centres == centre])
        np.maximum.at(leads[:, column], jobs[there], lead_factor * tails[there])
        due[:, column] = [machine.worked(t) if 0 < t < NEVER else t for t in dates.tolist()]
    alone = np.maximum(0, np.bincount(jobs, shortest) - due.max(axis=1))
    deadlines = np.where(work > 0, due - leads, np.inf)
    return Relaxed(work, deadlines, weights.astype(float), alone), leads
