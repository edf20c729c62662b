"""Which files a command has read, so that it can write over none of them.

Every reader reports here. A scenario or an agent remembers its files, and reports them again to
each command that is given it.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_READ: ContextVar[list[Path] | None] = ContextVar("files_read", default=None)


@contextmanager
def recording_reads(apart: bool = False) -> Iterator[None]:
    """Unless it is kept `apart`, what is read within also counts for the recording around it."""
    token = _READ.set([])
    try:
        yield
    finally:
        read = files_read()
        _READ.reset(token)
        if not apart:
            note_read(*read)


def note_read(*paths: Path) -> None:
    if (read := _READ.get()) is not None:
        read += [path.absolute() for path in paths]


def files_read() -> tuple[Path, ...]:
    return tuple(dict.fromkeys(_READ.get() or ()))


class Remembered(tuple[Path, ...]):
    """An agent's files. They are no part of what it does, so a pickle of it leaves them out."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return tuple, ()


def same_file(one: Path, other: Path) -> bool:
    """By any spelling or link, even through a folder that has yet to be made."""
    try:
        one, other = Path(os.path.realpath(one)), Path(os.path.realpath(other))
        # Some network drives give every file the number 0.
        return one.samefile(other) if one.stat().st_ino else one == other
    except (OSError, ValueError):
        return False
