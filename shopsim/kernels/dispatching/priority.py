"""Priority formulas: the twin of `agents.dispatching`'s formulas and terms.

Speed trick: each instruction is applied to the whole queue, so it is decoded only once.
"""

import math

from shopsim.kernels.calendars import in_steps
from shopsim.kernels.dispatching.machines import setup_for, work_left
from shopsim.kernels.dispatching.state import NOBODY, Plant, Policy, State
from shopsim.kernels.jit import inline
from shopsim.kernels.random import lottery
from shopsim.kernels.records import Record
from shopsim.model.job import NO_MACHINE
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import NEVER, TICKS, TIE

FUSED = (
    "(p + setup + 0.12 * winq + 0.22 * npt) * min(50, max(1, 1.2 * allowance / R - 0.6))"
    " * (1 + blocked) / w"
)
"""Look-ahead's own rule, tuned on classic and busy-flexible; the cap orders jobs with no due date.

Speed trick: rollouts spend most of their time on it, so it is one instruction.
"""

INSTRUCTIONS = (
    *("p", "R", "allowance", "slack", "d", "release", "joined", "done", "winq", "npt", "setup"),
    *("n", "w", "blocked", "fused", "random", "t", "mean_p", "mean_setup", "queued", "constant"),
    *("+", "-", "*", "/", "**", "min", "max", "neg", "abs", "exp", "log", "sqrt", "end"),
)
_P, _R, _ALLOWANCE, _SLACK, _D, _RELEASE, _JOINED, _DONE, _WINQ, _NPT, _SETUP = range(11)
_N, _W, _BLOCKED, _FUSED, _RANDOM, _T, _MEAN_P, _MEAN_SETUP, _QUEUED, _CONSTANT = range(11, 21)
_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _POWER, _MIN, _MAX = range(21, 28)
_NEGATE, _ABS, _EXP, _LOG, _SQRT, _END = range(28, 34)


@inline
def choose(plant: Plant, policy: Policy, state: State, index: int) -> int:
    """The job of the machine's queue that goes first."""
    row: int = state.machines[index].queue
    if state.jobs[row].next == NOBODY:
        return row
    count, place = list_queue(state, index), 0
    while count > 1 and place < len(policy.code):
        place = evaluate(plant, policy, state, index, count, place)
        count = _keep_least(state.candidates, state.stack[0], count)
    row = state.candidates[0]
    for candidate in range(1, count):
        row = min(row, state.candidates[candidate])
    return int(row)


@inline
def list_queue(state: State, index: int) -> int:
    row, count = state.machines[index].queue, 0
    while row != NOBODY:
        state.candidates[count] = row
        row, count = state.jobs[row].next, count + 1
    return count


@inline
def evaluate(plant: Plant, policy: Policy, state: State, index: int, count: int, place: int) -> int:
    """Run the formula at `place` into the stack's first row, and return where the next begins."""
    top = -1
    while policy.code[place] != _END:
        code = policy.code[place]
        if code <= _CONSTANT:
            top += 1
            if code < _T:
                _job_term(plant, policy, state, index, code, state.stack[top, :count])
            else:
                value = policy.constants[place]
                value = value if code == _CONSTANT else _queue_term(plant, state, index, code)
                for each in range(count):
                    state.stack[top, each] = value
        elif code < _NEGATE:
            top -= 1
            _combine(code, state.stack[top, :count], state.stack[top + 1])
        else:
            _apply(code, state.stack[top, :count])
        place += 1
    return place + 1


@inline
def _keep_least(candidates: Ints, values: Floats, count: int) -> int:
    least = math.inf
    for each in range(count):
        values[each] = values[each] if values[each] == values[each] else math.inf  # NaN goes last
        least = min(least, values[each])
    limit, kept = least + TIE * abs(least) if math.isfinite(least) else least, 0
    for each in range(count):
        candidates[kept] = candidates[each]
        kept += values[each] <= limit
    return kept


