"""Work on many samples in batches, on threads, with results that do not depend on their number."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

from var.errors import check


@cache
def _blas() -> Any:
    # The kernels call SciPy's BLAS, which must be loaded for the controller to find it.
    import scipy.linalg.cython_blas  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def run_batches(work: Callable[[slice], None], count: int, size: int, jobs: int | None) -> None:
    """Call `work` on consecutive slices of range(count), each of `size` but for the last."""
    batches = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    # Counting the cores takes a slow import, which a single batch can do without.
    workers = 1 if jobs is None and len(batches) <= 1 else check.jobs(jobs)
    with _blas().limit(limits=1, user_api="blas"):
        if min(len(batches), workers) <= 1:
            for batch in batches:
                work(batch)
        else:
            with ThreadPoolExecutor(workers) as pool:
                list(pool.map(work, batches))
