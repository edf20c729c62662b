"""Keeping each machine's random streams when a scenario's machines are changed.

A file numbers the streams by the machines' places in it, so one more machine would give all the
later ones other failures. A changed document therefore states the numbers that they had.
"""

from collections import defaultdict
from itertools import count
from zlib import crc32

from shopsim.model.errors import InputError
from shopsim.model.shop import Machine
from shopsim.readers.document import MOST_MACHINES, Document
from shopsim.scenario.scenario import build_centres

Centres = dict[str, list[Machine]]


def keep_streams(before: Document, after: Document) -> None:
    """Add the key `streams` to those machines of `after` that would draw from others."""
    try:
        old, new = _centres(before), _centres(after)
    except InputError:
        return  # a change may mend a bad value, and the checks will find one that it brings
    places = dict(zip(new, old, strict=False))
    kinds = {m.variability: m.variability_stream for m, *_ in old.values() if m.variability}
    taken = {machine.variability_stream for machine, *_ in old.values() if machine.variability}
    unused = (number for number in count() if number not in taken)
    for section, (name, machines) in zip(after["machines"], new.items(), strict=True):
        # A new name in the place of one that has gone is the same centre.
        was = name if name in old or places.get(name) in new else places.get(name, name)
        if section.get("streams", {}) != _stated(before, old, was):
            continue  # the change itself sets them
        streams: Document = {}
        failures = _failure_streams(old, was, len(machines))
        if failures != [machine.failure_stream for machine in machines]:
            streams["failures"] = failures
        if kind := machines[0].variability:
            if was in old and old[was][0].variability:
                number = old[was][0].variability_stream
            else:
                number = kinds[kind] = kinds[kind] if kind in kinds else next(unused)
            if number != machines[0].variability_stream:
                streams["variability"] = number
        if streams:
            section["streams"] = section.get("streams", {}) | streams


def _centres(document: Document) -> Centres:
    built, centres = build_centres(document), defaultdict(list)
    for centre, machine in zip(built.centre_of, built.machines, strict=True):
        centres[centre].append(machine)
    return dict(centres)


def _stated(document: Document, centres: Centres, name: str) -> object:
    sections = dict(zip(centres, document["machines"], strict=True))
    return sections.get(name, {}).get("streams", {})


def _failure_streams(old: Centres, name: str, size: int) -> list[int]:
    """An added machine's depends on no other change, so that all cases of a comparison share it."""
    kept = [machine.failure_stream for machine in old.get(name, [])][:size]
    first = (crc32(name.encode()) % 90_000 + 1) * MOST_MACHINES + len(kept)
    if name == list(old)[-1]:  # as in a file with that count
        first = max(machine.failure_stream for each in old.values() for machine in each) + 1
    return [*kept, *range(first, first + size - len(kept))]
