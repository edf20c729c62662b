"""The distributions from which jobs are generated."""

from dataclasses import dataclass
from typing import Literal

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


@dataclass(frozen=True)
class ProductStep:
    """One draw of a time serves all the machines that it is listed with: a work centre."""

    times: tuple[tuple[tuple[int, ...], Distribution], ...]
    delay: int
    setup: int = 0


@dataclass(frozen=True)
class Product:
    share: float
    family: str
    weight: Distribution
    due_factor: Distribution | None
    route: tuple[ProductStep, ...] | RandomRoutes


@dataclass(frozen=True)
class Demand:
    gap: Distribution
    products: tuple[Product, ...]
