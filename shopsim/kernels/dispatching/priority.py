"""Running a priority formula on the compiled engine.

Speed trick: each instruction is applied to the whole queue, so it is decoded only once.
"""

import math
from enum import IntEnum

from shopsim.kernels.dispatching import terms
from shopsim.kernels.dispatching.functions import BINARY, UNARY
from shopsim.kernels.dispatching.state import RuleArrays, ShopArrays, State
from shopsim.kernels.dispatching.terms import TERMS, Queue, units
from shopsim.kernels.jit import inline, switch
from shopsim.kernels.records import NONE, Record, Records, record
from shopsim.model.job_table import Floats, Ints
from shopsim.model.time import TIE

FUSED = (
    "(p + setup + 0.12 * winq + 0.22 * npt) * min(50, max(1, 1.2 * allowance / R - 0.6))"
    " * (1 + blocked) / w"
)
"""Look-ahead's own rule, tuned on classic and busy-flexible; the cap orders jobs with no due date.

Speed trick: rollouts spend most of their time on it, so it is one instruction.
"""


@inline
def _fused(queue: Queue, job: Record) -> float:
    load, next_time = terms.next_machine(queue, job)
    length = units(queue, queue.shop.routes.time[job.option])
    length += units(queue, terms.setup(queue, job))
    length = length + 0.12 * units(queue, load) + 0.22 * units(queue, next_time)
    ratio = 1.2 * terms.until_due(queue, job, queue.now) / units(queue, terms.work_left(queue, job))
    value = length * min(50.0, max(1.0, ratio - 0.6))
    if queue.state.counters[0].down:
        value *= 1 + terms.blocked(queue, job)
    return float(value / job.weight) if job.weight else math.inf


class Kind(IntEnum):
    JOB_TERM, QUEUE_TERM, UNARY, BINARY, CONSTANT, END = range(6)


_CODE = {
    Kind.JOB_TERM: {FUSED: _fused} | {n: t.compiled for n, t in TERMS.items() if not t.of_queue},
    Kind.QUEUE_TERM: {name: term.compiled for name, term in TERMS.items() if term.of_queue},
    Kind.UNARY: UNARY,
    Kind.BINARY: BINARY,
}
_job_term, _queue_term, _unary, _binary = (switch([*each.values()]) for each in _CODE.values())

INSTRUCTION = record("kind number", "constant")
OPCODES = {name: (kind, n) for kind, named in _CODE.items() for n, name in enumerate(named)}


@inline
def choose(shop: ShopArrays, rule: RuleArrays, state: State, index: int) -> int:
    """The job of the machine's queue that goes first."""
    row: int = state.machines[index].queue
    if state.jobs[row].next == NONE:
        return row
    queue, count, place = Queue(shop, state, index, state.counters[0].now, rule.seed), 0, 0
    while row != NONE:
        state.candidates[count] = row
        row, count = state.jobs[row].next, count + 1
    while count > 1 and place < len(rule.program):
        place = _evaluate(queue, rule.program, count, place)
        count = _keep_least(state.candidates, state.stack[0], count)
    row = state.candidates[0]
    for candidate in range(1, count):
        row = min(row, state.candidates[candidate])
    return int(row)


@inline
def _evaluate(queue: Queue, program: Records, count: int, place: int) -> int:
    """Run the formula at `place` into the stack's first row, and return where the next begins."""
    jobs, candidates, stack, top = queue.state.jobs, queue.state.candidates, queue.state.stack, -1
    while program[place].kind != Kind.END:
        kind, number, value = program[place].kind, program[place].number, program[place].constant
        if kind == Kind.JOB_TERM:
            top += 1
            for each in range(count):
                stack[top, each] = _job_term(number, queue, jobs[candidates[each]])
        elif kind == Kind.BINARY:
            top -= 1
            for each in range(count):
                stack[top, each] = _binary(number, stack[top, each], stack[top + 1, each])
        elif kind == Kind.UNARY:
            for each in range(count):
                stack[top, each] = _unary(number, stack[top, each])
        else:
            top += 1
            if kind == Kind.QUEUE_TERM:
                value = _queue_term(number, queue, jobs[candidates[0]])
            for each in range(count):
                stack[top, each] = value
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
