"""Settling the columns' roles by what their cells hold, where the headings leave it open."""

import re
from collections.abc import Iterable

from shopsim.readers.tables import vocabulary
from shopsim.readers.tables.cells.dates import looks_like_date, time_of_day
from shopsim.readers.tables.cells.numbers import is_number
from shopsim.readers.tables.cells.time_units import measure_in
from shopsim.readers.tables.columns.headings import INSTANTS, NAMED, TIMES, measure_of
from shopsim.readers.tables.formats.grid import Cell, as_text
from shopsim.readers.tables.sheet import Sheet, option

ANSWERS = vocabulary.meanings("answer")

_UNIQUE = ("job", "operation", "machine", "duration", "release", "due", "weight", "setup")
_DATE_WORDS = vocabulary.keys("endings", "dated") | {"heure", "hora", "ora"}
_REFERENCES = ("reference", "ref", "id", "name", "no", "number")
_ENDED = {"complete", "completed", "finished"}


def settle_roles(sheet: Sheet) -> None:
    _pair_dates_with_times(sheet)
    _refuse_doubled_columns(sheet)
    _settle_job(sheet)
    _settle_operation(sheet)
    _settle_machine(sheet)
    _settle_duration(sheet)
    _settle_progress(sheet)
    _find_units(sheet)


def _pair_dates_with_times(sheet: Sheet) -> None:
    def holds_times(column: int) -> bool:
        cells = sheet.values(column)
        return bool(cells) and all(time_of_day(cell) is not None for cell in cells)

    for role in filter(sheet.has, INSTANTS):
        found = sheet.candidates[role]
        days = [n for n in found if any(map(looks_like_date, sheet.values(n)))]
        if role in ("start", "end") and not days and sheet.has("day") and holds_times(found[0]):
            sheet.helpers[role, "time of day"], sheet.roles[role] = found[0], sheet.roles["day"]
        stems = {n: _stem(heading) for n, heading in enumerate(sheet.headings)}
        for day in days[:1] if len(found) > 1 or days else []:
            beside = [day + 1] * (
                stems.get(day + 1) == [] and sheet.roles.get("duration") != day + 1
            )
            twins = [n for n in stems if n not in days and stems[n] == stems[day] != []]
            for column in filter(holds_times, [*twins, *beside]):
                if sheet.roles[role] in (day, column):
                    sheet.roles[role] = day
                    sheet.helpers.setdefault((role, "time of day"), column)
    sheet.roles.pop("day", None)


def _stem(heading: str) -> list[str]:
    """The same for `Due Date` and `Due Time`, and for `Lieferdatum` and `Lieferzeit`."""
    words = [word for word in vocabulary.words(heading) if word not in _DATE_WORDS]
    for ending in ("datum", "termin", "uhrzeit", "zeit"):
        words = [word.removesuffix(ending) for word in words]
    return words


def _refuse_doubled_columns(sheet: Sheet) -> None:
    for role in filter(sheet.has, _UNIQUE):
        first, *others = (n for n in sheet.candidates[role] if n not in sheet.helpers.values())
        heading = sheet.headings[first]
        for other in others:
            if vocabulary.key(sheet.headings[other]) != vocabulary.key(heading):
                continue
            if any(row.cells[first] != row.cells[other] for row in sheet.rows):
                error = sheet.error(
                    sheet.header, f"two columns are headed '{heading}'. Rename one."
                )
                if role != "setup":
                    raise error
                sheet.ask(error, "The first is read.")


def _settle_job(sheet: Sheet) -> None:
    found = sheet.candidates["job"]
    named = [n for n in found if (meaning := sheet.meanings[n]) and meaning.rank == NAMED]
    if len(named) > 1:
        sheet.helpers |= {("job", f"part {n + 2}"): column for n, column in enumerate(named[1:])}
    parents = [n for n in found if (meaning := sheet.meanings[n]) and meaning.kind == "parent_job"]
    is_work_order = sheet.has("job") and vocabulary.key(sheet.heading("job")) == "workorder"
    if parents and is_work_order and not named and sheet.has("machine"):
        # In Odoo a work order is one step of a manufacturing order.
        if not sheet.has("operation"):
            sheet.roles["operation"] = sheet.roles["job"]
        elif sheet.tidy and len(sheet.values(sheet.roles["job"])) < len(sheet.rows):
            remedy = option("column", "job", sheet.headings[parents[0]])
            sheet.warn(f"each work order is a job. If it is one step of a job, add {remedy}")
            return
        sheet.roles["job"] = parents[0]


def _settle_operation(sheet: Sheet) -> None:
    """Numbers come before names. SAP's `Sequence` is 0 throughout, and numbers nothing."""
    if sheet.has("operation") and not sheet.is_named("operation"):
        varying = [n for n in sheet.candidates["operation"] if len(sheet.values(n)) > 1]
        numbered = [column for column in varying if are_numbers(sheet.values(column))]
        sheet.roles["operation"] = [*numbered, *varying, sheet.roles["operation"]][0]


