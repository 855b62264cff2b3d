"""The unit of work: a run of replications done by one worker."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import parallel_config
from threadpoolctl import threadpool_limits

from irfcore.seeds import child_seed
from montecarlo.errors import MonteCarloError, WrongTypeError

Task = Callable[[int, np.random.SeedSequence], Mapping[str, Any]]

_this_thread = threading.local()


@dataclass(frozen=True, eq=False)
class Batch:
    """Finished replications: `arrays` has one row for each of `indices`; the rest failed."""

    indices: np.ndarray
    arrays: dict[str, np.ndarray]
    failures: dict[int, str]
    seconds: float = 0.0

    def __len__(self) -> int:
        return len(self.indices) + len(self.failures)


def inside_batch() -> bool:
    """Whether the caller is itself part of a replication."""
    return getattr(_this_thread, "busy", False)


def reason_for(error: Exception) -> str:
    """An exception as one line for a table of failures."""
    return " ".join(str(error).split()) or type(error).__name__


@dataclass(frozen=True, eq=False)
class Work:
    """A task with its root seed. Calling it runs some replications on one core."""

    task: Task
    seed: np.random.SeedSequence

    def __call__(self, indices: Sequence[int]) -> Batch:
        was_busy, _this_thread.busy = inside_batch(), True
        try:
            with threadpool_limits(1), parallel_config(backend="sequential"):
                return self._run(indices)
        finally:
            _this_thread.busy = was_busy

    def _run(self, indices: Sequence[int]) -> Batch:
        started = time.perf_counter()
        results: dict[int, dict[str, np.ndarray]] = {}
        failures: dict[int, str] = {}
        for index in indices:
            try:
                result = self.task(index, child_seed(self.seed, index))
            except WrongTypeError:
                raise
            except (ValueError, ArithmeticError) as error:
                failures[index] = reason_for(error)
            else:
                results[index] = _as_arrays(result, index)
        seconds = time.perf_counter() - started
        return Batch(np.array(list(results), dtype=np.int64), _stack(results), failures, seconds)


def require_same_layout(
    expected: Mapping[str, tuple[int, ...]], found: Mapping[str, tuple[int, ...]], index: int
) -> None:
    """Refuse a replication whose names or shapes differ from those of the others."""
    if found != expected:
        raise MonteCarloError(
            f"Replication {index} returned the shapes {dict(found)}, but another returned "
            f"{dict(expected)}. The task must return the same names and shapes every time."
        )


def _as_arrays(result: object, index: int) -> dict[str, np.ndarray]:
    if not isinstance(result, Mapping) or not all(isinstance(name, str) for name in result):
        raise MonteCarloError(
            f"Replication {index} returned a {type(result).__name__}. The task must return a "
            "dict from names to arrays, such as {'estimate': values}."
        )
    # Copies, because a task may reuse its buffers.
    arrays = {name: np.array(value) for name, value in result.items()}
    for name, array in arrays.items():
        if array.dtype.hasobject:
            raise MonteCarloError(
                f"Replication {index} returned Python objects as '{name}'. Only arrays of "
                "numbers or of text can be stored."
            )
    return arrays


def _stack(results: dict[int, dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    layout = {name: array.shape for name, array in next(iter(results.values()), {}).items()}
    for index, result in results.items():
        require_same_layout(layout, {name: array.shape for name, array in result.items()}, index)
    return {name: np.stack([result[name] for result in results.values()]) for name in layout}
