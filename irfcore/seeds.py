"""Streams of random numbers that do not depend on the order in which they are used."""

from typing import Any

import numpy as np

Seed = int | np.random.SeedSequence


def child_seed(seed: np.random.SeedSequence, index: int) -> np.random.SeedSequence:
    """Derive an independent stream of random numbers from a seed.

    The result is the child that `seed.spawn` gives at this position when the seed is new. Unlike
    `spawn`, this function does not change `seed`, so the order of the calls does not matter.

    Parameters
    ----------
    seed
        The parent seed, such as the one that `replicate` passes to a task.
    index
        The number of the child, from 0.

    Returns
    -------
    numpy.random.SeedSequence
        The child, which can be passed to `numpy.random.default_rng` or as a `seed`.

    Examples
    --------
    >>> import montecarlo
    >>> import numpy as np
    >>> montecarlo.child_seed(np.random.SeedSequence(7), 2).spawn_key
    (2,)
    """
    key = (*seed.spawn_key, index)
    return np.random.SeedSequence(seed.entropy, spawn_key=key, pool_size=seed.pool_size)


def describe_seed(seed: np.random.SeedSequence) -> Any:
    """The seed as checkpoints and results store it: its number, with its path if it is a child."""
    return [seed.entropy, *seed.spawn_key] if seed.spawn_key else seed.entropy
