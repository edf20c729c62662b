"""`shopsim import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopsim.cli import options
from shopsim.cli.terminal import say, show, working


@options.loads_scenarios
def import_files(
    loader: options.Loader,
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="Order tables, an instance or a production log."),
    ],
    out: Annotated[Path, Option(metavar="SCENARIO.toml", help="The scenario file to write.")],
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Turn your files into a scenario that you can edit.

    Example: shopsim import orders.csv routings.csv --out shop.toml
    """
    with working("jobs"):
        from shopsim.api.import_files import Import, variability_of, write_scenario

        scenario = loader.load(*files)
        write_scenario(scenario, out, force)
        result = Import(scenario, variability_of(scenario, files, loader.keywords()))
    show(result, as_json)
    say(f"The scenario is in {out}.")
