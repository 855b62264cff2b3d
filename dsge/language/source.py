"""What a .mod file says, with macros expanded and names resolved. Nothing here is solved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import symengine

from dsge.octave.external import External
from dsge.octave.project import MatchingFile

Expression: TypeAlias = Any  # a symengine expression; the library has no type information
OptionValue: TypeAlias = "bool | int | float | str | tuple[OptionValue, ...]"
# A function's results are assigned as `CALL = f(...)`, and then `name = RESULT(CALL, position)`.
CALL, RESULT = "the call", "the result"


def timed(name: str, shift: int = 0) -> Expression:
    """The symbol of a variable or shock, `shift` periods ahead. Parameters have no shift."""
    return symengine.Symbol(f"{name}({shift:+d})" if shift else name)


def steady(name: str) -> Expression:
    """The symbol of a variable's steady state, a constant in the dynamic equations."""
    return symengine.Symbol(f"{name}(ss)")


def split_symbol(symbol: Expression) -> tuple[str, int | None]:
    """Undo `timed` and `steady`: the name and its shift, which is None for a steady state."""
    name, _, shift = str(symbol.name).partition("(")
    return name, None if shift == "ss)" else int(shift[:-1] or 0)


def names_in(expressions: Iterable[Expression]) -> set[str]:
    return {split_symbol(symbol)[0] for each in expressions for symbol in each.free_symbols}


@dataclass(frozen=True)
class Place:
    """A position in a file as the user wrote it, before macro expansion."""

    file: str
    line: int
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Equation:
    """One dynamic equation, with model-local variables substituted.

    `residual` is the left side minus the right. `static` replaces it in the steady state when the
    file gives a [static] and [dynamic] pair. Timing is in the tags `decides` and `before`.
    """

    residual: Expression
    place: Place
    tags: Mapping[str, str] = field(default_factory=dict)
    static: Expression | None = None
    text: str = ""  # as written, on one line


def names_in_equations(equations: Iterable[Equation]) -> set[str]:
    sides = (side for row in equations for side in (row.residual, row.static))
    return names_in(side for side in sides if side is not None)


@dataclass(frozen=True)
class Assignment:
    """`name = value;`"""

    name: str
    value: Expression
    place: Place


@dataclass(frozen=True)
class ShockMoment:
    """A line of the shocks block. `kind` is stderr, variance, covariance or correlation."""

    kind: str
    names: tuple[str, ...]  # shocks, or observed variables for measurement errors
    value: Expression  # in parameters
    place: Place


@dataclass(frozen=True)
class EstimatedParameter:
    """A line of estimated_params. Shock moments are named `stderr(e)` and `corr(e1,e2)`."""

    name: str
    place: Place
    start: float | None = None
    lower: float | None = None
    upper: float | None = None
    prior: str | None = None  # Dynare's name in lower case, such as beta_pdf
    prior_mean: float | None = None
    prior_std: float | None = None
    prior_third: float | None = None
    prior_fourth: float | None = None


@dataclass(frozen=True)
class MatchedResponse:
    """One point of matched_irfs. Horizon 0 is the impact, which Dynare calls period 1."""

    shock: str
    variable: str
    horizon: int
    value: float
    weight: float = 1.0


@dataclass(frozen=True)
class MatchedWeight:
    """One entry of matched_irfs_weights, between two (shock, variable, horizon) points."""

    first: tuple[str, str, int]
    second: tuple[str, str, int]
    weight: float


@dataclass(frozen=True)
class Command:
    """`kind(options);`. Names are in lower case, a flag is True, and a list is a tuple."""

    kind: str
    place: Place
    options: Mapping[str, OptionValue] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelFile:
    """A model as it stands at the file's first computing command, or at a chosen estimation.

    `calibration` defines each parameter at most once, in an order in which it can be evaluated. A
    value may name earlier parameters, and then follows them. `steady_state` (the
    steady_state_model block) is evaluated in order and may set variables, parameters and
    temporaries. `initial_values` (initval) may name parameters and earlier entries.

    `auxiliary` variables stand for EXPECTATION terms and the like. Each has an equation and a
    steady-state value (in the other variables and the parameters), and none is shown to users.

    `commands` are all the file's `estimation` and `method_of_moments` commands. The estimation
    blocks are those in force at `command`, which is one of them. `study_refusal` says why they
    cannot be used as Dynare would use them. The matched responses are then left empty, and the
    model itself is still good.

    `functions` gives the meaning of the function symbols in formulas. A function that gives the
    whole steady state stands here as a steady_state_model block that calls it.

    `files` were read for this one, as includes or as data. `text` reflects their content.
    """

    name: str
    text: str  # after macro expansion; identifies the model in saved results
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    parameters: tuple[str, ...]
    calibration: tuple[Assignment, ...]
    equations: tuple[Equation, ...]
    auxiliary: tuple[Assignment, ...] = ()
    steady_state: tuple[Assignment, ...] | None = None
    initial_values: tuple[Assignment, ...] = ()
    shock_moments: tuple[ShockMoment, ...] = ()
    period: str | None = None  # "month", "quarter" or "year", if declared
    linear: bool = False
    loglinear: bool = False
    check_steady_state: bool = True  # False under steady(nocheck)
    root_limit: float = 1.000001  # Dynare's qz_criterium: larger roots count as explosive
    long_names: Mapping[str, str] = field(default_factory=dict)
    tex_names: Mapping[str, str] = field(default_factory=dict)
    observed: tuple[str, ...] = ()
    estimated: tuple[EstimatedParameter, ...] = ()
    matched_responses: tuple[MatchedResponse, ...] = ()
    matched_weights: tuple[MatchedWeight, ...] = ()
    notices: tuple[str, ...] = ()
    study_refusal: str | None = None
    commands: tuple[Command, ...] = ()
    command: Command | None = None
    simulation: Command | None = None  # the stoch_simul at which the values count, if they do
    observation_trends: tuple[Assignment, ...] = ()  # the slope for each variable, in parameters
    folder: Path = Path()
    files: tuple[Path, ...] = ()
    functions: Mapping[str, External] = field(default_factory=dict)
    steady_state_origin: str = "steady_state_model"
    matching_file: MatchingFile | None = None
