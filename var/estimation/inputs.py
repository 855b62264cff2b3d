"""From what users pass, a frame, an array or a statsmodels fit, to checked numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from var.errors import VarError, check
from var.estimation.deterministic import TRENDS, Deterministic, read_dummies

MAX_VARIABLES = 200
MAX_ROWS = 1_000_000

_STATSMODELS_TRENDS = dict(zip(("n", "c", "ct", "ctt"), TRENDS, strict=True))
_WRITTEN_DATES: dict[str, Callable[[list[str]], pd.Index]] = {
    r"\d{4}-?[Qq][1-4]": lambda labels: pd.PeriodIndex(labels, freq="Q"),
    r"\d{4}-\d\d-\d\d": pd.DatetimeIndex,
}

Exogenous: TypeAlias = pd.DataFrame | pd.Series | np.ndarray | Sequence[str] | None


@dataclass(frozen=True, eq=False)
class Inputs:
    """`sample` has the `variables` and then the instruments. `lags` is a statsmodels fit's."""

    sample: np.ndarray
    index: pd.Index
    variables: tuple[str, ...]
    deterministic: Deterministic
    notes: tuple[str, ...]
    lags: int | None


def read_inputs(
    data: Any,
    trend: str | None,
    exogenous: Exogenous,
    dummies: Sequence[str],
    instruments: Sequence[str] = (),
) -> Inputs:
    lags = None
    if hasattr(data, "k_ar") and hasattr(data, "endog_lagged"):
        lags, trend = int(data.k_ar), trend or _STATSMODELS_TRENDS[data.trend]
        exogenous = data.exog if exogenous is None else exogenous
        data = pd.DataFrame(data.endog, data.model.data.row_labels, data.names)
    trend = check.choice("trend", "constant" if trend is None else trend, TRENDS)
    frame, given = _with_exogenous(as_frame(data, "y"), exogenous)
    check.among([*given, *instruments], frame.columns, "The data have no column")
    if both := set(given) & set(instruments):
        raise VarError(
            f"'{min(both)}' is exogenous, so no residual is correlated with it and it cannot be an "
            "instrument too. Give it only one role."
        )
    variables = tuple(name for name in frame if name not in (*given, *instruments))
    if not 1 <= len(variables) <= MAX_VARIABLES:
        raise VarError(
            f"A VAR takes from 1 to {MAX_VARIABLES} series, and the data have {len(variables)}. "
            "Choose the columns to use, and check that each row is a period and each column a "
            "series."
        )
    frame, notes = _complete_rows(numeric(frame), [*variables, *given])
    seasons, columns = read_dummies([dummies] if isinstance(dummies, str) else dummies, frame.index)
    series = frame[given].assign(**columns) if given or columns else None
    sample = np.array(_values(frame, [*variables, *instruments]), order="C")
    terms = Deterministic(trend, seasons, series)
    return Inputs(sample, frame.index, variables, terms, notes, lags)


def read_sample(data: Any, names: list[str], complete: int) -> tuple[np.ndarray, pd.Index]:
    """Other data for a specification: a frame, or an array of the columns `names` in order.

    The first `complete` columns must have no gaps.
    """
    index = None
    if isinstance(data, pd.DataFrame):
        frame = as_frame(data, "y")
        check.among(names, frame.columns, "The data have no column")
        data, index = frame[names], frame.index
        if any(kind.kind != "f" for kind in data.dtypes):
            data = numeric(data)
    sample = shaped(np.array(data, dtype=float, order="C"), names, "(rows", 2)
    index = pd.RangeIndex(len(sample)) if index is None else index
    if len(gaps := np.argwhere(~np.isfinite(sample[:, :complete]))):
        row, column = gaps[0]
        raise VarError(
            f"The series '{names[column]}' is {sample[row, column]} at {index[row]}. "
            "Choose a sample in which every value is finite."
        )
    return sample, index


def shaped(array: np.ndarray, names: list[str], axes: str, dimensions: int) -> np.ndarray:
    if array.ndim != dimensions or array.shape[-1] != len(names):
        raise VarError(
            f"Expected the shape {axes}, {len(names)}), with columns {', '.join(names)}, not "
            f"{array.shape}."
        )
    return array


def as_frame(data: Any, prefix: str) -> pd.DataFrame:
    """A frame with distinct text labels and its rows in order. An array's columns are numbered."""
    if isinstance(data, pd.Series):
        data = data.to_frame(f"{prefix}1" if data.name is None else data.name)
    elif isinstance(data, np.ndarray) and data.ndim in (1, 2):
        data = pd.DataFrame(data).rename(columns=lambda j: f"{prefix}{j + 1}")
    if not isinstance(data, pd.DataFrame):
        raise VarError(
            "Expected a DataFrame with a row for each period, a 2-d array or a fitted statsmodels "
            f"VAR, not a {type(data).__name__}. Read files with irfmatch.read_data."
        )
    if not 1 <= len(data) <= MAX_ROWS:
        raise VarError(f"A VAR takes from 1 to {MAX_ROWS:,} rows, and the data have {len(data):,}.")
    frame = data.set_axis([str(name) for name in data.columns], axis=1)
    if frame.columns.has_duplicates:
        name = frame.columns[frame.columns.duplicated()][0]
        raise VarError(f"Two columns are named '{name}'. Rename one, or leave it out.")
    _check_dates(frame.index)
    return frame


