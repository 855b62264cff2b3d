"""Shocks known only by the signs of their effects: a set of responses, not a point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from irfcore.checks import MAX_DRAWS, MAX_HORIZON
from var.errors import VarError, check
from var.estimation.dynamics import propagate
from var.estimation.regression import Regression
from var.identification.scheme import FittedVar, Scheme, position, rotate, sign_of, text_mapping

_TRIED_AT_ONCE = 200
_ENOUGH = 1000
_COMPARED_PERIODS = 20


@dataclass(frozen=True, kw_only=True)
class SignRestrictions(Scheme):
    """Identify shocks by the signs of their responses.

    Signs identify a set of responses and not a single one, so `match` refuses them as a target. Use
    `compare` to see whether a model lies in the band.

    Rotations of the shocks are drawn uniformly, and those that meet the restrictions are kept. The
    estimate is the one whose first 20 periods of responses are nearest to the median (the rule of
    Fry and Pagan). Each bootstrap draw takes one such rotation at random, so the bands reflect both
    the sampling error and the width of the set.

    Parameters
    ----------
    signs
        This must be left out, because the restrictions already fix the sign of each shock.
    unit_effect
        The size of each shock, as in `Scheme`. Its variable must have a restricted sign.
    restrictions
        For each shock, the sign ("+" or "-") of the response of each restricted variable. The key
        "cum(x)" restricts the running sum of x.
    periods
        The number of periods, starting with the impact, in which the signs must hold.
    rotations
        The most rotations to try on each sample. A draw fails if none meets the restrictions.
    seed
        The seed of the rotations for the estimate. The draws use the seed of `SVAR.responses`.

    Raises
    ------
    VarError
        If a shock has no restriction, or `signs` or `unit_effect` conflicts with the restrictions.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> scheme = irfmatch.SignRestrictions(
    ...     restrictions={"monetary": {"interest_rate": "+", "inflation": "-"}}, periods=4
    ... )
    >>> svar = irfmatch.fit_svar(data, lags=2, identification=scheme)
    >>> responses = svar.responses(horizon=4, draws=0)
    >>> (responses.values["monetary", "inflation"] < 0).tolist()
    [True, True, True, True]
    """

    restrictions: Mapping[str, Mapping[str, str]]
    periods: int = 1
    rotations: int = 20_000
    seed: int = 0

    set_identified: ClassVar[bool] = True
    failure: ClassVar[str] = (
        "no rotation met the sign restrictions. Raise `rotations`, or restrict fewer responses or "
        "periods"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.restrictions, Mapping) or not self.restrictions:
            raise VarError(
                "restrictions maps shocks to signs, so it must be a dict such as {'monetary': "
                "{'rate': '+'}}."
            )
        checked = {
            shock: text_mapping(f"The restrictions of '{shock}'", signs, "{'rate': '+'}")
            for shock, signs in self.restrictions.items()
        }
        self._set("restrictions", checked)
        for shock, signs in checked.items():
            if not signs:
                raise VarError(f"The shock '{shock}' has no sign restriction. Give it one.")
        if self.signs:
            raise VarError("The restrictions already fix each shock's sign. Leave out `signs`.")
        for shock, (variable, _) in self.unit_effect.items():
            if shock in checked and not {variable, f"cum({variable})"} & checked[shock].keys():
                raise VarError(
                    f"The unit effect of '{shock}' needs a variable whose sign is restricted, or "
                    f"else it reverses some draws and not others. Restrict '{variable}'."
                )
        check.count("periods", self.periods, 1, MAX_HORIZON)
        check.count("rotations", self.rotations, 1, MAX_DRAWS)
        check.count("seed", self.seed, 0, 2**64)

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        if len(self.restrictions) > len(variables):
            raise VarError(
                f"A VAR in {len(variables)} variables has at most {len(variables)} shocks. Name "
                "fewer shocks in restrictions."
            )
        self._conditions(variables)
        return tuple(self.restrictions)

    def _conditions(self, variables: Sequence[str]) -> list[tuple[list[int], np.ndarray]]:
        """For each shock, columns of (responses, cumulated responses) and their signs."""
        known = [*variables, *(f"cum({name})" for name in variables)]
        return [
            (
                [position(name, known) for name in signs],
                np.array([sign_of(f"The sign of '{name}'", sign) for name, sign in signs.items()]),
            )
            for signs in self.restrictions.values()
        ]

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        cholesky, n = regression.cholesky(), len(variables)
        conditions = self._conditions(variables)
        paths = propagate(
            regression.coefficients, cholesky, n, max(self.periods, _COMPARED_PERIODS)
        )
        directions = np.full((len(paths), n, len(conditions)), np.nan)
        for draw in np.flatnonzero(np.isfinite(paths).all(axis=(1, 2, 3))):
            early = paths[draw, : self.periods]
            both = np.concatenate([early, early.cumsum(axis=0)], axis=2)
            bounds = [np.hstack(list(both[:, :, columns] * signs)) for columns, signs in conditions]
            if rng is None:
                found = self._admissible(bounds, np.random.default_rng(self.seed), _ENOUGH)
                found = _nearest_median(found, paths[draw, :_COMPARED_PERIODS])
            else:
                found = self._admissible(bounds, rng, 1)
            if len(found):
                directions[draw] = found[0].T
        return regression.coefficients, rotate(cholesky, directions)

    def _admissible(
        self, bounds: list[np.ndarray], rng: np.random.Generator, wanted: int
    ) -> np.ndarray:
        """Orthonormal rows q (found, shock, n), uniform among those with q @ bounds >= 0."""
        found = []
        for tried in range(0, self.rotations, _TRIED_AT_ONCE):
            count = min(_TRIED_AT_ONCE, self.rotations - tried)
            rows = rng.standard_normal((count, len(bounds), len(bounds[0])))
            for shock, bound in enumerate(bounds):
                row, earlier = rows[:, shock], rows[:, :shock]
                row -= np.einsum("bsn,bs->bn", earlier, np.einsum("bsn,bn->bs", earlier, row))
                row /= np.linalg.norm(row, axis=1, keepdims=True)
                effects = row @ bound
                # A shock with every sign wrong is as good as one with every sign right.
                reverse = (effects <= 0).all(axis=1)
                row[reverse] *= -1
                rows = rows[reverse | (effects >= 0).all(axis=1)]
            found.append(rows)
            if sum(map(len, found)) >= wanted:
                break
        return np.concatenate(found)

    def warnings(self, svar: FittedVar) -> tuple[str, ...]:
        """Warn that the responses are only one member of a set."""
        return (
            "Sign restrictions identify a set of responses. The estimate is one member of that "
            "set, and the bands depend on how the rotations are drawn. You can compare a model "
            "with these responses, but you cannot match it to them.",
        )


def _nearest_median(rows: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """Order `rows` (found, shock, n) by their responses' standardised distance from the median."""
    if len(rows) < 2:
        return rows
    responses = (rows @ np.hstack(list(paths))).reshape(len(rows), -1)
    spread = responses.std(axis=0)
    gaps = (responses - np.median(responses, axis=0)) / np.where(spread > 0, spread, np.inf)
    return rows[np.argsort((gaps**2).sum(axis=1), kind="stable")]
