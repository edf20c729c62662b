"""Imports follow the layers of docs/architecture.md, and form no cycle."""

import ast
import re
from graphlib import TopologicalSorter

import shopsim
from tests.helpers import TESTS

ROOT = TESTS.parent


def imports():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.glob("shopsim/*/**/*.py")
    }
    graph = {name: set() for name in modules}
    for name, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("shopsim"):
                inner = (f"{node.module}.{each.name}" for each in node.names)
                graph[name] |= {each if each in modules else node.module for each in inner}
    return graph


def test_a_folder_imports_only_from_those_above_it():
    layers = re.findall(r"^\| `(\w+)/`", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
    upward = [
        (name, used)
        for name, uses in imports().items()
        for used in uses
        if layers.index(used.split(".")[1]) > layers.index(name.split(".")[1])
    ]
    assert not upward


def test_there_is_no_cycle():
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in shopsim.__all__ if f"`{name}" not in manual] == []
