"""`shopsim solve`."""

from typing import Annotated

from typer import Exit, Option

from shopsim.cli import options
from shopsim.cli.terminal import INTERRUPTED, say, show, working


@options.loads_scenarios
def solve(
    loader: options.Loader,
    sources: options.Sources,
    objectives: Annotated[
        str | None,
        Option(metavar="A,B", help="By default makespan, and with due dates weighted_tardiness."),
    ] = None,
    algorithm: Annotated[str | None, Option(metavar="SPEC", help="NAME[:option=value,...]")] = None,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Plan a fixed set of orders, for one objective or several.

    Example: shopsim solve orders.csv --objectives makespan,weighted_tardiness --seconds 10
    """
    with working("%") as progress:
        from shopsim.api import solve as solving

        wearing = solving.means_wearing(sources[0], objectives, algorithm)
        result = solving.solve(
            loader.load_wearing(*sources) if wearing else loader.load(*sources),
            objectives,
            algorithm,
            seconds=seconds,
            evaluations=evaluations,
            seed=seed,
            workers=workers,
            out=out,
            force=force,
            progress=progress,
        )
    show(result, as_json)
    if out:
        say(f"Results are in {out}.")
    if result.interrupted:
        raise Exit(INTERRUPTED)
