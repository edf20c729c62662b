"""`shopsim.run` and its result."""

import html
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopsim.agents.catalogue import make_agent
from shopsim.api.loading import PathLike, as_scenario, check_seed
from shopsim.experiment.folder import Folder
from shopsim.experiment.simulation import Progress, run_scenario
from shopsim.log.history import History
from shopsim.log.measures import MEASURES, Measures
from shopsim.log.tables import jobs_table, schedule_table
from shopsim.model.agent import Agent
from shopsim.report.wording import summary_rows
from shopsim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Run:
    """The result of a run."""

    def __init__(self, history: History, measures: Measures) -> None:
        self._history, self._measures = history, measures

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: what was run, and the measures."""
        header = self._history.header
        return {
            "scenario": header.scenario,
            "agent": header.agent,
            "seed": header.seed,
        } | self._measures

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
        return summary_rows(self._measures, MEASURES, self._history.shop.clock)

    def __repr__(self) -> str:
        lines = [
            f"{label:<22}{value:>10} {remark}".rstrip() for label, value, remark in self._rows()
        ]
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>"
            for row in self._rows()
        )
        return f"<table><caption>{html.escape(self._title())}</caption>{rows}</table>"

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
    agent: Agent | str = "emoea",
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
    scenario, seed = as_scenario(scenario), check_seed(seed)
    agent = agent if isinstance(agent, Agent) else make_agent(agent)
    folder = None if out is None else Folder(Path(out), force)
    with folder.log() if folder else nullcontext() as log:
        result = Run(*run_scenario(scenario, agent, seed, log, progress))
    if folder:
        result._save(folder)
    return result
