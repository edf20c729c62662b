"""`shopsim evolve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from shopsim.cli import options
from shopsim.cli.terminal import say, show, working


@options.loads_scenarios
def evolve(
    loader: options.Loader,
    sources: options.Sources,
    out: Annotated[Path, Option(metavar="RULE_FILE", help="The rule file to write.")],
    generations: Annotated[int | None, Option(metavar="N", help="100 by default.")] = None,
    seconds: options.Seconds = None,
    population: Annotated[int, Option(metavar="N", help="Rules in each generation.")] = 250,
    measure: options.Measure = None,
    replications: Annotated[int, Option(metavar="N", help="Worlds for the final test.")] = 30,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Breed a priority rule for a shop, and test it on new worlds.

    Example: shopsim evolve classic --out my-rule.toml
    """
    with working("%") as progress:
        from shopsim.api import evolve as evolving

        result = evolving.evolve(
            loader.load(*sources),
            generations=generations,
            seconds=seconds,
            population=population,
            measure=measure,
            replications=replications,
            seed=seed,
            workers=workers,
            out=out,
            force=force,
            progress=progress,
        )
    show(result, as_json)
    say(f"The rule is in {out}. Use it with --agent {out}.")
