"""Benchmark instances: .fjs, OR-Library, Taillard's, precedence graphs and job_shop_lib's JSON.

Machines keep the numbers that the file gives them, so it never matters whether it counts from
0 or from 1.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from shopsim.model.errors import InputError, some, suggest
from shopsim.readers.document import MOST_JOBS, MOST_MACHINES, Document
from shopsim.readers.instances.lines import LayoutError, Line, Route, add_time
from shopsim.readers.instances.precedence_graphs import is_graph, read_graph
from shopsim.readers.instances.setup_matrices import Matrix, read_matrices, setup_table
from shopsim.readers.reading import Reading

Instance = TypeVar("Instance")


def read_text_instance(text: str, path: Path, reading: Reading) -> Document:
    try:
        name, lines = _pick(_split_instances(text), path, reading)
        if reading.format is None and is_graph(lines):
            return _graph_document(name, lines, reading)
        routes, matrices = _with_setups(lines, path, reading) or (
            _read_lines(lines, path, reading),
            {},
        )
    except LayoutError as mismatch:
        raise InputError(f"{path}: {mismatch}") from None
    document = _document(name, routes, int(lines[0].values[1]), reading)
    if matrices:
        _add_setups(document, routes, matrices)
        reading.notes.append("Read a setup matrix for each machine; each operation is a family.")
    return document


def read_json_instance(text: str, path: Path, reading: Reading) -> Document:
    try:
        content = json.loads(text)
        single = "duration_matrix" in content
        name, instance = _pick(
            {content.get("name", ""): content} if single else content, path, reading
        )
        rows = zip(instance["machines_matrix"], instance["duration_matrix"], strict=True)
        routes = [[_json_operation(*pair) for pair in zip(*row, strict=True)] for row in rows]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not valid JSON: {error.msg}.") from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path}: this is not job_shop_lib's JSON. An instance needs a duration_matrix and a "
            "machines_matrix of the same shape, with whole machine numbers."
        ) from None
    return _document(str(name), routes, 0, reading)


def _json_operation(machines: Any, time: float) -> dict[int, float]:
    machines = machines if isinstance(machines, list) else [machines]
    if not all(type(machine) is int and machine >= 0 for machine in machines):
        raise ValueError
    return dict.fromkeys(machines, time)


def _pick(instances: dict[str, Instance], path: Path, reading: Reading) -> tuple[str, Instance]:
    if not instances:
        raise InputError(f"{path}: the file holds no jobs. Give a scenario, table or instance.")
    if len(instances) == 1 and (reading.instance is None or "" in instances):
        return next(iter(instances.items()))
    if reading.instance is None:
        raise InputError(
            f"{path}: the file holds {len(instances)} instances ({some(list(instances))}). "
            "Name one with --instance."
        )
    if reading.instance not in instances:
        remedy = suggest(reading.instance, instances)
        raise InputError(f"{path}: there is no instance '{reading.instance}'. {remedy}")
    return reading.instance, instances[reading.instance]


def _split_instances(text: str) -> dict[str, list[Line]]:
    """The lines of numbers under each title. Taillard's untitled instances count from 1."""
    instances: dict[str, list[Line]] = {}
    name = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split()
        if len(words) == 2 and words[0].lower() == "instance":
            name = words[1]
        elif re.match(r"\s*(nb|number) of jobs", line, re.IGNORECASE):
            name = str(len(instances) + 1) if instances else ""
        elif words and re.fullmatch(r"[-+]?[\d.]+", words[0]):
            try:
                instances.setdefault(name, []).append(Line(number, list(map(float, words))))
            except ValueError:
                if len(instances[name]) > 0:  # above the header, it is only a title
                    raise LayoutError(
                        number, "there is text among the numbers. Remove it."
                    ) from None
    if len(instances) > 1 and "2" in instances and "" in instances:
        instances = {name or "1": lines for name, lines in instances.items()}
    return {name: lines for name, lines in instances.items() if lines}


def _counts(header: Line) -> tuple[int, int]:
    if len(header.values) < 2 or not all(n >= 1 and n.is_integer() for n in header.values[:2]):
        raise LayoutError(header.number, "expected the numbers of jobs and of machines. Add them.")
    return int(header.values[0]), int(header.values[1])


