"""`shopsim run`."""

from typing import Annotated

from typer import Option

from shopsim.cli import options
from shopsim.cli.terminal import say, show, working


def run(
    source: options.Source,
    agent: Annotated[str, Option(metavar="SPEC", help="NAME[:option=value,...]")] = "emoea",
    seed: options.Seed = 0,
    overrides: options.Set = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
    format: options.Format = None,
    instance: options.Instance = None,
    encoding: options.Encoding = None,
) -> None:
    """Simulate one scenario under one agent.

    Example: shopsim run shen-yao --agent spt+fastest --seed 1 --out results
    """
    with working("jobs") as progress:
        from shopsim.api import running

        scenario = options.load(
            source, overrides, format=format, instance=instance, encoding=encoding
        )
        result = running.run(scenario, agent, seed=seed, out=out, force=force, progress=progress)
    show(result, as_json)
    if out:
        say(f"Results are in {out}.")
