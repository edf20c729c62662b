"""From the arrivals table of a file to the shop's demand."""

import math
from collections import Counter
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from shopsim.model.demand import Component, Demand, Product, ProductStep, RandomRoutes
from shopsim.model.distribution import Distribution
from shopsim.model.errors import suggest
from shopsim.model.shop import Shop
from shopsim.model.time import to_ticks
from shopsim.scenario.building.machines import WorkCentres
from shopsim.scenario.building.resources import Tools
from shopsim.scenario.building.workload import mean_work, work_per_job
from shopsim.scenario.schema.problems import InputProblem
from shopsim.scenario.schema.sections import ArrivalsSection, ProductSection, RoutesSection
from shopsim.scenario.schema.values import Random

_MOST_OPERATIONS, _MOST_LEVELS = 10_000, 30
_PRODUCTS = "arrivals", "products"
_ONE = Distribution.constant(1)


def delay_after(stated: float | None, is_last: bool, move_time: float) -> int:
    """The shop's move time applies between operations that state no delay of their own."""
    return to_ticks(stated if stated is not None else 0 if is_last else move_time)


def cycle(error: CycleError) -> str:
    names = [f"'{name}'" for name in error.args[1][::-1]]
    chain = " waits for ".join(names if len(names) < 8 else [*names[:4], "…", names[-1]])
    return f"after makes a cycle, so none of these can finish: {chain}. Remove one of the links."


def build_demand(
    section: ArrivalsSection, shop: Shop, centres: WorkCentres, tools: Tools, move_time: float
) -> Demand:
    count = len(centres.machines)
    routes = _random_routes(section.routes, count, move_time) if section.routes else None
    listed = section.products or [ProductSection.model_construct(name="")]
    total = sum(product.share for product in listed)
    products = []
    for number, product in enumerate(listed):
        weight, due_factor = (
            product.weight or section.weight,
            product.due_factor or section.due_factor,
        )
        route: tuple[ProductStep, ...] | RandomRoutes | None
        route = _steps(product, number, centres, tools, move_time) or (
            routes
            and replace(routes, tools=tools.find(product.tools, (*_PRODUCTS, number, "tools")))
        )
        assert route
        products.append(
            Product(
                share=product.share / total,
                family=product.family or product.name,
                weight=weight.build() if weight else _ONE,
                due_factor=due_factor.build() if due_factor else None,
                route=route,
                components=_components(listed, number),
            )
        )
    _count_components(products, [product.name for product in listed])
    if section.gap:
        return Demand(section.gap.build(), tuple(products))
    if section.load:
        mean_gap = work_per_job(products, shop.staffed) / section.load
    else:
        mean_gap = 1 / (section.rate or 1)
    return Demand(Distribution("exponential", (mean_gap,)), tuple(products))


def _components(products: list[ProductSection], number: int) -> tuple[Component, ...]:
    product, numbers = products[number], {each.name: n for n, each in enumerate(products)}
    named = [(0, name) for name in product.after]
    named += [(n, name) for n, each in enumerate(product.operations or ()) for name in each.after]
    components, total, seen = [], Counter(name for _, name in named), Counter[str]()
    for step, name in named:
        if name not in numbers:
            message = f"after names the unknown product '{name}'. {suggest(name, numbers)}"
            raise InputProblem((*_PRODUCTS, number), message)
        seen[name] += 1
        own = f"{name} #{seen[name]}" if total[name] > 1 else name
        components.append(Component(step, numbers[name], own))
    return tuple(components)


def _count_components(products: list[Product], names: list[str]) -> None:
    graph = {n: [each.product for each in p.components] for n, p in enumerate(products)}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        raise InputProblem(
            _PRODUCTS, cycle(CycleError("", [names[n] for n in error.args[1]]))
        ) from None
    levels = dict.fromkeys(graph, 1)
    for number in order:
        levels[number] += max((levels[part] for part in graph[number]), default=0)
        parts = [products[part] for part in graph[number]]
        work = sum(mean_work(each) + each.component_work for each in parts)
        products[number] = replace(products[number], component_work=work)
    if max(levels.values()) > _MOST_LEVELS:
        message = f"components nest deeper than the limit of {_MOST_LEVELS}. Merge some."
        raise InputProblem(_PRODUCTS, message)
    for number in reversed(order):
        for part in graph[number]:
            more = products[number].share + products[number].as_component
            products[part] = replace(
                products[part], as_component=products[part].as_component + more
            )


def _steps(
    product: ProductSection, number: int, centres: WorkCentres, tools: Tools, move_time: float
) -> tuple[ProductStep, ...]:
    steps, operations = [], product.operations or []
    for step, operation in enumerate(operations):
        place = ("arrivals", "products", number, "operations", step, "times")
        times = [
            (centres.find(name, place), time.build()) for name, time in operation.times.items()
        ]
        machines = [machine for centre, _ in times for machine in centre]
        if len(set(machines)) < len(machines):
            raise InputProblem(
                place, "a machine is named beside its work centre. Keep one of them."
            )
        delay = delay_after(operation.delay, step == len(operations) - 1, move_time)
        needs = [*product.tools, *operation.tools]
        found = tools.find(needs, (*place[:-1], "tools"))
        steps.append(ProductStep(tuple(times), delay, to_ticks(operation.setup), found))
    return tuple(steps)


def _random_routes(section: RoutesSection, machines: int, move_time: float) -> RandomRoutes:
    operations = _most(section.operations, "operations", _MOST_OPERATIONS)
    eligible = _most(section.eligible, "eligible", machines) if section.eligible else 1
    barred = {"any": 0, "not-next": min(1, operations - 1), "never": operations - 1}
    needed = (barred[section.revisits] + 1) * eligible
    if needed > machines:
        raise InputProblem(
            ("arrivals", "routes", "revisits"),
            f"'{section.revisits}' can take {needed} machines for one job, and the shop has "
            f"{machines}. Allow revisits, or draw fewer operations or eligible machines.",
        )
    return RandomRoutes(
        operations=section.operations.build(),
        eligible=section.eligible.build() if section.eligible else _ONE,
        time=section.time.build(),
        machine_factor=section.machine_factor.build() if section.machine_factor else None,
        revisits=section.revisits,
        delay=to_ticks(move_time),
    )


def _most(count: Random, key: str, limit: int) -> int:
    """The largest value of a count, which must be whole and from 1 to `limit`."""
    drawn = count.build()
    values = [min(max(value, drawn.least), drawn.most) for value in drawn.parameters]
    whole = drawn.kind in ("constant", "integers", "empirical")
    if not whole or any(value != math.floor(value) or not 1 <= value <= limit for value in values):
        raise InputProblem(
            ("arrivals", "routes", key),
            f"this count must be whole and from 1 to {limit:,}. Give such a number, or an "
            "'integers' or 'empirical' distribution of them.",
        )
    return int(max(values))