@inline
def _job_term(
    plant: Plant, policy: Policy, state: State, index: int, code: int, values: Floats
) -> None:
    routes, now = plant.routes, state.clock[0].now
    for each in range(len(values)):
        job = state.jobs[state.candidates[each]]
        if code == _P:
            value = _units(plant, routes.time[job.option])
        elif code == _FUSED:
            value = _fused(plant, state, index, job)
        elif code == _W:
            value = job.weight
        elif code <= _D:
            later = routes.work_before[job.end] - routes.work_before[job.operation + 1]
            work = routes.work[job.option] + later
            since = 0 if code == _D else now + work if code == _SLACK else now
            until_due = math.inf if job.due >= NEVER else _units(plant, job.due - since)
            value = _units(plant, work) if code == _R else until_due
        elif code in (_WINQ, _NPT):
            load, time = _next_machine(plant, state, job)
            value = _units(plant, load if code == _WINQ else time)
        elif code == _BLOCKED:
            value = float(_blocked(plant, state, job))
        elif code == _N:
            value = float(job.end - job.operation)
        elif code == _JOINED:
            value = _units(plant, job.joined)
        elif code == _RELEASE:
            value = _units(plant, job.release)
        elif code == _DONE:
            value = _units(plant, routes.work_before[job.operation] - routes.work_before[job.first])
        elif code == _SETUP:
            value = _units(plant, setup_for(plant, state.machines[index], index, job))
        else:
            value = lottery(policy.seed, now, job.index, index)
        values[each] = value


@inline
def _units(plant: Plant, ticks: int) -> float:
    return in_steps(plant.calendars.grid, ticks) / plant.calendars.grid


@inline
def _next_machine(plant: Plant, state: State, job: Record) -> tuple[int, int]:
    """The load and the time of the least loaded machine for the job's next operation."""
    if job.operation + 1 == job.end:
        return 0, 0
    routes, now = plant.routes, state.clock[0].now
    least, fewest_steps, time = 0, math.inf, 0
    for option in range(
        routes.first_option[job.operation + 1], routes.first_option[job.operation + 2]
    ):
        if routes.machine[option] == NO_MACHINE:
            return 0, 0
        machine = state.machines[routes.machine[option]]
        load = machine.queued_work + work_left(plant, machine, routes.machine[option], now)
        steps = in_steps(plant.calendars.grid, load)
        if steps < fewest_steps:
            least, fewest_steps, time = load, steps, routes.time[option]
    return least, time


@inline
def _fused(plant: Plant, state: State, index: int, job: Record) -> float:
    routes, time = plant.routes, plant.routes.time[job.option]
    later = routes.work_before[job.end] - routes.work_before[job.operation + 1]
    work = routes.work[job.option] + later
    load, next_time = _next_machine(plant, state, job)
    setup = setup_for(plant, state.machines[index], index, job)
    length = _units(plant, time) + _units(plant, setup) + 0.12 * _units(plant, load)
    length += 0.22 * _units(plant, next_time)
    allowance = math.inf if job.due >= NEVER else _units(plant, job.due - state.clock[0].now)
    value = length * min(50.0, max(1.0, 1.2 * allowance / _units(plant, work) - 0.6))
    if state.clock[0].down:
        value *= 1 + _blocked(plant, state, job)
    return float(value / job.weight) if job.weight else math.inf


@inline
def _blocked(plant: Plant, state: State, job: Record) -> int:
    routes, count = plant.routes, 0
    for operation in range(job.operation + 1, job.end):
        option, last = routes.first_option[operation], routes.first_option[operation + 1]
        while option < last and not state.machines[routes.machine[option]].up:
            option += 1
        count += (
            option == last and routes.work_before[operation + 1] > routes.work_before[operation]
        )
    return count


@inline
def _queue_term(plant: Plant, state: State, index: int, code: int) -> float:
    machine = state.machines[index]
    if code == _T:
        return _units(plant, state.clock[0].now)
    if code == _QUEUED:
        return float(machine.queued)
    total = machine.queued_work - machine.queued_setup
    if code == _MEAN_SETUP:
        row, total = machine.queue, 0
        while row != NOBODY:
            total += setup_for(plant, machine, index, state.jobs[row])
            row = state.jobs[row].next
    return float(total / TICKS / machine.queued)


@inline
def _combine(code: int, left: Floats, right: Floats) -> None:
    for each in range(len(left)):
        a, b = left[each], right[each]
        if code == _MULTIPLY:
            a *= b
        elif code == _ADD:
            a += b
        elif code == _SUBTRACT:
            a -= b
        elif code == _DIVIDE:
            a = a / b if b != 0 else math.inf if a > 0 else -math.inf if a < 0 else 0.0
        elif code == _MAX:
            a = b if b > a else a
        elif code == _MIN:
            a = b if b < a else a
        else:
            a = math.pow(abs(a), b)
        left[each] = a


@inline
def _apply(code: int, values: Floats) -> None:
    for each in range(len(values)):
        a = values[each]
        if code == _NEGATE:
            a = -a
        elif code == _EXP:
            a = math.inf if a > 709 else math.exp(a)
        elif code == _ABS:
            a = abs(a)
        elif code == _LOG:
            a = math.log(a) if a > 0 else -math.inf
        else:
            a = math.sqrt(a) if a > 0 else 0.0
        values[each] = a
