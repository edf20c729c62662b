"""Jobs that wait for other jobs, which are their components."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from shopsim.model.job_table import INHERITED, Ints, JobTable, offsets
from shopsim.model.time import NEVER


class Links(NamedTuple):
    """A row for each job that an operation waits for, in the order of the operations."""

    operation: Ints
    parent: Ints
    component: Ints


def links_of(jobs: JobTable, names: Sequence[str]) -> Links:
    """A log that was cut short may name jobs that it lacks. These are left out."""
    pairs = []
    if jobs.has_assembly:
        after, rows = jobs.all_details().after, {name: row for row, name in enumerate(names)}
        waiting = np.flatnonzero(after).tolist()
        pairs = [(each, rows[name]) for each in waiting for name in after[each] if name in rows]
    operation, component = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
    return Links(
        operation, np.searchsorted(jobs.first_operation, operation, "right") - 1, component
    )


def components_first(links: Links, jobs: int) -> Ints:
    """Every job, with none before its components. Raises `CycleError` if there is no such order."""
    graph = defaultdict(list)
    for parent, component in zip(links.parent.tolist(), links.component.tolist(), strict=True):
        graph[parent].append(component)
    linked = np.array([*TopologicalSorter(graph).static_order()], np.int64)
    return (
        np.concatenate([linked, np.setdiff1d(np.arange(jobs), linked)])
        if graph
        else np.arange(jobs)
    )


def with_inherited_urgency(jobs: JobTable, names: Sequence[str]) -> JobTable:
    """A component with no due date gets the latest one that lets its parents be on time.

    It also gets the largest of their weights.
    """
    if not jobs.has_assembly:
        return jobs
    links = links_of(jobs, names)
    before = offsets(np.minimum.reduceat(jobs.work(), jobs.first_option[:-1]) + jobs.pauses())
    left = before[jobs.first_operation[links.parent + 1]] - before[links.operation]
    ranks = np.argsort(components_first(links, len(names)))
    rows = np.column_stack([links.parent, links.component, left])[np.argsort(-ranks[links.parent])]
    due, inherits = jobs.due.tolist(), (jobs.due >= NEVER).tolist()
    weight = np.where(inherits, 0, jobs.weight).tolist()
    for parent, component, time in rows.tolist():
        if inherits[component] and due[parent] < NEVER:
            due[component] = min(due[component], due[parent] - time)
            weight[component] = max(weight[component], weight[parent])
    inherited = np.empty(len(due), INHERITED)
    inherited["due"], inherited["weight"] = np.where(inherits, due, NEVER), weight
    return jobs._replace(inherited=inherited)
