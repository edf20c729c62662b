"""Instances with a graph of precedences, as Birgin et al. (2014) give them.

The header has the numbers of operations, arcs and machines. A line for each arc follows, and then
one for each operation, with a count of `machine time` pairs. All count from 0.
"""

from graphlib import CycleError

from shopsim.readers.graphs import chains
from shopsim.readers.instances.lines import LayoutError, Line, Route, add_time


def is_graph(lines: list[Line]) -> bool:
    header, *body = lines
    if len(header.values) != 3 or len(body) != sum(header.values[:2]) or not body:
        return False
    arcs, operations = body[: int(header.values[1])], body[int(header.values[1]) :]
    has_pairs = all(len(line.values) % 2 and len(line.values) > 2 for line in operations)
    return has_pairs and all(len(line.values) in (2, 3) for line in arcs)


def read_graph(lines: list[Line]) -> tuple[list[Route], list[dict[int, list[int]]]]:
    """The jobs' routes, and the `chains` that they are."""
    header, *body = lines
    count, arcs, machines = map(int, header.values)
    predecessors: list[list[int]] = [[] for _ in range(count)]
    for number, values in body[:arcs]:
        if not all(value.is_integer() and 0 <= value < count for value in values[:2]):
            raise LayoutError(
                number, f"an arc joins two operations from 0 to {count - 1}. Mend it."
            )
        predecessors[int(values[1])].append(int(values[0]))
    operations: Route = []
    for number, (options, *pairs) in body[arcs:]:
        if options * 2 != len(pairs):
            raise LayoutError(number, f"expected {options:g} pairs of machine and time. Mend it.")
        operations.append({})
        for machine, time in zip(pairs[::2], pairs[1::2], strict=True):
            add_time(operations[-1], machine, time, machines, number)
    try:
        found = chains(predecessors)
    except CycleError as error:
        cause = f"the arcs make a cycle through operation {error.args[1][0]}. Remove one."
        raise LayoutError(header.number, cause) from None
    return [[operations[node] for node in chain] for chain in found], found
