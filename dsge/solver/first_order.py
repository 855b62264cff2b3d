"""Solve a model at one point, with its timing restrictions, and differentiate the solution."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dsge.equations import diagnosis
from dsge.equations.layout import Layout
from dsge.equations.program import Program
from dsge.equations.steady_state import differentiate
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
    feedback: np.ndarray  # F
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
    layout, limit = program.layout, program.source.root_limit
    states, forward = layout.states, layout.forward
    system, row_scale = coefficients(program, values)
    rule = arbitrary_rule(layout) if guess is None else guess
    for _ in range(2 if guess is None else 1):  # An arbitrary guess can cost digits.
        rule, solved = doubling.find_rule(system, rule, states, forward)
        if not solved:
            break
        reduced = doubling.substitute(system, rule, states)
        solved = eliminate(reduced) and doubling.certify(reduced, rule, states, forward, limit)
        if solved:
            break
    if not solved:
        verdict = solve_by_qz(system, layout, limit)
        if verdict.rule is None:
            raise unsolved(program, verdict.problem)
        rule = verdict.rule
        reduced = doubling.substitute(system, rule, states)
        if not eliminate(reduced):
            raise unsolved(program, "it is singular on impact. Look for a redundant equation.")
    middle = len(system) + len(forward)
    last = middle + len(states)
    unit_impact = reduced[:, last:].copy()
    for group in range(1, len(program.timing.decided)):
        shocks = program.timing.group == group
        closed = doubling.substitute(system, rule, states)
        unit_impact[:, shocks] = _restricted(program, closed, closed[:, last:][:, shocks], group)
    factor = values[program.covariance.factor]
    if not np.isfinite(factor).all():
        raise diagnosis.undefined_covariance(program, values)
    feedback, transition = reduced[:, len(system) : middle].copy(), reduced[:, middle:last].copy()
    return FirstOrder(values, system, row_scale, rule, feedback, transition, unit_impact, factor)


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
    program: Program, point: FirstOrder, free: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """dP and d(Q L) in the input slots `free`, as (row, parameter, column), for some rows.

    Differentiating  A X P[states] + B P + C = 0  gives  M dP + A dX P[states] = -R,  where R is
    the change in the coefficients times the unchanged solution. Its forward rows are a Sylvester
    equation for dX, whose matrices are the same for every parameter. The impact is alike.
    """
    layout, timing = program.layout, program.timing
    states, forward = layout.states, layout.forward
    size, leads, lags, shocks = len(point.system), len(forward), len(states), layout.shock_count
    count = len(free)
    tangents, moves = differentiate(program, point.values, free)
    state_transition, state_impact = point.transition[states], point.unit_impact[states]

    def unbalanced(now: np.ndarray, now_states: np.ndarray, offset: int) -> np.ndarray:
        known = np.concatenate((now, point.rule.dot(now_states)))
        offset += size + leads
        return disturbance(layout.entries, point.row_scale, tangents, moves, known, offset)

    closed = doubling.substitute(point.system, point.rule, states)
    inverse = _restricted(program, closed, np.diag(np.full(size, -1.0)), 0)
    lead = point.system[:, size : size + leads]
    gaps = unbalanced(point.transition, state_transition, 0)
    d_rule = inverse[forward].dot(gaps)
    limit = program.source.root_limit
    if not solve_sylvester(point.feedback[forward], state_transition, d_rule, count, limit):
        raise unsolved(program, "the solution has no derivative: it is about to be indeterminate.")
    d_rule = d_rule.reshape(leads * count, lags)
    d_transition = inverse[rows].dot(gaps)
    ahead = d_rule.dot(state_transition).reshape(leads, count * lags)
    d_transition += point.feedback[rows].dot(ahead)

    gaps = unbalanced(point.unit_impact, state_impact, lags)
    gaps += lead.dot(d_rule.dot(state_impact).reshape(leads, count * shocks))
    d_impact = inverse[rows].dot(gaps).reshape(len(rows) * count, shocks)
    for group in range(1, len(timing.decided)):
        late = np.flatnonzero(timing.group == group)
        pushes = gaps.reshape(size, count, shocks).take(late, axis=2).reshape(size, -1)
        restricted = _restricted(program, closed, pushes, group)[rows]
        d_impact[:, late] = -restricted.reshape(len(d_impact), len(late))
    d_impact = d_impact.dot(point.factor).reshape(len(rows), count * shocks)
    if moves[program.covariance.factor].any():
        d_factor = tangents[program.covariance.factor].transpose(0, 2, 1)
        d_impact += point.unit_impact[rows].dot(d_factor.reshape(shocks, count * shocks))
    return d_transition, d_impact.reshape(len(rows), count, shocks)
