"""`shopsim replay`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopsim.cli import options
from shopsim.cli.terminal import say, show, working


def replay(
    log: Annotated[Path, Argument(metavar="LOG", help="A run's events.jsonl, plain or gzipped.")],
    agent: Annotated[
        str | None, Option(metavar="SPEC", help="Run this agent in the log's world.")
    ] = None,
    since: Annotated[
        str | None, Option("--from", metavar="TIME", help="Keep the history until then.")
    ] = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Check a log, or ask what another agent would have done.

    Example: shopsim replay results/events.jsonl --agent atc --from 400 --out what-if
    """
    with working("jobs") as progress:
        from shopsim.api import replay as replaying

        result = replaying.replay(log, agent, since=since, out=out, force=force, progress=progress)
    show(result, as_json)
    if out:
        say(f"Results are in {out}.")
