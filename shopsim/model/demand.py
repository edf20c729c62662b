"""The distributions from which jobs are generated."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from shopsim.model.distribution import Distribution


@dataclass(frozen=True)
class RandomRoutes:
    """Each job draws its own operations, machines and times."""

    operations: Distribution
    eligible: Distribution
    time: Distribution
    machine_factor: Distribution | None
    revisits: Literal["any", "not-next", "never"]
    delay: int
    tools: tuple[int, ...] = ()


@dataclass(frozen=True)
class ProductStep:
    """One draw of a time serves all the machines that it is listed with: a work centre."""

    times: tuple[tuple[tuple[int, ...], Distribution], ...]
    delay: int
    setup: int = 0
    tools: tuple[int, ...] = ()


class Component(NamedTuple):
    """A job of another product, for which this step waits."""

    step: int
    product: int
    name: str


@dataclass(frozen=True)
class Product:
    share: float
    family: str
    weight: Distribution
    due_factor: Distribution | None
    route: tuple[ProductStep, ...] | RandomRoutes
    components: tuple[Component, ...] = ()

    component_work: float = 0.0
    """The mean work of its components and of theirs, which its due date allows for."""

    as_component: float = 0.0
    """How many are made for other products, for each order of any."""


@dataclass(frozen=True)
class Demand:
    gap: Distribution
    products: tuple[Product, ...]
