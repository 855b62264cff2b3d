"""Running batches on a Dask cluster through joblib. Needs the `cluster` extra."""

import functools
import threading
from collections.abc import Callable, Generator
from concurrent.futures import CancelledError, Future
from typing import Any

from joblib import parallel_config
from joblib._dask import DaskDistributedBackend

from montecarlo.batch import Batch, Work
from montecarlo.errors import MonteCarloError
from montecarlo.workers import Backlog, dispatch

CONNECT_SECONDS = 10
WAIT_FOR_WORKERS_SECONDS = 60

# A Dask worker may have many threads, and tasks need not be safe to share between them.
_one_batch_at_a_time = threading.Lock()


class _Backend(DaskDistributedBackend):
    def effective_n_jobs(self, n_jobs: int) -> int:
        # Told of a single core, joblib would ignore the cluster and work in this process.
        return max(2, n_jobs)

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Future[Any]:
        # joblib never calls back for a task that the scheduler gave up on, and would wait forever.
        def report_loss(future: Future[Any]) -> None:
            if future.exception() is not None:
                callback(future.exception())

        future = super().submit(func, callback)
        future.add_done_callback(report_loss)
        return future


def run_on_cluster(work: Work, backlog: Backlog, address: str) -> Generator[Batch, None, None]:
    """Run the backlog on the scheduler's workers. Dask reruns the batches of a worker that dies."""
    try:
        import distributed
    except ImportError as error:
        raise MonteCarloError(
            "Running on a scheduler needs Dask: pip install 'irfmatch[cluster]'."
        ) from error

    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MonteCarloError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError as error:
            raise MonteCarloError(
                f"The scheduler at {address} has no workers. Start some with "
                f"`dask worker {address} --nworkers auto --nthreads 1`."
            ) from error
        # The task travels with each batch. Were it an argument, joblib would store it on one
        # worker, and that worker's death would end the run.
        run = functools.partial(_run_alone, work)
        # Workers often join after the first, so there are more batches in flight than workers.
        workers = 2 * len(client.nthreads())
        try:
            with parallel_config(backend=_Backend(client=client)):
                yield from dispatch(run, backlog, workers)
        except (distributed.KilledWorker, CancelledError) as error:
            raise MonteCarloError(
                f"The cluster at {address} lost a batch of replications. Either the scheduler has "
                "stopped, or every worker that tried the batch died. Check their logs and run "
                "again. With a checkpoint, the finished batches are kept."
            ) from error


def _run_alone(work: Work, indices: list[int]) -> Batch:
    with _one_batch_at_a_time:
        return work(indices)
