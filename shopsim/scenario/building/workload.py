"""How much work the jobs bring to each machine: for a target load, and to warn of overload."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from shopsim.model.demand import Demand, Product, RandomRoutes
from shopsim.model.errors import some
from shopsim.model.job import NO_MACHINE
from shopsim.model.job_table import Floats, JobTable
from shopsim.model.shop import Machine
from shopsim.model.time import TICKS

Mix = dict[tuple[tuple[int, float], ...], float]
"""How often in a job each choice of (machine, time) comes up."""

_SAMPLE = 20_000
_FEWEST_RELEASES = 20  # fewer are a batch to work off, not a stream with a load


def work_per_job(products: Sequence[Product], machines: Sequence[Machine]) -> float:
    """The mean gap between arrivals that just fills the shifts of the busiest machine."""
    capacity = np.array([machine.share_on_shift * machine.batch for machine in machines])
    return float(_loads(_mix(products, len(machines), fastest=False), capacity).max())


def least_loads(
    demand: Demand | None, listed: JobTable, machines: Sequence[Machine]
) -> Floats | None:
    """Each machine's, under the best routing and without changeovers. None for a batch of jobs."""
    capacity = np.array([each.share_on_shift * each.batch * _useful(each) for each in machines])
    if demand and (gap := demand.gap.mean()):
        return _loads(_mix(demand.products, len(machines), fastest=True), capacity) / gap
    is_stream = len(np.unique(listed.release)) >= _FEWEST_RELEASES
    return _listed_loads(listed, capacity) if is_stream else None


def overload(loads: Floats | None, machines: Sequence[Machine]) -> list[str]:
    """A warning if no routing could keep up."""
    if loads is None:
        return []
    over = [f"{m.name} ({x:.0%})" for m, x in zip(machines, loads, strict=True) if x > 1.000001]
    if not over:
        return []
    return [
        f"the load is above 100% on {some(over)}. Queues will grow while jobs arrive, so "
        "averages depend on the length of the run."
    ]


def _useful(machine: Machine) -> float:
    """The planned work that a machine gets through in a unit of time on shift."""
    pace = 1 / max(machine.variability.mean(), 1e-9) if machine.variability else 1.0
    if not machine.failures:
        return pace
    up, down = machine.failures.mean_times()
    return pace * up / (up + down * (machine.share_on_shift if machine.wears else 1))


def _mix(products: Sequence[Product], machines: int, fastest: bool) -> Mix:
    mix: Mix = Counter()  # type: ignore[assignment]
    for product in products:
        share = product.share + product.as_component
        if isinstance(routes := product.route, RandomRoutes):
            time = _mean_time(routes) * (_fastest_share(routes) if fastest else 1)
            count = share * routes.operations.mean()
            if routes.eligible.mean() > 1:
                mix[tuple((machine, time) for machine in range(machines))] += count
            else:
                for machine in range(machines):
                    mix[((machine, time),)] += count / machines
        else:
            for step in routes:
                setup = step.setup / TICKS
                options = [(m, time.mean() + setup) for centre, time in step.times for m in centre]
                mix[tuple(options)] += share
    return mix


def mean_work(product: Product) -> float:
    if isinstance(route := product.route, RandomRoutes):
        return route.operations.mean() * _mean_time(route)
    means = ([time.mean() for centre, time in step.times for _ in centre] for step in route)
    return sum(sum(each) / len(each) for each in means)


def _mean_time(routes: RandomRoutes) -> float:
    return routes.time.mean() * (routes.machine_factor.mean() if routes.machine_factor else 1)


def _fastest_share(routes: RandomRoutes) -> float:
    """An operation's shortest time as a share of its mean, from a fixed sample."""
    rng = np.random.default_rng(0)
    eligible = routes.eligible.draw(rng, _SAMPLE).astype(int)
    times = (routes.machine_factor or routes.time).draw(rng, eligible.sum())
    shortest = np.minimum.reduceat(times, eligible.cumsum() - eligible)
    return float(shortest.mean() / times.mean()) if times.any() else 1.0


def _loads(mix: Mix, capacity: Floats) -> Floats:
    """Work over capacity for each machine, with choices split to spare the busiest one."""
    options = [(row, machine, time) for row, each in enumerate(mix) for machine, time in each]
    rows, machines, times = (np.array(column) for column in zip(*options, strict=True))
    loads = times * np.array(list(mix.values()))[rows] / capacity[machines]
    if len(options) > len(mix):
        from scipy import optimize, sparse

        # One variable for each option's share of its operation, and a last for the peak load.
        columns, size = np.arange(len(options)), len(capacity)
        on_machine = sparse.coo_array((loads, (machines, columns)), (size, len(options)))
        best = optimize.linprog(
            c=np.append(loads * 1e-6, 1),  # the small cost keeps the other loads from drifting up
            A_ub=sparse.hstack([on_machine, -np.ones((size, 1))]),
            b_ub=np.zeros(size),
            A_eq=sparse.coo_array((np.ones(len(rows)), (rows, columns)), (len(mix), len(rows) + 1)),
            b_eq=np.ones(len(mix)),
        )
        loads = loads * (best.x[:-1] if best.success else 1 / np.bincount(rows)[rows])
    # Rounding keeps the solver's last bits out of the arrival times.
    return np.round(np.bincount(machines, loads, len(capacity)).astype(float), 9)


def _listed_loads(jobs: JobTable, capacity: Floats) -> Floats:
    """The load over the span of the releases: a machine's own work, or its share of all."""
    firsts, work = jobs.first_option[:-1], jobs.work()
    bound = firsts[(np.diff(jobs.first_option) == 1) & (jobs.machine[firsts] != NO_MACHINE)]
    own = np.bincount(jobs.machine[bound], work[bound], len(capacity)) / capacity
    shared = np.minimum.reduceat(work, firsts).sum() / capacity.sum()
    span = np.ptp(jobs.release) * len(jobs.release) / (len(jobs.release) - 1)
    loads: Floats = (own if own.max() >= shared else np.full(len(own), shared)) / TICKS
    return loads / float(span / TICKS)
