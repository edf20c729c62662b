"""A plan as a graph: each operation follows one of its job and one of its machine."""

from typing import NamedTuple

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.problem import UNPLANNED, Genes, Problem, work_of
from shopsim.kernels.records import Records, record
from shopsim.kernels.timing.operations import plain_end, plain_ready
from shopsim.model.job_table import Ints

NODE = record(
    "job option machine time"
    " release delay"  # the earliest start that its job allows, and the pause after it
    " running"  # then it stays first on its machine
    " job_before job_after before after waiting"
    " end tail"  # the earliest end, and the longest path from its start to the plan's end
)
PROGRESS = record("iteration best makespan improved")

TABU_SLOTS = 1 << 15


class Graph(NamedTuple):
    """The nodes are the operations, one for each machine that begins its list, and a sentinel."""

    nodes: Records
    order: Ints
    path: Ints
    heads: Ints
    progress: Records

    tabu: Ints
    """By a hash of an order of two operations or of an option: until when it may not return."""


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
    return Graph(nodes, order, path, heads, np.zeros(1, PROGRESS), np.zeros(TABU_SLOTS, np.int64))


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
def job_ready(nodes: Records, operation: int) -> int:
    earlier = nodes[nodes[operation].job_before]
    return int(max(plain_ready(earlier.end, earlier.delay), nodes[operation].release))


@inline
def job_tail(nodes: Records, operation: int) -> int:
    return int(nodes[operation].delay + nodes[nodes[operation].job_after].tail)


@inline
def measure(graph: Graph, operations: int) -> int:
    """Sort the operations so that each follows what it waits for, and set their ends and tails."""
    nodes, order, count = graph.nodes, graph.order, 0
    nodes[len(nodes) - 1].waiting = -1
    for operation in range(operations):
        node = nodes[operation]
        node.waiting = (node.job_before < operations) + (node.before < operations)
        order[count] = operation
        count += node.waiting == 0
    for place in range(operations):
        node = nodes[order[place]]
        node.end = plain_end(job_ready(nodes, order[place]), nodes[node.before].end, node.time)
        for follower in (node.job_after, node.after):
            nodes[follower].waiting -= 1
            order[count] = follower
            count += nodes[follower].waiting == 0
    makespan = 0
    for place in range(operations - 1, -1, -1):
        node = nodes[order[place]]
        node.tail = max(job_tail(nodes, order[place]), nodes[node.after].tail) + node.time
        makespan = max(makespan, plain_ready(node.end, node.delay))
    return makespan


@inline
def may_lead(nodes: Records, first: int, second: int) -> bool:
    """False only if there is surely no path from one node to the other."""
    one, other = nodes[first], nodes[second]
    fits = one.end <= other.end - other.time and one.tail - one.time >= other.tail
    return bool(one.time > 0 and other.time > 0 and (first == second or fits))
