"""`shopsim.run` and its result."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopsim.agents.catalogue import AgentLike, as_agent
from shopsim.api.loading import PathLike, as_scenario, check_seed
from shopsim.experiment.folder import Folder
from shopsim.experiment.simulation import Progress, header_for, run_scenario
from shopsim.experiment.trial import Trial, compiled_form
from shopsim.log.history import History
from shopsim.log.measures import Measures
from shopsim.log.tables import jobs_table, schedule_table
from shopsim.log.writer import Header
from shopsim.report.wording import html_table, summary_rows
from shopsim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Run:
    """The result of a run."""

    def __init__(self, header: Header, measures: Measures, history: Callable[[], History]) -> None:
        self._header, self._measures, self._get_history = header, measures, history

    @cached_property
    def _history(self) -> History:
        return self._get_history()

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: what was run, and the measures."""
        header = self._header
        what = {"scenario": header.scenario, "agent": header.agent, "seed": header.seed}
        return what | self._measures

    @property
    def schedule(self) -> Any:
        """A data frame with a row for each operation."""
        return schedule_table(self._history).frame()

    @property
    def jobs(self) -> Any:
        """A data frame with a row for each job."""
        return jobs_table(self._history).frame()

    def plot(self, *, axes: "Axes | None" = None) -> "Axes":
        """Draw the Gantt chart, on new axes or on those given."""
        from matplotlib import pyplot

        from shopsim.report.figures import gantt

        return gantt(self._history, axes or pyplot.figure(figsize=(10, 4)).add_subplot())

    def _title(self) -> str:
        return "{scenario} under {agent}, seed {seed}".format(**self.summary)

    def _rows(self) -> list[tuple[str, str, str]]:
        return summary_rows(self._measures, self._header.shop.clock)

    def __repr__(self) -> str:
        lines = [
            f"{label:<22}{value:>10} {remark}".rstrip() for label, value, remark in self._rows()
        ]
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        return html_table(self._title(), self._rows())

    def _save(self, folder: Folder) -> None:
        from shopsim.report.figures import gantt

        folder.table("schedule.csv", schedule_table(self._history))
        folder.table("jobs.csv", jobs_table(self._history))
        figure: Any = gantt(self._history).figure
        figure.savefig(folder.stage("gantt.png"), format="png", dpi=150)
        folder.json("summary.json", self.summary)
        folder.commit()


def run(
    scenario: Scenario | PathLike,
    agent: AgentLike = "emoea",
    *,
    seed: int = 0,
    out: PathLike | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Simulate a scenario under an agent.

    With `out`, the log and the tables go to that folder; `force` replaces earlier results there.
    `progress` is called with the number of jobs done and the number of all jobs.
    """
    shop, decider, seed = as_scenario(scenario), as_agent(agent), check_seed(seed)
    header = header_for(shop, decider, seed)
    rule = compiled_form(decider) if out is None else None
    if rule and (measures := Trial(shop, seed).measure_rule(rule)):
        if progress:
            progress(shop.job_count, shop.job_count)
        # With no log to write, the SimPy floor need only run if its tables are asked for.
        return Run(header, measures, lambda: run_scenario(shop, decider, seed)[0])
    folder = None if out is None else Folder(Path(out), force)
    with folder.log() if folder else nullcontext() as log:
        history, measures = run_scenario(shop, decider, seed, log, progress)
    result = Run(header, measures, lambda: history)
    if folder:
        result._save(folder)
    return result
