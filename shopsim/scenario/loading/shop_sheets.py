"""Adding what a workbook says of the shop to a scenario."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from shopsim.model.errors import InputError, some
from shopsim.model.time import Clock
from shopsim.readers.document import Document
from shopsim.readers.reading import Reading
from shopsim.readers.shop.description import WHOLE_SHOP, Description
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.scenario.building.machines import WorkCentres
from shopsim.scenario.schema.problems import InputProblem
from shopsim.scenario.schema.sections import MachineSection, ScenarioFile

_PERIODS = ("holidays", "maintenance", "outages")


def with_shop_sheets(
    document: Document, sheets: Sequence[ShopSheet], clock: Clock, path: str, reading: Reading
) -> Document:
    """The scenario file at `path` wins where both state a key, but periods off add up."""
    machines = {
        str(each.get("name")).strip(): each
        for each in document["machines"]
        if isinstance(each, dict)
    }
    said = Description(sheets, list(machines), _families(document), clock, reading)
    overruled = []
    for name, keys in said.keys.items():
        table = machines[name] if name else document
        for key, value in keys.items():
            if key in _PERIODS and isinstance(table.get(key), list):
                table[key] = table[key] + value
            elif not _agree(key, table.setdefault(key, value), value, clock):
                overruled.append(f"{key} of {name or 'the whole shop'}")
    workers = document.get("workers")
    with_hours = [*machines.values(), *(workers if isinstance(workers, list) else ())]
    for machine in (
        e for e in with_hours if isinstance(e, dict) and isinstance(e.get("holidays"), list)
    ):
        machine["holidays"] = machine["holidays"] + said.keys[WHOLE_SHOP].get("holidays", [])
    if overruled:
        reading.doubts.append(
            f"{path} and the shop's sheets differ, and {path} wins: {some(overruled, 10)}. State "
            "each in one place."
        )
    _check_calendars(document, said, clock)
    return document


def _families(document: Document) -> set[str]:
    jobs = [job for job in document["jobs"] if isinstance(job, dict)]
    steps = [
        s for job in jobs if isinstance(job.get("operations"), list) for s in job["operations"]
    ]
    return {
        str(each["family"]) for each in jobs + steps if isinstance(each, dict) and "family" in each
    }


def _agree(key: str, one: Any, other: Any, clock: Clock) -> bool:
    """`"2 h"` and 120 may be the same."""
    with suppress(ValidationError):
        one, other = (
            MachineSection.model_validate({"name": "any", key: each}, context=clock).model_dump()
            for each in (one, other)
        )
    return bool(one == other)


def _check_calendars(document: Document, said: Description, clock: Clock) -> None:
    """What is wrong only with several cells together must still be told by its row."""
    try:
        WorkCentres(ScenarioFile.model_validate(document | {"jobs": []}, context=clock), clock)
    except ValidationError:
        return  # the scenario file's own mistake, which its checks will place
    except InputProblem as problem:
        name = document["machines"][problem.place[1]]["name"] if problem.place[1:] else WHOLE_SHOP
        if place := said.places.get(name) or next(iter(said.places.values()), None):
            raise InputError(f"{place}: {name or 'machines'}: {problem.message}") from None
