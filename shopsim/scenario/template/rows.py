"""From a scenario's keys to the template's rows."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any

from shopsim.model.time import Clock, to_ticks
from shopsim.readers.document import Document
from shopsim.readers.literals import parse_date, parse_span
from shopsim.readers.reading import Reading
from shopsim.readers.shop.settings import BY_KEY, PLAIN

Entry = dict[str, str | float | date]
"""A row's cells, by heading."""

_SHIFT = re.compile(r"(.*?)(\d\d?:\d\d)\s*[-–]\s*(\d\d?:\d\d)\s*")
_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}
_NOT_OF_THE_SHOP = ("format", "name", "description", "time_unit", "start", "machines", "jobs")


class _NoPlaceError(Exception):
    """The sheets cannot say this."""


class ShopRows:
    def __init__(self, document: Document, clock: Clock) -> None:
        self.rows: dict[str, list[Entry]] = defaultdict(list)
        self.left_out: list[str] = []
        self._clock, self._shop = clock, document
        if cells := self._cells(document, ""):
            self.rows["Machines"].append({"Work centre": "(all)"} | cells)
        for machine in document.get("machines", []):
            name = str(machine["name"]).strip()
            first: Entry = {"Work centre": name, "Count": 1}
            self.rows["Machines"].append(first | self._cells(machine, name))

    def _cells(self, keys: Document, name: str) -> Entry:
        """The cells of the row of machines. Rows of other sheets are added on the way."""
        writers: dict[str, Callable[[Any], Entry | None]] = {
            "count": lambda count: {"Count": int(float(count))},
            "batch": lambda jobs: {"Jobs at once": int(float(jobs))},
            "workers": self._workers,
            "tools": lambda tools: self.rows["Tools"].extend(_counted("Tool", t) for t in tools),
            "shifts": lambda shifts: self._shifts(name, _listed(shifts)),
            "breaks": lambda breaks: {"Breaks": "; ".join(_listed(breaks))} if breaks else {},
            "failures": self._failures,
            "variability": _variability,
            "setup": lambda time: {"Changeover time": self._duration(time)},
            "initial_family": lambda family: {"Set up for": str(family)},
            "outages": self._outages,
            "holidays": lambda periods: self._closures(name, periods),
            "maintenance": lambda periods: self._closures(name, periods),
            "setup_matrix": lambda matrix: self._setups(name, matrix),
        }
        cells: Entry = {}
        for key in (each for each in keys if each not in _NOT_OF_THE_SHOP):
            try:
                if key not in writers or (name and self._takes_away(key, keys[key])):
                    raise _NoPlaceError
                cells |= writers[key](keys[key]) or {}
            except _NoPlaceError:
                self.left_out.append(f"{key} of {name}" if name else key)
        return cells

    def _takes_away(self, key: str, own: Any) -> bool:
        """In the sheets a work centre can add to these keys of the shop, but not drop from them."""
        if not (common := self._shop.get(key)):
            return False
        if key == "setup_matrix":
            return any(to not in own.get(before, {}) for before in common for to in common[before])
        if key == "holidays":
            return any(each not in own for each in common)
        return key == "breaks" and not own

    def _shifts(self, name: str, shifts: list[str]) -> None:
        always = ["00:00-24:00"] if name and self._shop.get("shifts") else []
        for match in filter(None, map(_SHIFT.fullmatch, shifts or always)):
            days = match[1].strip() or "daily"
            self.rows["Shifts"].append(
                {"Work centre": name, "Days": days, "From": match[2], "To": match[3]}
            )

    def _workers(self, workers: list[Document]) -> None:
        if any(
            "holidays" in each or [] in (each.get("shifts"), each.get("breaks")) for each in workers
        ):
            raise _NoPlaceError
        for each in workers:
            lists = {
                k.title(): "; ".join(_listed(each[k]))
                for k in ("machines", "shifts", "breaks")
                if k in each
            }
            during = {"Needed for": each.get("during", "all")}
            self.rows["Workers"].append(_counted("Worker", each) | lists | during)

    def _failures(self, failures: Any) -> Entry:
        if not failures:
            return {"Mean time between failures": "never"}
        if failures.keys() - {"clock"} != {"mtbf", "mttr"}:
            raise _NoPlaceError
        if failures.get("clock", "calendar") != "calendar":
            raise _NoPlaceError
        return {
            "Mean time between failures": self._duration(failures["mtbf"]),
            "Mean time to repair": self._duration(failures["mttr"]),
        }

    def _outages(self, outages: list[Any]) -> Entry:
        if len(outages) > 1:
            raise _NoPlaceError
        for start, end in map(_ends, outages):
            since: Entry = {"Down from": self._date(start)} if start != 0 else {}
            return since | {"Down until": self._date(end)}
        return {}

    def _closures(self, name: str, periods: list[Any]) -> None:
        for start, end in [tuple(map(self._date, _ends(each))) for each in periods]:
            last: Entry = {} if start == end else {"To": end}
            self.rows["Holidays"].append({"Work centre": name, "From": start, **last})

    def _setups(self, name: str, matrix: Document) -> None:
        self.rows["Setups"] += [
            {"Work centre": name, "From family": before, "To family": to, "Time": self._duration(t)}
            for before, times in matrix.items()
            for to, t in times.items()
        ]

    def _duration(self, value: Any) -> str:
        if isinstance(value, str) and parse_span(value) is not None:
            return value
        if not self._clock.unit:
            raise _NoPlaceError
        # 1.250 would have two readings, so three decimals get a fourth.
        number = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{float(value):.6f}".rstrip("0").rstrip("."))
        return f"{number} {_SYMBOLS[self._clock.unit]}"

    def _date(self, value: Any) -> date:
        if day := parse_date(value):
            return day
        clock = self._clock
        if clock.start and clock.unit and value != math.inf:
            span = parse_span(value) if isinstance(value, str) else None
            day = clock.date_at(to_ticks(float(value)) if span is None else clock.ticks_in(span))
        if day is None:
            raise _NoPlaceError
        return day


def setting_rows(options: Reading, time_unit: str | None) -> list[Entry]:
    pairs = [("time unit", time_unit)] if time_unit else []
    pairs += [(key.replace("_", " "), value) for key in PLAIN if (value := getattr(options, key))]
    pairs += [("outside", name) for name in options.outside]
    pairs += [
        (f"{word} {key}", value)
        for option, word in BY_KEY.items()
        for key, values in getattr(options, option).items()
        for value in _listed(values) or [""]
    ]
    return [{"Setting": name, "Value": value} for name, value in pairs]


def _counted(heading: str, keys: Document) -> Entry:
    return {heading: str(keys["name"]).strip(), "Count": int(float(keys.get("count", 1)))}


def _variability(factor: Any) -> Entry:
    if factor == 1:
        return {"Variability": "±0%"}
    if isinstance(factor, dict) and "sd" in factor:
        sd = factor["sd"]
        if factor == {"distribution": "lognormal", "mean": 1, "sd": sd}:
            return {"Variability": f"±{float(sd) * 100:g}%"}
    raise _NoPlaceError


def _ends(period: Any) -> tuple[Any, Any]:
    return (period[0], period[1]) if isinstance(period, list | tuple) else (period, period)


def _listed(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value)
