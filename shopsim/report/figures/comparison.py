"""A comparison's figures in matplotlib."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.axes import Axes

from shopsim.experiment.comparison.findings import CaseRanking, Findings, Ranking, conversion
from shopsim.report.colours import BLUE, DARK, GREY, RED
from shopsim.report.comparison_text import subject
from shopsim.report.figures.style import LINES, MARKERS, literal, tidy
from shopsim.report.wording import measure_label

Estimate = tuple[float, float | None, float | None]


def height_for(findings: Ranking) -> float:
    return 1.6 + 0.22 * len(findings.standings)


def ranking(findings: Ranking, axes: Axes) -> Axes:
    _dots(axes, findings, [(each.mean, each.low, each.high) for each in findings.standings])
    if findings.bound is not None:
        axes.axvline(findings.bound, color=RED, linestyle="--", linewidth=1, label="Bound")
    axes.set_xlabel(_label(findings, "mean"))
    _legend(axes)
    return tidy(axes, findings.title, "x")


def differences(findings: Ranking, axes: Axes) -> Axes:
    standings = findings.standings
    _dots(axes, findings, [(s.difference, s.difference_low, s.difference_high) for s in standings])
    axes.axvline(0, color=DARK, linewidth=0.8)
    axes.set_xlabel(_label(findings, "paired difference"))
    _legend(axes)
    return tidy(axes, findings.title, "x")


def sweeps(cases: Sequence[Findings]) -> list[tuple[str, list[Findings]]]:
    """Each varied key with the cases that differ only in it."""
    series = defaultdict(list)
    for each in cases:
        for key in each.case.varied:
            rest = [f"{k} = {value}" for k, value in each.case.varied.items() if k != key]
            series[key, each.case.name, *rest].append(each)
    return [(key, each) for (key, *_), each in series.items() if len(each) > 1]


def sweep(key: str, cases: Sequence[Findings], axes: Axes) -> Axes:
    """Of many agents, those with the best average rank are in colour."""
    values = [each.case.varied[key] for each in cases]
    numeric = all(type(value) in (int, float) for value in values)
    places = values if numeric else list(range(len(values)))
    lines: dict[str, list[tuple[float, int, float, float]]] = defaultdict(list)
    for place, findings in sorted(zip(places, cases, strict=True), key=lambda pair: pair[0]):
        factor = conversion(findings.measure, findings.case, cases[0].clock)
        for rank, each in enumerate(findings.standings):
            error = (each.high or each.mean) - each.mean
            lines[each.agent].append((place, rank, factor * each.mean, factor * error))
    for n, name in enumerate(sorted(lines, key=lambda name: sum(row[1] for row in lines[name]))):
        xs, _, means, errors = zip(*lines[name], strict=True)
        if n < len(LINES):
            look = {"color": LINES[n], "marker": MARKERS[n], "label": literal(name, 30)}
            axes.errorbar(xs, means, errors, capsize=3, markersize=5, **look)  # type: ignore[arg-type]
        else:
            label = "Others" if n == len(LINES) else None
            axes.plot(xs, means, color=GREY, linewidth=0.5, alpha=0.6, zorder=1, label=label)
    axes.set_xticks(places, [literal(str(value), 24) for value in values])
    axes.set(xlabel=literal(key), ylabel=measure_label(cases[0].measure, cases[0].clock))
    if lines:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    fixed = [f"{k} = {value}" for k, value in cases[0].case.varied.items() if k != key]
    return tidy(axes, ", ".join([cases[0].case.name, *fixed]))


def _dots(axes: Axes, findings: Ranking, estimates: list[Estimate]) -> None:
    for tied, colour, marker, label in (
        (True, BLUE, "o", "Best or tied"),
        (False, GREY, "s", "Worse"),
    ):
        rows = [row for row, each in enumerate(findings.standings) if each.tied == tied]
        for row in rows:
            if (low := estimates[row][1]) is not None:
                axes.hlines(row, low, estimates[row][2] or 0, color=colour)
        if rows:
            means = [estimates[row][0] for row in rows]
            axes.plot(means, rows, marker, color=colour, markersize=5, label=label)
    names, what = [each.agent for each in findings.standings], subject(findings)
    if isinstance(findings, CaseRanking) and names and (keys := findings.cases[names[0]].varied):
        # Each row would repeat the keys, and leave no room for the values.
        names = [", ".join(map(str, findings.cases[name].varied.values())) for name in names]
        what = "\n".join(literal(key, 30) for key in keys)
    axes.set_yticks(range(len(names)), [literal(name, 40) for name in names])
    axes.set(ylim=(max(1, len(names)) - 0.4, -0.6), ylabel=what)


def _legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)


def _label(findings: Ranking, what: str) -> str:
    has_intervals = any(each.low is not None for each in findings.standings)
    label = measure_label(findings.measure, findings.clock)
    return f"{label}: {what}" + ", with 95% interval" * has_intervals
