"""The report of a comparison. Its figures are matplotlib's, as SVG."""

import io
import warnings
from collections.abc import Sequence
from typing import Any, TextIO

from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.axes import Axes

from shopsim.experiment.comparison.findings import Findings, Ranking
from shopsim.log.measures import LARGER_IS_BETTER
from shopsim.report.comparison_text import section
from shopsim.report.figures import comparison as figures
from shopsim.report.figures.style import new_axes
from shopsim.report.pages.rendering import render

_MOST_DRAWN = 40
_MOST_ROWS_DRAWN = 500
_SIDE_BY_SIDE = 6.6


def write_comparison_page(
    file: TextIO, cases: Sequence[Findings], rankings: Sequence[Ranking], notes: Sequence[str]
) -> None:
    def drawn(findings: Ranking) -> list[Markup]:
        height = figures.height_for(findings)
        fits = 0 < len(findings.standings) <= _MOST_ROWS_DRAWN
        draws = (figures.ranking, figures.differences) if fits else ()
        return [_svg(draw(findings, new_axes(height, _SIDE_BY_SIDE))) for draw in draws]

    sweeps = figures.sweeps(cases)
    if max(len(rankings), len(sweeps)) > _MOST_DRAWN:
        notes = [*notes, f"Only the first {_MOST_DRAWN} tables and sweeps have figures."]
    render(
        file,
        "comparison.html",
        title="Comparison on " + ", ".join(dict.fromkeys(each.case.name for each in cases)),
        notes=notes,
        better="larger" if cases[0].measure in LARGER_IS_BETTER else "smaller",
        sweeps=[
            _svg(figures.sweep(*each, new_axes(4, _SIDE_BY_SIDE))) for each in sweeps[:_MOST_DRAWN]
        ],
        rankings=[
            (each, section(each)._replace(footer=""), drawn(each) if place < _MOST_DRAWN else [])
            for place, each in enumerate(rankings)
        ],
    )


def _svg(axes: Axes) -> Markup:
    """matplotlib escapes the text, which the browser then draws in its own fonts."""
    figure: Any = axes.figure
    text = io.StringIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "shopsim"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return Markup("<svg" + text.getvalue().partition("<svg")[2])
