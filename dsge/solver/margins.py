"""How far a model is from losing its unique stable solution, and how parameters move that.

A model with n states is determinate while its n smallest roots are stable and the others explosive.
A root's margin is the distance of its modulus from the limit, and is negative on the wrong side. It
needs no solution, so it exists on both sides of the edge.

A root z has T(z) v = 0 and u' T(z) = 0, with T(z) = A z + B + C / z. A change dT in the
coefficients therefore moves it by dz = -u' dT v / u' T'(z) v.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg.lapack import zgetrf, zgetrs

from dsge.equations.program import Program
from dsge.equations.steady_state import differentiate
from dsge.solver.first_order import coefficients, unsolved
from dsge.solver.qz import sorted_roots, square_blocks

SLACK = 1e-6  # A margin of zero is this far inside, where the model still solves.
_NEAR = 0.03  # Roots with larger margins are left out, but for the nearest on each side.
_SAME = 1e-8


def unit_roots(program: Program, values: np.ndarray) -> int:
    roots = _margins(program, coefficients(program, values)[0], 0)[0]
    return int(_is_unit(roots).sum())


def root_margins(program: Program, values: np.ndarray, units: int) -> np.ndarray:
    """The least margin among the stable roots, apart from unit roots, and among the explosive."""
    roots, margins, stable = _margins(program, coefficients(program, values)[0], units)
    moving = stable & ~(_is_unit(roots) & (np.arange(len(roots)) < units))
    return np.array([margins[side].min(initial=np.inf) for side in (moving, ~stable)])


def linearised_margins(
    program: Program, values: np.ndarray, free: np.ndarray, units: int
) -> tuple[np.ndarray, np.ndarray]:
    """The margins of the critical roots that the `free` slots move, and their gradients in rows."""
    system, row_scale = coefficients(program, values)
    roots, margins, stable = _margins(program, system, units)
    nearest = np.where(stable, *(margins[side].min(initial=np.inf) for side in (stable, ~stable)))
    # The margins of a complex pair can differ by rounding.
    critical = margins < np.maximum(_NEAR, nearest + _SAME)
    critical &= np.isfinite(margins) & (np.abs(roots) > 1e-3) & (roots.imag > -_SAME)
    entries = program.layout.entries
    changes = differentiate(program, values, free)[0][entries[:, 2]] * row_scale[entries[:, :1]]
    blocks, found, gradients = square_blocks(system, program.layout), [], []
    for index in np.flatnonzero(critical):
        root, alike = roots[index], np.abs(roots - roots[index]) < _SAME
        if index == np.argmax(alike):
            moves = _moves(program, blocks, changes, root, int(alike.sum()))
            outward = (moves * root.conjugate()).real / abs(root)
            outward = outward[np.argsort(np.abs(outward).sum(axis=1))]  # A fixed root is stable.
            found += margins[alike].tolist()
            gradients += list(np.where(stable[alike, None], -outward, outward))
    rows = np.reshape(gradients, (len(found), len(free)))
    moved = np.isfinite(rows).all(axis=1) & (np.abs(rows).max(axis=1, initial=0.0) > 1e-9)
    return np.array(found)[moved], rows[moved]


def _is_unit(roots: np.ndarray) -> np.ndarray:
    return np.abs(np.abs(roots) - 1) < _SAME


def _margins(
    program: Program, system: np.ndarray, units: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The roots, their margins, and which of them must be stable.

    The model's own `units` unit roots are always stable, or a root could hide by passing one.
    """
    roots = sorted_roots(system, program.layout)
    if roots is None:
        raise unsolved(program, "it is singular.")
    own = _is_unit(roots) & (np.cumsum(_is_unit(roots)) <= units)
    roots = np.r_[roots[own], roots[~own]]
    stable = np.arange(len(roots)) < len(program.layout.states)
    beyond = np.abs(roots) - program.source.root_limit
    return roots, np.where(stable, -beyond, beyond) - SLACK, stable


def _moves(
    program: Program, blocks: tuple[np.ndarray, ...], changes: np.ndarray, root: complex, count: int
) -> np.ndarray:
    """dz of a root that occurs `count` times, as (occurrence, parameter)."""
    layout, (current, lead, lag) = program.layout, blocks
    # Inverse iteration, from just beside the root so that the matrix is not exactly singular.
    near = root * (1 + 1e-12)
    factors, pivots, _ = zgetrf(lead * near + current + lag / near)
    probes = np.cos(np.arange(len(lead) * count) ** 2.0).reshape(-1, count)
    left, right = (zgetrs(factors, pivots, probes, trans=side)[0] for side in (1, 0))
    shocks = np.zeros((layout.shock_count, count))
    columns = np.vstack([right, right[layout.forward] * root, right[layout.states] / root, shocks])
    rows, places = layout.entries[:, 0], layout.entries[:, 1]
    pushed = np.einsum("ek,ei,ej->kij", changes, left[rows], columns[places])
    slope = left.T @ (lead - lag / root**2) @ right
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        if count == 1:
            return -pushed[:, 0].T / slope
        # A repeated root splits along the eigenvectors of the change.
        moves = -np.linalg.solve(slope, pushed)
        basis = np.linalg.eig(np.tensordot(np.cos(np.arange(len(moves))), moves, 1))[1]
        return np.linalg.solve(basis, moves @ basis).diagonal(axis1=1, axis2=2).T
    return np.full((count, changes.shape[1]), np.nan)
