"""Numbers and units as people read them."""

from collections.abc import Sequence
from html import escape

from shopsim.log.measures import MEASURES
from shopsim.model.time import Clock

_SHARES = ("late_share", "utilisation")
_PLAIN = ("jobs_finished", "mean_wip", "reschedules", "decision_seconds", *_SHARES)


def number(value: float) -> str:
    """About four significant digits, and never an exponent."""
    if value == int(value) or abs(value) >= 10_000:
        return f"{value:,.0f}"
    return f"{value:,.{1 if abs(value) >= 100 else 2 if abs(value) >= 1 else 4}f}"


def quantity(measure: str, value: float) -> str:
    return f"{value:.1%}" if measure in _SHARES else number(value)


def unit(measure: str, clock: Clock) -> str:
    return "" if measure in _PLAIN else clock.unit or ""


def time_label(clock: Clock, what: str = "Time") -> str:
    return f"{what} ({clock.unit or 'time units'})"


def measure_label(measure: str, clock: Clock) -> str:
    return MEASURES[measure] if measure in _PLAIN else time_label(clock, MEASURES[measure])


def html_table(caption: str, rows: Sequence[Sequence[str]], headed: bool = False) -> str:
    """For notebooks."""
    body = ""
    for place, row in enumerate(rows):
        tag = "th" if headed and not place else "td"
        body += "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
    return f"<table><caption>{escape(caption)}</caption>{body}</table>"


def columns(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Rows as aligned text: the first `left` columns to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if place < left else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def summary_rows(measures: dict[str, float], clock: Clock) -> list[tuple[str, str, str]]:
    """Label, value and remark for each measure, with the bound beside the tardiness."""
    rows = []
    for key, label in MEASURES.items():
        remark = unit(key, clock)
        if key == "weighted_tardiness":
            bound = number(measures["tardiness_bound"])
            remark = f"{remark} (bound {bound}: no agent can do better)".strip()
        if key != "tardiness_bound":
            rows.append((label, quantity(key, measures[key]), remark))
    return rows
