"""Running a comparison's design, in rounds until it is precise enough."""

import math
from copy import deepcopy
from itertools import chain

from shopsim.agents.anticipate import Anticipate
from shopsim.agents.catalogue import make_agent
from shopsim.agents.lookahead import Lookahead
from shopsim.agents.rescheduling import Rescheduler
from shopsim.experiment.comparison.design import Design, Precision
from shopsim.experiment.comparison.journal import Journal
from shopsim.experiment.comparison.ledger import Ledger
from shopsim.experiment.comparison.tasks import TaskMaker
from shopsim.experiment.comparison.workers import all_cores, hire, stop_idle_workers
from shopsim.experiment.simulation import Progress
from shopsim.experiment.statistics import half_width
from shopsim.experiment.trial import Trial, compiled_form
from shopsim.model.agent import Agent
from shopsim.model.job_table import Floats
from shopsim.scenario.sources import load_tiny

# Rules get through this many jobs before other processes would have started.
_JOBS_FOR_ONE_PROCESS = 1_500_000


def conduct(
    design: Design,
    journal: Journal | None,
    workers: int | None,
    cluster: str | None,
    progress: Progress | None,
) -> Ledger:
    ledger, maker = Ledger(design), TaskMaker(design)
    for line in journal.open() if journal else ():
        ledger.restore(line)
    wanted = dict.fromkeys(range(len(design.cases)), design.replications)
    while wanted:
        missing = {case: ledger.missing(case, count) for case, count in wanted.items()}
        total = sum(values[..., 0].size for values in ledger.values)
        done = total - sum(int(each.sum()) for each in missing.values())
        jobs = sum(design.cases[c].scenario.job_count * int(m.sum()) for c, m in missing.items())
        quick = all(maker.rules) and jobs < _JOBS_FOR_ONE_PROCESS
        count = min(workers or (1 if quick else all_cores()), max(1, total - done))
        if count > 1 and not cluster:
            _compile_first(design)
            if any(each.imports_users_code for each in design.fingerprints.values()):
                stop_idle_workers()
        with hire(count, cluster) as work:
            for results in work(chain.from_iterable(maker.tasks(*m) for m in missing.items())):
                if journal:
                    journal.add(results)
                for result in results:
                    ledger.add(result)
                if progress:
                    progress(done := done + len(results), total)
        wanted = _next_round(design, ledger, wanted)
    return ledger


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
        Trial(load_tiny(), 0).measure(deepcopy(agent))


def _next_round(design: Design, ledger: Ledger, had: dict[int, int]) -> dict[int, int]:
    """Only whole rounds decide, so the outcome does not depend on workers or interruptions."""
    wanted = {}
    for case, count in had.items() if design.precision else ():
        assert design.precision
        samples = [each[:count] for each in ledger.samples(case, design.measure).values()]
        excess = max((shortfall(each, design.precision) for each in samples), default=0)
        more = min(max(math.ceil(1.05 * count * excess**2), count + 5), 4 * count)
        if excess > 1 and count < design.precision.most_replications:
            wanted[case] = min(more, design.precision.most_replications)
    if wanted and len(design.agents) == 1:  # its cases are compared, so they need the same seeds
        wanted = dict.fromkeys(had, max(wanted.values()))
    for case, count in wanted.items():
        ledger.grow(case, count)
    return wanted


def shortfall(sample: Floats, precision: Precision) -> float:
    """How many times too wide the sample's interval is."""
    if (width := half_width(sample)) is None:
        return 0 if len(sample) > 1 else 2
    return width / (precision.width * (abs(float(sample.mean())) if precision.relative else 1))
