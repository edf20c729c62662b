"""A comparison's tables, as rows of text."""

from collections.abc import Sequence

from shopsim.experiment.comparison.findings import CaseRanking, Findings, Ranking
from shopsim.experiment.statistics import Standing
from shopsim.log.measures import LARGER_IS_BETTER
from shopsim.report.wording import Section, measure_label, p_value, quantity

_FEW_AGENTS = 3


def shown(
    findings: Sequence[Findings], by_agent: Sequence[CaseRanking], agents: int
) -> list[Ranking]:
    """A lone agent's cases share one table. Of many agents, only those that lead get theirs."""
    if agents == 1:
        ranked = {case.title for each in by_agent for case in each.cases.values()}
        return [*by_agent, *(each for each in findings if each.title not in ranked)]
    leaders = {each.standings[0].agent for each in findings if each.standings}
    return [*findings, *(r for r in by_agent if agents <= _FEW_AGENTS or r.agent in leaders)]


def subject(findings: Ranking) -> str:
    return "Case" if isinstance(findings, CaseRanking) else "Agent"


def section(findings: Ranking) -> Section:
    """A column with nothing to show is left out."""
    label = measure_label(findings.measure, findings.clock).lower()
    gap = "From best" if findings.measure in LARGER_IS_BETTER else "Above best"
    titles = subject(findings), "Mean", "95% interval", gap, "95% interval", "p", "Effect", ""
    plural = "s" * (findings.replications > 1)
    caption = f"{findings.title}: {label} over {findings.replications} replication{plural}"
    body = [_row(findings, place, each) for place, each in enumerate(findings.standings)]
    if findings.bound is not None:
        body.append(("(bound)", quantity(findings.measure, findings.bound), *[""] * 6))
    kept = [column for column in zip(titles, *body, strict=True) if any(column[1:])]
    headings, *rows = list(zip(*kept, strict=True)) or [()]
    return Section(caption, headings, rows, footer=findings.verdict)


def _row(findings: Ranking, place: int, standing: Standing) -> tuple[str, ...]:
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
