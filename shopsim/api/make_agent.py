"""`shopsim.make_agent`. It is defined beside the agents, since lower layers need it too."""

from shopsim.agents.catalogue import make_agent

__all__ = ["make_agent"]
