"""Say why a model's numbers came out undefined or wrong, and where."""

from collections.abc import Iterable

import numpy as np

from dsge.equations.calls import raise_if_failed
from dsge.equations.program import Program
from dsge.errors import ModelError, SolutionError
from dsge.language.source import CALL, ModelFile, names_in, names_in_equations, timed


def describe_equation(source: ModelFile, row: int) -> str:
    equation = source.equations[row]
    label = f" '{equation.tags['name']}'" if "name" in equation.tags else ""
    return f"equation {row + 1}{label} at {equation.place}"


def list_residuals(source: ModelFile, residuals: np.ndarray, wrong: np.ndarray) -> str:
    """The worst few of the equations marked `wrong`, one to a line."""
    sizes = np.nan_to_num(np.abs(residuals), nan=np.inf)
    rows = sorted(np.flatnonzero(wrong).tolist(), key=lambda row: -sizes[row])
    lines = [
        f"  {describe_equation(source, row)}: residual {residuals[row]:.4g}"
        f"   {source.equations[row].text[:120]}".rstrip()
        for row in rows[:5]
    ]
    return "\n".join(lines + [f"  and {len(rows) - 5} more"] * (len(rows) > 5))


def needed_names(source: ModelFile, given: Iterable[str] = ()) -> set[str]:
    """The names on which the solution depends, when those in `given` ignore their formulas."""
    needed = names_in_equations(source.equations)
    needed |= names_in(moment.value for moment in source.shock_moments)
    needed |= {*source.variables, *source.shocks}
    given = set(given)
    calibration = [line for line in source.calibration if line.name not in given]
    for line in reversed([*calibration, *source.initial_values, *(source.steady_state or ())]):
        if line.name in needed:
            needed |= names_in([line.value])
    return needed


def raise_if_undefined(program: Program, values: np.ndarray) -> None:
    """Raise an error that names the first needed parameter or assignment without a value."""
    source = program.source
    given = {name for name, slot in program.given.items() if not np.isnan(values[slot])}
    needed = needed_names(source, given)
    assigned = {line.name for line, _ in program.assignments}
    missing = [
        name
        for name, slot in program.parameters.items()
        if name in needed and name not in assigned and np.isnan(values[slot])
    ]
    if missing:
        raise ModelError(
            f"{source.name}: no value is given for the parameter{'s' * (len(missing) > 1)} "
            f"{', '.join(missing)}. Assign it in the file, as in `{missing[0]} = 0.5;`, "
            "or set it when you run the model."
        )
    raise_if_failed(program, values)
    for line, slot in program.assignments:
        if line.name in needed - {CALL} and not np.isfinite(values[slot]):
            raise SolutionError(
                f"{line.place}: '{line.name}' comes out as {values[slot]} at these parameter "
                "values. Look for a division by zero, a log or power of a negative number, or a "
                "name that has no value yet."
            )


def undefined_coefficient(program: Program, values: np.ndarray) -> SolutionError:
    raise_if_undefined(program, values)
    written = program.layout.written
    row, name, shift, _ = written[np.argmin(np.isfinite(values[[term[3] for term in written]]))]
    return SolutionError(
        f"The derivative of {describe_equation(program.source, row)} in {timed(name, shift)} is "
        "not finite at the steady state. Look for a division by zero, or a log or power of zero."
    )


def undefined_covariance(program: Program, values: np.ndarray) -> SolutionError:
    raise_if_undefined(program, values)
    for name, slot in program.covariance.moments.items():
        if not np.isfinite(values[slot]):
            return SolutionError(
                f"{program.source.name}: {name} is undefined. In the shocks block, a variance "
                "cannot be negative, and a covariance needs both variances."
            )
    return SolutionError(
        f"{program.source.name}: the shocks' correlations are impossible, because their matrix is "
        "not positive semidefinite. Make them smaller."
    )
