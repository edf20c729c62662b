"""Making another instant a scenario's time 0, as `--now` does."""

from collections.abc import Callable
from copy import deepcopy
from datetime import date, datetime, timedelta
from typing import Any

from shopsim.model.errors import InputError
from shopsim.model.time import LONGEST, SECONDS_IN, Clock
from shopsim.readers.document import Document
from shopsim.readers.literals import as_datetime, parse_date, parse_span
from shopsim.readers.tables.cells.dates import Dates

When = str | date

PRESENT = "now, unless the scenario has a start"
"""Stands for the present minute in a shop that has a unit of time, and no start of its own."""


def read_now(when: When, dates: str | None = None) -> datetime:
    if isinstance(when, date):
        return as_datetime(parse_date(when) or when)
    text = str(when).strip()
    if text.lower() in ("now", "today", PRESENT):
        present = datetime.now().replace(second=0, microsecond=0)
        return present if text.lower() != "today" else as_datetime(present.date())
    try:
        if day := Dates([text], dates).read(text):
            return as_datetime(day)
    except ValueError as error:
        raise InputError(f"--now: {error}") from None
    raise InputError(f"--now: '{text:.60}' is no date. Write one like \"2027-03-22 06:00\".")


def starting_at(document: Document, clock: Clock, now: datetime) -> Document:
    """Instants that count from an earlier `start` become dates, so that they do not move."""
    if not (clock.start and clock.unit) or clock.start == now:
        return document | {"start": now}
    start, seconds = clock.start, SECONDS_IN[clock.unit]

    def dated(value: Any) -> Any:
        span = parse_span(value) if isinstance(value, str) else None
        try:
            if type(value) in (int, float) and abs(value) <= LONGEST:
                span = timedelta(seconds=value * seconds)
            return value if span is None else start + span
        except OverflowError:
            return value

    document = deepcopy(document)
    for job in _tables(document, "jobs"):
        _change(job, ("release", "due"), dated)
        for operation in _tables(job, "operations"):
            _change(operation, ("not_before",), dated)
    for machine in (document, *_tables(document, "machines"), *_tables(document, "workers")):
        _change(machine, ("outages", "maintenance", "holidays"), lambda v: _deep(v, dated))
    for change in _tables(document.get("preferences"), "changes"):
        _change(change, ("at",), dated)
    return document | {"start": now}


def bring_forward(document: Document, now: datetime) -> None:
    """What was released or decided before now holds at time 0."""

    def is_past(value: Any) -> bool:
        return (day := parse_date(value)) is not None and as_datetime(day) < now

    for job in _tables(document, "jobs"):
        if is_past(job.get("release")):
            del job["release"]
    changes = [
        each for each in _tables(document.get("preferences"), "changes") if is_past(each.get("at"))
    ]
    changes.sort(key=lambda each: as_datetime(parse_date(each["at"]) or now))
    for change in changes[:-1]:
        document["preferences"]["changes"].remove(change)
    for change in changes[-1:]:
        change["at"] = 0


def _tables(table: Any, key: str) -> list[Document]:
    """The document is not checked yet, so anything may stand anywhere."""
    listed = table.get(key) if isinstance(table, dict) else None
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []


def _change(table: Document, keys: tuple[str, ...], change: Callable[[Any], Any]) -> None:
    table |= {key: change(table[key]) for key in keys if key in table}


def _deep(value: Any, change: Callable[[Any], Any]) -> Any:
    return [_deep(each, change) for each in value] if isinstance(value, list) else change(value)
