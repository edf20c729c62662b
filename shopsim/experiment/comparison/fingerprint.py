"""Digests of code and its data, by which an unfinished comparison knows that they have changed.

A pickle will not do. It gives importable code only by name, and differs between processes.
"""

import dis
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from shopsim.agents.user_code import MODULE_PREFIX

_PACKAGE = Path(__file__).parents[2]
_PLAIN = type(None), bool, int, float, complex, str, bytes
_DEFINED_AT_RUN_TIME = 1 << 9
_BOOKKEEPING = {"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"}


@cache
def of_shopsim() -> str:
    """numpy is part of it, since its distributions may change between versions."""
    digest = hashlib.sha256(np.__version__.encode())
    for source in sorted(_PACKAGE.rglob("*.py"), key=Path.as_posix):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


class Fingerprint:
    """Of an object, with all that it holds and all the code of the user's that it refers to."""

    def __init__(self, subject: object) -> None:
        self.modules: set[str] = set()
        """Those of the user's own that it has code from."""

        digest, waiting = hashlib.sha256(), [subject]
        seen: dict[int, tuple[int, object]] = {}  # holds each, so that no id is used again
        while waiting:
            each = waiting.pop()
            if type(each) in _PLAIN:
                text = hex(each) if type(each) is int else repr(each)
            elif id(each) in seen:
                text = f"as {seen[id(each)][0]}"
            else:
                if not isinstance(each, tuple | frozenset):  # Python shares these as it likes
                    seen[id(each)] = len(seen), each
                waiting += (parts := self._parts(each))
                text = f"{type(each).__name__} of {len(parts)}"
            digest.update(text.encode() + b"\n")
        self.digest = digest.hexdigest()[:16]

    @property
    def imports_users_code(self) -> bool:
        return any(_file_of(name) for name in self.modules)

    def _parts(self, each: Any) -> list[Any]:
        if type(each) in (list, tuple):
            return list(each)
        if type(each) in (dict, MappingProxyType):
            return list(each.items())
        if type(each) in (set, frozenset):
            return sorted(each, key=repr)
        if isinstance(each, CodeType):
            return [each.co_code, each.co_consts, each.co_names, each.co_varnames]
        if isinstance(each, ModuleType | type | FunctionType):
            return self._of_code(each)
        if isinstance(each, MethodType):
            return [each.__func__, each.__self__]
        if isinstance(each, property):
            return [each.fget, each.fset]
        if isinstance(each, cached_property):
            return [each.func]
        try:
            wraps = callable(each) and hasattr(each, "__wrapped__") and type(each) is not partial
            if wraps and _is_installed(type(each)):
                return [each.__wrapped__]  # compiled, cached or static
            reduced = each.__reduce_ex__(4)
        except Exception:  # such as a lock or an open file
            return [type(each), getattr(each, "__func__", None)]  # a class method has one
        parts = [reduced] if isinstance(reduced, str) else reduced
        return [list(part) if isinstance(part, Iterator) else part for part in parts]

    def _of_code(self, each: ModuleType | type | FunctionType) -> list[Any]:
        module = _module_of(each)
        parts: list[Any] = [module, getattr(each, "__qualname__", "")]
        if isinstance(each, FunctionType):
            for cell in each.__closure__ or ():
                with suppress(ValueError):  # it is still empty
                    parts.append(cell.cell_contents)
        if _is_installed(each):
            package = sys.modules.get(module.partition(".")[0])
            return [*parts, str(getattr(package, "__version__", "")), _source(module)]
        self.modules.add(module)
        own = {key: value for key, value in vars(each).items() if key not in _BOOKKEEPING}
        if isinstance(each, FunctionType):
            used = dict(_globals_used(each.__code__, each.__globals__))
            parts += [each.__code__, each.__defaults__, each.__kwdefaults__, used, own]
        elif isinstance(each, type):
            parts += [each.__bases__, own]
        else:
            parts.append({key: value for key, value in own.items() if not key.startswith("__")})
        # Workers import the file, which may be newer than what this process has loaded.
        return [*parts, _source(module)]


def _globals_used(code: CodeType, names: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
            yield step.argval, names[step.argval]
        elif step.opname == "IMPORT_NAME":
            level, members = (each.argval for each in steps[place - 2 : place])
            with suppress(Exception):  # the run will report it
                yield f"import {step.argval}", __import__(step.argval, names, None, members, level)
        elif isinstance(step.argval, CodeType):
            yield from _globals_used(step.argval, names)


def _module_of(each: ModuleType | type | FunctionType) -> str:
    """`functools.wraps` gives a function the `__module__` of another."""
    if isinstance(each, FunctionType):
        return str(each.__globals__.get("__name__"))
    return each.__name__ if isinstance(each, ModuleType) else str(each.__module__)


def _file_of(module: str) -> Path | None:
    """None where workers get the code itself, and import nothing."""
    file = getattr(sys.modules.get(module), "__file__", None)
    is_sent = module == "__main__" or module.startswith(MODULE_PREFIX)
    return Path(file) if file and not is_sent else None


def _source(module: str) -> bytes:
    with suppress(OSError):
        if (file := _file_of(module)) and file.suffix == ".py":
            return hashlib.sha256(file.read_bytes()).digest()
    return b""


def _is_installed(each: ModuleType | type | FunctionType) -> bool:
    """Whether it is part of Python, of shopsim or of a library."""
    module = _module_of(each)
    if isinstance(each, type) and module == "builtins":  # also that of a class from a bare exec
        return not each.__flags__ & _DEFINED_AT_RUN_TIME
    if not (file := _file_of(module)):
        return module.partition(".")[0] in sys.stdlib_module_names
    folders = str(_PACKAGE), sysconfig.get_path("stdlib"), site.getusersitepackages()
    return any(file.is_relative_to(folder) for folder in (*folders, *site.getsitepackages()))
