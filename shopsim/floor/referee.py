"""The floor's dealings with an agent: it times each call and checks each answer."""

import traceback
from collections.abc import Callable, Sequence
from numbers import Integral
from pathlib import Path
from time import perf_counter
from typing import Any

from shopsim.model.agent import Agent, name_of
from shopsim.model.errors import RunError, ShopsimError
from shopsim.model.plan import Plan, Slot
from shopsim.model.time import to_units
from shopsim.model.view import JobState, MachineState, View


class Referee:
    def __init__(self, agent: Agent, view: View) -> None:
        self.agent, self._view = agent, view
        self.name, self.seconds = name_of(agent), 0.0
        self.plans = type(agent).plan is not Agent.plan

    def begin(self) -> None:
        self._ask(self.agent.begin)

    def wake(self) -> int | None:
        time = self._ask(self.agent.wake)
        if time is not None and not (isinstance(time, Integral) and int(time) > self._view.now):
            raise self._foul(f"asked to be woken at {time!r}, which is not a later tick")
        return None if time is None else int(time)

    def route(self, job: JobState, machines: Sequence[MachineState]) -> MachineState:
        machine: MachineState = self._ask(self.agent.route, job, machines)
        if not (
            isinstance(machine, MachineState)
            and machine.up
            and machine.index in job.operation.times
        ):
            where = machine.machine.name if isinstance(machine, MachineState) else repr(machine)
            raise self._foul(
                f"routed {describe(job)} to {where}, which is not one of its machines that are up"
            )
        return machine

    def choose(self, machine: MachineState) -> JobState | None:
        job: JobState | None = self._ask(self.agent.choose, machine)
        if job is not None and job not in machine.queue:
            what = describe(job) if isinstance(job, JobState) else repr(job)
            raise self._foul(f"chose {what} for {machine.machine.name}, where it does not queue")
        return job

    def plan(self) -> Plan | None:
        """The agent's new plan, with its slots in the order of their starts."""
        plan = self._ask(self.agent.plan)
        if plan is None:
            return None
        try:
            slots = sorted(map(_whole_slot, plan.slots), key=lambda s: (s.start, s.job, s.step))
            plan = Plan(slots, str(plan.trigger), bool(plan.binding), plan.front, plan.choice)
        except (AttributeError, TypeError, ValueError, OverflowError):
            raise self._foul(f"gave {plan!r:.80} where a Plan of Slots was due") from None
        self._check(slots)
        return plan

    def _check(self, slots: list[Slot]) -> None:
        """Each job's slots must be its next operations in order; then no machines can deadlock."""
        view = self._view
        next_steps: dict[int, int] = {}
        for slot in slots:
            job = view.jobs.get(slot.job)
            if job is None or not 0 <= slot.step < len(job.job.operations):
                whose = f"job {job.job.name}" if job else f"the job of index {slot.job}"
                raise self._foul(f"planned operation {slot.step + 1} of {whose}, not in the shop")
            operations = job.job.operations
            expected = next_steps.get(slot.job, job.first_unstarted)
            if slot.step < job.first_unstarted:
                fault = "although it has started"
            elif slot.step < expected:
                fault = "twice"
            elif any(operation.shortest for operation in operations[expected : slot.step]):
                fault = "ahead of an earlier operation of its job"
            elif slot.machine not in operations[slot.step].times:
                known = 0 <= slot.machine < len(view.machines)
                name = view.shop.machines[slot.machine].name if known else slot.machine
                fault = f"on machine {name}, which cannot do it"
            elif not view.now <= slot.start <= slot.end:
                fault = "to start in the past, or to end before it starts"
            else:
                next_steps[slot.job] = slot.step + 1
                continue
            raise self._foul(f"planned operation {slot.step + 1} of job {job.job.name} {fault}")

    def _ask(self, question: Callable[..., Any], *details: object) -> Any:
        started = perf_counter()
        try:
            return question(self._view, *details)
        except ShopsimError:
            raise
        except Exception as error:
            if isinstance(error.__cause__, KeyboardInterrupt):  # numba wraps one in a SystemError
                raise error.__cause__ from None
            frame = traceback.extract_tb(error.__traceback__)[-1]
            where = f"{frame.name}()" if frame.filename[0] == "<" else Path(frame.filename).name
            place = f"{where}, line {frame.lineno}"
            raise self._foul(f"raised {type(error).__name__}: {error} ({place})") from error
        finally:
            self.seconds += perf_counter() - started

    def _foul(self, deed: str) -> RunError:
        return RunError(f"At time {to_units(self._view.now)}, agent {self.name} {deed}.")


def describe(job: JobState) -> str:
    return f"operation {job.step + 1} of job {job.job.name}"


def _whole_slot(slot: Slot) -> Slot:
    return Slot._make(map(int, slot))
