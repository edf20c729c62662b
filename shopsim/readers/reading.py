"""What every reader of users' files shares: its options, its notes, and decoding text."""

import codecs
import re
import stat
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from shopsim.model.errors import InputError
from shopsim.readers.inputs import note_read

MOST_BYTES = 256 * 2**20
MOST_UNPACKED_BYTES = 512 * 2**20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_POLISH = re.compile(rb"[a-z][\xb3\xb9\xbf][a-z]|[a-z]\x9c\xe6")  # in cp1252, signs within words

Listed = str | Sequence[str]


@dataclass(frozen=True)
class Reading:
    """The options that settle what a file leaves open. None means: tell from the file."""

    format: str | None = None
    instance: str | None = None
    encoding: str | None = None
    columns: Mapping[str, Listed] = field(default_factory=dict)
    sheets: Sequence[str] = ()
    dates: str | None = None
    decimal: str | None = None
    status: Mapping[str, Listed] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    priority: str | None = None
    outside: Sequence[str] = ()
    machine_separator: str | None = None

    present: datetime | None = None
    """Time 0, if the tables turn out to have a unit."""

    machines: Sequence[str] = ()
    """The names that a scenario file gives to machines and work centres."""

    notes: list[str] = field(default_factory=list)
    """Readers add here whatever they had to interpret."""

    doubts: list[str] = field(default_factory=list)
    """And here, whatever may have been misread."""

    tables: list[Path] = field(default_factory=list)
    """The table files that have been read."""

    sheet_names: list[str] = field(default_factory=list)
    """Of the workbooks that have been read."""

    flow_times: dict[str, float] = field(default_factory=dict)
    """The reader of a production log adds each order's real flow time."""


def read_bytes(path: Path) -> bytes:
    note_read(path)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is not a file. Name the file itself.")
        if status.st_size > MOST_BYTES:
            raise InputError(f"{path}: the file is over the limit of {MOST_BYTES >> 20} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}. Check the path.") from None


def read_text(path: Path, reading: Reading) -> str:
    """The file's text with plain line ends, whatever it was saved with."""
    data = read_bytes(path)
    encoding = reading.encoding or _encoding(data, path, reading)
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{path}: cannot read it as {encoding} ({error}). Name its encoding with --encoding."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Give a scenario, table or instance.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes, path: Path, reading: Reading) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        lenient = data.decode(errors="replace")
        undecodable = lenient.count("\ufffd")
        if len(lenient) - len(lenient.encode("ascii", "ignore")) > 3 * undecodable:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}: line {line}: a byte is not UTF-8, though most of the file is. Retype "
                "that line, or name the encoding with --encoding."
            ) from None
        encoding = _code_page(data)
        note = (
            f"{path} does not state its encoding, and was read as {encoding}. If names look "
            "wrong, give another with --encoding."
        )
        if note not in reading.notes:
            reading.notes.append(note)
        return encoding
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western Windows, if its accents sit in Latin words; or else the detector's best guess."""
    from charset_normalizer import from_bytes

    high = [place for place, byte in enumerate(data[:200_000]) if byte > 127]
    in_runs = sum(later - earlier == 1 for earlier, later in pairwise(high))
    if _POLISH.search(data):
        return "cp1250"
    if in_runs * 3 < len(high) and not set(data) & {0x81, 0x8D, 0x8F, 0x90, 0x9D}:
        return "cp1252"
    best = from_bytes(data).best()
    return best.encoding if best else "latin-1"
