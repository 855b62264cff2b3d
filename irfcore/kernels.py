"""The decorator of every compiled function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

UNCACHED: list[str] = []  # the kernels that every run has to compile


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, without the interpreter's lock, and cached on disk where that is possible."""

    options["no_cfunc_wrapper"] = True  # No kernel is passed to another as a value.

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # No cache folder can be written, so each run compiles.
            UNCACHED.append(function.__name__)
            return njit(nogil=True, **options)(function)

    return decorate


def awaits_caching(kernel: Any) -> bool:
    """Whether the kernel will be cached, but has not been since its source was last written."""
    folder = kernel.stats.cache_path if hasattr(kernel, "stats") else None
    if folder is None:
        return False
    source = Path(kernel.py_func.__code__.co_filename)
    indices = Path(folder).glob(f"{source.stem}.{kernel.__name__}-*.nbi")
    return all(index.stat().st_mtime < source.stat().st_mtime for index in indices)
