"""The folder that results go to. A file there is either whole or named as partial."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from io import BytesIO
from itertools import product
from os import PathLike
from os.path import isfile
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TextIO

from shopsim.log.tables import Table
from shopsim.model.errors import InputError, RunError

LOG = "events.jsonl"
JOURNAL = "unfinished.jsonl"
_RESULTS = (
    "summary.json",
    LOG,
    "schedule.csv",
    "jobs.csv",
    "results.csv",
    "changes.csv",
    "front.csv",
    "points.csv",
    "report.html",
)
_OF_A_PLAN = ("dispatch.csv", "orders.csv", "machines.csv", "levers.csv", "plan.xlsx")
PLAN_RESULTS = (*_RESULTS, *_OF_A_PLAN)


def no_room(path: Path, error: OSError) -> RunError:
    return RunError(f"{path}: cannot write it: {error.strerror}. Make room, or change --out.")


def check_free(path: Path, force: bool) -> "Folder":
    """The folder in which this one file can be written."""
    if path.is_dir() or (path.exists() and not force):
        raise InputError(f"{path} exists. Choose another file, or replace one with --force.")
    return Folder(path.parent, force=True, results=())


def write_whole(path: Path, text: str, force: bool) -> None:
    """Write one file, so that no failure can leave half of it."""
    folder = check_free(path, force)
    with folder.text(path.name) as file:
        file.write(text)
    folder.commit()


def folder_for(
    out: str | PathLike[str], force: bool, inputs: Iterable[Path], results: Sequence[str] = _RESULTS
) -> "Folder":
    """A user's table may well be called jobs.csv, and not even --force may cost them that."""
    if all(isfile(Path(out, name)) for name in (_OF_A_PLAN[0], "summary.json")):
        results = PLAN_RESULTS
    for read, name in product(inputs, results):
        with suppress(OSError):
            if read.samefile(Path(out, name)):
                raise InputError(f"results in {out} would replace {read}. Choose another folder.")
    for name in _OF_A_PLAN[1:] if not isfile(Path(out, _OF_A_PLAN[0])) else ():
        if name in results and isfile(Path(out, name)):
            raise InputError(
                f"{Path(out, name)} is of no plan, and would be lost. Choose another folder."
            )
    return Folder(Path(out), force, results)


class Folder:
    """New files are staged beside the old, and replace them only when all are written."""

    def __init__(self, path: str | Path, force: bool, results: Sequence[str] = _RESULTS) -> None:
        self.path = Path(path)
        try:
            self._earlier = [name for name in results if (self.path / name).exists()]
            self.path.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=self.path).close()  # so that no long search is in vain
        except OSError as error:
            raise _unusable(error, self.path) from None
        self._journal = self.path / JOURNAL if results else None
        if (self._earlier or (self._journal and self._journal.exists())) and not force:
            raise InputError(
                f"{path} holds earlier results. Choose another folder, or add --force."
            )
        self._staged: list[str] = []

    @contextmanager
    def log(self) -> Iterator[TextIO]:
        """A log's last line shows whether it is whole, so it is staged only to spare another."""
        with self._open(self._stage(LOG) if self._earlier else self.path / LOG) as file:
            try:
                yield file
            except (KeyboardInterrupt, RunError) as error:
                error.add_note(f"The log so far is in {file.name}.")
                raise

    @contextmanager
    def text(self, name: str) -> Iterator[TextIO]:
        path = self._stage(name)
        try:
            with self._open(path) as file:
                yield file
        except BaseException:
            with suppress(OSError):
                path.unlink()
            raise

    @contextmanager
    def binary(self, name: str) -> Iterator[BytesIO]:
        content = BytesIO()
        yield content
        with self.text(name) as file:
            file.buffer.write(content.getvalue())

    @contextmanager
    def _open(self, path: Path) -> Iterator[TextIO]:
        try:
            # A path with bytes that are not text can reach a scenario's name.
            file = path.open("w", encoding="utf-8", errors="replace", newline="")
        except OSError as error:
            raise _unusable(error, error.filename) from None
        try:
            with file:
                yield file
        except OSError as error:
            raise no_room(path, error) from None

    def table(self, name: str, table: Table) -> None:
        with self.text(name) as file:
            table.write(file)

    def json(self, name: str, content: Any) -> None:
        with self.text(name) as file:
            file.write(json.dumps(content, indent=2) + "\n")

    def _stage(self, name: str) -> Path:
        self._staged.append(name)
        return self.path / f"{name}.partial"

    def commit(self) -> None:
        """The summary goes first and returns last, so a folder that has one is of one run."""
        try:
            for name in self._earlier:
                (self.path / name).unlink(missing_ok=True)
            for name in sorted(self._staged, key=lambda name: name == "summary.json"):
                (self.path / f"{name}.partial").replace(self.path / name)
            if self._journal:
                self._journal.unlink(missing_ok=True)
        except OSError as error:
            raise _unusable(error, error.filename) from None
        self._earlier, self._staged = [], []


def _unusable(error: OSError, path: Path) -> InputError:
    return InputError(
        f"{path}: cannot write there: {error.strerror}. Give --out a writable folder."
    )
