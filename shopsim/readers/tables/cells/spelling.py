"""Machines and families that are typed a little differently from row to row."""

import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from shopsim.model.errors import some


class Spellings(dict[str, str]):
    """Gives for each name the first that differs from it only in case, spaces or a last dot."""

    def __init__(self, preferred: Iterable[str] = ()) -> None:
        self._exact = set(preferred)
        self._first = {folded(name): name for name in sorted(self._exact, reverse=True)}

    def __missing__(self, name: str) -> str:
        self[name] = name if name in self._exact else self._first.setdefault(folded(name), name)
        return self[name]

    def account(self) -> list[str]:
        others = [f"'{name}' as '{same}'" for name, same in self.items() if name != same]
        return [f"Took {some(others)}."] if others else []


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    plain = re.sub(r"[\u2010-\u2015]", "-", normalize("NFKC", name).casefold())
    return " ".join(plain.split()).rstrip(".")
