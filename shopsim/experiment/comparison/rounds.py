"""Running a comparison's design, in rounds until it is precise enough."""

import math
from copy import deepcopy
from itertools import chain

from shopsim.agents.anticipate import Anticipate
from shopsim.agents.catalogue import make_agent
from shopsim.agents.lookahead import Lookahead
from shopsim.agents.rescheduling import Rescheduler
from shopsim.experiment.comparison.checkpoint import Checkpoint
from shopsim.experiment.comparison.design import Design, Precision
from shopsim.experiment.comparison.result_table import ResultTable
from shopsim.experiment.comparison.tasks import TaskMaker
from shopsim.experiment.comparison.workers import all_cores, stop_idle_workers, worker_pool
from shopsim.experiment.replication import Replication, compiled_form
from shopsim.experiment.simulation import Progress
from shopsim.experiment.statistics import half_width
from shopsim.model.agent import Agent
from shopsim.model.job_table import Floats
from shopsim.scenario.loading.sources import tiny_shops_like

# Rules get through this many jobs before other processes would have started.
_JOBS_FOR_ONE_PROCESS = 1_500_000


def run_comparison(
    design: Design,
    checkpoint: Checkpoint | None,
    workers: int | None,
    cluster: str | None,
    progress: Progress | None,
) -> ResultTable:
    results, maker = ResultTable(design), TaskMaker(design)
    for line in checkpoint.open() if checkpoint else ():
        results.restore(line)
    wanted = dict.fromkeys(range(len(design.cases)), design.replications)
    while wanted:
        missing = {case: results.missing(case, count) for case, count in wanted.items()}
        total = sum(values[..., 0].size for values in results.values)
        done = total - sum(int(each.sum()) for each in missing.values())
        jobs = sum(design.cases[c].scenario.job_count * int(m.sum()) for c, m in missing.items())
        quick = all(maker.rules) and jobs < _JOBS_FOR_ONE_PROCESS
        count = min(workers or (1 if quick else all_cores()), max(1, total - done))
        if count > 1 and not cluster:
            _compile_first(design)
            if any(each.imports_users_code for each in design.fingerprints.values()):
                stop_idle_workers()
        with worker_pool(count, cluster) as work:
            for done_now in work(chain.from_iterable(maker.tasks(*m) for m in missing.items())):
                if checkpoint:
                    checkpoint.add(done_now)
                for result in done_now:
                    results.add(result)
                if progress:
                    progress(done := done + len(done_now), total)
        wanted = _next_round(design, results, wanted)
    return results


def _compile_first(design: Design) -> None:
    """So that kernels are compiled once and announced, and not by every worker in silence."""
    agents = list(design.agents.values())
    rules = [agent for agent in agents if compiled_form(agent)]
    # Users' own code and plans must run only on their scenario.
    planners: list[Agent] = [
        agent
        for agent in agents
        if type(agent) is Lookahead
        or (
            (type(agent) is Rescheduler or type(agent) is Anticipate)
            and not (agent.options.choose or agent.options.customise or agent.options.plan)
        )
    ]
    if any(type(agent) is Lookahead for agent in agents):  # too few jobs come for it to anneal
        planners.append(make_agent("anticipate"))
    for agent in rules[:1] + planners:
        Replication(tiny_shops_like(design.cases[0].scenario)[-1], 0).measure(deepcopy(agent))


def _next_round(design: Design, results: ResultTable, had: dict[int, int]) -> dict[int, int]:
    """Only whole rounds decide, so the outcome does not depend on workers or interruptions."""
    wanted = {}
    for case, count in had.items() if design.precision else ():
        assert design.precision
        samples = [each[:count] for each in results.samples(case, design.measure).values()]
        excess = max((width_ratio(each, design.precision) for each in samples), default=0)
        more = min(max(math.ceil(1.05 * count * excess**2), count + 5), 4 * count)
        if excess > 1 and count < design.precision.most_replications:
            wanted[case] = min(more, design.precision.most_replications)
    if wanted and len(design.agents) == 1:  # its cases are compared, so they need the same seeds
        wanted = dict.fromkeys(had, max(wanted.values()))
    for case, count in wanted.items():
        results.grow(case, count)
    return wanted


def width_ratio(sample: Floats, precision: Precision) -> float:
    """How many times too wide the sample's interval is."""
    if (width := half_width(sample)) is None:
        return 0 if len(sample) > 1 else 2
    return width / (precision.width * (abs(float(sample.mean())) if precision.relative else 1))