def _settle_machine(sheet: Sheet) -> None:
    """Beside a work centre, `Machine` may hold a time, or a number within that centre."""
    first, *others = sheet.candidates["machine"] or [0]
    centres = [column for column in others if not are_numbers(sheet.values(column))]
    if not centres or sheet.is_named("machine") or not are_numbers(sheet.values(first)):
        return
    if first + 1 < len(sheet.headings) and _holds_units(sheet, first + 1, headed_so=False):
        sheet.roles["machine"] = centres[0]
        if not sheet.is_named("duration"):
            sheet.roles["duration"], sheet.tidy = first, False
    elif len({(r.cells[first], r.cells[centres[0]]) for r in sheet.rows}) > len(
        sheet.values(first)
    ):
        machine, centre = sheet.headings[first], sheet.headings[centres[0]]
        sheet.warn(
            f"the same '{machine}' stands in several of '{centre}', and is read as one machine. To "
            f"plan by the second, add {option('column', 'machine', centre)}"
        )


def _settle_duration(sheet: Sheet) -> None:
    """In Odoo, `duration` is the time spent so far."""
    expected = [n for n in sheet.candidates["duration"] if "expected" in sheet.headings[n].lower()]
    if (
        expected
        and not sheet.is_named("duration")
        and sheet.heading("duration").lower() == "duration"
    ):
        sheet.roles["duration"] = expected[0]


def take_reference_as_job(sheet: Sheet) -> None:
    """A lone table with products and no jobs may name its orders under a heading like `ID`."""
    heading, cells = sheet.headings[0], [row.cells[0] for row in sheet.rows]
    if sheet.has("job") or not sheet.has("product") or vocabulary.key(heading) not in _REFERENCES:
        return
    if heading.lower().startswith("ref") or len(set(cells) - {""}) < len(cells):
        sheet.roles["job"] = 0
    else:
        sheet.warn(
            f"each product is a job. If '{heading}' names the jobs, add "
            f"{option('column', 'job', heading)}"
        )


def _settle_progress(sheet: Sheet) -> None:
    """`Completed` or `Done` may hold a date, a count of pieces, or yes and no."""
    ended = [n for n in sheet.candidates["end"] if vocabulary.key(sheet.headings[n]) in _ENDED]
    for column in [*ended, *sheet.candidates["finished"], *sheet.candidates["done"]]:
        meaning, cells = sheet.meanings[column], sheet.values(column)
        if not meaning or meaning.rank == NAMED or not cells:
            continue
        counts = len(vocabulary.words(sheet.headings[column])) > 1
        if are_answers(cells) and not (meaning.role == "done" and counts and are_numbers(cells)):
            role = "finished"
        elif all(as_text(cell).endswith("%") for cell in cells):
            role = "percent_done"
        elif are_numbers(cells) and not (meaning.role == "end" and sheet.has("start")):
            role = "done" if sheet.has("quantity") or meaning.role == "done" else meaning.role
        else:
            if meaning.role == "end" and not sheet.has("start"):
                sheet.meanings[column] = meaning._replace(kind="actual_end")
            continue
        if sheet.roles.get(meaning.role) == column:
            del sheet.roles[meaning.role]
        if sheet.columns.get(role) != ():
            sheet.roles.setdefault(role, column)


def _find_units(sheet: Sheet) -> None:
    """A column of units serves the time to its left, or else every time that has none."""
    if sheet.has("quantity") and not sheet.is_named("quantity"):
        cells = sheet.values(sheet.roles["quantity"])
        if not any(as_text(cell)[0].isdecimal() for cell in cells):  # `Units`, holding `EA`
            sheet.candidates["unit"].append(sheet.roles.pop("quantity"))
    taken = {column for role, column in sheet.roles.items() if role != "unit"}
    bare = {
        sheet.roles[r]: r for r in TIMES if sheet.has(r) and not measure_of(sheet.heading(r)).unit
    }
    of_pieces = sheet.roles.get("quantity", -2) + 1
    stated = [n for n in sheet.candidates["unit"] if n != of_pieces or _says_time(sheet, n)]
    beside = [n + 1 for n in bare if n + 1 < len(sheet.headings) and n + 1 not in taken]
    found = [n for n in dict.fromkeys([*beside, *stated]) if _holds_units(sheet, n, n in stated)]
    for column, role in bare.items():
        if column + 1 in found:
            sheet.helpers[role, "unit"] = column + 1
        elif len(found) == 1 and found[0] in stated and role in ("duration", "setup", "remaining"):
            measures = [measure_in(as_text(cell)) for cell in sheet.values(found[0])]
            if role == "duration" or not any(each and each.basis for each in measures):
                sheet.helpers[role, "unit"] = found[0]
    sheet.roles.pop("unit", None)


def _says_time(sheet: Sheet, column: int) -> bool:
    return bool(re.search("time|zeit|temp|run|std|duration", sheet.headings[column].lower()))


def _holds_units(sheet: Sheet, column: int, headed_so: bool) -> bool:
    """Lone letters under another heading may as well be sizes, or metres."""
    texts = [as_text(cell) for cell in sheet.values(column)]
    known = [text for text in texts if measure_in(text)]
    if headed_so:
        share = 0.5 if _says_time(sheet, column) else 1
        return len(known) >= share * len(texts) and any(text.lower() != "m" for text in known)
    return len(known) == len(texts) and any(len(text) > 2 or text in "hH" for text in known)


def are_answers(cells: Iterable[Cell]) -> bool:
    return all(vocabulary.key(as_text(cell)) in ANSWERS for cell in cells)


def are_numbers(cells: Iterable[Cell]) -> bool:
    return all(is_number(as_text(cell)) for cell in cells)
