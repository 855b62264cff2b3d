"""The regressors that are the same in every draw: constant, trend, dummies, exogenous series."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from var.errors import VarError

TRENDS = ("none", "constant", "linear", "quadratic")
_PER_YEAR = {"Y": 1, "Q": 4, "M": 12}


@dataclass(frozen=True, eq=False)
class Deterministic:
    """A polynomial `trend`, seasonal dummies and `series`, which has a row for each of the data."""

    trend: str = "constant"
    seasons: int = 0
    series: pd.DataFrame | None = None
    _bases: dict[tuple[int, int], np.ndarray] = field(default_factory=dict, init=False, repr=False)

    @property
    def has_constant(self) -> bool:
        return self.trend != "none"

    @property
    def names(self) -> tuple[str, ...]:
        powers = ("the constant", "the trend", "the squared trend")[: TRENDS.index(self.trend)]
        seasons = ("a seasonal dummy",) * len(range(self.has_constant, self.seasons))
        return (*powers, *seasons, *(() if self.series is None else self.series.columns))

    def columns(self, rows: int, lags: int) -> np.ndarray:
        """The terms (rows - lags, d), for the periods that follow the initial lags."""
        time = np.arange(lags, rows)[:, None]
        parts = [
            (time / rows) ** np.arange(TRENDS.index(self.trend)),
            time % max(self.seasons, 1) == np.arange(self.has_constant, self.seasons),
        ]
        if self.series is not None:
            if len(self.series) != rows:
                raise VarError(
                    f"The VAR's exogenous series and dummies ({', '.join(self.series.columns)}) "
                    f"have {len(self.series)} rows, but the new sample has {rows}. Use samples of "
                    "the same length, or a VAR without them."
                )
            parts.append(self.series.to_numpy()[lags:])
        return np.hstack(parts)

    def basis(self, rows: int, lags: int) -> np.ndarray:
        """Orthonormal columns with the same span: all that the lag coefficients depend on."""
        if (rows, lags) not in self._bases:
            columns = self.columns(rows, lags)
            basis, triangle = np.linalg.qr(columns)
            redundant = np.abs(np.diag(triangle)) <= 1e-11 * np.linalg.norm(columns, axis=0)
            if redundant.any():
                raise VarError(
                    f"The regressor '{self.names[redundant.argmax()]}' adds nothing: after the "
                    f"first {lags} rows, which serve as lags, it is zero, constant or a "
                    "combination of the other deterministic terms. Leave it out."
                )
            self._bases[rows, lags] = np.ascontiguousarray(basis)
        return self._bases[rows, lags]

    def reach(self, rows: int, lags: int) -> np.ndarray:
        """Over how many horizons each period after the initial lags can be projected.

        A projection stops at the sample's end, and before a dummy switches on or off: the dummy
        dated t cannot absorb an outlier or a break that comes between t and t + h.
        """
        stops = [rows]
        for _, series in () if self.series is None else self.series.items():
            changes = np.flatnonzero(np.diff(series.to_numpy())) + 1
            stops += changes.tolist() if len(changes) <= 2 else []
        ends, time = np.unique(stops), np.arange(lags, rows)
        return ends[np.searchsorted(ends, time, side="right")] - time

    def without_unused(self, lags: int) -> "Deterministic":
        """Drop the series that are zero once `lags` rows serve as lags, as an early dummy is."""
        if self.series is None:
            return self
        return replace(self, series=self.series.loc[:, self.series.iloc[lags:].any()])


def _as_periods(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.DatetimeIndex) and len(index) > 1:
        steps = set(np.diff(index.year * 12 + index.month))
        for unit, count in _PER_YEAR.items():
            if steps == {12 // count}:
                return index.tz_localize(None).to_period(unit)
    return index


def periods_per_year(index: pd.Index) -> int:
    """1, 4 or 12; or 0 if the rows are not dated by year, quarter or month."""
    index = _as_periods(index)
    return _PER_YEAR.get(index.freqstr.split("-")[0], 0) if isinstance(index, pd.PeriodIndex) else 0


def read_dummies(dummies: Sequence[str], index: pd.Index) -> tuple[int, dict[str, np.ndarray]]:
    """The number of seasons, and a column for each period ("2020Q2") or span ("2008Q3:2009Q2")."""
    index = _as_periods(index)
    seasons, columns = 0, {}
    for dummy in map(str, dummies):
        if dummy == "seasonal":
            seasons = periods_per_year(index)
            if seasons < 2:
                raise VarError(
                    "Seasonal dummies need quarterly or monthly dates. Give the data a "
                    "PeriodIndex, or pass the dummies as exogenous series."
                )
            continue
        first, colon, last = dummy.partition(":")
        start = _position(first, dummy, index) if first.strip() or not colon else 0
        end = _position(last, dummy, index) if last.strip() else len(index) if colon else start
        if end < start:
            raise VarError(f"The dummy '{dummy}' ends before it starts. Swap its two periods.")
        rows = np.arange(len(index))
        columns[f"dummy {dummy}"] = ((rows >= start) & (rows <= end)).astype(float)
    return seasons, columns


def _position(label: str, dummy: str, index: pd.Index) -> int:
    matches = np.flatnonzero(index.astype(str).str.upper() == label.strip().upper())
    if not len(matches):
        raise VarError(
            f"The dummy '{dummy}' names no period of the data, which run from {index[0]} to "
            f"{index[-1]}. Write 'seasonal', one period such as '{index[-1]}', or a span as "
            "FIRST:LAST."
        )
    return int(matches[0])
