"""A plan as a graph: each operation follows one of its job and one of its machine."""

from typing import Any, NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem, work_of
from shopsim.kernels.records import Records, record
from shopsim.kernels.timing.operations import plain_end, plain_ready
from shopsim.model.job_table import Ints, offsets

NODE = record(
    "job option machine time"
    " release delay"  # the earliest start that its job allows, and the pause after it
    " running"  # then it stays first on its machine
    " job_before job_after before after waiting"
    " end tail"  # the earliest end, and the longest path from its start to the plan's end
)
PROGRESS = record("iteration best makespan improved")

TABU_SLOTS = 1 << 15


_ARC = record("node lag")  # from the end of a component's last operation to its parent's start


class Arcs(NamedTuple):
    """Those of assembly, by the operation that they enter and by the one that they leave."""

    first_in: Ints
    inward: Records
    first_out: Ints
    outward: Records


class Graph(NamedTuple):
    """The nodes are the operations, one for each machine that begins its list, and a sentinel."""

    nodes: Records
    order: Ints
    path: Ints
    heads: Ints
    progress: Records

    tabu: Ints
    """By a hash of an order of two operations or of an option: until when it may not return."""

    arcs: Arcs | None


def suits_graph(problem: Problem) -> bool:
    """Whether its only side constraints, if any, are components that operations wait for."""
    if not (side := problem.side):
        return True
    ends = problem.first_operation[1:] + np.arange(len(problem.due))
    return not (side.shares or np.diff(side.first_link)[ends].any())


def _arcs(problem: Problem, jobs: Ints, size: int) -> Arcs | None:
    if not (side := problem.side):
        return None
    counts = np.diff(side.first_link)[np.arange(len(jobs)) + jobs]
    targets = np.repeat(np.arange(len(jobs)), counts)
    sources = problem.first_operation[side.links["job"] + 1].astype(np.int64) - 1
    inward, outward = np.empty((2, len(targets)), _ARC)
    inward["node"], inward["lag"] = sources, side.links["lag"] + problem.delay[sources]
    by_source = np.argsort(sources, kind="stable")
    outward["node"], outward["lag"] = targets[by_source], inward["lag"][by_source]
    first_in, first_out = (
        offsets(np.bincount(each, minlength=size)) for each in (targets, sources)
    )
    return Arcs(first_in, inward, first_out, outward)


def new_graph(problem: Problem) -> Graph:
    operations, firsts = len(problem.delay), problem.first_operation.astype(np.int64)
    nodes = np.zeros(operations + len(problem.machine_ready) + 1, NODE)
    own, sentinel = nodes[:operations], len(nodes) - 1
    own["job"], own["delay"] = np.repeat(np.arange(len(firsts) - 1), np.diff(firsts)), problem.delay
    own["job_before"], own["job_after"] = np.arange(operations) - 1, np.arange(operations) + 1
    own["job_before"][firsts[:-1]] = own["job_after"][firsts[1:] - 1] = sentinel
    own["release"][1:] = problem.held_until[:-1]
    own["release"][firsts[:-1]] = problem.job_ready
    own["running"][problem.running[problem.running != UNPLANNED]] = True
    nodes["end"][operations:sentinel] = problem.machine_ready
    order, path, heads = np.empty((3, len(nodes)), np.int64)
    progress, tabu = np.zeros(1, PROGRESS), np.zeros(TABU_SLOTS, np.int64)
    return Graph(nodes, order, path, heads, progress, tabu, _arcs(problem, own["job"], len(nodes)))


@kernel
def load(problem: Problem, graph: Graph, in_start_order: Ints, choices: Genes) -> None:
    nodes, last = graph.nodes, graph.heads
    for machine in range(len(problem.machine_ready)):
        last[machine] = len(choices) + machine
        nodes[last[machine]].after = len(nodes) - 1
    for operation in in_start_order:
        option = problem.first_option[operation] + choices[operation]
        insert(problem, nodes, operation, option, last[problem.machine[option]])
        last[problem.machine[option]] = operation


