"""The options that several commands share, so that each has one name and one meaning."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from shopsim.cli.terminal import say
from shopsim.model.errors import InputError

if TYPE_CHECKING:
    from shopsim.scenario.scenario import Scenario

Source = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A bundled name, a scenario file or a benchmark instance."),
]
Seed = Annotated[int, Option(metavar="N", help="Picks the random world.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a scenario key by its dotted path."),
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results to this folder.")]
Force = Annotated[bool, Option("--force", help="Replace earlier results.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the table.")]
Format = Annotated[str | None, Option(metavar="NAME", help="The file's format, if it is in doubt.")]
Instance = Annotated[str | None, Option(metavar="NAME", help="One instance of a file with many.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The file's encoding, if in doubt.")]


def pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    split = [text.partition("=") for text in texts or []]
    for key, equals, _ in split:
        if not equals or not key.strip():
            raise InputError(f"{option} {key}: expected KEY=VALUE. Add the missing part.")
    return {key.strip(): value for key, _, value in split}


def load(source: str, overrides: list[str] | None, **reading: Any) -> "Scenario":
    from shopsim.api import loading
    from shopsim.scenario.overrides import parse_value

    changes = {key: parse_value(text) for key, text in pairs("--set", overrides).items()}
    scenario = loading.load(source, overrides=changes, **reading)
    for note in scenario.notes:
        say(note)
    return scenario
