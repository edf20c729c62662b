"""From the arrivals table of a file to the shop's demand."""

import math

from shopsim.model.demand import Demand, Product, ProductStep, RandomRoutes
from shopsim.model.distribution import Distribution
from shopsim.model.time import to_ticks
from shopsim.scenario.building.machines import WorkCentres
from shopsim.scenario.building.workload import work_per_job
from shopsim.scenario.schema.problems import InputProblem
from shopsim.scenario.schema.sections import ArrivalsSection, ProductSection, RoutesSection
from shopsim.scenario.schema.values import Random

_MOST_OPERATIONS = 10_000
_ONE = Distribution.constant(1)


def delay_after(stated: float | None, is_last: bool, move_time: float) -> int:
    """The shop's move time applies between operations that state no delay of their own."""
    return to_ticks(stated if stated is not None else 0 if is_last else move_time)


def build_demand(section: ArrivalsSection, centres: WorkCentres, move_time: float) -> Demand:
    routes = section.routes and _random_routes(section.routes, len(centres.machines), move_time)
    listed = section.products or [ProductSection.model_construct(name="")]
    total = sum(product.share for product in listed)
    products = []
    for number, product in enumerate(listed):
        weight, due_factor = (
            product.weight or section.weight,
            product.due_factor or section.due_factor,
        )
        route = _steps(product, number, centres, move_time) or routes
        assert route
        products.append(
            Product(
                share=product.share / total,
                family=product.family or product.name,
                weight=weight.build() if weight else _ONE,
                due_factor=due_factor.build() if due_factor else None,
                route=route,
            )
        )
    if section.gap:
        return Demand(section.gap.build(), tuple(products))
    if section.load:
        mean_gap = work_per_job(products, centres.machines) / section.load
    else:
        mean_gap = 1 / (section.rate or 1)
    return Demand(Distribution("exponential", (mean_gap,)), tuple(products))


def _steps(
    product: ProductSection, number: int, centres: WorkCentres, move_time: float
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
        steps.append(ProductStep(tuple(times), delay, to_ticks(operation.setup)))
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
