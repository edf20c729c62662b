"""`shopsim.compare` and its result."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopsim.agents.catalogue import AgentLike, advise, as_agent, expand
from shopsim.api.loading import PathLike, as_scenario, check_count, check_seed, worker_count
from shopsim.experiment.comparison.conduct import conduct
from shopsim.experiment.comparison.design import Case, Design, Precision, sweep
from shopsim.experiment.comparison.findings import findings
from shopsim.experiment.comparison.journal import Journal
from shopsim.experiment.comparison.ledger import Ledger
from shopsim.experiment.folder import Folder, folder_for
from shopsim.experiment.simulation import Progress
from shopsim.log.measures import MEASURES
from shopsim.model.agent import Agent, name_of
from shopsim.model.errors import InputError, RunError, ShopsimWarning, suggest
from shopsim.report.comparison_text import section
from shopsim.scenario.now import When
from shopsim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_RUNS = 10_000_000

_RANKED = [name for name in MEASURES if name not in ("jobs_finished", "tardiness_bound")]


class Comparison:
    """The result of a comparison."""

    def __init__(self, design: Design, ledger: Ledger) -> None:
        self._design, self._ledger = design, ledger
        self._findings = [findings(design, ledger, case) for case in range(len(design.cases))]

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        cases = [
            {
                "scenario": each.case.name,
                "varied": dict(each.case.varied),
                "replications": each.replications,
                "bound": each.bound,
                "verdict": each.verdict,
                "agents": [asdict(s) | {"means": each.means[s.agent]} for s in each.standings],
            }
            for each in self._findings
        ]
        design = self._design
        return {
            "measure": design.measure,
            "seed": design.seed,
            "cases": cases,
            "errors": self.errors,
        }

    @property
    def errors(self) -> list[dict[str, Any]]:
        """For each agent that failed in a case: the seeds, and the first message."""
        cases, agents = self._design.cases, list(self._design.agents)
        return [
            {
                "scenario": cases[case].title,
                "agent": agents[agent],
                "seeds": sorted(messages),
                "message": messages[min(messages)],
            }
            for (case, agent), messages in sorted(self._ledger.failures.items())
        ]

    @property
    def results(self) -> Any:
        """A data frame with a row for each run, like results.csv."""
        return self._ledger.table().frame()

    @property
    def ranking(self) -> Any:
        """A data frame with a row for each agent in each case, the best first."""
        import pandas as pd

        return pd.DataFrame(
            {"scenario": each.case.name, **each.case.varied, **asdict(standing)}
            for each in self._findings
            for standing in each.standings
        )

    def plot(self, kind: str = "ranking", *, index: int = 0, axes: "Axes | None" = None) -> "Axes":
        """Draw the `ranking` or the `differences` of one case, or one `sweep`, by its index."""
        from shopsim.report import comparison_figures as figures
        from shopsim.report.style import new_axes

        drawn = {"ranking": figures.ranking, "differences": figures.differences}
        if kind not in (*drawn, "sweep"):
            raise InputError(f"unknown plot '{kind}'. {suggest(kind, [*drawn, 'sweep'])}")
        choices: Sequence[Any] = self._findings if kind in drawn else figures.sweeps(self._findings)
        if not -len(choices) <= index < len(choices):
            raise InputError(f"there are {len(choices)} plots of kind '{kind}', and no {index}.")
        if kind == "sweep":
            key, cases = choices[index]
            return figures.sweep(key, cases, axes or new_axes(4, 8, shown=True))
        axes = axes or new_axes(figures.height_for(choices[index]), 8, shown=True)
        return drawn[kind](choices[index], axes)

    def __repr__(self) -> str:
        return "\n\n".join(section(each).text() for each in self._findings)

    def _repr_html_(self) -> str:
        return "".join(section(each).html() for each in self._findings)

    def _complaints(self) -> list[str]:
        return [
            f"{error['agent']} failed on {error['scenario']} in {len(error['seeds'])} runs, and is "
            f"not ranked. With seed {error['seeds'][0]}: {error['message']}"
            for error in self.errors
        ]

    def _save(self, folder: Folder, more: Mapping[str, Any] | None = None) -> None:
        from shopsim.report.pages.comparison import write_comparison_page

        folder.table("results.csv", self._ledger.table())
        with folder.text("report.html") as file:
            write_comparison_page(file, self._findings, self._complaints())
        folder.json("summary.json", {**self.summary, **(more or {})})
        folder.commit()


def compare(
    scenarios: Scenario | PathLike | Iterable[Scenario | PathLike],
    agents: AgentLike | Iterable[AgentLike] | Mapping[str, AgentLike] = "rules",
    *,
    replications: int = 30,
    seed: int = 0,
    now: When | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    measure: str | None = None,
    precision: float | str | None = None,
    max_replications: int = 10_000,
    workers: int | None = None,
    cluster: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Run every agent on the same worlds, from consecutive seeds, and rank them.

    A mapping gives the agents your own names. With `out`, results are saved as they finish, and
    the same call resumes an unfinished experiment. `progress` is told the runs done and in all.
    """
    named, cases = _agents(agents), _cases(scenarios, vary or {}, now)
    advise(named.values(), (case.scenario for case in cases))
    design = Design(
        cases,
        named,
        check_seed(seed),
        check_count("replications", replications, MOST_RUNS // len(named) // len(cases)),
        ranking_measure(measure, [case.scenario for case in cases]),
        _precision(precision, check_count("max_replications", max_replications, MOST_RUNS)),
    )
    workers = None if workers is None else worker_count(workers)
    journal = None if out is None else Journal(Path(out), design.identity(), force)
    tables = [table for case in cases for table in case.scenario.tables]
    folder = folder_for(journal.path.parent, force or journal.resumes, tables) if journal else None
    try:
        result = Comparison(design, conduct(design, journal, workers, cluster, progress))
    except (KeyboardInterrupt, RunError) as error:
        if journal:
            error.add_note("The results so far are saved, and the same command resumes.")
        raise
    if folder:
        result._save(folder)
    for complaint in result._complaints():
        warnings.warn(complaint, ShopsimWarning, stacklevel=2)
    return result


def _agents(agents: AgentLike | Iterable[AgentLike] | Mapping[str, AgentLike]) -> dict[str, Agent]:
    if isinstance(agents, Mapping):
        named = {str(name): as_agent(agent) for name, agent in agents.items()}
    else:
        listed = (
            agents if isinstance(agents, Iterable) and not isinstance(agents, str) else [agents]
        )
        expanded = [
            a for each in listed for a in (expand(each) if isinstance(each, str) else [each])
        ]
        named = {}
        for agent in map(
            as_agent, {a if isinstance(a, str) else id(a): a for a in expanded}.values()
        ):
            named[_unused(name_of(agent), named)] = agent
    if not named:
        raise InputError("there are no agents to compare. Name some, or 'rules'.")
    return named


def _unused(name: str, taken: Mapping[str, Any]) -> str:
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    return next(each for each in names if each not in taken)


def _cases(
    scenarios: Scenario | PathLike | Iterable[Scenario | PathLike],
    vary: Mapping[str, Iterable[Any]],
    now: When | None,
) -> list[Case]:
    listed = [scenarios] if isinstance(scenarios, Scenario | str | os.PathLike) else scenarios
    values = {key: list(each) for key, each in vary.items()}
    for key, each in values.items():
        if not each or isinstance(vary[key], str):
            raise InputError(f"--vary {key}: there are no values to try. List some.")
        values[key] = [v.item() if hasattr(v, "item") else v for v in each]  # numpy's numbers
    named: dict[str, Scenario] = {}
    for scenario in (as_scenario(each, now) for each in listed):
        named[_unused(scenario.name, named)] = scenario
    if not named:
        raise InputError("there is no scenario to run. Name one.")
    cases = [case for name, scenario in named.items() for case in sweep(name, scenario, values)]
    for doubt in (doubt for case in cases if case.varied for doubt in case.scenario.doubts):
        warnings.warn(doubt, ShopsimWarning, stacklevel=3)
    return cases


def ranking_measure(measure: str | None, scenarios: list[Scenario]) -> str:
    if measure is None:
        has_due_dates = all(scenario.has_due_dates for scenario in scenarios)
        return "weighted_tardiness" if has_due_dates else "mean_flow_time"
    if measure not in _RANKED:
        raise InputError(f"cannot rank by '{measure}'. {suggest(measure, _RANKED)}")
    return measure


def _precision(precision: float | str | None, most_replications: int) -> Precision | None:
    if precision is None:
        return None
    stated = str(precision).strip()
    try:
        width = float(stated.removesuffix("%"))
    except ValueError:
        width = math.nan
    if not 0 < width < math.inf:
        raise InputError(f"--precision {stated}: expected a width above 0. Write one like 5%.")
    width /= 100 if stated.endswith("%") else 1
    return Precision(width, stated.endswith("%") or width < 1, most_replications)
