"""Scale a matrix so that tests of rank do not depend on the units of equations and variables."""

import numpy as np


def equilibrate(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Powers of two for the rows and the columns that bring their largest entries near one."""
    rows = _reciprocal(sizes.max(axis=1, initial=0.0))
    return rows, _reciprocal((rows[:, None] * sizes).max(axis=0, initial=0.0))


def _reciprocal(sizes: np.ndarray) -> np.ndarray:
    return np.ldexp(1.0, -np.clip(np.frexp(sizes)[1], -500, 500))
