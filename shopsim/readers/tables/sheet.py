"""A table with its headings found and its columns given their roles."""

import re
from collections.abc import Mapping
from unicodedata import normalize

from shopsim.model.errors import InputError, some
from shopsim.readers.literals import UNITS
from shopsim.readers.tables.grid import Grid, Row, as_text, filled
from shopsim.readers.tables.headings import HEADER_WITHIN, recognised, role_of

_TOTAL = re.compile(r"(grand |sub)?totals?:?|summe?:?|gesamt:?", re.IGNORECASE)
_FAILED_FORMULA = re.compile(r"#(N/A|UNCALCULATED|NAME\?|(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC)!)")
_RULE = re.compile(r"[-=:+_` ]*")


class Sheet:
    def __init__(self, grid: Grid, columns: Mapping[str, str]) -> None:
        self.grid, self.source = grid, grid.source
        top = grid.rows[:HEADER_WITHIN]
        widest = max(map(filled, top))
        self.header = max(top, key=lambda row: recognised(row, columns))
        if recognised(self.header, columns) < 2:  # perhaps a column for each machine
            self.header = next(row for row in top if filled(row) >= max(widest - 1, min(widest, 2)))
        self.headings = [" ".join(as_text(cell).split()) for cell in self.header.cells]
        self.roles: dict[str, int] = {}
        self._assign_roles(columns)
        self.rows: list[Row] = []
        self.skipped: list[Row] = []
        self._take_rows()

    def _assign_roles(self, columns: Mapping[str, str]) -> None:
        found = [(role_of(heading, columns), n) for n, heading in enumerate(self.headings)]
        ranks: dict[str, int] = {}
        for (role, rank), column in sorted((each, n) for each, n in found if each):
            if ranks.get(role) == rank:
                raise self.fault(
                    self.header, f"two columns are headed '{self.headings[column]}'. Rename one."
                )
            ranks.setdefault(role, rank)
            self.roles.setdefault(role, column)

    def _take_rows(self) -> None:
        body = [row for row in self.grid.rows if row.number > self.header.number]
        width = len(self.headings)
        units = [as_text(cell).strip("[]()").lower() for cell in body[0].cells] if body else []
        if any(units) and all(unit in (*UNITS, "", "-") for unit in units):  # a row of units
            for column, unit in enumerate(units[:width]):
                self.headings[column] += f" ({unit})" * (unit in UNITS)
            del body[0]
        last_full = max((row.number for row in body if filled(row) > 1), default=0)
        for row in body:
            first = next(as_text(cell) for cell in row.cells if cell != "")
            is_footer = row.number > last_full and ("machine" in self.roles or " " in first)
            if row.cells == self.header.cells or all(_RULE.fullmatch(str(c)) for c in row.cells):
                continue
            if is_footer or (first[0] == "#" and filled(row) == 1) or self._is_total(row, first):
                self.skipped.append(row)
            else:
                self.rows.append(Row(row.number, row.cells + [""] * (width - len(row.cells))))

    def _is_total(self, row: Row, first: str) -> bool:
        return bool(_TOTAL.fullmatch(first)) and (
            filled(row) < filled(self.header) or not self.has("machine")
        )

    def check_widths(self) -> None:
        """A separator inside a cell would shift the later cells to the wrong columns."""
        width = max(n for n, heading in enumerate(self.headings) if heading) + 1
        for row in self.rows if self.grid.separator else []:
            if any(row.cells[width:]):
                raise self.fault(
                    row,
                    f"there are more cells than the {width} headings. Put quotes around a value "
                    f"that holds '{self.grid.separator}', or add the missing heading.",
                )

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    def heading(self, role: str) -> str:
        return self.headings[self.roles[role]]

    def name(self, row: Row, role: str) -> str:
        if _FAILED_FORMULA.fullmatch(text := self.text(row, role)):
            message = f"{text} is a spreadsheet's error, and no name. Mend the formula."
            raise self.fault(row, message, self.roles[role])
        return text

    def text(self, row: Row, role: str) -> str:
        """The text of a cell, as typed; empty if the sheet has no such column."""
        text = as_text(row.cells[self.roles[role]]) if role in self.roles else ""
        return text if text.isascii() else normalize("NFC", text).replace("\xa0", " ")

    def fault(self, row: Row, message: str, column: int | None = None) -> InputError:
        where = "" if column is None else f", column '{self.headings[column]}'"
        return InputError(f"{self.grid.place(row)}{where}: {message}")

    def account(self, machines: list[int]) -> str:
        """How the columns were read."""
        read = [
            f"{role} from '{self.headings[n]}'"
            if self.headings[n]
            else f"{role} from column {n + 1}"
            for role, n in sorted(self.roles.items(), key=lambda pair: pair[1])
        ]
        if machines:
            read.append(f"a column for each of {len(machines)} machines")
        used = {*self.roles.values(), *machines}
        unused = [f"'{h}'" for n, h in enumerate(self.headings) if h and n not in used]
        text = f"{self.source}: read {', '.join(read)}."
        text += f" Not used: {some(unused, 20)}." if unused else ""
        if self.skipped:
            text += f" Skipped as remarks: lines {some([str(row.number) for row in self.skipped])}."
        return text
