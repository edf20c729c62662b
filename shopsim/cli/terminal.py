"""Talking to the terminal: results on standard output, everything else on standard error."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import typer

from shopsim.cli.interrupts import if_unanswered
from shopsim.model.errors import raise_if_interrupt

INTERRUPTED = 130

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return _CONTROL.sub("?", text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def show(result: Any, as_json: bool) -> None:
    print(json.dumps(result.summary, indent=2) if as_json else printable(repr(result)))


@contextmanager
def working(counted: str) -> Iterator[Callable[[int, int], None]]:
    """Shows a progress bar on a terminal, announces compilation, and answers Ctrl-C."""
    try:
        try:
            with _progress(counted) as progress:
                yield progress
        except Exception as error:
            raise_if_interrupt(error)
            raise
    except KeyboardInterrupt as interrupt:
        say(" ".join(["Interrupted.", *getattr(interrupt, "__notes__", [])]))
        raise typer.Exit(INTERRUPTED) from None


@contextmanager
def _progress(counted: str) -> Iterator[Callable[[int, int], None]]:
    from rich import progress
    from rich.console import Console

    from shopsim.kernels.jit import on_compile

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn(counted),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    )
    task = bar.add_task("", total=None)

    def give_up() -> None:
        bar.stop()
        say("Interrupted.")
        os._exit(INTERRUPTED)

    announce = partial(say, "Compiling kernels on first use, for up to a minute.")
    with bar, on_compile(announce) as is_compiling, if_unanswered(give_up, is_compiling):
        yield lambda done, total: bar.update(task, completed=done, total=total)
