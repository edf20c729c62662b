"""Machines and families that are typed a little differently from row to row."""

import re
from unicodedata import normalize

from shopsim.model.errors import some


class Spellings(dict[str, str]):
    """Gives for each name the first that differs from it only in case, spaces or a last dot."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def __missing__(self, name: str) -> str:
        self[name] = self._first.setdefault(folded(name), name)
        return self[name]

    def account(self) -> list[str]:
        others = [f"'{name}' as '{same}'" for name, same in self.items() if name != same]
        return [f"Took {some(others)}."] if others else []


def folded(name: str) -> str:
    plain = re.sub(r"[\u2010-\u2015]", "-", normalize("NFKC", name).casefold())
    return " ".join(plain.split()).rstrip(".")
