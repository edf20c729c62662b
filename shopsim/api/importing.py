"""Turning users' files into a scenario file, for `shopsim import`."""

from pathlib import Path
from statistics import StatisticsError, correlation
from typing import Any

import numpy as np

from shopsim.api.running import run
from shopsim.experiment.folder import write_whole
from shopsim.model.time import SECONDS_IN, Clock
from shopsim.report.wording import Section, number, time_label
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.totals import totals_of
from shopsim.scenario.writing import as_toml

_RULE = "fifo"


class Import:
    """What was imported and, for a production log, how near a simulation comes to it."""

    def __init__(self, scenario: Scenario) -> None:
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
        return text


def write_scenario(scenario: Scenario, out: Path, force: bool) -> None:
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
