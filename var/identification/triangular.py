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
    """Cholesky: a variable's shock raises it on impact, and does not move the columns before it.

    Shocks are named after the variables. ``shocks={"monetary": "rate"}`` identifies and names only
    some. `signs` and `unit_effect` are as in `Scheme`.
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
    """Blanchard and Quah: the long-run effects (I - A(1))^-1 impact are lower triangular.

    A variable's shock raises its cumulated response in the long run, and leaves those of the
    columns before it at zero. The options are those of `Recursive`.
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
