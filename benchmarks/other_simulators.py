"""SPT on the jobs of a world without failures or choices, in bare SimPy, Ciw and simulatte.

Each takes the jobs ready-made, so only shopsim is charged for drawing. Each returns its mean flow
time, to show that it has done the same work.
"""

from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import ciw
import simpy

from shopsim.model.job_table import unpack
from shopsim.model.time import TICKS
from shopsim.model.world import World

MACHINES = 10


class Job(NamedTuple):
    release: float
    machines: list[int]
    times: list[float]


def plain_jobs(world: World) -> list[Job]:
    jobs = []
    for job, _ in unpack(world.jobs, world.job_names, world.families):
        steps = [next(iter(each.times.items())) for each in job.operations]
        jobs.append(Job(job.release / TICKS, [m for m, _ in steps], [t / TICKS for _, t in steps]))
    return jobs


def _arrivals(env, jobs, start):
    for job in jobs:
        yield env.timeout(max(0, job.release - env.now))
        start(job)


def bare_simpy(jobs: list[Job]) -> float:
    env, flows = simpy.Environment(), []
    machines = [simpy.PriorityResource(env) for _ in range(MACHINES)]

    def visit(job):
        for machine, time in zip(job.machines, job.times, strict=True):
            with machines[machine].request(priority=time) as turn:
                yield turn
                yield env.timeout(time)
        flows.append(env.now - job.release)

    env.process(_arrivals(env, jobs, lambda job: env.process(visit(job))))
    env.run()
    return fmean(flows)


def with_simulatte(jobs: list[Job]) -> float:
    from simulatte.environment import Environment
    from simulatte.job import ProductionJob
    from simulatte.server import Server
    from simulatte.shopfloor import ShopFloor

    env, made = Environment(), []
    floor = ShopFloor(env=env)
    servers = [Server(env=env, capacity=1, shopfloor=floor) for _ in range(MACHINES)]

    def start(job):
        route = [servers[machine] for machine in job.machines]
        times = dict(zip(route, job.times, strict=True))
        made.append(
            ProductionJob(
                env=env,
                sku="A",
                servers=route,
                processing_times=job.times,
                due_date=0,
                priority_policy=lambda _, server: times[server],
            )
        )
        floor.add(made[-1])

    env.process(_arrivals(env, jobs, start))
    env.run()
    return fmean(job.makespan for job in made)


def with_ciw(jobs: list[Job]) -> float:
    """Node 1 is a door that takes no time, since Ciw fixes where customers arrive."""

    def time_here(customer):
        job = jobs[customer.id_number - 1]
        return job.times[job.machines.index(customer.node - 2)]

    class Service(ciw.dists.Distribution):
        def sample(self, t=None, ind=None):
            return time_here(ind)

    releases = [0, *(job.release for job in jobs)]
    gaps = [later - earlier for earlier, later in pairwise(releases)]
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*gaps, 1e18]), *[None] * MACHINES],
        service_distributions=[ciw.dists.Deterministic(0), *[Service()] * MACHINES],
        number_of_servers=[1] * (MACHINES + 1),
        service_disciplines=[
            ciw.disciplines.FIFO,
            *[lambda waiting, _: min(waiting, key=time_here)] * MACHINES,
        ],
        routing=ciw.routing.ProcessBased(
            lambda customer, _: [machine + 2 for machine in jobs[customer.id_number - 1].machines]
        ),
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(len(jobs), method="Complete")
    records = [customer.data_records for customer in simulation.nodes[-1].all_individuals]
    return fmean(each[-1].exit_date - each[0].arrival_date for each in records)
