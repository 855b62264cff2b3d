"""Evaluate a program at given parameters: find or verify the steady state, then go on from it."""

from functools import partial

import numpy as np

from dsge.equations import diagnosis
from dsge.equations.anchors import dynare_anchors
from dsge.equations.calls import carry, raise_if_failed, run, sets_no_parameter
from dsge.equations.program import Program
from dsge.equations.root_finding import find_root, least_squares_step, loose_unknowns
from dsge.errors import SolutionError

# Dynare accepts a steady_state_model block whose residuals are below this, and files rely on it.
_ACCEPTED_RESIDUAL = 1e-5
_ACCEPTED_SHARE = 1e-10  # of an equation's terms, for models in large units
_SOLVER_ERROR = 1e-6  # A user's solver can leave singular equations looking this regular.


class StaticSystem:
    """The static equations as a function of the steady state. It writes into `values`."""

    def __init__(self, program: Program, values: np.ndarray) -> None:
        self.program, self.values = program, values

    def residuals(self, steady: np.ndarray) -> np.ndarray:
        program = self.program
        self.values[program.steady] = steady
        run(program, self.values, program.static_start, program.static_stop)
        return self.values[program.residuals]

    def jacobian(self, steady: np.ndarray) -> np.ndarray:
        program = self.program
        self.residuals(steady)
        tangents, moves = _seeds(program.static_stop, program.steady)
        carry(program, self.values, tangents, moves, program.static_start)
        return tangents[program.residuals]


def evaluate(program: Program, values: np.ndarray, fallback: np.ndarray | None = None) -> None:
    """Fill `values`, a copy of `program.blank` with the user's settings in it.

    `fallback` is a second start for a numerical steady state. After a SolutionError, `values`
    holds the best point found.
    """
    if program.numerical:
        _search(program, values, fallback)
        return
    run(program, values, 0, len(values))
    if program.calls:
        raise_if_failed(program, values)
    if not np.abs(values[program.residuals]).max() < _ACCEPTED_RESIDUAL:
        _verify(program, values)


def wrong_equations(program: Program, values: np.ndarray) -> np.ndarray:
    """Which static equations fail, absolutely and also relative to the size of their terms."""
    layout = program.layout
    levels = np.zeros(len(layout.names))
    steady = 1.0 if program.source.loglinear else np.abs(values[program.steady])
    levels[layout.positions(program.unknowns)] = steady
    levels = np.r_[levels, levels[layout.forward], levels[layout.states], [0] * layout.shock_count]
    rows, columns, slots = layout.entries.T
    with np.errstate(all="ignore"):
        terms = np.nan_to_num(np.abs(values[slots]) * levels[columns], posinf=0.0)
    sizes = np.bincount(rows, terms, len(layout.names))[: len(program.residuals)]
    return ~(np.abs(values[program.residuals]) < _ACCEPTED_RESIDUAL + _ACCEPTED_SHARE * sizes)


def _verify(program: Program, values: np.ndarray) -> None:
    residuals, wrong = values[program.residuals], wrong_equations(program, values)
    if not np.isfinite(residuals).all():
        diagnosis.raise_if_undefined(program, values)
    if wrong.any() and program.source.check_steady_state:
        origin = program.source.steady_state_origin
        raise SolutionError(
            f"{program.source.name}: {origin} does not solve the "
            f"model.\n{diagnosis.list_residuals(program.source, residuals, wrong)}\nCorrect the "
            "steady state or the equation."
        )


def _search(program: Program, values: np.ndarray, fallback: np.ndarray | None) -> None:
    run(program, values, 0, program.static_start)
    guess, system = values[program.guess], StaticSystem(program, values)
    residuals = system.residuals(guess)
    steady, found = guess, not residuals.any()
    if not found:
        if not np.isfinite(residuals).all():
            diagnosis.raise_if_undefined(program, values)
        starts = [guess] if fallback is None else [guess, fallback]
        steady, found = find_root(system, starts, partial(_preference, program, values))
    values[program.steady] = steady
    run(program, values, program.static_start, len(values))
    if found:
        if fallback is None:
            _refuse_runaway(program, system, steady)
        return
    # Rounded constants can leave a singular system with no exact root. Dynare accepts those.
    if np.abs(residuals).max() < _ACCEPTED_RESIDUAL or not program.source.check_steady_state:
        values[program.steady] = guess
        run(program, values, program.static_start, len(values))
        return
    residuals = values[program.residuals]
    wrong = ~(np.abs(residuals) < 1e-3 * np.abs(np.nan_to_num(residuals)).max())
    raise SolutionError(
        f"{program.source.name}: no steady state was found. At the best point reached:\n"
        f"{diagnosis.list_residuals(program.source, residuals, wrong)}\n"
        "Give closer values in initval (a variable left out starts at zero), or a "
        "steady_state_model block. A unit root with a drift has no steady state."
    )