def _with_setups(
    lines: list[Line], path: Path, reading: Reading
) -> tuple[list[Route], dict[int, Matrix]] | None:
    """None unless the lines are the jobs of an .fjs file, and then something other than jobs."""
    header, *body = lines
    jobs, machines = _counts(header)
    if reading.format not in (None, "fjs") or len(body) <= jobs:
        return None
    try:
        routes, rest = _leading_jobs(header, body, jobs, machines)
        _checked(routes, machines, header)
    except LayoutError:
        return None
    if not rest:
        return None
    try:
        return routes, read_matrices(rest, routes, machines)
    except LayoutError:
        size = sum(map(len, routes))
        if all(len(line.values) != size and _is_job(line, machines) for line in rest):
            return None  # the header counts too few jobs
        with suppress(InputError, LayoutError):
            return _read_lines(lines, path, reading), {}  # another layout fits after all
        raise


def _is_job(line: Line, machines: int) -> bool:
    try:
        return bool(_fjs(line, [line], 1, machines))
    except LayoutError:
        return False


def _read_lines(lines: list[Line], path: Path, reading: Reading) -> list[Route]:
    header, *body = lines
    jobs, machines = _counts(header)
    if jobs > MOST_JOBS or machines > MOST_MACHINES:
        limits = f"{MOST_JOBS:,} jobs and {MOST_MACHINES:,} machines"
        raise LayoutError(header.number, f"the header is over the limit of {limits}. Check it.")
    named = reading.format or ("fjs" if path.suffix.lower() == ".fjs" else None)
    fits: dict[str, list[Route]] = {}
    mismatches: dict[str, LayoutError] = {}
    for name in [named] if named else LAYOUTS:
        try:
            fits[name] = _checked(LAYOUTS[name](header, body, jobs, machines), machines, header)
        except LayoutError as mismatch:
            mismatches[name] = mismatch
    if fits.keys() == {"fjs", "orlib"} and _is_unlikely(fits["orlib"], machines):
        del fits["orlib"]
    if len(fits) > 1:
        raise InputError(
            f"{path}: the numbers fit more than one layout. Settle it with "
            f"{' or '.join(f'--format {name}' for name in fits)}."
        )
    if fits:
        return next(iter(fits.values()))
    likeliest = max(
        mismatches, key=lambda name: _likelihood(name, mismatches[name], body, machines)
    )
    hint = "" if named else f" (Read as {likeliest}; --format names another layout.)"
    raise InputError(f"{path}: {mismatches[likeliest]}{hint}")


def _is_unlikely(job_shop: list[Route], machines: int) -> bool:
    """Any lines of even length pair up, but only by a miracle do the counts of .fjs fit."""
    return any(len(_used([route])) < len(route) > machines for route in job_shop)


def _likelihood(
    name: str, mismatch: LayoutError, body: list[Line], machines: int
) -> tuple[bool, int]:
    widths = [len(line.values) for line in body]
    usual = max(set(widths), key=widths.count, default=0)
    return name == {machines: "taillard", 2 * machines: "orlib"}.get(usual, "fjs"), mismatch.line


def _fjs(header: Line, body: list[Line], jobs: int, machines: int) -> list[Route]:
    routes, rest = _leading_jobs(header, body, jobs, machines)
    if rest:
        cause = f"there are more than the header's {jobs} jobs. Mend the header."
        raise LayoutError(rest[0].number, cause)
    return routes


def _leading_jobs(
    header: Line, body: list[Line], jobs: int, machines: int
) -> tuple[list[Route], list[Line]]:
    """The jobs of an .fjs file, and the lines after them.

    Each job has its number of operations, and for each a count of `machine time` pairs.
    """
    numbers = ((line.number, value) for line in body for value in line.values)
    last_line = body[-1].number if body else header.number
    line_starts = {line.number: len(line.values) for line in body}

    def take() -> tuple[int, float]:
        if (found := next(numbers, None)) is None:
            raise LayoutError(
                last_line, f"the file ends before its {jobs} jobs do. Check the counts."
            )
        line_starts[found[0]] -= 1
        return found

    def count(what: str) -> Iterator[int]:
        line, value = take()
        if not (value >= 1 and value.is_integer()):
            raise LayoutError(line, f"{value:g} is no number of {what}. It must be 1 or more.")
        return iter(range(int(value)))

    routes = []
    for _ in range(jobs):
        route: Route = []
        for _ in count("operations"):
            route.append({})
            for _ in count("machines for an operation"):
                (line, machine), (_, time) = take(), take()
                add_time(route[-1], machine, time, machines, line)
        if line_starts[line]:
            raise LayoutError(
                line, "numbers are left over after the job's operations. Check the counts."
            )
        routes.append(route)
    return routes, [each for each in body if each.number > line]


