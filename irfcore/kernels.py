"""The decorator of every compiled function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit, typeof, types
from numba.extending import lower_builtin, type_callable

UNCACHED: list[str] = []  # the kernels that every run has to compile
# No kernel is passed to another as a value, and none has array expressions to rewrite.
_LEAN = {"nogil": True, "no_cfunc_wrapper": True, "no_rewrites": True}


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """numba's `njit`, without the interpreter's lock, and cached on disk where that is possible."""
    options |= _LEAN

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # No cache folder can be written, so each run compiles.
            UNCACHED.append(function.__name__)
            return njit(**options)(function)

    return decorate


def compiled_inside(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """For a function that only kernels call. It needs no entry from Python and no cache file."""
    options |= _LEAN | {"no_cpython_wrapper": True}

    def decorate(function: Any) -> Any:
        # A call from Python to such a dispatcher would crash, so Python keeps the plain function.
        function.dispatcher = njit(**options)(function)
        function._numba_type_ = typeof(function.dispatcher)
        return function

    return decorate


def prefer_small_code() -> None:
    """Leave the calling kernel's own loops as they are written.

    Short loops gain nothing from being unrolled and vectorised, and take longer to compile.
    """


@type_callable(prefer_small_code)
def _type_preference(context: Any) -> Callable[[], Any]:
    return lambda: types.none


@lower_builtin(prefer_small_code)
def _lower_preference(context: Any, builder: Any, *_: Any) -> Any:
    builder.function.attributes.add("optsize")
    return context.get_dummy_value()


def awaits_caching(kernel: Any) -> bool:
    """Whether the kernel will be cached, but has not been since its source was last written."""
    folder = kernel.stats.cache_path if hasattr(kernel, "stats") else None
    if folder is None:
        return False
    source = Path(kernel.py_func.__code__.co_filename)
    indices = Path(folder).glob(f"{source.stem}.{kernel.__name__}-*.nbi")
    return all(index.stat().st_mtime < source.stat().st_mtime for index in indices)
