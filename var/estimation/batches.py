"""Work on many samples in batches, on threads, with results that do not depend on their number."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from irfcore.seeds import Seed
from var.errors import check


def generator(seed: Seed, *key: int) -> np.random.Generator:
    """The stream `key` of a seed. Unlike spawning, this leaves the caller's seed as it was."""
    if isinstance(seed, np.random.SeedSequence):
        child = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, *key))
    else:
        child = np.random.SeedSequence(check.count("seed", seed, 0, 2**128), spawn_key=key)
    return np.random.default_rng(child)


@cache
def _blas() -> Any:
    # The kernels call SciPy's BLAS, which must be loaded for the controller to find it.
    import scipy.linalg.cython_blas  # noqa: F401
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@cache
def _cores() -> int:
    from joblib import cpu_count

    return cpu_count()


def run_batches(work: Callable[[slice], None], count: int, size: int, jobs: int | None) -> None:
    """Call `work` on consecutive slices of range(count), each of `size` but for the last."""
    batches = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if jobs is not None:
        check.count("jobs", jobs, 1, 4096)
    with _blas().limit(limits=1, user_api="blas"):
        if len(batches) <= 1 or (jobs or _cores()) == 1:
            for batch in batches:
                work(batch)
        else:
            with ThreadPoolExecutor(jobs or _cores()) as pool:
                list(pool.map(work, batches))
