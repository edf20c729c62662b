"""A checked scenario, and how a document becomes one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from shopsim.model.assembly import with_inherited_urgency
from shopsim.model.errors import InputError, some
from shopsim.model.job_table import JobTable
from shopsim.model.preferences import Preferences
from shopsim.model.shop import Shop
from shopsim.model.time import NEVER, NO_GRID, Clock, Interval
from shopsim.readers.document import Document
from shopsim.scenario.building import limits
from shopsim.scenario.building.demand import build_demand
from shopsim.scenario.building.grid import needs_grid, on_grid
from shopsim.scenario.building.jobs import listed_jobs
from shopsim.scenario.building.machines import WorkCentres
from shopsim.scenario.building.resources import Tools, build_release, build_workers
from shopsim.scenario.building.workload import least_loads, overload
from shopsim.scenario.schema.problems import InputProblem, dotted, first_problem
from shopsim.scenario.schema.sections import MachineSettings, Preamble, ScenarioFile


@dataclass(frozen=True, eq=False)
class Scenario:
    """A shop and its jobs, checked and ready to run. `shopsim.load` makes one."""

    name: str
    description: str
    warmup_jobs: int
    shop: Shop = field(repr=False)

    listed: JobTable = field(repr=False)
    listed_names: Sequence[str] = field(repr=False)
    listed_families: Sequence[str] = field(repr=False)
    generated_jobs: int = field(repr=False)
    outages: Sequence[list[Interval]] = field(repr=False)

    document: Document = field(repr=False)
    doubts: Sequence[str] = field(repr=False)

    load: float | None = field(repr=False)
    """Of the busiest machine, if jobs keep arriving."""

    notes: Sequence[str] = field(default=(), repr=False)
    """How the files were read, where that took any interpretation."""

    reading_doubts: Sequence[str] = field(default=(), repr=False)
    """Where that interpretation may be wrong."""

    tables: Sequence[Path] = field(default=(), repr=False)
    """The table files that its jobs came from."""

    files: Sequence[Path] = field(default=(), repr=False)
    """All that were read for it."""

    real_flow_times: Mapping[str, float] = field(default_factory=dict, repr=False)
    """By job, if the scenario was read from a production log."""

    _reload: "Callable[[Mapping[str, Any]], Scenario] | None" = field(default=None, repr=False)
    """Reads its files again, with further overrides."""

    @property
    def agent(self) -> str | None:
        """The agent that the scenario names, for a run that names none."""
        return str(self.document["agent"]) if "agent" in self.document else None

    @property
    def job_count(self) -> int:
        return len(self.listed_names) + self.generated_jobs

    @property
    def has_due_dates(self) -> bool:
        products = self.shop.demand.products if self.shop.demand and self.generated_jobs else ()
        return any(each.due_factor for each in products) or bool((self.listed.due < NEVER).any())

    def shop_document(self) -> Document:
        """The keys that describe the shop, without the jobs and outages that befall it."""
        left_out = ("jobs", "name", "description", "agent", "warmup_jobs", "outages")

        def trim(table: Document) -> Document:
            return {key: value for key, value in table.items() if key not in left_out}

        machines = [{"name": each["name"]} | trim(each) for each in self.document["machines"]]
        snaps = {"snap_times": True} if self.shop.grid != NO_GRID else {}
        return trim(self.document) | {"machines": machines} | snaps


def build_scenario(document: Document, source: str, name: str) -> Scenario:
    """`source` names the document in messages, and `name` serves if it has none of its own."""
    try:
        file, centres, shop = _build_shop(document)
        listed, job_doubts = listed_jobs(file, centres)
        generated = file.arrivals.jobs if file.arrivals else 0
        _check_counts(len(listed.names) + generated, file.warmup_jobs)
        table = with_inherited_urgency(listed.table(), listed.names)
        limits.check_failures(shop.machines, table, shop.demand, generated)
        if cause := limits.too_long(shop.machines, table):
            raise InputProblem(["jobs"], cause)
    except InputProblem as problem:
        raise explain(problem, document, source) from None
    if file.snap_times is None and needs_grid(shop, table, centres.outages):
        shop = on_grid(shop)
    families = {*listed.families, *(table.details.family if table.details else ())}
    loads = least_loads(shop.demand if generated else None, table, shop.staffed)
    doubts = [
        *job_doubts,
        *overload(loads, shop.machines),
        *_family_doubts(shop, families),
        *(file.preferences.doubts() if file.preferences else []),
    ]
    return Scenario(
        name=file.name or name,
        description=file.description,
        warmup_jobs=file.warmup_jobs,
        shop=shop,
        listed=table,
        listed_names=listed.names,
        listed_families=list(listed.families),
        generated_jobs=generated,
        outages=centres.outages,
        document=document,
        doubts=[f"{source}: {doubt}" for doubt in doubts],
        load=None if loads is None else float(loads.max()),
    )


def build_shop(document: Document, source: str) -> Shop:
    try:
        return _build_shop(document)[2]
    except InputProblem as problem:
        raise explain(problem, document, source) from None


def build_centres(document: Document) -> WorkCentres:
    """The machines alone, whatever the rest of the document holds."""
    keys = {"time_unit", "start", "machines", *MachineSettings.model_fields}
    try:
        return _build_shop({key: document[key] for key in keys & document.keys()})[1]
    except InputProblem as problem:
        raise explain(problem, document, "") from None


def read_clock(document: Document, source: str) -> Clock:
    """As far as the document states it. Its tables may yet bring the unit."""
    try:
        preamble = Preamble.model_validate({"time_unit": "minutes"} | document)
    except ValidationError as error:
        raise explain(first_problem(error, Preamble), document, source) from None
    return Clock(preamble.time_unit if "time_unit" in document else None, preamble.start)


def explain(problem: InputProblem, document: Document, source: str) -> InputError:
    return InputError(
        ": ".join(filter(None, [source, dotted(problem.place, document), problem.message]))
    )


def _build_shop(document: Document) -> tuple[ScenarioFile, WorkCentres, Shop]:
    try:
        preamble = Preamble.model_validate(document)
        clock = Clock(preamble.time_unit, preamble.start)
        file = ScenarioFile.model_validate(document, context=clock)
    except ValidationError as error:
        raise first_problem(error, ScenarioFile) from None
    centres = WorkCentres(file, clock)
    limits.check_machines(centres.machines)
    preferences = file.preferences.build() if file.preferences else Preferences()
    workers, tools = build_workers(file, centres, clock), Tools(file)
    release = build_release(file.release)
    shop = Shop(tuple(centres.machines), clock, None, preferences, workers, tools.all, release)
    if file.arrivals:
        demand = build_demand(file.arrivals, shop, centres, tools, file.move_time)
        limits.check_demand(demand, file.arrivals.jobs)
        shop = replace(shop, demand=demand)
    return file, centres, on_grid(shop) if file.snap_times else shop


def _check_counts(jobs: int, warmup_jobs: int) -> None:
    if not jobs:
        raise InputProblem(["jobs"], "there are none. List some under [[jobs]], or add [arrivals].")
    if warmup_jobs >= jobs:
        message = f"{warmup_jobs} leaves none of the {jobs} jobs to measure. Lower it."
        raise InputProblem(["warmup_jobs"], message)


def _family_doubts(shop: Shop, families: set[str]) -> list[str]:
    setups = [machine.setups for machine in shop.machines if machine.setups]
    families |= {product.family for product in shop.demand.products} if shop.demand else set()
    if setups and families == {""}:
        return ["machines have setups, but no job has a family, so none will ever be needed."]
    families |= {machine.initial_family or "" for machine in shop.machines}
    if unused := {name for each in setups for pair in each.matrix for name in pair} - families:
        return [f"a setup matrix names families that no job has: {some(sorted(unused))}."]
    return []
