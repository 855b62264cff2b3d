"""Solve a model at one point, with its timing restrictions, and differentiate the solution."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dsge.equations import diagnosis
from dsge.equations.layout import Layout
from dsge.equations.program import Program
from dsge.errors import SolutionError
from dsge.solver import doubling
from dsge.solver.kernels import eliminate
from dsge.solver.qz import solve_by_qz
from dsge.solver.responses import disturbance, solve_sylvester


@dataclass(eq=False, slots=True)
class FirstOrder:
    """y = P y(-1)[states] + Q L e, with rows in the layout's order and e ~ N(0, I).

    `system` is [B A C D], its rows multiplied by `row_scale`.
    """

    values: np.ndarray
    system: np.ndarray
    row_scale: np.ndarray
    rule: np.ndarray  # X
    closed: np.ndarray  # [M -A -C -D]
    feedback: np.ndarray  # F
    loadings: np.ndarray  # [P Q]
    transition: np.ndarray  # P
    unit_impact: np.ndarray  # Q
    factor: np.ndarray  # L

    @property
    def impact(self) -> np.ndarray:
        return self.unit_impact.dot(self.factor)


def coefficients(program: Program, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The scaled matrix [B A C D], and the scale of its rows."""
    layout = program.layout
    size = len(layout.names)
    width = size + len(layout.forward) + len(layout.states) + layout.shock_count
    system, row_scale = np.zeros((size, width)), np.zeros(size)
    if program.source.loglinear:
        _require_positive(program, values)
    if not doubling.assemble(values, layout.entries, system, row_scale):
        raise diagnosis.undefined_coefficient(program, values)
    return system, row_scale


def solve(program: Program, values: np.ndarray, guess: np.ndarray | None = None) -> FirstOrder:
    """The unique stable solution at the evaluated `values`.

    Doubling is tried first, from a guess at the rule X. Its answer stands only if it proves to be
    accurate and unique. QZ decides all other cases.
    """
    return solve_by_doubling(program, values, guess) or _solve_robustly(program, values)


def solve_by_doubling(
    program: Program, values: np.ndarray, guess: np.ndarray | None
) -> FirstOrder | None:
    layout, limit = program.layout, program.source.root_limit
    states, forward = layout.states, layout.forward
    system, row_scale = coefficients(program, values)
    rule = arbitrary_rule(layout) if guess is None else guess
    for _ in range(2 if guess is None else 1):  # An arbitrary guess can cost digits.
        rule, solved = doubling.find_rule(system, rule, states, forward)
        if not solved:
            break
        closed = doubling.substitute(system, rule, states)
        reduced = closed.copy()
        if eliminate(reduced) and doubling.certify(reduced, rule, states, forward, limit):
            parts = _loadings(program, values, closed, reduced)
            return FirstOrder(values, system, row_scale, rule, closed, *parts)
    return None


def _solve_robustly(program: Program, values: np.ndarray) -> FirstOrder:
    system, row_scale = coefficients(program, values)
    verdict = solve_by_qz(system, program.layout, program.source.root_limit)
    if verdict.rule is None:
        raise unsolved(program, verdict.problem)
    closed = doubling.substitute(system, verdict.rule, program.layout.states)
    reduced = closed.copy()
    if not eliminate(reduced):
        raise unsolved(program, "it is singular on impact. Look for a redundant equation.")
    parts = _loadings(program, values, closed, reduced)
    return FirstOrder(values, system, row_scale, verdict.rule, closed, *parts)


def _loadings(
    program: Program, values: np.ndarray, closed: np.ndarray, reduced: np.ndarray
) -> tuple[np.ndarray, ...]:
    """F, [P Q], P, Q and L, from [M -A -C -D] and its solution without timing restrictions."""
    middle = len(closed) + len(program.layout.forward)
    last = middle + len(program.layout.states)
    for group, shocks in program.timing.late.items():
        columns = last + shocks
        reduced[:, columns] = _restricted(program, closed, closed.take(columns, 1), group)
    factor = values[program.covariance.factor]
    if not np.isfinite(factor).all():
        raise diagnosis.undefined_covariance(program, values)
    feedback, loadings = reduced[:, len(closed) : middle], reduced[:, middle:]
    return feedback, loadings, reduced[:, middle:last], reduced[:, last:], factor


def arbitrary_rule(layout: Layout) -> np.ndarray:
    """A guess for doubling. Unlike zero, it keeps B + A X regular when B is not."""
    return _small_numbers(len(layout.forward), len(layout.states)).copy()


