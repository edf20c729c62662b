"""Telling how a sheet was read, and warning of what was left out."""

import re
from collections.abc import Sequence

from shopsim.model.errors import some
from shopsim.readers.reading import Reading
from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.dates import looks_like_date
from shopsim.readers.tables.cells.time_units import Basis
from shopsim.readers.tables.columns.headings import measure_of
from shopsim.readers.tables.sheet import Sheet, option

_MOST_HEADINGS = 100
_RESEMBLING = {
    like: re.compile("|".join(vocabulary.keys("resembles", like)))
    for like in ("setup", "status", "quantity", "parent", "factor", "due", "past")
}
_LIKE = {
    "quantity": "quantity",
    "done": "quantity",
    "pieces_left": "quantity",
    "setup": "setup",
    "status": "status",
    "order_status": "status",
    "finished": "status",
    "on_hold": "status",
    "percent_done": "status",
    "remaining": "status",
}


def tell(sheet: Sheet, reading: Reading, machines: Sequence[int] = ()) -> None:
    """`machines` are the columns that each stand for one."""
    read = [
        f"{role.replace('_', ' ')} from {_headings(sheet, role)}"
        for role, _ in sorted(sheet.roles.items(), key=lambda pair: pair[1])
    ]
    read += [f"a column for each of {len(machines)} machines"] * bool(machines)
    text = f"{sheet.source}: read {', '.join(read)}."
    if unused := [_called(sheet, column) for column in unused_columns(sheet, machines)]:
        text += f" Not used: {some(unused, _MOST_HEADINGS)}."
    above = [row for row in sheet.grid.rows[:100] if row.number < sheet.header.number]
    if skipped := [str(row.number) for row in (*above, *sheet.skipped)]:
        text += f" Skipped as titles, totals or remarks: {sheet.grid.lines(skipped)}."
    reading.notes.append(" ".join([text, *sheet.remarks]))
    reading.doubts.extend(sheet.warnings)


def unused_columns(sheet: Sheet, machines: Sequence[int]) -> list[int]:
    helpers = [column for (role, _), column in sheet.helpers.items() if sheet.has(role)]
    used = {*sheet.roles.values(), *helpers, *machines}
    columns = (n for n in range(len(sheet.headings)) if n not in used)
    return [n for n in columns if sheet.headings[n] or sheet.values(n)]


def warn_of_unused(sheet: Sheet, machines: Sequence[int], has_due_dates: bool) -> None:
    """A column that would change the work must not go unnoticed among the others."""
    for column in unused_columns(sheet, machines)[:_MOST_HEADINGS]:
        heading, meaning = sheet.headings[column], sheet.meanings[column]
        key = vocabulary.key(heading)
        like = _LIKE.get(meaning.role) if meaning else None
        like = like or next((each for each in _RESEMBLING if _RESEMBLING[each].search(key)), None)
        if (
            not heading
            or sheet.columns.get(like or "") == ()
            or not (cells := sheet.values(column))
        ):
            continue
        if like in ("due", "past") or all(map(looks_like_date, cells)):
            if not (has_due_dates or like == "past" or sheet.columns.get("due") == ()):
                remedy = option("column", "due", heading)
                sheet.warn(f"no order has a due date. If '{heading}' holds them, add {remedy}")
                has_due_dates = True  # once is enough
        elif like == "factor":
            sheet.warn(f"'{heading}' may change how long a step takes, and is not used.")
        elif like == "parent":
            if not sheet.has("parent"):
                sheet.warn(
                    f"'{heading}' is not used, so no job waits for another. If it names the order "
                    f"that each is a component of, add {option('column', 'parent', heading)}"
                )
        elif like and not (sheet.is_named(like) and not meaning):
            role = meaning.role if meaning and meaning.role in _LIKE else like
            sheet.warn(
                f"'{heading}' looks like a {like}, and is not used.{_remedy(sheet, role, heading)}"
            )
        elif meaning and meaning.role == "duration" and _is_second_time(sheet, heading):
            remedy = option("column", "duration", heading)
            sheet.warn(f"'{heading}' is a time, and is not used. To read it instead, add {remedy}")
    if sheet.has("duration", "setup") and _may_hold_setup(sheet):
        sheet.warn(
            f"'{sheet.heading('setup')}' is added to '{sheet.heading('duration')}'. If that total "
            "includes the setup, add --column setup="
        )


def _remedy(sheet: Sheet, role: str, heading: str) -> str:
    if sheet.has(role):
        return f" '{sheet.heading(role)}' is read instead; --column names another."
    if not sheet.has("machine" if role == "setup" else "job"):
        return ""
    return f" To read it, add {option('column', role, heading)}"


def _is_second_time(sheet: Sheet, heading: str) -> bool:
    is_total = measure_of(heading).basis is Basis.LOT
    return sheet.has("duration") and not sheet.is_named("duration") and not is_total


def _may_hold_setup(sheet: Sheet) -> bool:
    words = vocabulary.words(sheet.heading("duration"))
    is_total = any(word.startswith(("tot", "gesamt")) for word in words)
    return is_total and not sheet.is_named("setup") and not {"run", "processing"} & {*words}


def _headings(sheet: Sheet, role: str) -> str:
    columns = [sheet.roles[role], *(n for (of, _), n in sheet.helpers.items() if of == role)]
    return " with ".join(_called(sheet, column) for column in columns)


def _called(sheet: Sheet, column: int) -> str:
    return f"'{sheet.headings[column]}'" if sheet.headings[column] else f"column {column + 1}"