@inline
def insert(problem: Problem, nodes: Records, operation: int, option: int, before: int) -> None:
    node = nodes[operation]
    node.option, node.machine = option, problem.machine[option]
    node.time = work_of(problem, option)
    node.before, node.after = before, nodes[before].after
    nodes[node.after].before = operation
    nodes[before].after = operation


@inline
def job_ready(nodes: Records, arcs: Any, operation: int) -> int:
    earlier = nodes[nodes[operation].job_before]
    ready: int = max(plain_ready(earlier.end, earlier.delay), nodes[operation].release)
    if arcs is not None:
        for arc in arcs.inward[arcs.first_in[operation] : arcs.first_in[operation + 1]]:
            ready = max(ready, plain_ready(nodes[arc.node].end, arc.lag))
    return ready


@inline
def waited_for(nodes: Records, arcs: Any, operation: int, start: int) -> int:
    """The operation of its job or of a component that lets it start no sooner."""
    if arcs is not None:
        for arc in arcs.inward[arcs.first_in[operation] : arcs.first_in[operation + 1]]:
            if plain_ready(nodes[arc.node].end, arc.lag) == start:
                return int(arc.node)
    return int(nodes[operation].job_before)


@inline
def job_tail(nodes: Records, arcs: Any, operation: int) -> int:
    tail: int = nodes[operation].delay + nodes[nodes[operation].job_after].tail
    if arcs is not None:
        for arc in arcs.outward[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
            tail = max(tail, arc.lag + nodes[arc.node].tail)
    return tail


@inline
def measure(graph: Graph, arcs: Any, operations: int) -> int:
    """Sort the operations so that each follows what it waits for, and set their ends and tails."""
    nodes, order, count = graph.nodes, graph.order, 0
    nodes[len(nodes) - 1].waiting = -1
    for operation in range(operations):
        node = nodes[operation]
        node.waiting = (node.job_before < operations) + (node.before < operations)
        if arcs is not None:
            node.waiting += arcs.first_in[operation + 1] - arcs.first_in[operation]
        order[count] = operation
        count += node.waiting == 0
    for place in range(operations):
        node = nodes[order[place]]
        node.end = plain_end(
            job_ready(nodes, arcs, order[place]), nodes[node.before].end, node.time
        )
        for follower in (node.job_after, node.after):
            nodes[follower].waiting -= 1
            order[count] = follower
            count += nodes[follower].waiting == 0
        if arcs is not None:
            for arc in arcs.outward[
                arcs.first_out[order[place]] : arcs.first_out[order[place] + 1]
            ]:
                nodes[arc.node].waiting -= 1
                order[count] = arc.node
                count += nodes[arc.node].waiting == 0
    makespan = 0
    for place in range(operations - 1, -1, -1):
        node = nodes[order[place]]
        node.tail = max(job_tail(nodes, arcs, order[place]), nodes[node.after].tail) + node.time
        makespan = max(makespan, plain_ready(node.end, node.delay))
    return makespan


@inline
def may_lead(nodes: Records, first: int, second: int) -> bool:
    """False only if there is surely no path from one node to the other."""
    one, other = nodes[first], nodes[second]
    fits = one.end <= other.end - other.time and one.tail - one.time >= other.tail
    return bool(one.time > 0 and other.time > 0 and (first == second or fits))


@inline
def may_follow_job(nodes: Records, arcs: Any, operation: int, other: int) -> bool:
    """Whether `other` may come after what follows the operation in its job or its parents."""
    found = may_lead(nodes, nodes[operation].job_after, other)
    if arcs is not None:
        for arc in arcs.outward[arcs.first_out[operation] : arcs.first_out[operation + 1]]:
            found |= may_lead(nodes, arc.node, other)
    return found


@inline
def may_precede_job(nodes: Records, arcs: Any, operation: int, other: int) -> bool:
    found = may_lead(nodes, other, nodes[operation].job_before)
    if arcs is not None:
        for arc in arcs.inward[arcs.first_in[operation] : arcs.first_in[operation + 1]]:
            found |= may_lead(nodes, other, arc.node)
    return found
