"""The decorator of every compiled function."""

from collections.abc import Callable
from typing import Any

from numba import njit

UNCACHED: list[str] = []  # the kernels that every run has to compile


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, without the interpreter's lock, and cached on disk where that is possible."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # No cache folder can be written, so each run compiles.
            UNCACHED.append(function.__name__)
            return njit(nogil=True, **options)(function)

    return decorate
