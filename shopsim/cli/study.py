"""`shopsim study`."""

from typing import Annotated

from typer import Argument, Option

from shopsim.cli import options
from shopsim.cli.terminal import say, show, working


@options.loads_scenarios
def study(
    loader: options.Loader,
    source: Annotated[
        str, Argument(metavar="[SCENARIO]", help="A shop with failures.")
    ] = "shen-yao",
    points: Annotated[int, Option(metavar="N", help="Planning points to freeze.")] = 220,
    runs: Annotated[int, Option(metavar="N", help="Searches at each point.")] = 30,
    replications: Annotated[int, Option(metavar="N", help="Worlds for the whole runs.")] = 10,
    evaluations: Annotated[int, Option(metavar="N", help="For each search.")] = 20_000,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Repeat Shen and Yao's study of rescheduling optimisers.

    Example: shopsim study --points 20 --runs 5 --replications 2 --out study
    """
    with working("steps") as progress:
        from shopsim.api import study as studying

        result = studying.study(
            loader.load(source),
            points=points,
            runs=runs,
            replications=replications,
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
