"""From any graph of operations to jobs, each of which is a chain and may wait for others."""

from collections import Counter
from collections.abc import Sequence
from graphlib import TopologicalSorter


def chains(predecessors: Sequence[Sequence[int]]) -> list[dict[int, list[int]]]:
    """Each chain has its operations in order, with the other chains that each waits for.

    A job can wait only for a whole job, so an operation with several successors ends its chain.
    Raises `CycleError` if the graph has a cycle.
    """
    successors = Counter(each for own in predecessors for each in set(own))
    first_of: dict[int, int] = {}
    found: dict[int, dict[int, list[int]]] = {}
    for node in TopologicalSorter(dict(enumerate(predecessors))).static_order():
        before = sorted(set(predecessors[node]))
        previous = next((each for each in reversed(before) if successors[each] == 1), None)
        first_of[node] = node if previous is None else first_of[previous]
        found.setdefault(first_of[node], {})[node] = [first_of[n] for n in before if n != previous]
    numbers = {first: number for number, first in enumerate(sorted(found))}
    return [
        {node: [numbers[first] for first in waits] for node, waits in found[first].items()}
        for first in numbers
    ]
