"""`shopsim list`."""

from typing import Annotated

from typer import Argument

from shopsim.cli import options
from shopsim.cli.terminal import show


def list_built_ins(
    topic: Annotated[
        str | None,
        Argument(
            help="scenarios, agents, algorithms, wearing-algorithms, rules, routings, terms "
            "or measures."
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Explain the bundled shops, the agents and the rules.

    Example: shopsim list rules
    """
    from shopsim.api.list_built_ins import Listing

    show(Listing(topic), as_json)
