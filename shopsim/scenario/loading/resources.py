"""Joining the workers and tools of a scenario file, of the shop's sheets and of the orders."""

import re
from typing import Any

from shopsim.model.errors import some
from shopsim.readers.document import Document
from shopsim.readers.reading import Reading
from shopsim.readers.tables.cells.spelling import folded


def joined_resources(
    stated: Document, of_sheets: Document, of_orders: Document, reading: Reading
) -> Document:
    """Where a name stands in several, the earlier holds."""
    keys: Document = {}
    for key in ("workers", "tools"):
        if not isinstance(own := stated.get(key, []), list):
            continue  # its checks will say what is wrong
        described = own + _others(of_sheets.get(key, []), own)
        added = _others(of_orders.get(key, []), described)
        if described or added:
            keys[key] = described + added
        if added:
            reading.doubts.append(
                f"The orders name {key} that the shop does not describe, so there is one of each: "
                f"{some([each['name'] for each in added])}. List them on a sheet {key.title()}, or "
                f"plan without them with --column {key[:-1]}="
            )
    spelt = {_name(each): each["name"] for each in keys.get("tools", []) if _name(each)}
    for job in of_orders["jobs"] if "tools" in of_orders else ():
        for operation in (each for each in job["operations"] if "tools" in each):
            operation["tools"] = [spelt.get(folded(name), name) for name in operation["tools"]]
    return keys


def _name(entry: Any) -> str:
    return folded(str(entry.get("name", ""))) if isinstance(entry, dict) else ""


def _others(entries: list[Document], known: list[Any]) -> list[Document]:
    """`Setter 2` is known if there are several of `Setter`."""
    names = set(map(_name, known))
    groups = {_name(each) for each in known if _name(each) and each.get("count", 1) != 1}
    return [
        each
        for each in entries
        if _name(each) not in names
        and not ("machines" in each and re.sub(r" \d+$", "", _name(each)) in groups)
    ]
