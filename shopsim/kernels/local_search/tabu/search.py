"""The moves of one critical path, and the search over them.

Within a machine, an operation moves to or from the ends of its block (Zhang, Li, Guan and Rao,
2007), valued as Balas and Vazacopoulos (1998) do. Between machines, it takes its best place
(Mastrolilli and Gambardella, 2000).
"""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.local_search.tabu.graph import (
    TABU_SLOTS,
    Graph,
    insert,
    job_ready,
    job_tail,
    may_follow_job,
    may_precede_job,
    measure,
    waited_for,
)
from shopsim.kernels.plans.problem import Genes, Problem, work_of
from shopsim.kernels.random import Stream, below
from shopsim.kernels.timing.operations import plain_end
from shopsim.model.time import NEVER

_TABU = NEVER // 2  # added to the value of a tabu move, so that one is made only if all are


class Move(NamedTuple):
    value: int
    ties: int
    operation: int
    option: int
    before: int


@kernel
def search(
    stream: Stream, problem: Problem, graph: Graph, iterations: int, tenure: int, best: Genes
) -> bool:
    """Go on for some iterations, keeping the best plan. False if there is no move to make."""
    nodes, progress, operations = graph.nodes, graph.progress[0], len(problem.delay)
    for _ in range(iterations):
        progress.iteration += 1
        progress.makespan = measure(graph, graph.arcs, operations)
        if progress.makespan < progress.best:
            progress.best, progress.improved = progress.makespan, progress.iteration
            for place in range(operations):
                best[place] = nodes[graph.order[place]].job
                best[operations + place] = nodes[place].option - problem.first_option[place]
        length = _critical_path(stream, graph, operations)
        move = _best_move(stream, problem, graph, length)
        if move.value == NEVER:
            return False
        _make(problem, graph, move, tenure + below(stream, tenure))
    return True


@inline
def _critical_path(stream: Stream, graph: Graph, operations: int) -> int:
    """One of them at random, from its last operation back, as far as moves can shorten it."""
    nodes, operation, ties = graph.nodes, 0, 0
    for each in range(operations):
        if nodes[each].end + nodes[each].delay == graph.progress[0].makespan:
            ties += 1
            operation = each if below(stream, ties) == 0 else operation
    length = 0
    while operation < operations and not nodes[operation].running:
        graph.path[length], node = operation, nodes[operation]
        length += 1
        start = node.end - node.time
        by_machine = nodes[node.before].end == start
        by_job = job_ready(nodes, graph.arcs, operation) == start
        if by_machine and not (by_job and below(stream, 2)):
            operation = node.before
        else:
            operation = (
                operations
                if node.release == start
                else waited_for(nodes, graph.arcs, operation, start)
            )
    for place in range(length // 2):
        mirror = length - 1 - place
        graph.path[place], graph.path[mirror] = graph.path[mirror], graph.path[place]
    return length


@inline
def _best_move(stream: Stream, problem: Problem, graph: Graph, length: int) -> Move:
    nodes, path = graph.nodes, graph.path
    best = Move(NEVER, 0, 0, 0, 0)
    first = last = 0
    for place in range(length):
        operation = path[place]
        if place == 0 or place > last:
            first = last = place
            while last + 1 < length and nodes[path[last]].after == path[last + 1]:
                last += 1
        step = 1 if place in (first, last) else last - first
        for target in range(first, last + 1, step):
            if target != place and target != place - 1:  # that swap is its neighbour's move
                value, before = _shift(graph, place, target)
                best = _better(stream, best, value, operation, nodes[operation].option, before)
        first_option = np.int64(problem.first_option[operation])
        for option in range(first_option, np.int64(problem.first_option[operation + 1])):
            if option != nodes[operation].option:
                value, before = _transfer(problem, graph, operation, option)
                best = _better(stream, best, value, operation, option, before)
    return best


@inline
def _better(
    stream: Stream, best: Move, value: int, operation: int, option: int, before: int
) -> Move:
    if value > best.value or value == NEVER:
        return best
    ties = 1 if value < best.value else best.ties + 1
    if ties == 1 or below(stream, ties) == 0:
        return Move(value, ties, operation, option, before)
    return Move(value, ties, best.operation, best.option, best.before)


@inline
def _shift(graph: Graph, place: int, target: int) -> tuple[int, int]:
    """The longest path through the block once an operation has moved to `target`."""
    nodes, path, operation = graph.nodes, graph.path, graph.path[place]
    forward, low, high = target > place, min(place, target), max(place, target)
    if forward and may_follow_job(nodes, graph.arcs, operation, path[target]):
        return NEVER, 0
    if not forward and may_precede_job(nodes, graph.arcs, operation, path[target]):
        return NEVER, 0
    end, tabu = nodes[nodes[path[low]].before].end, False
    longest = 0
    for at in range(low, high + 1):
        each = operation if at == target else path[at + 1 if forward else at - 1]
        end = plain_end(job_ready(nodes, graph.arcs, each), end, nodes[each].time)
        longest = max(longest, end + job_tail(nodes, graph.arcs, each))
        slot = _slot(each, operation) if forward else _slot(operation, each)
        tabu |= each != operation and graph.tabu[slot] > graph.progress[0].iteration
    longest = max(longest, end + nodes[nodes[path[high]].after].tail)
    before = path[target] if forward else nodes[path[target]].before
    return _valued(graph, longest, tabu), before


@inline
def _transfer(problem: Problem, graph: Graph, operation: int, option: int) -> tuple[int, int]:
    """The longest path through an operation at its best place on another machine."""
    nodes = graph.nodes
    ready, tail = job_ready(nodes, graph.arcs, operation), job_tail(nodes, graph.arcs, operation)
    before = len(problem.delay) + int(np.int64(problem.machine[option]))
    if nodes[nodes[before].after].running:
        before = nodes[before].after
    least, best = NEVER, 0
    while before < len(nodes) - 1 and not may_follow_job(nodes, graph.arcs, operation, before):
        after = nodes[before].after
        longest = max(ready, nodes[before].end) + max(tail, nodes[after].tail)
        if longest < least and not may_precede_job(nodes, graph.arcs, operation, after):
            least, best = longest, before
        before = after
    if least == NEVER:
        return NEVER, 0
    tabu = graph.tabu[_slot(-1, option)] > graph.progress[0].iteration
    return _valued(graph, least + work_of(problem, option), tabu), best


@inline
def _valued(graph: Graph, longest: int, tabu: bool) -> int:
    return _TABU if tabu and longest >= graph.progress[0].best else longest


@inline
def _slot(first: int, second: int) -> int:
    return (first * 40_503 + second * 12_345 + (first * second >> 3)) & (TABU_SLOTS - 1)


@inline
def _make(problem: Problem, graph: Graph, move: Move, tenure: int) -> None:
    operation, option, before = move.operation, move.option, move.before
    nodes, node = graph.nodes, graph.nodes[operation]
    until = graph.progress[0].iteration + tenure
    if option != node.option:
        graph.tabu[_slot(-1, node.option)] = until + 2 * tenure  # it bars far fewer moves
    elif nodes[before].end >= node.end:
        passed = operation
        while passed != before:
            passed = nodes[passed].after
            graph.tabu[_slot(operation, passed)] = until
    else:
        passed = nodes[before].after
        while passed != operation:
            graph.tabu[_slot(passed, operation)] = until
            passed = nodes[passed].after
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    insert(problem, nodes, operation, option, before)
