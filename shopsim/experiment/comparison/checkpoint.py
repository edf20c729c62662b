"""The file in which an unfinished comparison keeps each result as it comes.

Its first line identifies the experiment, and each other line is a `Result`, all in JSON.
"""

import json
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from shopsim.experiment.comparison.design import Design
from shopsim.experiment.comparison.tasks import Result
from shopsim.experiment.folder import JOURNAL, no_room
from shopsim.model.errors import InputError, ShopsimWarning

FORMAT = 1


class Checkpoint:
    def __init__(self, folder: Path, design: Design, force: bool) -> None:
        self.path = folder / JOURNAL
        self._header = {"format": FORMAT} | design.identity()
        found = {} if force else self._found()
        self.resumes = bool(found)
        wanted = json.loads(json.dumps(self._header))
        is_old = found and found.get("shopsim") != wanted["shopsim"]
        if is_old:  # its digests of code cannot be compared with these
            del wanted["shopsim"], wanted["code"]
        keys = [key for key in wanted if found.get(key) != wanted[key]]
        keys += ["code"] * bool(is_old and not design.names_identify_agents())
        if found and keys:
            raise InputError(
                f"{folder} holds an unfinished experiment with other {' and '.join(keys)}. "
                "Repeat its command with the same files and code to resume it, choose another "
                "folder, or add --force to start afresh."
            )
        if is_old:
            message = (
                f"{folder} holds runs of another version of shopsim, which are kept but may "
                "differ from this one's. To make them all again, add --force."
            )
            warnings.warn(message, ShopsimWarning, stacklevel=3)

    def _found(self) -> dict[str, Any]:
        try:
            with self.path.open("rb") as file:
                header = json.loads(file.readline(2**24))
        except (OSError, ValueError, RecursionError):
            return {}
        return header if isinstance(header, dict) else {}

    def open(self) -> Iterator[Any]:
        """Gives the saved lines, and leaves the file ready for more."""
        if self.resumes:
            with self.path.open("rb") as file:
                file.readline()
                for line in file:
                    try:
                        yield json.loads(line)
                    except (ValueError, RecursionError):
                        continue  # cut short by a kill; that run is done again
            self._write("\n", "a")
        else:
            self._write(json.dumps(self._header) + "\n", "w")

    def add(self, results: Iterable[Result]) -> None:
        self._write("".join(json.dumps(result) + "\n" for result in results), "a")

    def _write(self, text: str, mode: str) -> None:
        try:
            with self.path.open(mode, encoding="utf-8", newline="") as file:
                file.write(text)
        except OSError as error:
            raise no_room(self.path, error) from None
