"""Cutting replications into batches and running them here or in worker processes."""

import functools
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing, contextmanager
from multiprocessing import resource_tracker
from pickle import PicklingError
from typing import Any
from warnings import catch_warnings, filterwarnings

from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky.process_executor import TerminatedWorkerError

from irfcore import forks
from montecarlo.batch import Batch, Work
from montecarlo.errors import MonteCarloError

# Starting workers takes a second or two, so less work than this is finished sooner without them.
WORTH_WORKERS_SECONDS = 3.0
WORTH_COPIES_SECONDS = 0.2  # Copies of this process start at once.
SHORTEST_BATCH_SECONDS = 0.25
LONGEST_BATCH_SECONDS = 10.0
_LAST_BATCH_SECONDS = 0.03  # Each batch has a fixed cost of about a tenth of this.
_DIED = (
    "A worker process died, perhaps for lack of memory. Run again, and use fewer jobs if it "
    "happens again. With a checkpoint, the finished batches are kept."
)


class Backlog:
    """The replications still to do, handed out in batches sized from their measured cost.

    Batches lengthen as the run goes on, so that an interruption loses a small part of the work
    and a long run leaves few files. They shorten again at the end, so that workers end together.
    """

    def __init__(self, indices: Iterable[int]) -> None:
        self.waiting = deque(indices)
        self.seconds_each = float("inf")
        self._size = 1
        self._started = time.perf_counter()

    def batches(self, workers: int) -> Iterator[list[int]]:
        while self.waiting:
            fair_share = len(self.waiting) // (3 * workers) if workers > 1 else len(self.waiting)
            size = min(self._size, max(fair_share, int(_LAST_BATCH_SECONDS / self.seconds_each)))
            yield [self.waiting.popleft() for _ in range(min(max(size, 1), len(self.waiting)))]

    def learn_from(self, batch: Batch) -> None:
        self.seconds_each = max(batch.seconds / len(batch), 1e-7)
        elapsed = time.perf_counter() - self._started
        seconds = min(max(elapsed / 20, SHORTEST_BATCH_SECONDS), LONGEST_BATCH_SECONDS)
        # One quick failure must not make a slow task look cheap, so growth is limited.
        self._size = min(int(seconds / self.seconds_each), 8 * len(batch))


def run_locally(work: Work, backlog: Backlog, jobs: int) -> Generator[Batch, None, None]:
    """Start in this process, and move to `jobs` workers if what remains would repay them."""
    for done, indices in enumerate(backlog.batches(1)):
        batch = work(indices)
        backlog.learn_from(batch)
        yield batch
        # The first replication also pays for imports and compiled code, so it misleads.
        cost_is_known = done > 0 or batch.seconds > WORTH_WORKERS_SECONDS
        remaining = backlog.seconds_each * len(backlog.waiting)
        workers = min(jobs, len(backlog.waiting))
        worth_copies = WORTH_COPIES_SECONDS * (1 if cost_is_known else 4)
        if workers > 1 and remaining >= worth_copies and forks.possible():
            yield from run_in_copies(work, backlog, workers)
        elif workers > 1 and cost_is_known and remaining >= WORTH_WORKERS_SECONDS:
            yield from run_in_processes(work, backlog, workers)
            return


def run_in_copies(work: Work, backlog: Backlog, workers: int) -> Iterator[Batch]:
    """Run the backlog on copies of this process, yielding batches as they finish."""
    batches = backlog.batches(workers)
    with ExitStack() as cleanup:
        try:
            idle: list[Any] = [
                cleanup.enter_context(closing(forks.Copy(work))) for _ in range(workers)
            ]
        except OSError as error:
            raise MonteCarloError(
                f"A worker process could not start: {error.strerror}. Use fewer jobs."
            ) from error
        busy: list[Any] = []
        finished: list[Batch] = []
        while idle:
            for copy, indices in zip(idle, batches, strict=False):
                copy.send(indices)
                busy.append(copy)
            yield from finished  # They are saved while the copies work.
            idle = forks.wait(busy) if busy else []
            busy = [copy for copy in busy if copy not in idle]
            try:
                finished = [copy.receive() for copy in idle]
            except ChildProcessError as error:
                raise MonteCarloError(_DIED) from error
            for batch in finished:
                backlog.learn_from(batch)


def dispatch(
    run: Callable[[list[int]], Batch], backlog: Backlog, workers: int, **options: Any
) -> Generator[Batch, None, None]:
    """Run the backlog on the active joblib backend, yielding batches as they finish."""
    calls = (delayed(run)(indices) for indices in backlog.batches(workers))
    with (
        Parallel(workers, batch_size=1, return_as="generator_unordered", **options) as parallel,
        ExitStack() as cleanup,
    ):
        with _children_deaf_to_interrupts():
            finished = parallel(calls)
            cleanup.callback(_close_quietly, finished)
        for batch in finished:
            backlog.learn_from(batch)
            yield batch


def _close_quietly(finished: Generator[Batch, None, None]) -> None:
    with catch_warnings():
        # After Ctrl-C joblib would warn that it has cancelled the remaining batches.
        filterwarnings("ignore", category=UserWarning, module="joblib")
        finished.close()


@contextmanager
def _children_deaf_to_interrupts() -> Iterator[None]:
    """Block Ctrl-C here. Workers that start meanwhile ignore it, and their parent stops them.

    A worker that is still starting would otherwise answer Ctrl-C with a traceback.
    """
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Its own start would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def run_in_processes(work: Work, backlog: Backlog, jobs: int) -> Iterator[Batch]:
    """Run the backlog on `jobs` worker processes, which are kept for the next call."""
    run = functools.partial(_run_for_parent, work, os.getpid())
    try:
        # No memory maps: they are read-only, and numba would compile every kernel again for them.
        with parallel_config(backend="loky", inner_max_num_threads=1):
            yield from dispatch(run, backlog, jobs, max_nbytes=None)
    except PicklingError as error:
        raise MonteCarloError(
            "The task cannot be sent to worker processes, because it holds something that cannot "
            "be pickled, such as an open file or a lock. Remove that, or use one job."
        ) from error
    except TerminatedWorkerError as error:
        raise MonteCarloError(_DIED) from error
    except BrokenExecutor as error:
        raise MonteCarloError(
            "A worker process could not load the task. Define it in the main script or in a "
            "module that can be imported, or use one job. A function that it calls and that has "
            "the decorator functools.cache must be in such a module, and not in the main script."
        ) from error


def _run_for_parent(work: Work, parent: int, indices: list[int]) -> Batch:
    _exit_with(parent)
    return work(indices)


@functools.cache
def _exit_with(parent: int) -> None:
    if os.getppid() == parent:
        forks.exit_with(parent)
