"""From the sheets that describe the shop to the keys of a scenario."""

from collections import defaultdict
from collections.abc import Sequence

from shopsim.model.errors import suggest
from shopsim.model.time import Clock
from shopsim.readers.document import Document
from shopsim.readers.reading import Reading
from shopsim.readers.shop.hours import hour, shift_text, weekdays
from shopsim.readers.shop.machines import count_in, machine_keys
from shopsim.readers.shop.sheet import ShopSheet
from shopsim.readers.tables.cells.spelling import Spellings, folded
from shopsim.readers.tables.formats.grid import Row
from shopsim.readers.tables.sheet import typed

WHOLE_SHOP = ""


def listed_machines(sheets: Sequence[ShopSheet]) -> list[Document]:
    """The names and counts, which the orders are read in the light of."""
    machines: dict[str, Document] = {}
    places: dict[str, str] = {}
    rows = [(sheet, row) for sheet in sheets if sheet.kind == "machines" for row in sheet.rows]
    for sheet, row in rows:
        if (key := folded(name := sheet.centre(row))) in places:
            message = f"'{name or 'all'}' is also at {places[key]}. Keep one of the two rows."
            raise sheet.error(row, "work_centre", message)
        places[key] = sheet.grid.place(row)
        if name:
            machines[key] = {"name": name} | count_in(sheet, row)
    for sheet, row in rows:
        centre, _, number = folded(sheet.centre(row)).rpartition(" ")
        count = machines.get(centre, {}).get("count", 1)
        if count > 1 and number.isdecimal() and 1 <= int(number[:9]) <= count:
            raise sheet.error(
                row,
                "work_centre",
                f"'{sheet.centre(row)}' is one of the machines at {places[centre]}, which are all "
                "alike. Delete this row, or give it another name.",
            )
    return list(machines.values())


class Description:
    """What the sheets say, given the scenario's work centres and its jobs' families."""

    def __init__(
        self,
        sheets: Sequence[ShopSheet],
        centres: Sequence[str],
        families: set[str],
        clock: Clock,
        reading: Reading,
    ) -> None:
        self.keys: dict[str, Document] = defaultdict(dict)
        """By work centre, and under `WHOLE_SHOP`."""

        self.places: dict[str, str] = {}
        """The first row that speaks of each."""

        self._centres, self._spelt = dict.fromkeys(centres), Spellings(centres)
        self._families, self._reading = Spellings(families), reading
        readers = {
            "machines": self._machine,
            "shifts": self._shift,
            "holidays": self._holiday,
            "setups": self._setup,
        }
        for kind, read in readers.items():
            for sheet in (each for each in sheets if each.kind == kind):
                sheet.settle(reading, clock)
                for row in sheet.rows:
                    read(sheet, row, self.keys[self._centre(sheet, row)])
        # In a scenario a machine's matrix replaces the shop's, but rows add to each other.
        common = self.keys[WHOLE_SHOP].get("setup_matrix", {})
        for own in (keys["setup_matrix"] for keys in self.keys.values() if "setup_matrix" in keys):
            own |= {before: times | own.get(before, {}) for before, times in common.items()}

    def _centre(self, sheet: ShopSheet, row: Row) -> str:
        name = sheet.centre(row) and self._spelt[sheet.centre(row)]
        if name and name not in self._centres:
            raise sheet.error(
                row,
                "work_centre",
                f"there is no work centre '{name}'. {suggest(name, self._centres)} If it only has "
                "no orders today, list it on the sheet of machines.",
            )
        self.places.setdefault(name, sheet.grid.place(row))
        return name

    def _machine(self, sheet: ShopSheet, row: Row, keys: Document) -> None:
        keys |= machine_keys(sheet, row, self._reading)
        if "initial_family" in keys:
            keys["initial_family"] = self._families[keys["initial_family"]]

    def _shift(self, sheet: ShopSheet, row: Row, keys: Document) -> None:
        if "days" not in sheet.roles:
            sheet.note("No column names weekdays, so the hours hold on all seven.")
        days = sheet.read(row, "days", weekdays) if "days" in sheet.roles else ""
        end = sheet.read(row, "to", hour)
        hours = sheet.read(row, "from", lambda cell: shift_text(days, hour(cell), end))
        sheet.read(row, "from", lambda _: sheet.unit())
        keys.setdefault("shifts", []).append(hours)

    def _holiday(self, sheet: ShopSheet, row: Row, keys: Document) -> None:
        """A machine's own holidays would replace the shop's, while its maintenance adds to them."""
        period = sheet.period(row, "from", "to" if sheet.has(row, "to") else "from")
        keys.setdefault("maintenance" if sheet.centre(row) else "holidays", []).append(period)

    def _setup(self, sheet: ShopSheet, row: Row, keys: Document) -> None:
        time, ends = sheet.duration(row, "time"), ("from_family", "to_family")
        table, key = keys, "setup"
        if any(sheet.has(row, end) for end in ends):
            before, key = (self._families[sheet.read(row, end, typed)] for end in ends)
            table = keys.setdefault("setup_matrix", {}).setdefault(before, {})
        if table.setdefault(key, time) != time:
            raise sheet.error(row, "time", "this changeover has another time already. Keep one.")
