"""Long-run shocks together with a recursive policy shock, by instrumental variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from var.errors import VarError
from var.estimation import kernels
from var.estimation.regression import Regression
from var.identification.scheme import (
    FittedVar,
    Scheme,
    identified_first,
    position,
    sign_of,
    text_mapping,
)
from var.unused import unused


@dataclass(frozen=True, kw_only=True)
class Fisher(Scheme):
    """Fisher's scheme, estimated equation by equation as Shapiro and Watson do.

    `long_run` names the shocks of the first columns, which must be growth rates, in order. Only
    the first shock moves the first column's level in the long run, only the first two the second's,
    and so on. Each has the sign, "+" or "-", of that effect: ``{"embodied": "-", "neutral": "+"}``.

    The shock `policy_shock` to the variable `policy` moves it by `policy_sign` on impact and does
    not move the columns before it. The long-run equations leave out the current `policy` and the
    columns after it, which over-identifies: the reduced form is not that of least squares.
    Shocks are scaled by their standard deviation with divisor T - 1.
    """

    long_run: Mapping[str, str]
    policy: str | None = None
    policy_shock: str = "monetary"
    policy_sign: str = "-"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("long_run", text_mapping("long_run", self.long_run, "{'technology': '+'}"))
        if not self.long_run:
            raise VarError("Fisher's scheme needs a long-run shock. Without one, use Recursive.")
        self._directions()
        if self.policy is not None and self.policy_shock in self.long_run:
            raise VarError(f"'{self.policy_shock}' names both a long-run shock and the policy one.")

    def _directions(self) -> list[float]:
        signs = [sign_of(f"The sign of '{shock}'", sign) for shock, sign in self.long_run.items()]
        return signs if self.policy is None else [*signs, sign_of("policy_sign", self.policy_sign)]

    def _policy_column(self, variables: Sequence[str]) -> int:
        return len(variables) if self.policy is None else position(self.policy, variables)

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        if len(self.long_run) > self._policy_column(variables):
            raise VarError(
                f"The {len(self.long_run)} long-run shocks belong to as many first columns, and "
                f"any policy variable comes after them. The columns are {', '.join(variables)}: "
                "reorder them, or name fewer shocks."
            )
        return tuple(self.long_run) + (() if self.policy is None else (self.policy_shock,))

    def permanent(self, variables: Sequence[str]) -> tuple[str, ...]:
        return tuple(variables[: len(self.long_run)])

    def own_variable(self, shock: str) -> str | None:
        return self.policy if shock == self.policy_shock else None

    def warnings(self, svar: FittedVar) -> tuple[str, ...]:
        named = {
            name: getattr(self, name)
            for name in ("policy_shock", "policy_sign")
            if self.policy is None and getattr(self, name) != getattr(Fisher, name)
        }
        return super().warnings(svar) + unused("no policy variable is named", **named)

    def divisor(self, regression: Regression) -> int:
        return regression.periods - 1

    def overidentifying_restrictions(self, variables: Sequence[str]) -> int:
        return len(self.long_run) * (len(variables) - self._policy_column(variables))

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        n, shocks, policy = len(variables), len(self.long_run), self._policy_column(variables)
        coefficients = regression.coefficients.copy()
        impact = np.empty((len(coefficients), n, n))
        divisor = float(self.divisor(regression))
        kernels.shapiro_watson(regression.factors(), shocks, policy, divisor, coefficients, impact)
        if self.policy is not None:
            impact = identified_first(impact, [*range(shocks), policy])
        directions = self._directions()
        impact[:, :, : len(directions)] *= directions
        return coefficients, impact
