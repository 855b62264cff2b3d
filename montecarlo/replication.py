"""Running a task many times, each with its own stream of random numbers."""

import os
import re
import sys
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from irfcore.results import Result
from irfcore.seeds import Seed
from montecarlo.batch import Batch, Task, Work, inside_batch, require_same_layout
from montecarlo.checkpoint import Checkpoint
from montecarlo.errors import MonteCarloError, check
from montecarlo.identity import Identity
from montecarlo.workers import Backlog, run_locally

_NUMBER = re.compile(r"-?\b\d[\d.]*(e[-+]?\d+)?")
_REASONS_SHOWN = 3


class _Bar(tqdm):
    monitor_interval = 0  # Its monitor is a lasting thread, which would rule out forked workers.


@dataclass(frozen=True, eq=False, repr=False)
class Replications(Result):
    """The result of `replicate`.

    Attributes
    ----------
    arrays
        For each name that the task returns, its values stacked along a new first axis, with one row
        for each of `indices`. It is empty if every replication failed.
    indices
        The numbers of the replications that succeeded, in increasing order.
    failures
        The reason for each replication that failed, by its number.
    resumed
        The number of replications that were read from the checkpoint.
    notes
        The warnings that are not about failures.

    Examples
    --------
    >>> import irfmatch
    >>> result = irfmatch.replicate(lambda index, seed: {"inverse": 1 / index}, 3, jobs=1)
    >>> result.indices.tolist(), result.failures
    ([1, 2], {0: 'division by zero'})
    """

    arrays: dict[str, np.ndarray]
    indices: np.ndarray
    failures: dict[int, str]
    resumed: int = 0
    notes: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence about any failures and their commonest reasons, followed by `notes`."""
        total = len(self.indices) + len(self.failures)
        return describe_failures(list(self.failures.values()), total) + self.notes

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each success and a column for each element, such as `beta[2]`."""
        columns = {
            name + (str(list(element)) if element else ""): array[(slice(None), *element)]
            for name, array in self.arrays.items()
            for element in np.ndindex(array.shape[1:])
        }
        return pd.DataFrame(columns, index=pd.Index(self.indices, name="replication"))

    def _heading(self) -> str:
        return f"{len(self.indices)} replications"

    def _shown(self) -> pd.DataFrame:
        rows = [(name, array.shape) for name, array in self.arrays.items()]
        return pd.DataFrame(rows, columns=["array", "shape"])


def describe_failures(reasons: Sequence[str], total: int, place: str = "") -> tuple[str, ...]:
    """A sentence with the count and the commonest reasons, or none if nothing failed.

    Reasons that differ only in their numbers are counted as one.
    """
    if not reasons:
        return ()
    kinds: dict[str, list[str]] = {}
    for reason in reasons:
        kinds.setdefault(_NUMBER.sub("#", reason), []).append(reason)
    ranked = sorted(kinds.values(), key=len, reverse=True)
    parts = [f'{len(kind)} like "{kind[0]}"' for kind in ranked[:_REASONS_SHOWN]]
    if others := sum(map(len, ranked[_REASONS_SHOWN:])):
        parts.append(f"{others} for other reasons")
    return (f"{len(reasons)} of {total} replications failed{place}: {'; '.join(parts)}.",)


