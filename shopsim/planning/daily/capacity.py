"""The changes of capacity that a work centre can make: a machine, longer shifts or a Saturday."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shopsim.kernels.plans.following import Schedule
from shopsim.kernels.plans.problem import UNPLANNED, Problem
from shopsim.kernels.timing.arrays import timing_of
from shopsim.kernels.timing.staff import staff_of
from shopsim.model.job_table import Ints, offsets
from shopsim.model.shop import Shop
from shopsim.model.time import merge
from shopsim.planning.daily.order_book import OrderBook
from shopsim.scenario.building.shifts import weekly_minutes
from shopsim.scenario.scenario import build_shop

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY, _SATURDAY = 24 * 60, 5
_LONGER_HOURS = 2
_RESOURCES_TRIED = 2


class Variant(NamedTuple):
    change: str
    shop: Shop
    problem: Problem

    starts: list[Schedule]
    """Good plans for it."""


def variants(
    book: OrderBook, problem: Problem, centre: str, plan: Schedule, starts: Ints
) -> Iterator[Variant]:
    """`starts` are those of the plan's operations."""
    yield from _with_another_machine(book, problem, centre, plan, starts)
    document = book.scenario.shop_document()
    document.pop("arrivals", None)
    place = list(book.centres).index(centre)
    stated = document["machines"][place].get("shifts", document.get("shifts", []))
    shifts = [stated] if isinstance(stated, str) else list(stated)
    for change, more in _more_hours(shifts):
        sections = [*document["machines"]]
        sections[place] = sections[place] | {"shifts": shifts + more}
        shop = build_shop(document | {"machines": sections}, book.scenario.name)
        yield Variant(f"{change} at {centre}", shop, _in_shop(problem, shop), [plan])


def _in_shop(problem: Problem, shop: Shop) -> Problem:
    """Before any work, so that all workers and tools are free."""
    if side := problem.side:
        units = offsets(np.array([tool.count for tool in shop.tools], np.int64))
        side = side._replace(
            staff=staff_of(shop),
            worker_ready=np.zeros(len(shop.workers), np.int64),
            first_unit=units,
            unit_ready=np.zeros(units[-1], np.int64),
        )
    return problem._replace(timing=timing_of(shop.machines), side=side)


def more_resources(book: OrderBook, plan: Schedule, waits: Ints) -> Iterator[Variant]:
    """One more of the workers, and of the tools, whose operations wait longest."""
    shop, by_worker, by_tool = book.shop, Counter[int](), Counter[int]()
    last_of = {worker.group: index for index, worker in enumerate(shop.workers)}
    on_machine = np.bincount(book.machines_of(plan), waits, len(shop.machines))
    for index in last_of.values():
        by_worker[index] = int(on_machine[list(shop.workers[index].machines)].sum())
    for step, wait in zip(book.open_steps, waits.tolist(), strict=True):
        by_tool.update(dict.fromkeys(step.operation.tools, wait))
    for index, _ in by_worker.most_common(_RESOURCES_TRIED):
        changed = replace(shop, workers=(*shop.workers[: index + 1], *shop.workers[index:]))
        change = f"One more worker like {shop.workers[index].group}"
        yield Variant(change, changed, _in_shop(book.problem, changed), [plan])
    for index, _ in by_tool.most_common(_RESOURCES_TRIED):
        tool = replace(shop.tools[index], count=shop.tools[index].count + 1)
        changed = replace(shop, tools=(*shop.tools[:index], tool, *shop.tools[index + 1 :]))
        yield Variant(
            f"One more of the tool {tool.name}", changed, _in_shop(book.problem, changed), [plan]
        )


def _more_hours(shifts: list[str]) -> Iterator[tuple[str, list[str]]]:
    each = [window for text in shifts for window in weekly_minutes(text)]
    windows = merge(each)
    if not windows or sum(end - start for start, end in windows) >= 7 * _DAY:
        return
    later = [_as_text(end, end + 60 * _LONGER_HOURS) for _, end in windows]
    yield f"{_LONGER_HOURS} hours longer shifts", later
    days = {start // _DAY for start, _ in each}
    if _SATURDAY not in days:
        last = max((day for day in days if day < _SATURDAY), default=max(days))
        shift = (_SATURDAY - last) * _DAY
        yield "Saturdays", [_as_text(a + shift, b + shift) for a, b in each if a // _DAY == last]


def _as_text(start: int, end: int) -> str:
    opens, closes = (f"{minute % _DAY // 60:02}:{minute % 60:02}" for minute in (start, end))
    return f"{_DAYS[start // _DAY % 7]} {opens}-{closes}"


def _with_another_machine(
    book: OrderBook, problem: Problem, centre: str, plan: Schedule, starts: Ints
) -> Iterator[Variant]:
    """It comes last among the machines and among each operation's options, so plans stay valid."""
    members, new = book.centres[centre], len(book.shop.machines)
    counts = np.diff(problem.first_option).astype(np.int64)
    operations = np.repeat(np.arange(len(counts)), counts)
    inside = np.flatnonzero((problem.machine >= members.start) & (problem.machine < members.stop))
    gaining, firsts = np.unique(operations[inside], return_index=True)
    is_free = ~np.isin(gaining, book.running().order)
    gaining, copied = gaining[is_free], inside[firsts][is_free]
    places = problem.first_option[gaining + 1].astype(np.int64)
    counts[gaining] += 1
    stream = max(machine.failure_stream for machine in book.shop.machines) + 1
    added = replace(book.shop.machines[members[0]], initial_family=None, failure_stream=stream)
    workers = tuple(
        replace(each, machines=(*each.machines, new)) if members[0] in each.machines else each
        for each in book.shop.workers
    )
    shop = replace(book.shop, machines=(*book.shop.machines, added), workers=workers)
    changed = _in_shop(problem, shop)._replace(
        first_option=offsets(counts).astype(np.uint32),
        machine=np.insert(problem.machine, places, new),
        time=np.insert(problem.time, places, problem.time[copied]),
        setup=np.insert(problem.setup, places, problem.setup[copied]),
        machine_ready=np.append(problem.machine_ready, 0),
        machine_family=np.append(problem.machine_family, UNPLANNED),
        running=np.append(problem.running, UNPLANNED),
    )
    shared = _shared_out(
        changed, plan, gaining[np.argsort(starts[gaining], kind="stable")], {*members, new}
    )
    yield Variant(f"One more machine at {centre}", shop, changed, [plan, shared])


def _shared_out(problem: Problem, plan: Schedule, operations: Ints, machines: set[int]) -> Schedule:
    """The centre's operations in their order, each on its machine with the least work so far."""
    choices, loads = plan.choices.copy(), dict.fromkeys(machines, 0)
    for operation in operations.tolist():
        first, last = problem.first_option[operation : operation + 2].tolist()
        eligible = problem.machine[first:last].tolist()
        if eligible[choices[operation]] in machines:
            least = min((each for each in eligible if each in machines), key=loads.__getitem__)
            choices[operation] = rank = eligible.index(least)
            loads[least] += int(problem.time[first + rank] + problem.setup[first + rank])
    return Schedule(plan.order, choices)
