"""How far a model is from losing its unique stable solution, and how parameters move that.

A model with n states is determinate while its n smallest roots are stable and the others explosive.
A root's margin is the distance of its modulus from the limit, and is negative on the wrong side. It
needs no solution, so it exists on both sides of the edge.

A root z has T(z) v = 0 and u' T(z) = 0, with T(z) = A z + B + C / z. A change dT in the
coefficients therefore moves it by dz = -u' dT v / u' T'(z) v.
"""

import numpy as np
from scipy import linalg

from dsge.equations.program import Program
from dsge.equations.steady_state import differentiate
from dsge.solver.first_order import coefficients, unsolved
from dsge.solver.qz import sorted_roots, square_blocks

SLACK = 1e-6  # A margin of zero is this far inside, where the model still solves.
_NEAR = 0.1  # Roots with larger margins are left out, but for the nearest on each side.
_SAME = 1e-8


def root_margins(program: Program, values: np.ndarray) -> np.ndarray:
    """The least margin among the stable roots, apart from unit roots, and among the explosive."""
    roots, margins, stable = _margins(program, coefficients(program, values)[0])
    moving = stable & (np.abs(np.abs(roots) - 1) > _SAME)
    return np.array([margins[side].min(initial=np.inf) for side in (moving, ~stable)])


def linearised_margins(
    program: Program, values: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The margins of the critical roots that the `free` slots move, and their gradients in rows."""
    system, row_scale = coefficients(program, values)
    roots, margins, stable = _margins(program, system)
    nearest = [margins[side].min(initial=np.inf) for side in (stable, ~stable)]
    critical = (margins < _NEAR) | np.isin(margins, nearest)
    critical &= np.isfinite(margins) & (np.abs(roots) > 1e-3) & (roots.imag > -_SAME)
    entries = program.layout.entries
    changes = differentiate(program, values, free)[0][entries[:, 2]] * row_scale[entries[:, :1]]
    found, gradients = [], []
    for index in np.flatnonzero(critical):
        root, alike = roots[index], np.abs(roots - roots[index]) < _SAME
        if index == np.argmax(alike):
            moves = _moves(program, system, changes, root, int(alike.sum()))
            outward = (moves * root.conjugate()).real / abs(root)
            found += margins[alike].tolist()
            gradients += list(np.where(stable[alike, None], -outward, outward))
    rows = np.reshape(gradients, (len(found), len(free)))
    moved = np.isfinite(rows).all(axis=1) & (np.abs(rows).max(axis=1, initial=0.0) > 1e-9)
    return np.array(found)[moved], rows[moved]


def _margins(program: Program, system: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The roots by modulus, their margins, and which of them must be stable."""
    roots = sorted_roots(system, program.layout)
    if roots is None:
        raise unsolved(program, "it is singular.")
    stable = np.arange(len(roots)) < len(program.layout.states)
    beyond = np.abs(roots) - program.source.root_limit
    return roots, np.where(stable, -beyond, beyond) - SLACK, stable


def _moves(
    program: Program, system: np.ndarray, changes: np.ndarray, root: complex, count: int
) -> np.ndarray:
    """dz of a root that occurs `count` times, as (occurrence, parameter)."""
    layout, rng = program.layout, np.random.default_rng(0)
    current, lead, lag = square_blocks(system, layout)
    # Inverse iteration, from just beside the root so that the matrix is not exactly singular.
    near = root * (1 + 1e-12)
    factors = linalg.lu_factor(lead * near + current + lag / near, check_finite=False)
    left, right = (
        np.linalg.qr(
            linalg.lu_solve(factors, rng.normal(size=(len(lead), count)), side, False, False)
        )[0]
        for side in (1, 0)
    )
    shocks = np.zeros((layout.shock_count, count))
    columns = np.vstack([right, right[layout.forward] * root, right[layout.states] / root, shocks])
    rows, places = layout.entries[:, 0], layout.entries[:, 1]
    pushed = np.einsum("ek,ei,ej->kij", changes, left[rows], columns[places])
    try:
        moves = -np.linalg.solve(left.T @ (lead - lag / root**2) @ right, pushed)
        # A repeated root splits along the eigenvectors of the change.
        basis = np.linalg.eig(np.tensordot(rng.normal(size=len(moves)), moves, 1))[1]
        return np.linalg.solve(basis, moves @ basis).diagonal(axis1=1, axis2=2).T
    except np.linalg.LinAlgError:
        return np.full((count, changes.shape[1]), np.nan)