def replicate(
    task: Task,
    replications: int,
    *,
    seed: Seed = 0,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    label: str = "replications",
) -> Replications:
    """Run a task many times, each time with its own random numbers, and stack the results.

    Replication i gets child i of `seed`, so the results do not depend on the number of workers, on
    where they run or on any interruption. Each replication uses one core: BLAS, joblib and
    `replicate` itself run serially inside it.

    Parameters
    ----------
    task
        A function `task(index, seed_sequence)`. It returns a dict of arrays or scalars, with the
        same names and shapes every time. If it raises a `ValueError` (which includes `LinAlgError`)
        or an `ArithmeticError`, that replication is recorded as a failure. Any other exception
        stops the run.
    replications
        The number of times to run the task.
    seed
        The seed of the random numbers.
    jobs
        The most worker processes to use, by default one for each core. Work that takes only a few
        seconds stays in this process, because starting workers would take longer.
    checkpoint
        A folder in which finished replications are saved. A later call resumes from it, also with
        more or fewer `replications`.
    settings
        Everything that the task's results depend on, as a dict of JSON values or numeric arrays. It
        is required with `checkpoint`. A checkpoint with other settings or another seed is refused.
    scheduler
        The address of a Dask scheduler, whose workers then do all the work.
    progress
        Whether to show a progress bar on standard error.
    label
        The name of the progress bar.

    Returns
    -------
    Replications
        The stacked results, and the reason for each failure.

    Raises
    ------
    MonteCarloError
        If the task's results change their names or shapes, the checkpoint belongs to another run or
        cannot be written, or the workers cannot be started or reached.

    Examples
    --------
    >>> import irfmatch
    >>> import numpy as np
    >>> def task(index, seed):
    ...     sample = np.random.default_rng(seed).standard_normal((100, 2))
    ...     return {"mean": sample.mean(axis=0)}
    >>> irfmatch.replicate(task, 50, jobs=1).arrays["mean"].shape
    (50, 2)
    """
    check.kind("task", task, Callable, "a function of an index and a seed")
    results = _Collector(check.count("replications", replications))
    idle = scheduler is not None and jobs is not None
    notes = ("jobs has no effect, because the scheduler's workers do the work.",) * idle
    jobs = check.jobs(jobs)
    work = Work(task, check.seed(seed))
    store = None
    if checkpoint is not None:
        if settings is None:
            raise MonteCarloError(
                "A checkpoint needs `settings`, which is a dict of everything that the results "
                "depend on. It is used to recognise a checkpoint that belongs to another run."
            )
        check.kind("settings", settings, Mapping | Identity, "a dict")
        store = Checkpoint(checkpoint, settings, work.seed)
        for batch in store.load():
            results.add(batch)

    backlog = Backlog(np.flatnonzero(~results.done).tolist())
    resumed = int(results.done.sum())
    bar = _Bar(
        total=int(replications),
        initial=resumed,
        miniters=1,
        desc=label,
        disable=not progress,
        # In a log file every refresh is kept, so there should be few.
        mininterval=0.1 if progress and sys.stderr.isatty() else 10,
    )
    with bar, closing(_run(work, backlog, jobs, scheduler)) as batches:
        for batch in batches:
            results.add(batch)
            if store is not None:
                store.save(batch)
            if results.failures:
                bar.set_postfix(failed=len(results.failures), refresh=False)
            bar.update(len(batch))
    return results.finish(resumed, notes + (store.warnings if store else ()))


def _run(
    work: Work, backlog: Backlog, jobs: int, scheduler: str | None
) -> Generator[Batch, None, None]:
    if inside_batch() or not backlog.waiting:
        return run_locally(work, backlog, 1)
    if scheduler is None:
        return run_locally(work, backlog, jobs)
    from montecarlo.cluster import run_on_cluster  # Dask is optional, and slow to import.

    return run_on_cluster(work, backlog, scheduler)


class _Collector:
    """Puts batches, in whatever order, straight into the final arrays: results are held once."""

    def __init__(self, count: int) -> None:
        self.done = np.zeros(count, dtype=bool)
        self.arrays: dict[str, np.ndarray] = {}
        self.failures: dict[int, str] = {}

    def add(self, batch: Batch) -> None:
        count = len(self.done)
        failures = {index: reason for index, reason in batch.failures.items() if index < count}
        self.failures.update(failures)
        self.done[list(failures)] = True
        wanted = batch.indices < count
        if not wanted.any():
            return
        rows = batch.indices[wanted]
        layout = {name: array.shape[1:] for name, array in batch.arrays.items()}
        size = sum(array[0].nbytes for array in batch.arrays.values())
        check.memory("The replications", count * size // 8, "Ask for fewer replications.")
        self.arrays = self.arrays or {
            name: np.zeros((count, *layout[name]), array.dtype)
            for name, array in batch.arrays.items()
        }
        expected = {name: array.shape[1:] for name, array in self.arrays.items()}
        require_same_layout(expected, layout, int(rows[0]))
        for name, array in batch.arrays.items():
            widest = np.result_type(self.arrays[name], array)
            self.arrays[name] = self.arrays[name].astype(widest, copy=False)
            self.arrays[name][rows] = array[wanted]
        self.done[rows] = True

    def finish(self, resumed: int, notes: tuple[str, ...]) -> Replications:
        indices = np.setdiff1d(np.arange(len(self.done)), list(self.failures))
        moved = np.flatnonzero(indices != np.arange(len(indices)))
        for array in self.arrays.values():
            for row in moved:
                array[row] = array[indices[row]]
        arrays = {name: array[: len(indices)] for name, array in self.arrays.items()}
        return Replications(arrays, indices, dict(sorted(self.failures.items())), resumed, notes)
