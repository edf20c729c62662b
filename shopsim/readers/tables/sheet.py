"""A table with its headings found, its columns given their roles, and what was said of it."""

import re
import shlex
from collections import defaultdict
from unicodedata import normalize

from shopsim.model.errors import InputError
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.time_units import measure_in
from shopsim.readers.tables.columns.headings import (
    HEADER_WITHIN,
    NAMED,
    Columns,
    Meaning,
    meaning_of,
    recognised,
)
from shopsim.readers.tables.formats.grid import Cell, Grid, Row, as_text, filled, is_blank

_TOTAL = vocabulary.keys("cell", "total")
FAILED_FORMULA = re.compile(r"#(N/A|UNCALCULATED|NAME\?|(DIV/0|REF|VALUE|NUM|NULL|SPILL|CALC)!)")
_RULE = re.compile(r"[-=:+_` ]*")


class Sheet:
    def __init__(self, grid: Grid, columns: Columns) -> None:
        self.grid, self.source, self.columns = grid, grid.source, columns
        top = grid.rows[:HEADER_WITHIN]
        widest = max(map(filled, top))
        self.header = max(top, key=lambda row: recognised(row, columns))
        first_wide = next(row for row in top if filled(row) >= max(widest - 1, min(widest, 2)))
        if recognised(self.header, columns) < 2:  # perhaps a column for each machine
            self.header = first_wide
        self.headings = [" ".join(as_text(cell).split()) for cell in self.header.cells]
        body = [row for row in grid.rows if row.number > self.header.number]
        if body and self._take_units(body[0]):
            del body[0]
        self.meanings = [meaning_of(heading, columns) for heading in self.headings]

        self.candidates: dict[str, list[int]] = defaultdict(list)
        """The columns that could play each role, the likeliest first."""

        for meaning, column in sorted((m, n) for n, m in enumerate(self.meanings) if m):
            self.candidates[meaning.role].append(column)
        self.roles = {role: found[0] for role, found in self.candidates.items()}

        self.helpers: dict[tuple[str, str], int] = {}
        """Columns that complete a role's own, by that role and what they add, such as a unit."""

        essential = [self.meaning(role) for role in ("job", "machine", "duration")]
        self.tidy = all(each.tidy for each in essential if each)
        self.rows: list[Row] = []
        self.skipped: list[Row] = []
        self._take_rows(body)
        self.remarks: dict[str, None] = {}
        self.warnings: dict[str, None] = {}

    def _take_units(self, row: Row) -> bool:
        """A row of units below the headings becomes part of them."""
        units = [as_text(cell).strip("[]()") for cell in row.cells]
        is_time = [measure_in(unit) is not None for unit in units]
        others = {unit.lower() for unit, timed in zip(units, is_time, strict=True) if not timed}
        if not any(is_time) or others - {"", "-", "pcs", "stk"}:
            return False
        for column, unit in enumerate(units[: len(self.headings)]):
            self.headings[column] += f" ({unit.lower()})" * is_time[column]
        return True

    def _take_rows(self, body: list[Row]) -> None:
        width = len(self.headings)
        last_full = next((row.number for row in reversed(body) if filled(row) > 1), 0)
        for row in body:
            first = next(as_text(cell) for cell in row.cells if cell != "")
            is_footer = row.number > last_full and ("machine" in self.roles or " " in first)
            if row.cells == self.header.cells or all(_RULE.fullmatch(str(c)) for c in row.cells):
                continue
            if len(row.cells) < width:
                row = Row(row.number, row.cells + [""] * (width - len(row.cells)))
            if is_footer or (first[0] == "#" and filled(row) == 1) or self._is_total(row, first):
                self.skipped.append(row)
            else:
                self.rows.append(row)

    def _is_total(self, row: Row, first: str) -> bool:
        if self.has("machine") and not self.text(row, "machine"):  # as in `WO-7 Total`
            return not _TOTAL.isdisjoint(vocabulary.words(first))
        is_short = filled(row) < filled(self.header) or not self.has("machine")
        return is_short and first[-1:] not in "0123456789" and vocabulary.key(first) in _TOTAL

    def check_widths(self) -> None:
        """A separator inside a cell would shift the later cells to the wrong columns."""
        width = max(n for n, heading in enumerate(self.headings) if heading) + 1
        for row in self.rows if self.grid.separator else []:
            if any(row.cells[width:]):
                raise self.error(
                    row,
                    f"there are more cells than the {width} headings. Put quotes around a value "
                    f"that holds '{self.grid.separator}', or add the missing heading.",
                )

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    def heading(self, role: str) -> str:
        return self.headings[self.roles[role]]

    def meaning(self, role: str) -> Meaning | None:
        return self.meanings[self.roles[role]] if role in self.roles else None

    def kind(self, role: str) -> str:
        meaning = self.meaning(role)
        return meaning.kind if meaning else ""

    def is_named(self, role: str) -> bool:
        """Whether the user has given the role its column."""
        meaning = self.meaning(role)
        return meaning is not None and meaning.rank == NAMED

    def values(self, column: int) -> set[Cell]:
        """The different cells of a column that hold something."""
        return {cell for cell in {row.cells[column] for row in self.rows} if not is_blank(cell)}

    def name(self, row: Row, role: str) -> str:
        text = self.text(row, role)
        if text[:1] == "#" and FAILED_FORMULA.fullmatch(text):
            message = f"{text} is a spreadsheet's error, and no name. Mend the formula."
            raise self.error(row, message, self.roles[role])
        return text

    def text(self, row: Row, role: str) -> str:
        """The text of a cell, as typed; empty if the sheet has no such column."""
        return typed(row.cells[self.roles[role]]) if role in self.roles else ""

    def error(self, row: Row, message: str, column: int | None = None) -> InputError:
        where = "" if column is None else f", column '{self.headings[column]}'"
        return InputError(f"{self.grid.place(row)}{where}: {message}")

    def note(self, remark: str) -> None:
        self.remarks[remark] = None

    def warn(self, message: str) -> None:
        self.warnings[f"{self.source}: {message}"] = None

    def ask(self, question: str | InputError, assumed: str) -> None:
        """Stop where two readings are plausible.

        A table with tidy headings has always run, and programs rely on that. So it gets a warning
        that says what was assumed.
        """
        error = InputError(f"{self.source}: {question}") if isinstance(question, str) else question
        if not self.tidy:
            raise error
        self.warnings[f"{error} {assumed}"] = None


def typed(cell: Cell) -> str:
    text = as_text(cell)
    return text if text.isascii() else normalize("NFC", text).replace("\xa0", " ")


def option(name: str, role: str, value: str) -> str:
    """An option as it can be pasted. Double quotes serve in Windows' shell too."""
    if value and not re.fullmatch(r"[\w.,/+-]+", value):
        value = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"--{name} {role}={value}" if role else f"--{name} {value}"
