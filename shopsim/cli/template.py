"""`shopsim template`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopsim.cli import options
from shopsim.cli.terminal import say


@options.loads_scenarios
def template(
    loader: options.Loader,
    out: Annotated[Path, Option(metavar="SHOP.xlsx", help="The workbook to write.")],
    files: Annotated[
        list[str] | None,
        Argument(metavar="[FILE...]", help="An export, a scenario file or both, to fill it from."),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace an earlier workbook.")] = False,
) -> None:
    """Write a workbook in which to describe your shop.

    Example: shopsim template export.xlsx --out shop.xlsx
    """
    from shopsim.api.template import write_template

    written = write_template(files or [], loader.keywords(), out, force)
    for remark in written.remarks:
        say(remark)
    if written.centres:
        say(f"{out} lists {written.centres} work centre{'s' * (written.centres > 1)}.")
        say("Fill in what you know, and name it before your export.")
    else:
        say(f"{out} is ready to fill in. Its sheet Help has examples.")
