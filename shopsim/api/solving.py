"""`shopsim.solve` and its result."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from shopsim.agents.following import Follower
from shopsim.api.loading import PathLike, as_scenario, check_count, check_seed, worker_count
from shopsim.experiment.folder import Folder
from shopsim.experiment.simulation import Progress, header_for, simulate
from shopsim.floor.floor import Floor
from shopsim.log.history import History
from shopsim.log.tables import Table, schedule_table
from shopsim.model.errors import InputError, suggest
from shopsim.model.plan import Front
from shopsim.planning.catalogue import make_method
from shopsim.planning.objectives import PLAIN, Objective, objective_names
from shopsim.planning.orders import Orders
from shopsim.planning.task import Task
from shopsim.report.wording import Section, measure_label, number
from shopsim.scenario.drawing import draw_world
from shopsim.scenario.scenario import Scenario
from shopsim.scenario.sources import load_tiny
from shopsim.search.decision import best_utility
from shopsim.search.optimiser import Brood, Budget

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WARM_UP = 3000


class Solution:
    """The front of plans that `solve` found, and the one that the preferences choose."""

    def __init__(self, scenario: Scenario, task: Task, found: Brood, facts: dict[str, Any]) -> None:
        self._scenario, self._task, self._genes, self._facts = scenario, task, found.genes, facts
        values = task.orders.with_instant_jobs(task.objectives, found.objectives)
        self._front = Front(task.objectives, values, task.weights)

        self.choice = best_utility(self._front)
        """The chosen plan's row in `front`."""

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: what was solved, and the chosen plan's objectives."""
        names, values = self._front.objectives, self._front.values[self.choice].tolist()
        return (
            self._facts
            | dict(zip(names, values, strict=True))
            | {
                "weights": dict(zip(names, self._front.weights, strict=True)),
                "plans": len(self._front),
                "choice": self.choice,
                "notes": self._task.notes,
            }
        )

    @property
    def front(self) -> Any:
        """A data frame with a row for each plan and a column for each objective."""
        return self._front_table().frame()

    @property
    def schedule(self) -> Any:
        """A data frame with a row for each operation of the chosen plan."""
        return self.schedule_of(self.choice)

    def schedule_of(self, index: int) -> Any:
        """The same for any row of the front."""
        return schedule_table(self._history(index)).frame()

    def plot(
        self, kind: str = "front", *, index: int | None = None, axes: "Axes | None" = None
    ) -> "Axes":
        """Draw the `front`, or the `gantt` chart of the chosen plan or of another."""
        from shopsim.report import run_figures
        from shopsim.report.style import new_axes

        if kind not in ("front", "gantt"):
            raise InputError(f"unknown plot '{kind}'. {suggest(kind, ['front', 'gantt'])}")
        index, axes = self.choice if index is None else index, axes or new_axes(4, 9, shown=True)
        if kind == "gantt":
            return run_figures.FIGURES["gantt"](self._history(index), axes)
        return run_figures.front(self._front, index, self._title(), axes)

    def _history(self, index: int) -> History:
        """A plan's times come from the floor, so they are just what following it would give."""
        task = self._task
        plan = task.orders.saved_plan(task.schedules(), self._genes[index])
        agent = Follower(self._facts["algorithm"], plan)
        header = header_for(self._scenario, agent, task.seed)
        return simulate(Floor(task.orders.world, agent), header, None, None)[0]

    def _front_table(self) -> Table:
        return Table(self._front.objectives, self._front.values.tolist())

    def _title(self) -> str:
        return "{scenario} by {algorithm}, seed {seed}".format(**self._facts)

    def _section(self) -> Section:
        front, clock = self._front, self._scenario.shop.clock
        rows = [
            (
                measure_label(name, clock),
                *map(number, (values[self.choice], min(values), max(values))),
                f"{weight:.2f}",
            )
            for name, values, weight in zip(
                front.objectives, front.values.T, front.weights, strict=True
            )
        ]
        headings = ("Objective", "Chosen", "Front's best", "Front's worst", "Weight")
        shown = 5 if len(front) > 1 else 2
        footer = (
            f"{len(front)} plan{'s' * (len(front) > 1)} on the front, after "
            f"{self._facts['evaluations']:,} evaluations in {self._facts['seconds']:.1f} s."
        )
        return Section(
            self._title(), headings[:shown], [row[:shown] for row in rows], footer=footer
        )

    def __repr__(self) -> str:
        return "\n".join([self._section().text(), *self._task.notes])

    def _repr_html_(self) -> str:
        return self._section().html()

    def _save(self, folder: Folder) -> None:
        from shopsim.report.pages.solution import write_solution_page

        folder.table("front.csv", self._front_table())
        folder.table("schedule.csv", schedule_table(self._history(self.choice)))
        with folder.text("report.html") as file:
            section, notes = self._section(), self._task.notes
            write_solution_page(
                file, self._title(), self._front, self.choice, self._history, section, notes
            )
        folder.json("summary.json", self.summary)
        folder.commit()


def solve(
    scenario: Scenario | PathLike,
    objectives: str | Sequence[Objective] | None = None,
    algorithm: str | None = None,
    *,
    seconds: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> Solution:
    """Plan all of a scenario's jobs at once, within a budget of seconds or of evaluations.

    An objective is a name or a function of a candidate plan. Other keywords are options of the
    algorithm. `progress` is told the percentage of the budget that is spent, and 100.
    """
    shop, seed = as_scenario(scenario), check_seed(seed)
    if objectives is None:
        objectives = PLAIN[: 1 + shop.has_due_dates]
    listed = objectives.split(",") if isinstance(objectives, str) else list(objectives)
    names = objective_names(listed, PLAIN)
    functions = {name: each for name, each in zip(names, listed, strict=True) if callable(each)}
    label, method = make_method(algorithm or "nsga2", options)
    budget = _budget(seconds, evaluations)
    folder = None if out is None else Folder(Path(out), force)

    def task_for(scenario: Scenario) -> Task:
        weights = scenario.shop.preferences.at(0, names)
        orders = Orders(draw_world(scenario, seed))
        return Task(orders, names, functions, weights, seed, worker_count(workers))

    task = task_for(shop)
    if seconds and not functions and not options:  # compiling must not eat the budget
        method.solve(task_for(load_tiny()), Budget(_WARM_UP))
    budget = budget or Budget(method.default_evaluations(task))
    budget.on_spending = _as_percentage(progress)
    budget.restart()
    started = perf_counter()
    found = method.solve(task, budget)
    facts = {"scenario": shop.name, "algorithm": label, "seed": seed, "evaluations": budget.spent}
    result = Solution(shop, task, found, facts | {"seconds": perf_counter() - started})
    if folder:
        result._save(folder)
    return result


def _budget(seconds: float | None, evaluations: int | None) -> Budget | None:
    if seconds is not None and evaluations is not None:
        raise InputError("both --seconds and --evaluations are given. Keep one.")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds is {seconds}. Give a number above 0.")
    if evaluations is not None:
        return Budget(check_count("evaluations", evaluations, 10**15))
    return Budget(seconds=seconds) if seconds else None


def _as_percentage(progress: Progress | None) -> Callable[[float], None] | None:
    return (lambda share: progress(int(100 * share), 100)) if progress else None
