"""What identification schemes share: names, and the rules for each shock's sign and size."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ClassVar, Protocol

import numpy as np
import pandas as pd

from var.errors import VarError, check
from var.estimation.dynamics import UNIT_ROOT, level_matrix, long_run_effects
from var.estimation.regression import Regression
from var.identification.levels import looks_like_level

_LONG_RUN = "@long-run"


class FittedVar(Protocol):
    """What a scheme reads from the `SVAR` that it has identified."""

    @property
    def sample(self) -> np.ndarray: ...
    @property
    def variables(self) -> tuple[str, ...]: ...
    @property
    def lags(self) -> int: ...
    @property
    def residuals(self) -> pd.DataFrame: ...
    @property
    def stacked_coefficients(self) -> np.ndarray: ...
    @property
    def impact(self) -> np.ndarray: ...


@dataclass(frozen=True, kw_only=True)
class Scheme(ABC):
    """The base class of the identification schemes, and the options that they all take.

    Users normally pass a subclass, such as `Recursive`, to `fit_svar`, which calls its methods. To
    write a new scheme, subclass this class and define `shock_names` and `identify`. The methods
    work on B samples at once, for a VAR with n variables and p lags.

    Parameters
    ----------
    signs
        A rule for the sign of each named shock, which holds in the estimate and in every draw. With
        "+x" or "-x", the variable x rises or falls on impact. With "+x@long-run" or "-x@long-run",
        the cumulated response of x rises or falls in the long run. The rule "-" reverses the sign
        that the scheme gives the shock.
    unit_effect
        A pair (x, size) for each named shock. The shock then moves x by exactly `size` on impact,
        in the estimate and in every draw. Other shocks are one standard deviation.

    Attributes
    ----------
    set_identified
        Whether the scheme identifies only a set of responses.
    failure
        The words in which error messages explain why the scheme can fail on a sample.

    Raises
    ------
    VarError
        If a rule is malformed, or one shock has both a sign rule and a unit effect.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> scheme = irfmatch.Recursive(
    ...     shocks={"monetary": "interest_rate"}, unit_effect={"monetary": ("interest_rate", -0.25)}
    ... )
    >>> svar = irfmatch.fit_svar(data, lags=2, identification=scheme)
    >>> svar.responses(horizon=1, draws=0).values["monetary", "interest_rate"].item()
    -0.25
    """

    signs: Mapping[str, str] = field(default_factory=dict)
    unit_effect: Mapping[str, tuple[str, float]] = field(default_factory=dict)

    set_identified: ClassVar[bool] = False
    failure: ClassVar[str] = "the scheme's equations are singular"

    def __post_init__(self) -> None:
        self._set("signs", text_mapping("signs", self.signs, "{'demand': '+output'}"))
        for shock, rule in self.signs.items():
            if rule[:1] not in ("+", "-"):
                raise VarError(
                    f"The sign rule '{rule}' of '{shock}' must be '-', '+x', '-x', '+x{_LONG_RUN}' "
                    f"or '-x{_LONG_RUN}', where x is a variable."
                )
        rules = self.unit_effect
        if not isinstance(rules, Mapping) or not all(map(_is_effect, rules.values())):
            raise VarError(
                "unit_effect must map each shock to a variable and a size other than zero, as in "
                f"{{'monetary': ('rate', 0.25)}}, not {rules!r}."
            )
        self._set("unit_effect", {shock: (x, float(size)) for shock, (x, size) in rules.items()})
        if both := self.signs.keys() & rules.keys():
            raise VarError(
                f"'{min(both)}' has a sign rule and a unit effect, which also fixes its sign. Keep "
                "one of the two."
            )

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    @property
    def instrument_names(self) -> tuple[str, ...]:
        """The columns of the data that the scheme uses and that are not variables of the VAR."""
        return ()

    @abstractmethod
    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:  # numpydoc ignore=EX01
        """Name the shocks that the scheme identifies.

        Parameters
        ----------
        variables
            The names of the VAR's variables, in order.

        Returns
        -------
        tuple of str
            The names, in the order of the columns of the impact matrix.

        Raises
        ------
        VarError
            If the scheme does not fit these variables.
        """

    @abstractmethod
    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:  # numpydoc ignore=EX01
        """Identify the shocks in each sample, before `signs` and `unit_effect` are applied.

        Parameters
        ----------
        regression
            The reduced form of B samples. Its `coefficients` are the lag matrices stacked as [A_p
            ... A_1], and its method `cholesky` gives the Cholesky factors of the residual
            covariances.
        variables
            The names of the VAR's variables, in order.
        rng
            A source of random numbers for a draw, or None for the estimate.

        Returns
        -------
        coefficients : numpy.ndarray
            The stacked lag matrices, of shape (B, n, p n).
        impact : numpy.ndarray
            The effects of shocks of one standard deviation, of shape (B, n, n), with the identified
            shocks in the first columns. It is NaN for a sample on which the scheme fails.
        """

    def divisor(self, regression: Regression) -> int:  # numpydoc ignore=EX01
        """Give the number that turns the residuals' sums of squares into variances.

        Parameters
        ----------
        regression
            The reduced form.

        Returns
        -------
        int
            The number of periods minus the number of regressors in one equation.
        """
        return regression.degrees_of_freedom

    def permanent(self, variables: Sequence[str]) -> tuple[str, ...]:  # numpydoc ignore=EX01
        """Name the variables whose long-run responses are restricted.

        Parameters
        ----------
        variables
            The names of the VAR's variables, in order.

        Returns
        -------
        tuple of str
            The variables, which should be growth rates.
        """
        return ()

    @property
    def ratios(self) -> tuple[str, ...]:
        """The shocks whose unit effect divides by an estimate that can come near zero."""
        rules = self.unit_effect.items()
        return tuple(shock for shock, (x, _) in rules if x != self.own_variable(shock))

    def own_variable(self, shock: str) -> str | None:  # numpydoc ignore=EX01
        """Name the variable whose residual standard deviation is the impact of a shock.

        Parameters
        ----------
        shock
            The name of the shock.

        Returns
        -------
        str or None
            The variable, or None if there is none. A unit effect on it never divides by a number
            near zero.
        """
        return None

    def warnings(self, svar: FittedVar) -> tuple[str, ...]:  # numpydoc ignore=EX01
        """Look for signs that the scheme does not suit the data.

        Parameters
        ----------
        svar
            The VAR that the scheme has identified.

        Returns
        -------
        tuple of str
            The warnings, such as one for a series in levels under a long-run restriction.
        """
        notes = []
        for name in self.permanent(svar.variables):
            if looks_like_level(svar.sample[:, svar.variables.index(name)]):
                notes.append(
                    f"'{name}' is so persistent that it looks like a level. Long-run restrictions "
                    "apply to cumulated responses, so it should enter in first differences."
                )
        return tuple(notes)

    def check(self, variables: Sequence[str]) -> tuple[str, ...]:  # numpydoc ignore=EX01
        """Check that the scheme, its sign rules and its unit effects fit the variables.

        Parameters
        ----------
        variables
            The names of the VAR's variables, in order.

        Returns
        -------
        tuple of str
            The names of the identified shocks.

        Raises
        ------
        VarError
            If the scheme does not fit, or a rule names an unknown shock or variable.
        """
        shocks = self.shock_names(variables)
        check.among([*self.signs, *self.unit_effect], shocks, "The VAR has no shock")
        signed = [rule[1:].removesuffix(_LONG_RUN) for rule in self.signs.values() if rule[1:]]
        sized = [variable for variable, _ in self.unit_effect.values()]
        check.among(signed + sized, variables, "The VAR has no variable")
        return shocks

    def check_estimate(
        self, regression: Regression, impact: np.ndarray, variables: Sequence[str]
    ) -> None:  # numpydoc ignore=EX01
        """Check that the scheme succeeded on the data.

        Parameters
        ----------
        regression
            The reduced form of the one sample.
        impact
            Its impact matrix, of shape (n, n).
        variables
            The names of the VAR's variables, in order.

        Raises
        ------
        VarError
            If the shocks could not be identified. The message gives the reason.
        """
        long_run = any(rule.endswith(_LONG_RUN) for rule in self.signs.values())
        if long_run or self.permanent(variables):
            values, vectors = np.linalg.eig(level_matrix(regression.coefficients[0]))
            if np.abs(values).min() < UNIT_ROOT:
                loadings = np.abs(vectors[:, np.abs(values).argmin()])
                name = variables[(loadings / regression.samples[0].std(axis=0)).argmax()]
                raise VarError(
                    "I - A(1) is singular: the VAR has a unit root, so long-run effects are "
                    "infinite. Take first differences of the series that are in levels, starting "
                    f"with '{name}'."
                )
        if np.isfinite(impact).all():
            return
        with np.errstate(all="ignore"):
            unoriented = self.identify(regression, variables, None)[1]
        if not np.isfinite(unoriented).all():
            raise VarError(f"The shocks cannot be identified on these data: {self.failure}.")
        shock = self.shock_names(variables)[np.isnan(impact).any(axis=0).argmax()]
        rule = self.signs.get(shock) or self.unit_effect[shock]
        raise VarError(
            f"The rule {rule!r} cannot fix the sign or size of '{shock}', because that response is "
            "zero by assumption. Choose a variable that the shock moves."
        )

    def orient(
        self,
        weights: np.ndarray,
        impact: np.ndarray,
        shocks: Sequence[str],
        variables: Sequence[str],
    ) -> None:  # numpydoc ignore=EX01
        """Reverse the shocks whose sign breaks a sign rule or a unit effect.

        Parameters
        ----------
        weights
            The stacked lag matrices that `identify` returned.
        impact
            The impact matrices that `identify` returned. They are changed in place.
        shocks
            The names of the identified shocks, in order.
        variables
            The names of the VAR's variables, in order.
        """
        rules = {x: ("+" if size > 0 else "-") + v for x, (v, size) in self.unit_effect.items()}
        for shock, rule in {**self.signs, **rules}.items():
            column = shocks.index(shock)
            direction = np.full(len(impact), 1.0 if rule[0] == "+" else -1.0)
            if rule[1:]:
                effects = long_run_effects(weights, impact) if rule.endswith(_LONG_RUN) else impact
                row = effects[:, variables.index(rule[1:].removesuffix(_LONG_RUN))]
                moves = np.abs(row[:, column]) > 1e-11 * np.nansum(np.abs(row), axis=1)
                direction *= np.where(moves, np.sign(row[:, column]), np.nan)
            impact[:, :, column] *= direction[:, None]

    def scale(
        self, impact: np.ndarray, shocks: Sequence[str], variables: Sequence[str]
    ) -> np.ndarray:  # numpydoc ignore=EX01
        """Rescale the shocks that have a unit effect.

        Parameters
        ----------
        impact
            The effects of shocks of one standard deviation, of shape (B, n, n).
        shocks
            The names of the identified shocks, in order.
        variables
            The names of the VAR's variables, in order.

        Returns
        -------
        numpy.ndarray
            The impact matrices, in which each of those shocks has its requested size.
        """
        scaled = impact.copy() if self.unit_effect else impact
        for shock, (variable, size) in self.unit_effect.items():
            row, column = variables.index(variable), shocks.index(shock)
            scaled[:, :, column] = impact[:, :, column] / impact[:, [row], column] * size
        return scaled


def _is_effect(rule: Any) -> bool:
    match rule:
        case [str(), Real() as size]:
            return math.isfinite(size) and size != 0 and not isinstance(size, bool)
    return False


def position(name: str, variables: Sequence[str]) -> int:
    check.among([name], variables, "The VAR has no variable")
    return variables.index(name)


def text_mapping(option: str, value: Any, example: str) -> dict[str, str]:
    if not isinstance(value, Mapping) or not all(
        isinstance(text, str) for pair in value.items() for text in pair
    ):
        raise VarError(f"{option} must map names to text, as in {example}, not {value!r}.")
    return dict(value)


def text_tuple(option: str, value: Any) -> tuple[str, ...]:
    names = (value,) if isinstance(value, str) else value
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise VarError(f"{option} must be a list of names, not {value!r}.")
    for name in names:
        if names.count(name) > 1:
            raise VarError(f"{option} lists '{name}' twice.")
    return tuple(names)


def sign_of(option: str, text: Any) -> float:
    if text not in ("+", "-"):
        raise VarError(f"{option} must be '+' or '-', not {text!r}.")
    return 1.0 if text == "+" else -1.0


def identified_first(impact: np.ndarray, columns: Sequence[int]) -> np.ndarray:
    """Reorder the columns of each impact matrix so that `columns` lead."""
    return impact.take([*columns, *(j for j in range(impact.shape[2]) if j not in columns)], axis=2)


def rotate(cholesky: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Impact matrices whose first shocks are the orthonormal `directions` (B, n, S)."""
    rotation = np.linalg.qr(np.nan_to_num(directions), mode="complete").Q
    rotation[:, :, : directions.shape[2]] = directions
    return cholesky @ rotation
