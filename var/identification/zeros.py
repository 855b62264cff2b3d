"""Any exactly identifying pattern of zero responses, on impact and in the long run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from var.errors import VarError
from var.estimation.dynamics import long_run_effects
from var.estimation.regression import Regression
from var.identification.scheme import Scheme, position, rotate, text_tuple

_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True, kw_only=True)
class ZeroRestrictions(Scheme):
    """Identify shocks by responses that are zero on impact or in the long run.

    With n variables, the shocks must have n - 1, n - 2, ... zeros, in any order (the condition of
    Rubio-Ramirez, Waggoner and Zha). You may name fewer than n shocks, and the rest stay
    unidentified. The last of n shocks needs no zero, so give it an empty list.

    Unless `signs` says otherwise, a shock raises on impact the variable that has its name, or else
    the first variable that it is free to move.

    Parameters
    ----------
    signs, unit_effect
        Rules for the sign and the size of each shock, as in `Scheme`.
    impact
        For each shock, the variables that it does not move on impact.
    long_run
        For each shock, the variables whose cumulated response to it is zero in the long run. They
        should be growth rates.

    Raises
    ------
    VarError
        If no shock is named. The number of zeros and the rank condition are checked by `fit_svar`.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> scheme = irfmatch.ZeroRestrictions(
    ...     impact={"monetary": ["output", "inflation"], "cost_push": ["output"]}
    ... )
    >>> irfmatch.fit_svar(data, lags=2, identification=scheme).shocks
    ('monetary', 'cost_push')
    """

    impact: Mapping[str, Sequence[str]] = field(default_factory=dict)
    long_run: Mapping[str, Sequence[str]] = field(default_factory=dict)

    failure: ClassVar[str] = (
        "the rank condition fails. Some zero follows from the others, so that many rotations meet "
        "them all. Move that zero to another variable or horizon"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for option in ("impact", "long_run"):
            zeros = getattr(self, option)
            if not isinstance(zeros, Mapping):
                raise VarError(
                    f"{option} maps shocks to variables, so it must be a dict such as {{'demand': "
                    "['gdp']}."
                )
            self._set(option, {x: text_tuple(f"{option} of '{x}'", v) for x, v in zeros.items()})
        if not self.impact and not self.long_run:
            raise VarError(
                "Give the zero responses as impact={shock: [variables]}, as long_run={shock: "
                "[variables]}, or as both."
            )

    def _rows(self, variables: Sequence[str]) -> dict[str, list[int]]:
        """Each shock's zeros, as rows of the impact stacked on the long-run effects."""
        return {
            shock: [
                offset + position(name, variables)
                for offset, zeros in ((0, self.impact), (len(variables), self.long_run))
                for name in zeros.get(shock, ())
            ]
            for shock in {**self.impact, **self.long_run}
        }

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        rows, n = self._rows(variables), len(variables)
        counts = sorted(((len(zeros), shock) for shock, zeros in rows.items()), reverse=True)
        if len(counts) > n:
            raise VarError(
                f"{len(counts)} shocks are named, but a VAR in {n} variables has only {n} shocks. "
                "Name fewer."
            )
        for needed, (count, shock) in zip(range(n - 1, -1, -1), counts, strict=False):
            if count != needed:
                listed = ", ".join(f"{name} has {number}" for number, name in counts)
                raise VarError(
                    f"The zeros {'over' if count > needed else 'under'}-identify '{shock}': it "
                    f"needs {needed}. With {n} variables, one shock needs {n - 1} zeros, and each "
                    f"further shock needs one fewer than the one before. Here {listed}."
                )
        return tuple(rows)

    def permanent(self, variables: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for names in self.long_run.values() for name in names))

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        rows, n = self._rows(variables), len(variables)
        effects = cholesky = regression.cholesky()
        if self.permanent(variables):
            effects = np.hstack([cholesky, long_run_effects(regression.coefficients, cholesky)])
        effects = np.nan_to_num(effects / np.linalg.norm(effects, axis=2, keepdims=True))
        found: dict[str, np.ndarray] = {}
        failed = np.zeros(len(effects), dtype=bool)
        for shock in sorted(rows, key=lambda name: -len(rows[name])):
            conditions = np.hstack([effects[:, rows[shock]], *found.values()])
            _, singular_values, vectors = np.linalg.svd(conditions)
            failed |= (singular_values < _RANK_TOLERANCE).any(axis=1)
            found[shock] = vectors[:, -1:]
        impact = rotate(cholesky, np.hstack([found[shock] for shock in rows]).mT)
        # Zeros that follow from the stated ones are zeros by assumption too.
        impact[np.abs(impact) < 1e-13 * np.linalg.norm(impact, axis=2, keepdims=True)] = 0.0
        for column, (shock, zeros) in enumerate(rows.items()):
            impact[:, [row for row in zeros if row < n], column] = 0.0
            own_first = sorted(range(n), key=lambda row: variables[row] != shock)
            signs = np.sign(impact[:, own_first, column])
            impact[:, :, column] *= np.take_along_axis(signs, (signs != 0).argmax(1)[:, None], 1)
        impact[failed] = np.nan
        return regression.coefficients, impact
