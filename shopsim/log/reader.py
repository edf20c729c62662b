"""Reading a log, plain or gzipped, line by line, and checking it on the way."""

import gzip
import zlib
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any, TextIO

from pydantic_core import from_json

from shopsim.log.checking.checker import Checker
from shopsim.log.history import History
from shopsim.log.parsing import ImpossibleEvent, Parser, typed
from shopsim.log.writer import FORMAT, Header, LogWriter
from shopsim.model.errors import InputError, RunError
from shopsim.model.events import End, Event
from shopsim.scenario.scenario import build_shop

MOST_LINE_BYTES = 64 * 2**20
MOST_LOG_BYTES = 8 * 2**30

_BATCH = 1024


def read_log(path: Path, copy: TextIO | None = None) -> History:
    """The history has no `end` if the log was cut short. `copy` gets the events that passed."""
    with _opened(path) as file:
        lines = _lines(file, path)
        header = _header(next(lines, (1, b""))[1], path)
        history, writer = History(header), LogWriter(copy, header) if copy else None
        for events in _batches(lines, header, path):
            history.add(events)
            if writer:
                writer.write(events)
    return history


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Name a run's events.jsonl.")
        with path.open("rb") as file:
            zipped = file.read(2) == b"\x1f\x8b"
        opener: Callable[..., AbstractContextManager[Any]] = gzip.open if zipped else open
        opened = opener(path, "rb")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}. Check the path.") from None
    with opened as content:
        yield content


def _lines(file: IO[bytes], path: Path) -> Iterator[tuple[int, bytes]]:
    number = size = blank = 0
    try:
        for number, line in enumerate(iter(partial(file.readline, MOST_LINE_BYTES), b""), 1):
            size += len(line)
            if line.isspace():
                blank += 1
            elif len(line) < MOST_LINE_BYTES and size < MOST_LOG_BYTES:
                yield number, line
                continue
            if not line.isspace() or size >= MOST_LOG_BYTES or blank > 1000 + number // 2:
                raise InputError(
                    f"{path}: line {number}: over the limit of {MOST_LINE_BYTES >> 20} MB for a "
                    f"line or {MOST_LOG_BYTES >> 30} GB for a log, or mostly blank. Check the file."
                )
    except EOFError:
        return  # an archive that was cut short
    except (OSError, zlib.error) as error:
        raise RunError(f"{path}: line {number + 1}: the file is damaged: {error}.") from None


def _header(line: bytes, path: Path) -> Header:
    try:
        fields = from_json(line.removeprefix(BOM_UTF8))
        if (found := typed(fields["format"], int)) > FORMAT:
            raise InputError(
                f"{path}: the log has format {found}, and this shopsim reads up to format "
                f"{FORMAT}. Upgrade shopsim."
            )
        names = typed(fields["scenario"], str), typed(fields["agent"], str)
        seed, warmup = typed(fields["seed"], int), typed(fields["warmup_jobs"], int)
        if min(found - 1, seed, warmup) < 0 or warmup > 2**31:
            raise ValueError
        document = typed(fields["shop"], dict)
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path}: line 1: this is not the header of a log. Name a run's events.jsonl, in UTF-8."
        ) from None
    return Header(*names, seed, warmup, build_shop(document, f"{path}: line 1: shop"), document)


def _batches(
    lines: Iterator[tuple[int, bytes]], header: Header, path: Path
) -> Iterator[list[Event]]:
    parser, checker = Parser(header.shop), Checker(header.shop)
    events: list[Event] = []
    ended = False
    for count, (number, line) in enumerate(lines):
        try:
            if ended:
                raise ImpossibleEvent("the log goes on after its end")
            try:
                fields = from_json(line)  # several times as fast as the json module
            except ValueError:
                if not line.endswith(b"\n"):
                    break  # a crash has cut the last line
                raise ImpossibleEvent("this is not JSON") from None
            event = parser.event(fields)
            checker.check(event)
            ended = type(event) is End
            if ended and fields["status"] == "finished" and fields.get("events", count) != count:
                raise ImpossibleEvent(
                    f"the run wrote {fields['events']} events, and {count} are here"
                )
        except ImpossibleEvent as cause:
            raise RunError(f"{path}: line {number}: {cause}.") from None
        events.append(event)
        if len(events) == _BATCH:
            yield events
            events = []
    yield events
