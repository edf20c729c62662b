"""The words that tables use, in several languages. They are data, in the two files here."""

import re
import tomllib
from functools import lru_cache
from pathlib import Path
from typing import Any
from unicodedata import combining, normalize

_SIGNS = str.maketrans({"#": " no ", "%": " percent ", "ł": "l", "ı": "i", "ø": "o"})  # noqa: RUF001
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def _load(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))


HEADINGS = _load("headings.toml")
_WORDS = _load("words.toml")


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """In lower case and without accents. A slash is a word, and so is each part of `RunTime`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    plain = "".join(c for c in normalize("NFKD", spaced).casefold() if not combining(c))
    return tuple(re.findall(r"\d+|[^\W\d_]+|/", plain.translate(_SIGNS)))


def key(text: str) -> str:
    """The same for all spellings of a wording."""
    return "".join(words(text)).replace("/", "") or text.strip()


def wordings(listed: str) -> list[str]:
    """The entries of a list in the data, each also as it is typed without umlauts."""
    entries = [" ".join(each.split()) for each in listed.split(",")]
    return list(
        dict.fromkeys(form for each in entries for form in (each, each.translate(_UMLAUTS)))
    )


def listed(group: str, meaning: str) -> list[str]:
    return [each for language in _WORDS[group][meaning].values() for each in wordings(language)]


def keys(group: str, meaning: str) -> set[str]:
    return set(map(key, listed(group, meaning)))


def meanings(group: str) -> dict[str, str]:
    """What each wording of a group means, by its key."""
    return {key(each): meaning for meaning in _WORDS[group] for each in listed(group, meaning)}