def _written_dates(index: pd.Index) -> pd.Index:
    """The dates in an index of text or of years, as pandas.read_csv leaves them; else the index."""
    if index.dtype.kind in "if":
        if len(index) > 1 and 1500 < index.min() <= index.max() < 2200 and index[0] > index[-1]:
            raise _disorder(index[0], index[-1])
        return index
    if index.dtype.kind != "O" or isinstance(index, pd.PeriodIndex | pd.MultiIndex):
        return index
    for pattern, parse in _WRITTEN_DATES.items():
        if all(re.fullmatch(pattern, str(label)) for label in index):
            try:
                return parse([str(label) for label in index])
            except ValueError:
                break
    # Other spellings are for read_data, but years that only ever fall are plain in any of them.
    years = [re.findall(r"(?<!\d)(?:1[5-9]|2[01])\d\d(?!\d)", str(label)) for label in index]
    if all(len(found) == 1 for found in years) and years[0] > years[-1]:
        raise _disorder(index[0], index[-1])
    return index


def _disorder(earlier: Any, later: Any) -> VarError:
    return VarError(
        f"The data go from {earlier} to {later}. A VAR needs each period once, oldest first: sort "
        "the rows, and fill any gap or choose a sample without it."
    )


def _check_dates(index: pd.Index) -> None:
    index = _written_dates(index)
    if isinstance(index, pd.PeriodIndex):
        steps, usual = np.diff(index.asi8), index.freq.n
    elif isinstance(index, pd.DatetimeIndex) and len(index) > 1:
        steps = np.diff(index.year * 12 + index.month)
        usual = np.median(steps)
        if usual < 1:  # Weekly or daily data, where holidays leave gaps: check the order alone.
            steps, usual = np.sign(np.diff(index.asi8)), 1
    else:
        return
    if (steps != usual).any():
        at = int((steps != usual).argmax())
        raise _disorder(index[at], index[at + 1])


def numeric(frame: pd.DataFrame) -> pd.DataFrame:
    if (frame.dtypes == np.float64).all() and not np.isinf(frame.to_numpy()).any():
        return frame
    columns = {}
    for name, column in frame.items():
        if column.dtype.kind in "Mmc" or isinstance(column.dtype, pd.PeriodDtype):
            raise VarError(
                f"The column '{name}' holds {column.dtype}, not real numbers. Make dates the index."
            )
        numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        bad = ~np.isfinite(numbers) & column.notna().to_numpy()
        if bad.any():
            raise VarError(
                f"The column '{name}' has '{column.iloc[bad.argmax()]}' at "
                f"{frame.index[bad.argmax()]}, which is not a finite number. Correct it, or leave "
                "the column out."
            )
        columns[name] = numbers
    return pd.DataFrame(columns, frame.index)


def _with_exogenous(frame: pd.DataFrame, exogenous: Exogenous) -> tuple[pd.DataFrame, list[str]]:
    """The data with the exogenous series among its columns, and their names."""
    if exogenous is None:
        return frame, []
    if not isinstance(exogenous, pd.DataFrame | pd.Series | np.ndarray):
        return frame, [exogenous] if isinstance(exogenous, str) else list(dict.fromkeys(exogenous))
    given = as_frame(exogenous, "x")
    if isinstance(exogenous, np.ndarray):
        if len(given) != len(frame):
            raise VarError(
                f"The exogenous array has {len(given)} rows, but the data have {len(frame)}. Give "
                "it one row for each row of the data."
            )
        given.index = frame.index
    elif not given.index.equals(frame.index):
        if given.index.has_duplicates or not frame.index.isin(given.index).any():
            raise VarError(
                f"The exogenous series' rows ({given.index[0]} to {given.index[-1]}) do not line "
                f"up with the data's ({frame.index[0]} to {frame.index[-1]}). Give both the same "
                "kind of index, with each period once."
            )
        given = given.reindex(frame.index)
    if len(both := given.columns.intersection(frame.columns)):
        raise VarError(
            f"'{both[0]}' is both in the data and exogenous. Drop it from the data, or write "
            f"exogenous=['{both[0]}']."
        )
    return pd.concat([frame, given], axis=1), list(given.columns)


def _values(frame: pd.DataFrame, names: list[str]) -> np.ndarray:
    """frame[names] as an array, in a tenth of the time."""
    return frame.to_numpy()[:, [frame.columns.get_loc(name) for name in names]]


def _complete_rows(frame: pd.DataFrame, needed: list[str]) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Drop ragged ends, and say so. A gap in between is an error."""
    missing = np.isnan(_values(frame, needed))
    complete = np.flatnonzero(~missing.any(axis=1))
    if not len(complete):
        worst = needed[missing.sum(axis=0).argmax()]
        raise VarError(
            f"No row has a value for every series. '{worst}' has the most missing values, so try "
            "leaving it out."
        )
    kept = frame.iloc[complete[0] : complete[-1] + 1]
    if len(gaps := np.argwhere(missing[complete[0] : complete[-1] + 1])):
        row, column = gaps[0]
        raise VarError(
            f"The series '{needed[column]}' has no value at {kept.index[row]}, inside the sample. "
            "Fill it in, or choose a sample without it."
        )
    if len(kept) == len(frame):
        return kept, ()
    return kept, (
        f"{len(frame) - len(kept)} row(s) at the ends of the data have missing values and were "
        f"left out. The sample is {kept.index[0]} to {kept.index[-1]}.",
    )
