"""A comparison's tables, as rows of text."""

from shopsim.experiment.comparison.findings import Findings
from shopsim.experiment.statistics import Standing
from shopsim.report.wording import Section, measure_label, p_value, quantity

HEADINGS = ("Agent", "Mean", "95% interval", "Above best", "95% interval", "p (Holm)", "Effect", "")


def section(findings: Findings) -> Section:
    """A column with nothing to show is left out."""
    label = measure_label(findings.measure, findings.case.scenario.shop.clock).lower()
    plural = "s" * (findings.replications > 1)
    caption = f"{findings.case.title}: {label} over {findings.replications} replication{plural}"
    body = [_row(findings, place, each) for place, each in enumerate(findings.standings)]
    if findings.bound is not None:
        body.append(("(bound)", quantity(findings.measure, findings.bound), *[""] * 6))
    kept = [column for column in zip(HEADINGS, *body, strict=True) if any(column[1:])]
    headings, *rows = list(zip(*kept, strict=True)) or [()]
    return Section(caption, headings, rows, footer=findings.verdict)


def _row(findings: Findings, place: int, standing: Standing) -> tuple[str, ...]:
    def between(low: float | None, high: float | None) -> str:
        ends = [quantity(findings.measure, end) for end in (low, high) if end is not None]
        return " to ".join(ends)

    tie = standing.tied and (standing.same or findings.replications > 1)
    return (
        standing.agent,
        quantity(findings.measure, standing.mean),
        between(standing.low, standing.high),
        quantity(findings.measure, standing.difference) if place else "",
        between(standing.difference_low, standing.difference_high),
        p_value(standing.p),
        "" if standing.effect is None else f"{standing.effect:.2f}",
        "tied" if place and tie else "",
    )
