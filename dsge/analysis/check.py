"""A report on a model that goes as far as it can, whether or not the model solves."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dsge.analysis.moments import UNIT_ROOT
from dsge.equations.diagnosis import needed_names
from dsge.equations.program import Program
from dsge.equations.steady_state import evaluate, uniqueness_warnings, wrong_equations
from dsge.errors import ModelError
from dsge.language.source import names_in
from dsge.solver.first_order import coefficients, model_roots, solve
from dsge.solver.qz import solve_by_qz
from irfcore.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class ModelCheck(Result):
    """The report of `Model.check`, which goes as far as it can if the model does not solve.

    Attributes
    ----------
    name
        The name of the model.
    problem
        The reason why the model does not solve, or None if it does.
    steady_state
        The steady state, or the last point that was tried if none was found.
    residuals
        A row for each equation, with its name, its place in the file and its residual at
        `steady_state`.
    roots
        The model's generalized eigenvalues. The array is empty if they could not be computed.
    explosive_roots, forward_looking
        The numbers of explosive roots and of forward-looking variables. They must be equal for a
        unique stable solution.
    timing
        For each shock with a timing restriction, the variables that are decided before it.
    unused
        The parameters and shocks that affect nothing.
    warnings
        Remarks on the file and on the solution.

    Examples
    --------
    >>> import irfmatch
    >>> report = irfmatch.load_model("nk").check()
    >>> report.explosive_roots, report.forward_looking, report.timing
    (2, 2, {'monetary': ('output', 'inflation')})
    """

    name: str
    problem: str | None
    steady_state: pd.Series
    residuals: pd.DataFrame
    roots: np.ndarray
    explosive_roots: int
    forward_looking: int
    timing: Mapping[str, tuple[str, ...]]
    unused: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def solves(self) -> bool:
        """Whether the model has a steady state and a unique stable solution."""
        return self.problem is None

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the table of residuals."""
        return self.residuals.copy()

    def _heading(self) -> str:
        return f"The steady state of {self.name}, and the residuals of its equations there"

    def _shown(self) -> pd.DataFrame:
        return _six_digits(self.steady_state).to_frame()

    def _further_tables(self) -> list[pd.DataFrame]:
        return [self.residuals.assign(residual=_six_digits(self.residuals["residual"]))]

    def _notes(self) -> list[str]:
        notes = []
        if len(self.roots):
            notes.append(
                f"The model has {self.explosive_roots} explosive root(s) for "
                f"{self.forward_looking} forward-looking variable(s). The moduli of all its roots "
                "are:"
            )
            notes += textwrap.wrap(" ".join(f"{root:.4f}" for root in np.abs(self.roots)), 88)
        timing = [
            f"Decided before {shock}: {', '.join(names)}" for shock, names in self.timing.items()
        ]
        notes += timing or ["The model has no timing restrictions."]
        notes.append(f"Unused names: {', '.join(self.unused) or 'none'}")
        return notes + (self.problem or f"{self.name} has a unique stable solution.").splitlines()


def _six_digits(values: pd.Series) -> pd.Series:
    """Format with six digits, which finding a mistake needs, and keep NaN visible."""
    return values.map("{:>12.6g}".format)


def check_model(program: Program, inputs: np.ndarray) -> ModelCheck:
    source, values = program.source, inputs.copy()
    problem, roots, warnings = None, np.empty(0), source.notices
    try:
        evaluate(program, values)
        system, _ = coefficients(program, values)
        try:
            point = solve(program, values)
        except ModelError:
            roots = solve_by_qz(system, program.layout, source.root_limit).roots
            raise
        roots = model_roots(program.layout, point)
        warnings += solution_warnings(program, values, roots)
        silent = [
            name for name, row in zip(source.shocks, point.factor, strict=True) if not row.any()
        ]
        if silent:
            warnings += (f"The shocks block gives no variance to: {', '.join(silent)}.",)
    except ModelError as error:
        problem = str(error)
    residuals = pd.DataFrame(
        {
            "name": [equation.tags.get("name", "") for equation in source.equations],
            "place": [str(equation.place) for equation in source.equations],
            "residual": values[program.residuals],
        },
        index=pd.RangeIndex(1, len(source.equations) + 1, name="equation"),
    )
    needed, present = needed_names(source), names_in(line.residual for line in source.equations)
    return ModelCheck(
        name=source.name,
        problem=problem,
        steady_state=steady_series(program, values),
        residuals=residuals,
        roots=roots,
        explosive_roots=int((np.abs(roots) > source.root_limit).sum()),
        forward_looking=len(program.layout.forward),
        timing=dict(program.timing.unseen_by),
        unused=tuple(name for name in source.parameters if name not in needed)
        + tuple(name for name in source.shocks if name not in present),
        warnings=warnings,
    )


def steady_series(program: Program, values: np.ndarray) -> pd.Series:
    names = pd.Index(program.source.variables, name="variable")
    return pd.Series(values[program.steady[: len(names)]], names, name="steady_state")


def solution_warnings(program: Program, values: np.ndarray, roots: np.ndarray) -> tuple[str, ...]:
    moduli, warnings = np.abs(roots), []
    if count := int(((moduli > UNIT_ROOT) & (moduli <= program.source.root_limit)).sum()):
        warnings.append(
            f"The solution has {count} unit root{'s' * (count > 1)}, so some responses may never "
            "die out."
        )
    if wrong_equations(program, values).any():
        warnings.append(
            "The steady state does not solve the model. It is accepted because of the option "
            "nocheck."
        )
    return (*warnings, *uniqueness_warnings(program, values))
