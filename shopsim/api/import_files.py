"""Turning users' files into a scenario file, for `shopsim import`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import StatisticsError, correlation
from typing import Any

import numpy as np

from shopsim.api.run import run
from shopsim.experiment.folder import write_whole
from shopsim.model.time import SECONDS_IN, Clock
from shopsim.readers.inputs import note_read, recording_reads
from shopsim.readers.tables.production_log.variability import (
    FEWEST_REPEATS,
    Variability,
    log_variability,
)
from shopsim.report.wording import Section, number, time_label
from shopsim.scenario.loading.rereading import reread
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.totals import totals_of
from shopsim.scenario.writing import as_toml, as_value

_RULE = "fifo"


class Import:
    """What was imported and, for a production log, how near a simulation comes to it."""

    def __init__(self, scenario: Scenario, variability: Variability | None = None) -> None:
        self._clock, real_flow_times = scenario.shop.clock, scenario.real_flow_times
        self._totals = totals_of(scenario)
        self.summary: dict[str, Any] = self._totals._asdict() | {
            "notes": list(scenario.notes),
            "warnings": [*scenario.reading_doubts, *scenario.doubts],
        }
        if real_flow_times:
            jobs = run(scenario, _RULE).jobs
            jobs = jobs[jobs.job.isin(real_flow_times)]
            real, simulated = [real_flow_times[name] for name in jobs.job], list(jobs.flow_time)
            self.summary["flow_time"] = {
                "real": _spread(real),
                "simulated": _spread(simulated),
                "agent": _RULE,
                "correlation": _correlation(real, simulated),
            }
        if variability:
            self.summary["variability"] = variability._asdict() | _to_copy(variability.sd)

    def __repr__(self) -> str:
        text = str(self._totals)
        if flow := self.summary.get("flow_time"):
            unit = self._clock.unit
            shown = Clock("hours") if unit in ("seconds", "minutes") else self._clock
            scale = SECONDS_IN[unit or "hours"] / SECONDS_IN[shown.unit or "hours"]
            rows = [
                (label, number(flow["real"][key] * scale), number(flow["simulated"][key] * scale))
                for key, label in (("mean", "Mean"), ("median", "Median"), ("p90", "90% within"))
            ]
            heading = time_label(shown, "Flow time"), "Real", f"Simulated ({_RULE})"
            text += "\n\n" + Section("", heading, rows).text()
            if flow["correlation"] is not None:
                text += f"\nCorrelation over the orders: {flow['correlation']:.2f}"
        if variability := self.summary.get("variability"):
            text += "\n\n" + _variability_text(variability)
        return text


def variability_of(
    scenario: Scenario, sources: Sequence[str], keywords: Mapping[str, Any]
) -> Variability | None:
    if not scenario.real_flow_times:
        return None
    options, _, grids = reread(sources, scenario.tables, keywords)
    return log_variability(grids, options)


def _to_copy(sd: float | None) -> dict[str, str | None]:
    if not sd:
        return {"scenario": None, "workbook": None}
    factor = {"distribution": "lognormal", "mean": 1, "sd": sd}
    return {"scenario": f"variability = {as_value(factor)}", "workbook": f"±{sd:.0%}"}


def _variability_text(found: dict[str, Any]) -> str:
    alike = "product and activity" if found["by_product"] else "activity"
    if found["sd"] is None:
        return (
            f"Too little data to say how much times vary: {found['visits'] - found['groups']} "
            f"visits repeat an earlier one's {alike}, and it takes {FEWEST_REPEATS}."
        )
    times = f"Times per piece ('{found['per_piece']}')" if found["per_piece"] else "Times"
    basis = f"over {found['visits']:,} visits, each against others of the same {alike}"
    if not found["sd"]:
        return f"{times} do not vary, {basis}."
    lacks = {"lot sizes": not found["per_piece"], "products": not found["by_product"]}
    lines = [f"{times} vary by {found['sd']:.0%}, {basis}."]
    if unknown := " or ".join(what for what, lacking in lacks.items() if lacking):
        lines.append(f"The log gives no {unknown}, so their differences are in that figure.")
    if found["sd"] > 1:
        lines.append(
            "That is very much. Setups, pauses or miscounted pieces in the bookings may be the "
            "cause, so take it as an upper limit."
        )
    lines += [
        "To plan open orders with it, copy one of these:",
        f"  into a scenario file:  {found['scenario']}",
        f"  under Variability in a shop workbook:  {found['workbook']}",
    ]
    return "\n".join(lines)


@recording_reads()
def write_scenario(scenario: Scenario, out: Path, force: bool) -> None:
    note_read(*scenario.files)
    remarks = [*scenario.notes, *(f"Warning: {doubt}" for doubt in scenario.reading_doubts)]
    write_whole(out, as_toml({"name": scenario.name} | scenario.document, remarks), force)


def _spread(values: list[float]) -> dict[str, float]:
    median, p90 = np.percentile(values, [50, 90]).tolist()
    return {"mean": float(np.mean(values)), "median": median, "p90": p90}


def _correlation(real: list[float], simulated: list[float]) -> float | None:
    try:
        return correlation(real, simulated)
    except StatisticsError:  # one order, or all alike
        return None
