"""How kernels are compiled. numba's private parts only add speed, and may be missing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def _is_known(option: str, value: bool) -> bool:
    """numba would object to an option only once a kernel is called."""
    try:
        from numba.core.compiler import Flags

        probe = numba.njit(**{option: value})(lambda: None)
        probe.targetdescr.options.parse_as_flags(Flags(), probe.targetoptions)
    except Exception:
        return False
    return True


# Speed trick: without numba's runtime nothing can be allocated, but neither is every array of a
# named tuple reference-counted at each call.
_PRIVATE_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
_OPTIONS = {"error_model": "numpy"} | {
    option: value for option, value in _PRIVATE_OPTIONS.items() if _is_known(option, value)
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk where possible."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(ImportError, AttributeError):
        from shopsim.kernels.cache import KernelCache

        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a function into the kernels that call it."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[Callable[[], bool]]:
    """Call `announce` once, if a kernel has to be compiled. Gives a test of whether one is now."""

    class Compiles(event.Listener):  # type: ignore[misc]
        started = ended = 0

        def on_start(self, _: object) -> None:
            self.started += 1
            if self.started == 1:
                announce()

        def on_end(self, _: object) -> None:
            self.ended += 1

    compiles = Compiles()
    with event.install_listener("numba:compile", compiles):
        yield lambda: compiles.started > compiles.ended