@lru_cache(maxsize=4)
def _small_numbers(rows: int, columns: int) -> np.ndarray:
    return np.random.default_rng(0).uniform(-0.01, 0.01, (rows, columns))


def model_roots(layout: Layout, point: FirstOrder) -> np.ndarray:
    """The roots by modulus: those of P, and the inverses of those of F."""
    inverse = np.linalg.eigvals(point.feedback[layout.forward])
    finite = np.abs(inverse) > 1e-14
    explosive = np.where(finite, 1 / np.where(finite, inverse, 1.0), np.inf)
    roots = np.r_[np.linalg.eigvals(point.transition[layout.states]), explosive].astype(complex)
    return roots[np.argsort(np.abs(roots), kind="stable")]


def unsolved(program: Program, problem: str) -> SolutionError:
    return SolutionError(f"{program.source.name}: at these parameter values {problem}")


def _restricted(program: Program, closed: np.ndarray, right: np.ndarray, group: int) -> np.ndarray:
    """Solve M q = right without the equations and variables decided before a group of shocks.

    This is Christiano's (2002) solution: timing changes the impact, and leaves P as it is.
    """
    size = len(closed)
    system = np.empty((size, size + right.shape[1]))  # in row order, as the kernels are compiled
    np.concatenate((closed[:, :size], right), axis=1, out=system)
    if not doubling.solve_restricted(system, program.timing.decided[group]):
        shock = program.source.shocks[int(np.argmax(program.timing.group == group))]
        raise unsolved(
            program,
            f"the timing tags leave the impact of '{shock}' undetermined. With "
            f"{', '.join(program.timing.unseen_by[shock])} fixed, the untagged equations must "
            "determine all other variables. Check that each tag is on the equation that decides "
            "its variable.",
        )
    return system[:, size:]


def _require_positive(program: Program, values: np.ndarray) -> None:
    for name, level in zip(program.source.variables, values[program.steady], strict=False):
        if level <= 0:
            raise unsolved(
                program,
                f"the steady state of '{name}' is {level:.4g}, but the option loglinear needs it "
                "to be positive. Redefine the variable, or drop the option.",
            )


def derivatives(
    program: Program, point: FirstOrder, tangents: np.ndarray, moves: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """dP and d(Q L) for the tape's `tangents`, as (row, parameter, column), for some rows.

    Differentiating  A X P[states] + B P + C = 0  gives  M dP + A dX P[states] = -R,  where R is
    the change in the coefficients times the unchanged solution. Its forward rows are a Sylvester
    equation for dX, whose matrices are the same for every parameter. The impact is alike.
    """
    layout, timing = program.layout, program.timing
    states, forward = layout.states, layout.forward
    size, leads, lags, shocks = len(point.system), len(forward), len(states), layout.shock_count
    count, width = tangents.shape[1], lags + shocks
    of_states = point.loadings[states]
    known = np.concatenate((point.loadings, point.rule.dot(of_states)))
    gaps = disturbance(layout.entries, point.row_scale, tangents, moves, known, size + leads)
    inverse = _restricted(program, point.closed, _minus_identity(size), 0)

    d_rule = inverse[forward].dot(gaps).reshape(leads * count, width)[:, :lags].copy()
    feedback, transition = point.feedback[forward], of_states[:, :lags].copy()
    side_by_side, limit = d_rule.reshape(leads, count * lags), program.source.root_limit
    if not solve_sylvester(feedback, transition, side_by_side, count, limit):
        raise unsolved(
            program,
            "the solution has no derivative, because the model is on the boundary of "
            "indeterminacy.",
        )
    ahead = d_rule.dot(of_states).reshape(leads, count * width)
    gaps += point.system[:, size : size + leads].dot(ahead)

    changes = inverse[rows].dot(gaps).reshape(len(rows) * count, width)
    for group, late in timing.late.items():
        columns = lags + late
        pushes = gaps.reshape(size * count, width)[:, columns].reshape(size, -1)
        restricted = _restricted(program, point.closed, pushes, group)[rows]
        changes[:, columns] = -restricted.reshape(len(changes), len(late))
    d_impact = changes[:, lags:].dot(point.factor).reshape(len(rows), count * shocks)
    if moves[program.covariance.factor].any():
        d_factor = tangents[program.covariance.factor].transpose(0, 2, 1)
        d_impact += point.unit_impact[rows].dot(d_factor.reshape(shocks, count * shocks))
    d_transition = changes[:, :lags].copy().reshape(len(rows), count * lags)
    return d_transition, d_impact.reshape(len(rows), count, shocks)


@lru_cache(maxsize=1)
def _minus_identity(size: int) -> np.ndarray:
    return -np.eye(size)
