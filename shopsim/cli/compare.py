"""`shopsim compare`."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

import typer
from typer import Argument, Option

from shopsim.cli import options
from shopsim.cli.terminal import say, show, working
from shopsim.model.errors import InputError


@options.loads_scenarios
def compare(
    loader: options.Loader,
    sources: Annotated[
        list[str],
        Argument(metavar="SCENARIO...", help="Bundled names, files or folders of tables."),
    ],
    agents: Annotated[
        list[str] | None,
        Option(
            "--agent", metavar="SPEC", help="Once for each; 'rules', the default, is all rules."
        ),
    ] = None,
    replications: Annotated[int, Option(metavar="N", help="Worlds, from consecutive seeds.")] = 30,
    seed: options.Seed = 0,
    vary: Annotated[list[str] | None, Option(metavar="KEY=A,B,C", help="Sweep a key.")] = None,
    measure: options.Measure = None,
    precision: Annotated[
        str | None,
        Option(metavar="WIDTH", help="Add replications until intervals are within this, as in 5%."),
    ] = None,
    max_replications: Annotated[int, Option(metavar="N", help="Where --precision stops.")] = 10_000,
    workers: options.Workers = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="A dask scheduler.")] = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Rank agents or cases on the same worlds, and say how sure the ranking is.

    Example: shopsim compare classic --agent rules --vary arrivals.load=0.8,0.9 --out results
    """
    with working("runs") as progress:
        from shopsim.api import compare as comparing
        from shopsim.api import load as loading
        from shopsim.experiment.comparison.cases import LazyScenario
        from shopsim.scenario.loading.now import read_now
        from shopsim.scenario.loading.overrides import followed_by, parse_value, split_commas
        from shopsim.scenario.loading.rereading import shops_to_compare
        from shopsim.scenario.scenario import Scenario

        sweeps, keywords, said = options.pairs("--vary", vary), loader.keywords(), set[str]()
        if len(sweeps) < len(vary or ()):
            raise InputError("--vary names a key twice. Give all its values at once: KEY=A,B,C.")
        if loader.now:  # the present must not move on between cases
            keywords["now"] = read_now(loader.now, loader.dates)

        def load(files: list[str], changes: Mapping[str, Any]) -> Scenario:
            if not changes:
                return loader.load(*files)
            given = keywords.copy()
            given["overrides"] = followed_by(keywords["overrides"], changes)
            scenario = loading.load(*files, **given)
            for note in (note for note in scenario.notes if note not in said):
                say(note)
                said.add(note)
            return scenario

        result = comparing.compare(
            [LazyScenario(partial(load, files)) for files in shops_to_compare(sources)],
            agents or "rules",
            replications=replications,
            seed=seed,
            vary={key: map(parse_value, split_commas(text)) for key, text in sweeps.items()},
            measure=measure,
            precision=precision,
            max_replications=max_replications,
            workers=workers,
            cluster=cluster,
            out=out,
            force=force,
            progress=progress,
        )
    show(result, as_json)
    if out:
        say(f"Results are in {out}.")
    if result.errors:
        raise typer.Exit(1)