def _orlib(header: Line, body: list[Line], jobs: int, machines: int) -> list[Route]:
    """Each job: a line of `machine time` pairs."""
    _expect_lines(header, body, jobs)
    routes = []
    for line in body:
        values = line.values[:-2] if line.values[-2:] == [-1, -1] else line.values
        if len(values) % 2 or not values:
            raise LayoutError(line.number, "expected pairs of machine and time. Complete the pair.")
        pairs = zip(values[::2], values[1::2], strict=True)
        routes.append(
            [add_time({}, machine, time, machines, line.number) for machine, time in pairs]
        )
    return routes


def _taillard(header: Line, body: list[Line], jobs: int, machines: int) -> list[Route]:
    """A line of times for each job, and then a line of machines for each."""
    _expect_lines(header, body, 2 * jobs)
    for line in body:
        if len(line.values) != machines:
            raise LayoutError(line.number, f"expected {machines} numbers, one for each machine.")
    return [
        [
            add_time({}, machine, time, machines, order.number if time >= 0 else times.number)
            for time, machine in zip(times.values, order.values, strict=True)
        ]
        for times, order in zip(body[:jobs], body[jobs:], strict=True)
    ]


LAYOUTS: dict[str, Callable[[Line, list[Line], int, int], list[Route]]] = {
    "fjs": _fjs,
    "orlib": _orlib,
    "taillard": _taillard,
}


def _expect_lines(header: Line, body: list[Line], count: int) -> None:
    if len(body) != count:
        cause = f"the header calls for {count} lines of jobs, and {len(body)} follow. Mend it."
        raise LayoutError(header.number, cause)


def _used(routes: list[Route]) -> list[int]:
    return sorted({machine for route in routes for times in route for machine in times})


def _checked(routes: list[Route], machines: int, header: Line) -> list[Route]:
    if {0, machines} <= set(_used(routes)):
        cause = f"jobs use both machine 0 and machine {machines}, but the header has {machines}."
        raise LayoutError(header.number, f"{cause} Count from 0 or from 1, not both.")
    return routes


def _document(name: str, routes: list[Route], declared: int, reading: Reading) -> Document:
    used = _used(routes)
    if len(used) < declared:
        reading.notes.append(f"Jobs use {len(used)} of {declared} machines; the rest are left out.")
    return ({"name": name} if name else {}) | {
        "machines": [{"name": f"M{machine}"} for machine in used],
        "jobs": [
            {
                "name": f"J{number}",
                "operations": [{"times": {f"M{m}": t for m, t in each.items()}} for each in route],
            }
            for number, route in enumerate(routes, 1)
        ],
    }


def _graph_document(name: str, lines: list[Line], reading: Reading) -> Document:
    routes, found = read_graph(lines)
    document = _document(name, routes, int(lines[0].values[2]), reading)
    if any(waits for chain in found for waits in chain.values()):
        reading.notes.append(
            "Read a precedence graph. Each chain of it is a job, and an operation's label is its "
            "number in the file."
        )
        for job, chain in zip(document["jobs"], found, strict=True):
            for operation, (node, waits) in zip(job["operations"], chain.items(), strict=True):
                operation["label"] = str(node)
                operation |= {"after": [f"J{each + 1}" for each in waits]} if waits else {}
    return document


def _add_setups(document: Document, routes: list[Route], matrices: dict[int, Matrix]) -> None:
    families = []
    for job in document["jobs"]:
        for step, operation in enumerate(job["operations"], 1):
            families.append(f"{job['name']}-{step}")
            operation["family"] = families[-1]
    operations = [times for route in routes for times in route]
    for machine, keys in zip(_used(routes), document["machines"], strict=True):
        if table := setup_table(matrices[machine], machine, operations, families):
            keys["setup_matrix"] = table
