"""Where the filter starts: the choices of Dynare's lik_init."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import linalg

from dsge.analysis.moments import UNIT_ROOT
from dsge.errors import SolutionError
from dsge.likelihood import kernels
from dsge.solver.state_space import StateSpace

WIDE_VARIANCE = 10.0  # Dynare's Harvey_scale_factor
_PREFERENCE = 1e5


class Start(IntEnum):
    STATIONARY = 1
    WIDE = 2
    DIFFUSE = 3
    CONVERGED = 4


class Past(NamedTuple):
    """The state before the sample: `variance`, and infinite variance along `diffuse`'s columns."""

    variance: np.ndarray
    diffuse: np.ndarray


def rounding(loading: np.ndarray) -> np.ndarray:
    """For each row, the loading on a unit vector of states that is as good as zero."""
    return 1e-8 * np.abs(loading).max(axis=1) + 1e-11


def with_unit_roots(transition: np.ndarray, noise: np.ndarray, observed: np.ndarray) -> Past:
    """Stationary in the stable roots, and diffuse in the unit roots that the `observed` rows feel.

    What is left of the state starts at zero. The scale of the diffuse part adds a constant to the
    log likelihood, and is Dynare's: orthonormal in the first period's states that have an effect.
    """
    form, basis, roots = linalg.schur(
        transition, sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT
    )
    stable, unit = basis[:, roots:], basis[:, :roots]
    variance, converged = kernels.stationary_variance(
        np.ascontiguousarray(form[roots:, roots:]), stable.T @ noise @ stable
    )
    if not converged:
        raise SolutionError("The variance of the state overflows. Rescale the variables.")
    if roots:
        scale = np.linalg.qr(unit[np.abs(transition).max(axis=0) >= 1e-10], mode="r")
        unit = unit @ np.linalg.inv(scale @ form[:roots, :roots])
        felt = [observed / rounding(observed)[:, None]]
        felt += [felt[0] @ np.linalg.matrix_power(transition, lag) for lag in range(1, roots)]
        _, sizes, directions = np.linalg.svd(np.vstack(felt) @ unit, full_matrices=False)
        unit = unit @ directions[sizes > 1].T
    return Past(stable @ variance @ stable.T, unit)


def converged_variance(loading: np.ndarray, noise: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The state's variance given an endless past of the `seen` variables."""
    rows, states = np.flatnonzero(seen), np.arange(len(seen), len(loading))
    blocks = [noise[np.ix_(*pair)] for pair in ((states, states), (rows, rows), (states, rows))]
    try:
        return linalg.solve_discrete_are(
            loading[states].T, loading[rows].T, blocks[0], blocks[1], s=blocks[2]
        )
    except ValueError:
        raise SolutionError(
            "lik_init=4 needs the limit of the filter's variance, and the Riccati equation has no "
            "stable solution. Use lik_init=1, or diffuse_filter if there is a unit root."
        ) from None


def wide_variance(space: StateSpace, weights: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The first period's variance when its observables and states are wide and independent.

    `weights` load the joint vector on last period's state and on the shocks. This start ignores the
    model's identities, so other variables are expressed in the observables as far as possible, and
    then in the states.
    """
    names = np.array([*space.variables, *(space.states or ("",))])
    is_own = np.r_[seen, np.ones(len(names) - len(seen), dtype=bool)]
    spread = np.zeros((len(names), is_own.sum()))
    spread[is_own] = names[is_own, None] == names[is_own]
    spread[:, np.triu(spread[is_own], 1).any(axis=0)] = 0  # an observed state counts once
    if not is_own.all():
        preference = np.where(np.arange(is_own.sum()) < seen.sum(), _PREFERENCE, 1.0)
        inverse = np.linalg.pinv(preference[:, None] * weights[is_own], rcond=1e-14) * preference
        spread[~is_own] = weights[~is_own] @ inverse @ spread[is_own]
    return WIDE_VARIANCE * spread @ spread.T
