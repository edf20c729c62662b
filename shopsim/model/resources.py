"""What work may need besides a machine, and the rule that lets jobs onto the floor."""

from dataclasses import dataclass
from typing import Literal

from shopsim.model.calendar import Hours


@dataclass(frozen=True)
class Worker(Hours):
    machines: tuple[int, ...] = ()

    setup_only: bool = False
    """Whether it leaves once the machine is set up."""

    group: str = ""
    """The name that it shares with those who are like it."""


@dataclass(frozen=True)
class Tool:
    name: str
    count: int = 1


@dataclass(frozen=True)
class ReleasePolicy:
    """CONWIP has a `limit`. LUMS COR (Thürer et al., 2012) has the other three, in ticks."""

    name: Literal["conwip", "lums-cor"]
    limit: int = 0
    norm: int = 0
    period: int = 0
    allowance: int = 0
