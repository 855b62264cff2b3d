"""Which of a target's responses are matched."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import suggestion
from irfmatch.errors import EstimationError
from var import Responses

LEVELS = ["shock", "variable", "horizon"]


@dataclass(frozen=True, eq=False)
class Cells:
    """Points (shock, variable, horizon) of a target, in the order of the stacked vector.

    `rows` and `columns` locate them in the target's frames.
    """

    target: Responses
    shocks: tuple[str, ...]
    variables: tuple[str, ...]
    rows: np.ndarray
    columns: np.ndarray
    zeros: pd.MultiIndex  # responses that are zero by assumption, and so left out
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def labels(self) -> pd.MultiIndex:
        return _labels(self.target, self.rows, self.columns)

    @cached_property
    def periods(self) -> int:
        return int(self.target.values.index.max()) + 1

    def locate(self, shocks: Sequence[str], variables: Sequence[str]) -> np.ndarray:
        """The cells' positions in a flattened array of shape (periods, shocks, variables)."""
        place = np.array(
            [
                shocks.index(shock) * len(variables) + variables.index(variable)
                if shock in self.shocks and variable in self.variables
                else 0
                for shock, variable in self.target.values.columns
            ]
        )
        horizons = self.target.values.index.to_numpy()[self.rows]
        return horizons * len(shocks) * len(variables) + place[self.columns]

    @cached_property
    def values(self) -> np.ndarray:
        return self.target.values.to_numpy()[self.rows, self.columns]

    @cached_property
    def std_errors(self) -> np.ndarray | None:
        if self.target.std_errors is None:
            return None
        return self.target.std_errors.to_numpy()[self.rows, self.columns]

    @cached_property
    def draws(self) -> np.ndarray | None:
        """The target's bootstrap draws, (draws, cells)."""
        if self.target.draws is None:
            return None
        return self.target.draws[:, self.rows, self.columns]

    @cached_property
    def regular_draws(self) -> np.ndarray | None:
        """The draws from which to take means and covariances: those of ratios are trimmed."""
        if not self.target.origin.ratios or self.target.regular_draws is None:
            return self.draws
        return self.target.regular_draws[:, self.rows, self.columns]

    @cached_property
    def covariance(self) -> np.ndarray | None:
        """The covariance that came with the target, or else that of its draws."""
        if self.target.given_covariance is not None:
            return self.square(self.target.given_covariance, "The target's covariance")
        draws = self.regular_draws
        return None if draws is None else np.atleast_2d(np.cov(draws, rowvar=False))

    def sampling_errors(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Up to `count` bootstrap draws minus the estimate, or else normal draws: (draw, cell)."""
        if self.draws is not None:
            return self.draws[:count] - self.values
        if self.covariance is None:
            raise EstimationError("This needs the target's bootstrap draws, or its covariance.")
        variances, directions = np.linalg.eigh(self.covariance)
        root = directions * np.sqrt(np.maximum(variances, 0.0)) @ directions.T
        return rng.standard_normal((count, len(self))) @ root

    def positions_in(self, index: pd.Index, what: str) -> np.ndarray:
        """Where each cell stands in a user's index."""
        if index.nlevels != 3 or not index.is_unique:
            raise EstimationError(
                f"{what} must be labelled by (shock, variable, horizon), each point once: "
                "responses are matched by name, never by position."
            )
        if set(index.names) == set(LEVELS):
            index = index.reorder_levels(LEVELS)
        positions = index.get_indexer(self.labels)
        if (positions < 0).any():
            raise EstimationError(
                f"{what} has no entry for {self.describe(int(np.argmin(positions)))}. Add it, or "
                "leave that response out with `shocks`, `variables` or `horizons`."
            )
        return positions

    def square(self, frame: pd.DataFrame, what: str) -> np.ndarray:
        """The cells' block of a labelled square matrix."""
        block = np.ix_(self.positions_in(frame.index, what), self.positions_in(frame.columns, what))
        return frame.to_numpy(float)[block]

    def describe(self, position: int) -> str:
        shock, variable, horizon = self.labels[position]
        return f"the response of '{variable}' to '{shock}' at horizon {horizon}"


def select_cells(
    target: Responses,
    *,
    shocks: Iterable[str] | Mapping[str, str] | None = None,
    variables: Iterable[str] | None = None,
    horizons: int | Iterable[int] | None = None,
) -> Cells:
    """The target's points in the chosen subset, except those that have no sampling error."""
    if not isinstance(target, Responses):
        raise EstimationError(
            f"The target must be Responses, not a {type(target).__name__}. Get it from "
            "svar.responses(), read_responses(path) or Responses.from_frame(long_frame)."
            + " Only match() takes several targets."
            * isinstance(target, Mapping)
        )
    frame = target.values
    shock_of, variable_of = (frame.columns.get_level_values(level) for level in (0, 1))
    if isinstance(horizons, range) and len(horizons) > len(frame):
        horizons = horizons[: len(frame) + 1]  # It names one that is missing, and may be endless.
    if isinstance(horizons, float):
        raise EstimationError(f"`horizons` must be a whole number or a list, not {horizons!r}.")
    if isinstance(horizons, int | np.integer) and not isinstance(horizons, bool):
        # Asking for more than there are is an error, which names the last.
        horizons = [
            *range(min(horizons, len(frame))),
            *[horizons - 1] * bool(horizons > len(frame)),
        ]
    chosen = np.isfinite(frame.to_numpy()) & np.outer(
        _among(frame.index, horizons, "horizon"),
        _among(shock_of, shocks, "shock") & _among(variable_of, variables, "variable"),
    )
    assumed = np.zeros_like(chosen)
    if target.std_errors is not None:
        assumed = chosen & (target.std_errors.to_numpy() == 0)
    columns, rows = np.nonzero((chosen & ~assumed).T)
    if not len(rows):
        raise EstimationError(
            "No response is left to match. Widen `shocks`, `variables` or `horizons`: points "
            "that are missing or fixed by assumption do not count."
        )
    shown = chosen.any(axis=0)
    return Cells(
        target,
        tuple(dict.fromkeys(shock_of[shown])),
        tuple(dict.fromkeys(variable_of[shown])),
        rows,
        columns,
        _labels(target, *np.nonzero(assumed & (frame.to_numpy() == 0))),
        _without_error(target, assumed & (frame.to_numpy() != 0)),
    )


def _without_error(target: Responses, fixed: np.ndarray) -> tuple[str, ...]:
    """Warn of responses that are left out although no assumption explains their zero error."""
    labels = _labels(target, *np.nonzero(fixed))
    lost = [label for label in labels if label[2] or label[0] not in target.unit_effect]
    if not lost:
        return ()
    shock, variable, horizon = lost[0]
    return (
        f"{len(lost)} response(s) are not zero but have a standard error of zero, and were left "
        f"out. The first is that of '{variable}' to '{shock}' at horizon {horizon}. To match them, "
        "give them standard errors."
        + " If the shock was scaled to that impact, leave its size in the model free, since the "
        "model's responses are to one standard deviation." * (not horizon),
    )


def _among(available: pd.Index, wanted: Any, kind: str) -> np.ndarray:
    if wanted is None:
        return np.ones(len(available), dtype=bool)
    wanted = [wanted] if isinstance(wanted, str) or not np.iterable(wanted) else list(wanted)
    for item in wanted:
        if isinstance(item, bool) or not isinstance(item, Real if kind == "horizon" else str):
            form = "whole numbers" if kind == "horizon" else "names"
            raise EstimationError(f"`{kind}s` must list {form}, not {item!r}.")
        if item not in available:
            remedy = (
                f"Its horizons run from {available.min()} to {available.max()}."
                if kind == "horizon"
                else suggestion(item, available.unique())
            )
            raise EstimationError(f"The target has no {kind} {item!r}. {remedy}")
    return available.isin(wanted)


def _labels(target: Responses, rows: np.ndarray, columns: np.ndarray) -> pd.MultiIndex:
    pairs, horizons = target.values.columns, target.values.index
    return pd.MultiIndex(
        levels=[*pairs.levels, horizons],
        codes=[pairs.codes[0][columns], pairs.codes[1][columns], rows],
        names=LEVELS,
        verify_integrity=False,
    )
