"""Schemes in which the impact, or the long-run effect, is lower triangular."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from var.errors import VarError
from var.estimation.dynamics import long_run_effects
from var.estimation.regression import Regression
from var.identification.scheme import Scheme, identified_first, position, text_mapping, text_tuple


@dataclass(frozen=True, kw_only=True)
class _Triangular(Scheme):
    shocks: Mapping[str, str] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        shocks = self.shocks
        if shocks is None:
            return
        if not isinstance(shocks, Mapping):
            shocks = {name: name for name in text_tuple("shocks", shocks)}
        self._set("shocks", text_mapping("shocks", shocks, "{'monetary': 'rate'}"))
        if not shocks or len(set(shocks.values())) < len(shocks):
            raise VarError("shocks must name one or more shocks, each with a variable of its own.")

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        self._columns(variables)
        return tuple(self.shocks or variables)

    def _columns(self, variables: Sequence[str]) -> list[int]:
        names = self.shocks.values() if self.shocks else variables
        return [position(name, variables) for name in names]


@dataclass(frozen=True, kw_only=True)
class Recursive(_Triangular):
    """Identify shocks by the order of the variables (the Cholesky decomposition).

    The impact matrix is lower triangular. Each variable's shock raises that variable on impact, and
    does not move the variables before it on impact.

    Parameters
    ----------
    signs, unit_effect
        Rules for the sign and the size of each shock, as in `Scheme`.
    shocks
        The shocks to identify, as a map from each shock's name to its variable, or as a list of
        variables. By default, every variable has a shock that is named after it.

    Raises
    ------
    VarError
        If `shocks` is empty or gives two shocks the same variable.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> scheme = irfmatch.Recursive(shocks={"monetary": "interest_rate"})
    >>> svar = irfmatch.fit_svar(data, lags=2, identification=scheme)
    >>> svar.to_frame()["monetary"].round(2).to_dict()
    {'output': 0.0, 'inflation': 0.0, 'interest_rate': 0.47}
    """

    def own_variable(self, shock: str) -> str | None:
        return self.shocks[shock] if self.shocks else shock

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        impact = regression.cholesky()
        if self.shocks:
            impact = identified_first(impact, self._columns(variables))
        return regression.coefficients, impact


@dataclass(frozen=True, kw_only=True)
class LongRun(_Triangular):
    """Identify shocks by their long-run effects, as in Blanchard and Quah (1989).

    The matrix of long-run effects

        (I - A_1 - ... - A_p)^-1 impact

    is lower triangular. Each variable's shock raises the cumulated response of that variable in the
    long run, and leaves those of the variables before it at zero. The restricted variables should
    therefore be growth rates. One that looks like a level causes a warning.

    Parameters
    ----------
    signs, unit_effect
        Rules for the sign and the size of each shock, as in `Scheme`.
    shocks
        The shocks to identify, as in `Recursive`.

    Raises
    ------
    VarError
        If `shocks` is empty or gives two shocks the same variable.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("acel").data()[["d_productivity", "hours"]]
    >>> scheme = irfmatch.LongRun(shocks={"technology": "d_productivity"})
    >>> svar = irfmatch.fit_svar(data, lags=4, identification=scheme)
    >>> svar.to_frame()["technology"].round(2).to_dict()
    {'d_productivity': 0.58, 'hours': 0.18}
    """

    def permanent(self, variables: Sequence[str]) -> tuple[str, ...]:
        return tuple(variables[: min(max(self._columns(variables)) + 1, len(variables) - 1)])

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        cholesky = regression.cholesky()
        rotation, triangle = np.linalg.qr(long_run_effects(regression.coefficients, cholesky).mT)
        impact = cholesky @ rotation * np.sign(triangle.diagonal(axis1=1, axis2=2))[:, None]
        return regression.coefficients, identified_first(impact, self._columns(variables))
