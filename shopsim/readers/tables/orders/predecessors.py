"""A column of predecessors: steps of the same order that run in parallel, or other orders."""

from graphlib import CycleError

from shopsim.readers.graphs import chains
from shopsim.readers.tables.orders.steps import Routings, Step, named_predecessors, plain_name
from shopsim.readers.tables.sheet import Sheet


def read_predecessors(sheet: Sheet, routings: Routings) -> None:
    """Give each step the orders that it waits for and, unless they are a chain, its `follows`."""
    if not sheet.has("predecessors") or not sheet.values(sheet.roles["predecessors"]):
        return
    orders = {
        plain_name(form): owner
        for owner, steps in routings.items()
        for form in (owner, *_qualified(owner, steps[-1]))
    }
    graphs = {owner: _graph(sheet, owner, steps, orders) for owner, steps in routings.items()}
    names_steps = any(graph is None or any(graph) for graph in graphs.values())
    for owner, graph in graphs.items():
        steps = routings[owner]
        if graph is not None and not any(graph) and (steps[0].after or not names_steps):
            continue
        if graph is not None:
            for place in (n for n, step in enumerate(steps) if n and step.after and not graph[n]):
                graph[place] = [place - 1]
        if graph is None or len({*range(len(steps))}.difference(*graph)) > 1:
            message = (
                f"the predecessors of '{owner}' do not lead to one last step, or name something "
                "that is neither its step nor an order. Mend them, or leave the column out with "
                "--column predecessors="
            )
            sheet.ask(
                sheet.error(steps[-1].row, message), "(They run in the order of their numbers.)"
            )
        elif not all(max(own, default=-1) == place - 1 for place, own in enumerate(graph)):
            _set_graph(sheet, owner, steps, graph)


def _graph(
    sheet: Sheet, owner: str, steps: list[Step], orders: dict[str, str]
) -> list[list[int]] | None:
    """The places of each step's predecessors in its order; None if a name means nothing."""
    labelled: dict[str, list[int]] = {}
    for place, step in enumerate(steps):
        for form in (step.label, *_qualified(owner, step)) if step.label else ():
            labelled.setdefault(plain_name(form), []).append(place)
    graph, on_machine, is_clear = [], dict[str, list[int]](), True
    for place, step in enumerate(steps):
        own: list[int] = []
        for name in sorted(named_predecessors(sheet, step.row)):
            if places := labelled.get(name) or on_machine.get(name):
                own += places
            elif orders.get(name, owner) != owner:
                step.after += (orders[name],)
            else:  # a first step may name a finished one that the table leaves out
                is_clear &= not place and not any(name.startswith(f"{each}-") for each in orders)
        graph.append(own)
        on_machine |= {plain_name(machine): [place] for machine in step.times}
    return graph if is_clear else None


def _set_graph(sheet: Sheet, owner: str, steps: list[Step], graph: list[list[int]]) -> None:
    try:
        chains(graph)
    except CycleError as error:
        message = f"the predecessors of '{owner}' make a cycle. Remove one of them."
        raise sheet.error(steps[error.args[1][0]].row, message) from None
    for step, own in zip(steps, graph, strict=True):
        step.follows = own
    sheet.note(
        "Steps that run in parallel are jobs of their own, named after their order and step."
    )


def _qualified(owner: str, step: Step) -> list[str]:
    return [f"{owner}-{step.label}", f"{owner}_{step.label}"] if step.label else []