def _refuse_runaway(program: Program, system: StaticSystem, steady: np.ndarray) -> None:
    """Refuse a steady state that has diverged to where no equation depends on it.

    For example, exp(x) = b seems solved when b is zero up to rounding, but the responses of x are
    then noise.
    """
    layout = program.layout
    is_static = ~np.isin(layout.positions(program.unknowns), np.r_[layout.states, layout.forward])
    suspects = np.flatnonzero(is_static & (np.abs(steady) > 20))
    if not len(suspects):
        return
    influence = np.abs(system.jacobian(steady)[:, suspects] * steady[suspects]).max(axis=0)
    if len(runaways := suspects[(influence > 0) & (influence < 1e-11)]):
        index = runaways[0]
        raise SolutionError(
            f"{program.source.name}: '{program.unknowns[index]}' has no finite steady state. The "
            f"search diverged to {steady[index]:.3g}, where no equation depends on this variable "
            "any more. Is it the log of something that is zero? Check the parameters and initval."
        )


def uniqueness_warnings(program: Program, values: np.ndarray) -> tuple[str, ...]:
    """Say so if a search has found one of a continuum of steady states."""
    if not program.numerical:
        return ()
    jacobian = StaticSystem(program, values.copy()).jacobian(values[program.steady])
    if not np.isfinite(jacobian).all():
        return ()
    loose = loose_unknowns(jacobian, partial(_preference, program, values))
    if not loose.any():
        return ()
    steady, guess = values[program.steady], values[program.guess]
    choices = [
        f"{program.unknowns[at]} = {steady[at]:.6g}"
        + " (its initial value)" * bool(np.isclose(steady[at], guess[at]))
        for at in np.flatnonzero(loose)
    ]
    return (
        f"The steady state is not unique. The one that is used has {', '.join(choices)}. To "
        "choose another, use initval, a [static] equation or steady_state_model.",
    )


def _preference(program: Program, values: np.ndarray) -> np.ndarray:
    """Which unknowns should keep their initial values: Dynare's, and otherwise state variables."""
    is_state = np.isin(program.layout.positions(program.unknowns), program.layout.states)
    order = np.argsort(~is_state, kind="stable")
    if program.source.linear or not program.numerical:
        return order
    system, guess = StaticSystem(program, values.copy()), values[program.guess]
    return np.r_[dynare_anchors(system.jacobian(guess), system.residuals(guess)), order]


def _seeds(size: int, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    tangents, moves = np.zeros((size, len(inputs))), np.zeros(size, dtype=np.bool_)
    tangents[inputs, np.arange(len(inputs))] = 1.0
    moves[inputs] = True
    return tangents, moves


def differentiate(
    program: Program, values: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The derivatives of every slot in the input slots `free`, and which slots have any.

    A numerical steady state moves by the implicit function theorem.
    """
    tangents, moves = _seeds(len(values), free)
    if program.delegated:
        _follow_functions(program, values, tangents, moves)
        return tangents, moves
    carry(program, values, tangents, moves)
    if not program.numerical:
        return tangents, moves
    pushed, guessed = tangents[program.residuals], tangents[program.guess]
    if pushed.any() or guessed.any():
        jacobian = StaticSystem(program, values).jacobian(values[program.steady])
        if not np.isfinite(jacobian).all():
            raise diagnosis.undefined_coefficient(program, values)
        loose = loose_unknowns(jacobian, partial(_preference, program, values))
        change = np.where(loose[:, None], guessed, 0.0)
        change[~loose] = least_squares_step(jacobian[:, ~loose], pushed + jacobian @ change)
        tangents[program.steady], moves[program.steady] = change, True
        carry(program, values, tangents, moves, program.static_start)
    return tangents, moves


def _follow_functions(
    program: Program, values: np.ndarray, tangents: np.ndarray, moves: np.ndarray
) -> None:
    """Differentiate a steady state that an outside function gives.

    The static equations give the derivatives that they determine, and finite differences give the
    rest.
    """
    jacobian = StaticSystem(program, values).jacobian(values[program.steady])
    if wrong_equations(program, values).any() or not np.isfinite(jacobian).all():
        carry(program, values, tangents, moves)
        return
    loose = loose_unknowns(jacobian, partial(_preference, program, values), _SOLVER_ERROR)
    held = None if loose.any() else sets_no_parameter(program, values)
    carry(program, values, tangents, moves, held=held)
    pushed = tangents[program.residuals]
    if pushed.any() and np.isfinite(pushed).all() and not loose.all():
        settled = program.steady[~loose]
        tangents[settled] += least_squares_step(jacobian[:, ~loose], pushed)
        moves[settled] = True
        carry(program, values, tangents, moves, program.static_start)
