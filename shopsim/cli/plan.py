"""`shopsim plan`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from shopsim.cli import options
from shopsim.cli.terminal import INTERRUPTED, say, show, working


@options.loads_scenarios
def plan(
    loader: options.Loader,
    sources: options.Sources,
    previous: Annotated[
        Path | None, Option(metavar="DIR", help="Start from this earlier plan.")
    ] = None,
    freeze: Annotated[
        str | None, Option(metavar="DURATION", help="Keep that much of it as it was, as in 8h.")
    ] = None,
    confidence: Annotated[
        float, Option(metavar="P", help="The chance that a promise is kept.")
    ] = 0.9,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
    samples: Annotated[int, Option(metavar="N", help="Simulations for the odds.")] = 1000,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Make today's plan, with odds, promises and what would help.

    Example: shopsim plan example-export --out today
    """
    with working("%") as progress:
        from shopsim.api import plan as planning
        from shopsim.scenario.loading.now import PRESENT

        loader.now = loader.now or PRESENT
        result = planning.plan(
            loader.load(*sources),
            previous=previous,
            freeze=freeze,
            confidence=confidence,
            seconds=seconds,
            evaluations=evaluations,
            samples=samples,
            seed=seed,
            workers=workers,
            out=out,
            force=force,
            progress=progress,
        )
    show(result, as_json)
    if out:
        say(f"The plan is in {out}: plan.xlsx to print, and report.html.")
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
