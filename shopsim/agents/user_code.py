"""Agents and priority functions from the Python file that a user names on the command line."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from shopsim.model.errors import InputError, suggest
from shopsim.readers.reading import read_bytes

MODULE_PREFIX = "_shopsim_user_"


def find(path: Path, name: str) -> Any:
    module = _module(path)
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if callable(value)]
        raise InputError(f"{path}: it defines no '{name}'. {suggest(name, own)}")
    return getattr(module, name)


def failure(path: Path, error: Exception) -> InputError:
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    line = frames[-1].lineno if frames else getattr(error, "lineno", None)
    place = f"{path}: line {line}" if line else str(path)
    return InputError(f"{place}: {type(error).__name__}: {error}. Mend the code or the options.")


def _module(path: Path) -> ModuleType:
    source = read_bytes(path)
    # Named by its content, so that an experiment does not resume with changed code.
    name = MODULE_PREFIX + hashlib.sha256(source).hexdigest()[:16]
    if name not in sys.modules:
        if (folder := str(path.absolute().parent)) not in sys.path:
            sys.path.append(folder)  # for the modules beside it
        sys.modules[name] = module = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, str(path), "exec"), vars(module))
        except Exception as error:
            del sys.modules[name]
            raise failure(path, error) from None
        cloudpickle.register_pickle_by_value(module)  # workers need not have the file
    return sys.modules[name]
