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
    """Identify long-run shocks as in Fisher (2003), together with a recursive policy shock.

    The first columns of the data must be growth rates, one for each long-run shock. In the long
    run, only the first shock moves the level of the first column, only the first two move that of
    the second, and so on. The policy shock does not move the columns before the policy variable on
    impact.

    Each equation is estimated by two-stage least squares, as in Shapiro and Watson (1988). The
    long-run equations leave out the current values of the policy variable and of the columns after
    it. This over-identifies the VAR, so its reduced form differs from that of least squares (see
    `overidentification_test`). Variances have the divisor T - 1.

    Parameters
    ----------
    signs, unit_effect
        Rules for the sign and the size of each shock, as in `Scheme`.
    long_run
        The names of the long-run shocks in the order of their columns, each with the sign ("+" or
        "-") of its long-run effect on its own column.
    policy
        The policy variable, which must come after those columns. By default, there is no policy
        shock.
    policy_shock
        The name of the policy shock.
    policy_sign
        The sign ("+" or "-") of the policy shock's impact on the policy variable.

    Raises
    ------
    VarError
        If there is no long-run shock, a sign is invalid or two shocks have the same name.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("acel").data()
    >>> scheme = irfmatch.Fisher(long_run={"embodied": "-", "neutral": "+"}, policy="fed_funds")
    >>> irfmatch.fit_svar(data, lags=4, identification=scheme).shocks
    ('embodied', 'neutral', 'monetary')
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
            raise VarError(
                f"'{self.policy_shock}' names both a long-run shock and the policy shock. Rename "
                "one of them."
            )

    def _directions(self) -> list[float]:
        signs = [sign_of(f"The sign of '{shock}'", sign) for shock, sign in self.long_run.items()]
        return signs if self.policy is None else [*signs, sign_of("policy_sign", self.policy_sign)]

    def _policy_column(self, variables: Sequence[str]) -> int:
        return len(variables) if self.policy is None else position(self.policy, variables)

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        if len(self.long_run) > self._policy_column(variables):
            raise VarError(
                f"The long-run shocks belong to the first {len(self.long_run)} column(s), and any "
                f"policy variable comes after them. The columns are {', '.join(variables)}. "
                "Reorder them, or name fewer shocks."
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
        """Give the divisor of the variances, which is the number of periods minus one."""
        return regression.periods - 1

    def overidentifying_restrictions(self, variables: Sequence[str]) -> int:
        """Count the restrictions beyond those that are needed to identify the shocks.

        Parameters
        ----------
        variables
            The names of the VAR's variables, in order.

        Returns
        -------
        int
            The number of long-run shocks times the number of columns from the policy variable to
            the last. It is zero if there is no policy variable.

        Examples
        --------
        >>> import irfmatch
        >>> scheme = irfmatch.Fisher(long_run={"technology": "+"}, policy="rate")
        >>> scheme.overidentifying_restrictions(["growth", "inflation", "rate", "money"])
        2
        """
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
