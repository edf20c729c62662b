"""The measures of agents on one world, by the fastest engine that can run each."""

from functools import cached_property
from time import perf_counter

from shopsim.agents.dispatching.agent import Dispatcher
from shopsim.experiment.simulation import header_for, simulate
from shopsim.floor.floor import Floor
from shopsim.kernels.dispatching.state import State
from shopsim.log.measures import Measures, Outcome, earliest_completions, measure
from shopsim.model.agent import Agent
from shopsim.model.job_table import Ints
from shopsim.planning.rules.compiled import CompiledRule
from shopsim.planning.rules.compiled_run import CompiledRun
from shopsim.scenario.drawing.world import draw_world
from shopsim.scenario.scenario import Scenario


def compiled_form(agent: Agent) -> CompiledRule | None:
    return agent.compiled if type(agent) is Dispatcher else None


class Replication:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario, self._seed = scenario, seed
        self._world = draw_world(scenario, seed)

    def measure(self, agent: Agent) -> Measures:
        if (rule := compiled_form(agent)) and (measures := self.measure_rule(rule)):
            return measures
        # A run that the compiled engine cannot finish also comes here, where the floor says why.
        header = header_for(self._scenario, agent, self._seed)
        return simulate(Floor(self._world, agent), header, None, None)[1]

    def measure_rule(self, rule: CompiledRule) -> Measures | None:
        compiled_run, started = self._compiled_run, perf_counter()
        if (state := compiled_run.run(rule)) is None:
            return None
        seconds, machines = perf_counter() - started, state.machines
        entries = state.side.jobs["entered"] if state.side else self._world.jobs.release
        processed, up = int(machines["processed"].sum()), self._up(state)
        outcome = Outcome(state.jobs["ready"], self._earliest, processed, up, entries)
        measures = measure(self._world.jobs, outcome, len(machines), self._scenario.warmup_jobs)
        return measures | {"decision_seconds": seconds}

    @cached_property
    def _compiled_run(self) -> CompiledRun:
        return CompiledRun(self._world)

    @cached_property
    def _earliest(self) -> Ints:
        world, run = self._world, self._compiled_run
        return earliest_completions(world.shop, world.jobs, run.links, run.outages)

    def _up(self, state: State) -> int:
        """A machine that is still down has the start of its outage, negated, in `lost`."""
        now, up = int(state.counters["now"][0]), state.machines["up"].tolist()
        machines = zip(self._world.shop.machines, up, strict=True)
        on_shift = sum(machine.worked(now) for machine, is_up in machines if is_up)
        return on_shift - int(state.machines["lost"].sum())
