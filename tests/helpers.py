"""Short ways to write a shop and to run it."""

import io
import json
from pathlib import Path

import shopsim
from shopsim.agents.following import Follower
from shopsim.experiment.simulation import run_scenario
from shopsim.model.plan import SavedStep
from shopsim.model.time import to_ticks
from shopsim.scenario.scenario import build_scenario

TESTS = Path(__file__).parent


def job(name, *operations, **keys):
    """An operation is its times by machine, or a whole table with `times` or `lead_time`."""
    tables = [
        each if {"times", "lead_time"} & each.keys() else {"times": each} for each in operations
    ]
    return {"name": name, "operations": tables, **keys}


def on(machine, time, **keys):
    return {"times": {machine: time}, **keys}


def shop(machines, *jobs, **keys):
    """`machines` is a string of one-letter names, or the keys of each by name."""
    machines = {name: {} for name in machines} if isinstance(machines, str) else machines
    listed = [{"name": name, **settings} for name, settings in machines.items()]
    return {"machines": listed, "jobs": list(jobs), **keys}


def scenario(document):
    return build_scenario(document, "shop.toml", "shop")


def follower(schedule):
    """The agent that follows a data frame with a row for each operation."""
    rows = schedule[(schedule.end > schedule.start) & schedule.machine.notna()]
    rows = rows.assign(begin=rows.get("setup_start", rows.start).fillna(rows.start))
    steps = [
        SavedStep(r.job, r.operation - 1, r.machine, *map(to_ticks, (r.begin, r.start, r.end)))
        for r in rows.sort_values("start", kind="stable").itertuples()
    ]
    return Follower("plan", steps)


def log_text(document, agent="spt", seed=0):
    agent = shopsim.make_agent(agent) if isinstance(agent, str) else agent
    log = io.StringIO()
    run_scenario(scenario(document), agent, seed, log)
    return log.getvalue()


def events(document, agent="spt", seed=0, kind=None):
    lines = [json.loads(line) for line in log_text(document, agent, seed).splitlines()[1:]]
    return [line for line in lines if kind in (None, line["event"])]


def completions(document, agent="spt", seed=0):
    jobs = shopsim.run(scenario(document), agent, seed=seed).jobs
    return dict(zip(jobs.job, jobs.completion, strict=True))


def summary(document, agent="spt", seed=0):
    return shopsim.run(scenario(document), agent, seed=seed).summary
