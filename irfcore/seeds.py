"""Streams of random numbers that do not depend on the order in which they are used."""

from typing import Any

import numpy as np

Seed = int | np.random.SeedSequence


def child_seed(seed: np.random.SeedSequence, index: int) -> np.random.SeedSequence:
    """The seed's child number `index`, as `spawn` gives it, but without changing the parent."""
    key = (*seed.spawn_key, index)
    return np.random.SeedSequence(seed.entropy, spawn_key=key, pool_size=seed.pool_size)


def describe_seed(seed: np.random.SeedSequence) -> Any:
    """The seed as checkpoints and results store it: its number, with its path if it is a child."""
    return [seed.entropy, *seed.spawn_key] if seed.spawn_key else seed.entropy
