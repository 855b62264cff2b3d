"""The robust way to the stable solution, which also says why there is none."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from dsge.equations.layout import Layout
from dsge.equations.scaling import equilibrate

_ZERO = 1e-11
_CLEAR = 1e-6  # A root alpha / beta with either part above this is surely not 0 / 0.


@dataclass(frozen=True, eq=False)
class Verdict:
    """The roots by modulus, and either the rule y[forward] = X y(-1)[states] or the problem."""

    roots: np.ndarray
    rule: np.ndarray | None = None
    problem: str = ""


def solve_by_qz(system: np.ndarray, layout: Layout, limit: float) -> Verdict:
    """`system` is [B A C D]. Roots beyond `limit` count as explosive."""
    states, forward = layout.states, layout.forward
    current, lead, lag, units = _balanced(system, layout)
    pencil = _pencil(current, lead, lag, layout)
    if pencil is None:
        return Verdict(np.empty(0), problem=_singular(current, lead, lag, layout))
    if not len(pencil[0]):
        return Verdict(np.empty(0), np.empty((0, 0)))
    # Counting the roots is far cheaper than ordering them, and a search along an edge often fails.
    if (pairs := _root_pairs(pencil)) and np.abs(pairs).max(axis=0).min() > _CLEAR:
        roots = _by_modulus(*pairs)
        if (explosive := int((np.abs(roots) > limit).sum())) != len(forward):
            return Verdict(roots, problem=_miscount(roots, explosive, len(forward)))
    try:
        *_, alpha, beta, _, basis = linalg.ordqz(
            *pencil, sort=lambda alpha, beta: np.abs(alpha) <= limit * np.abs(beta)
        )
    except (ValueError, linalg.LinAlgError):  # roots of the form 0/0 cannot be ordered
        return Verdict(np.empty(0), problem=_singular(current, lead, lag, layout))
    # Rounding can turn a singular model's 0 / 0 into any root, so its rank is tested too.
    sizes = linalg.svdvals(_at_arbitrary_point(current, lead, lag))
    if ((np.abs(alpha) < _ZERO) & (np.abs(beta) < _ZERO)).any() or sizes[-1] < 1e-15 * sizes[0]:
        return Verdict(np.empty(0), problem=_singular(current, lead, lag, layout))
    roots = _by_modulus(alpha, beta)
    explosive = int((np.abs(roots) > limit).sum())
    if explosive != len(forward):
        return Verdict(roots, problem=_miscount(roots, explosive, len(forward)))
    past, present = basis[: len(states), : len(states)], basis[len(states) :, : len(states)]
    if len(states) and linalg.svdvals(past)[-1] < _ZERO:
        return Verdict(
            roots,
            problem=f"it has no unique stable solution. It has {explosive} explosive roots for "
            f"{len(forward)} forward-looking variables, but the rank condition fails: one part of "
            "the model explodes while another is indeterminate. Check the variables' timing.",
        )
    rule = np.linalg.solve(past.T, present.T).T * units[forward, None] / units[states]
    return Verdict(roots, np.ascontiguousarray(rule))


def sorted_roots(system: np.ndarray, layout: Layout) -> np.ndarray | None:
    """The roots by modulus, whether or not the model solves. None if it is singular."""
    pencil = _pencil(*_balanced(system, layout)[:3], layout)
    if pencil is None:
        return None
    if not len(pencil[0]):
        return np.empty(0, dtype=complex)
    pairs = _root_pairs(pencil)
    return None if pairs is None else _by_modulus(*pairs)


def _root_pairs(pencil: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray] | None:
    real, imaginary, beta, *_, failed = linalg.lapack.dggev(*pencil, compute_vl=0, compute_vr=0)
    return None if failed else (real + 1j * imaginary, beta)


def _by_modulus(alpha: np.ndarray, beta: np.ndarray) -> np.ndarray:
    finite = np.abs(beta) > 1e-14 * np.abs(alpha)
    roots = np.where(finite, alpha / np.where(finite, beta, 1.0), np.inf)
    return roots[np.argsort(np.abs(roots), kind="stable")]


def square_blocks(system: np.ndarray, layout: Layout) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """B, A and C as square matrices."""
    size = len(system)
    middle = size + len(layout.forward)
    current, lead, lag = system[:, :size], np.zeros((size, size)), np.zeros((size, size))
    lead[:, layout.forward] = system[:, size:middle]
    lag[:, layout.states] = system[:, middle : middle + len(layout.states)]
    return current, lead, lag


def _balanced(
    system: np.ndarray, layout: Layout
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """B, A and C as square matrices in balanced units, and the unit of each variable."""
    current, lead, lag = square_blocks(system, layout)
    rows, units = equilibrate(np.abs(current) + np.abs(lead) + np.abs(lag))
    scale = np.outer(rows, units)
    return current * scale, lead * scale, lag * scale, units


def _pencil(
    current: np.ndarray, lead: np.ndarray, lag: np.ndarray, layout: Layout
) -> tuple[np.ndarray, np.ndarray] | None:
    """(G, H) in G z = H z(+1), for z = (y(-1)[states], y[forward]), free of static variables."""
    states, forward = layout.states, layout.forward
    as_state, is_static = np.full(len(current), -1), np.ones(len(current), dtype=bool)
    as_state[states] = np.arange(len(states))
    is_static[states] = is_static[forward] = False
    static = np.flatnonzero(is_static)
    without_static = np.eye(len(current))
    if len(static):
        basis, triangle, _ = linalg.qr(current[:, static], pivoting=True)
        if np.abs(np.diag(triangle)).min() < _ZERO:
            return None
        without_static = basis[:, len(static) :].T
    only_forward = as_state[forward] < 0
    today = without_static @ np.hstack([-lag[:, states], -current[:, forward] * only_forward])
    tomorrow = without_static @ np.hstack([current[:, states], lead[:, forward]])
    both = np.flatnonzero(~only_forward)
    identity = np.eye(len(states) + len(forward))
    return (
        np.vstack([today, identity[len(states) + both]]),
        np.vstack([tomorrow, identity[as_state[forward[both]]]]),
    )


def _miscount(roots: np.ndarray, explosive: int, needed: int) -> str:
    counts = (
        f"{explosive} explosive root{'s' * (explosive != 1)} for {needed} forward-looking "
        f"variable{'s' * (needed != 1)}"
    )
    moduli = np.abs(roots)
    if explosive < needed:
        return (
            f"it has many stable solutions (indeterminacy): {counts}. The largest stable root has "
            f"modulus {moduli[-explosive - 1]:.6g}. Check the parameters, such as a policy rule's "
            "response to inflation. Check also that each stock, such as capital, has the date of "
            "the period in which it is decided."
        )
    return (
        f"it has no stable solution: {counts}. The smallest explosive root has modulus "
        f"{moduli[-explosive]:.6g}. Check the parameters, such as the persistence of shocks, and "
        "the equations' leads and lags."
    )


def _at_arbitrary_point(current: np.ndarray, lead: np.ndarray, lag: np.ndarray) -> np.ndarray:
    """A z + B + C / z at an arbitrary z, where only a singular model makes it lose rank."""
    z = np.exp(0.7368j)  # On the unit circle, long chains of lags stay well conditioned.
    return lead * z + current + lag / z


def _singular(current: np.ndarray, lead: np.ndarray, lag: np.ndarray, layout: Layout) -> str:
    """Name the variables that a singular model leaves undetermined.

    They are found at one arbitrary growth rate, since they are then undetermined at every one.
    """
    left, sizes, right = np.linalg.svd(_at_arbitrary_point(current, lead, lag))
    if sizes[-1] > 1e-8:
        return (
            "its stable and explosive roots cannot be separated, because it is nearly singular. "
            "Rescale the variables."
        )
    variables = [layout.names[index] for index in np.flatnonzero(np.abs(right[-1]) > 1e-6)]
    equations = [str(row + 1) for row in np.flatnonzero(np.abs(left[:, -1]) > 1e-6)]
    return (
        f"it is singular. Equations {', '.join(equations[:12])} are not independent at first "
        f"order, which leaves {', '.join(variables[:12])} undetermined. Replace a redundant "
        "equation, or look for a parameter that is zero."
    )
