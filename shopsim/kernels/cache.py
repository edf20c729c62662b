"""Keeping compiled kernels on disk. No state of the disk may stop a run, or change its result."""

import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from shopsim.model.errors import ShopsimWarning


class KernelCache(NullCache):  # type: ignore[misc]
    """numba's cache, except that whatever cannot be loaded is compiled again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        users_folder = numba.config.CACHE_DIR
        self._folder = Path(users_folder or user_cache_path("shopsim"))
        self._cache: Any = None
        numba.config.CACHE_DIR = str(self._folder / _source_digest())
        try:
            with suppress(RuntimeError):  # no folder is writable
                self._cache = FunctionCache(function)
                self._cache._cache_file = _CheckedFiles(self._cache._cache_file)
        finally:
            numba.config.CACHE_DIR = users_folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return self._cache and self._cache.load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if self._cache:
                self._cache.save_overload(signature, compiled)
                return
        _warn_once(self._folder)


class _CheckedFiles:
    """Damaged machine code would still load, so each entry has its key and a checksum.

    The key includes the sources' digest, since numba may fall back on one folder for all.
    """

    def __init__(self, files: Any) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, data: Any) -> None:
        content = dumps(((key, _source_digest()), data))
        self._files.save((key, _source_digest()), (sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load((key, _source_digest())) or (None, b"")
        if checksum != sha256(content).digest():
            return None
        saved_key, data = pickle.loads(content)
        return data if saved_key == (key, _source_digest()) else None


@cache
def _source_digest() -> str:
    """A name for this state of the sources: numba's cache misses a change in another file."""
    package = Path(__file__).parent.parent
    digest = sha256(str(numba.config.BOUNDSCHECK).encode())
    for source in sorted([*package.glob("kernels/**/*.py"), package / "model/time.py"]):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _warn_once(folder: Path) -> None:
    warnings.warn(
        f"compiled kernels cannot be kept in {folder}, so each run compiles them again. Make room "
        "there, or set NUMBA_CACHE_DIR to a writable folder.",
        ShopsimWarning,
        stacklevel=1,
    )
