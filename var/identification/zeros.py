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
    """`impact` and `long_run` map each shock to the variables that it does not move.

    With n variables the shocks must have, in some order, n - 1, n - 2, ... zeros (the condition of
    Rubio-Ramirez, Waggoner and Zha). The list may stop early, leaving the rest unidentified;
    name a last shock, which needs no zero, by an empty list. Unless `signs` says otherwise, a shock
    raises on impact the variable of its own name, or else the first that it is free to move.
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
                raise VarError(f"{option} maps shocks to variables, as in {{'demand': ['gdp']}}.")
            self._set(option, {x: text_tuple(f"{option} of '{x}'", v) for x, v in zeros.items()})
        if not self.impact and not self.long_run:
            raise VarError("Give the zero responses as impact={shock: [variables]} or long_run=.")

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
            raise VarError(f"{len(counts)} shocks are named, but {n} variables have only {n}.")
        for needed, (count, shock) in zip(range(n - 1, -1, -1), counts, strict=False):
            if count != needed:
                listed = ", ".join(f"{name} has {number}" for number, name in counts)
                raise VarError(
                    f"The zeros {'over' if count > needed else 'under'}-identify '{shock}': it "
                    f"needs {needed}. With {n} variables the shocks need {n - 1} zeros, then one "
                    f"fewer each; here {listed}."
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
