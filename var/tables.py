"""Responses that come as a table: checked, labelled, and aggregated to a longer period."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from irfcore.checks import MAX_HORIZON
from irfcore.errors import suggestion
from irfcore.frames import long_form, response_frame
from var.bands import band_limits
from var.errors import VarError
from var.report import Report, as_report
from var.view import View

KEYS = ["shock", "variable", "horizon"]


def table_fields(
    long: pd.DataFrame, covariance: pd.DataFrame | None, report: Report | Mapping[str, str] | None
) -> dict[str, Any]:
    """The fields of the `Responses` in a long table, as `Responses.from_frame` describes it."""
    table = _checked_table(long)
    report = as_report(report)
    if report and not table.index.isin(report.names, level="variable").any():
        raise VarError(
            f"The table has none of the reported variables {', '.join(report.names)}. A report "
            "does not transform a table. It only says how the table's variables follow from a "
            "model's. Put the transformed responses in the table, or leave the report out."
        )
    if covariance is not None:
        covariance = _checked_covariance(covariance, table)
        if "std_error" not in table:
            variances = pd.Series(np.diag(covariance), covariance.index)
            table["std_error"] = np.sqrt(variances.reindex(table.index))
    shock, shocks = pd.factorize(table.index.get_level_values("shock"))
    variable, variables = pd.factorize(table.index.get_level_values("variable"))
    horizon = table.index.get_level_values("horizon").to_numpy()
    frames = {}
    for name in table:
        cells = np.full((horizon.max() + 1, len(shocks), len(variables)), np.nan)
        cells[horizon, shock, variable] = table[name]
        frames[name] = response_frame(cells, shocks, variables)
    values, errors = frames["value"], frames.get("std_error")
    fields = {"values": values, "std_errors": errors, "covariance": covariance, "report": report}
    if "lower" in frames and "upper" in frames:
        fields |= {"lower": frames["lower"], "upper": frames["upper"], "band": "given"}
    elif errors is not None:
        fields |= band_fields(values, errors, None, "symmetric", 0.95)
    return fields


def band_fields(
    values: pd.DataFrame, errors: pd.DataFrame, draws: np.ndarray | None, band: str, level: float
) -> dict[str, Any]:
    limits = band_limits(values.to_numpy(), errors.to_numpy(), draws, band, level)
    return labelled_band(values, limits, band, level)


def labelled_band(
    values: pd.DataFrame, limits: Sequence[np.ndarray], band: str, level: float
) -> dict[str, Any]:
    lower, upper = (pd.DataFrame(x, values.index, values.columns) for x in limits)
    return {"lower": lower, "upper": upper, "band": band, "level": level}


def _checked_table(long: pd.DataFrame) -> pd.DataFrame:
    """The numeric columns of a long table, indexed by (shock, variable, horizon)."""
    if not isinstance(long, pd.DataFrame) or long.empty:
        raise VarError("Responses need a table with rows of shock, variable, horizon and value.")
    for name in (*KEYS, "value"):
        if list(long.columns).count(name) != 1:
            raise VarError(
                f"The responses need one column '{name}'. {suggestion(name, long.columns)}"
            )

    def refuse(bad: Any, problem: str) -> None:
        if bad.any():
            row = int(np.argmax(bad))
            cells = ", ".join(map(str, long.iloc[row]))
            raise VarError(f"Row {row + 1} of the responses ({cells}) {problem}.")

    refuse(long[KEYS].isna().any(axis=1), "lacks its shock, variable or horizon")
    horizon = pd.to_numeric(long["horizon"], errors="coerce").astype(float)
    refuse(
        ~horizon.between(0, MAX_HORIZON - 1) | (horizon % 1 != 0),
        f"needs a horizon that is a whole number from 0 (the impact) to {MAX_HORIZON - 1}",
    )
    labels = [long["shock"].astype(str), long["variable"].astype(str), horizon.astype(int)]
    table = pd.DataFrame(index=pd.MultiIndex.from_arrays(labels, names=KEYS))
    refuse(table.index.duplicated(), "repeats an earlier row's labels. Keep one of the two")
    for name in ("value", "std_error", "lower", "upper"):
        if name == "value" or (name in long and long[name].notna().any()):
            numbers = pd.to_numeric(long[name], errors="coerce").to_numpy(float, na_value=np.nan)
            open_end = numbers == {"lower": -np.inf, "upper": np.inf}.get(name, 0.0)
            bad = ~np.isfinite(numbers) & ~open_end & long[name].notna()
            refuse(bad, f"has no finite number as {name}")
            table[name] = numbers
    if "std_error" in table:
        refuse(table["std_error"] < 0, "has a negative std_error")
    if table["value"].isna().all():
        raise VarError("The responses' column 'value' is empty.")
    return table


def _checked_covariance(covariance: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(covariance, pd.DataFrame) or any(
        axis.nlevels != 3 or axis.has_duplicates for axis in covariance.axes
    ):
        raise VarError(
            "The covariance must be a frame whose rows and columns are each labelled, once, by "
            "(shock, variable, horizon)."
        )
    if set(covariance.index) != set(covariance.columns):
        raise VarError("The covariance must have the same labels on its rows and its columns.")
    for label in covariance.index:
        if label not in table.index:
            raise VarError(
                f"The covariance has a row {label}, which is not a (shock, variable, horizon) of "
                "the responses."
            )
    matrix = covariance.reindex(columns=covariance.index).to_numpy(float)
    if not np.isfinite(matrix).all():
        raise VarError("The covariance has missing or infinite entries. Fill in the whole matrix.")
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1.0
    correlation = matrix / np.outer(scale, scale)
    if np.abs(correlation - correlation.T).max() > 1e-4:
        raise VarError("The covariance is not symmetric. Check the order of its labels.")
    # The tolerance allows for a singular matrix that was saved with few digits.
    if np.linalg.eigvalsh(correlation)[0] < -1e-4 * len(matrix) ** 0.5:
        raise VarError(
            "The covariance has a negative eigenvalue, which no covariance matrix can have. Check "
            "its entries and their labels."
        )
    labels = covariance.index.set_names(KEYS)
    return pd.DataFrame((matrix + matrix.T) / 2, labels, labels)


def aggregated_table(
    values: pd.DataFrame, errors: pd.DataFrame | None, covariance: pd.DataFrame | None, view: View
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The long form and the covariance. Without one, errors are those of perfect correlation."""
    n, span = len(view.variables), view.span
    impulses = np.broadcast_to(np.eye(span)[:, :, None], (span, span, n))
    weights = view.aggregated(impulses).transpose(2, 0, 1)
    weights = weights[[view.variables.index(name) for _, name in values.columns]]

    def apply(matrices: np.ndarray, frame: pd.DataFrame) -> pd.DataFrame:
        paths = frame.to_numpy().T[:, None, :span]
        sums = np.where(matrices == 0, 0.0, matrices * paths).sum(axis=2)
        return pd.DataFrame(sums.T, values.index[: view.horizon], values.columns)

    worst = None if errors is None or covariance is not None else apply(np.abs(weights), errors)
    long = long_form({"value": apply(weights, values), "std_error": worst})
    known = long["value"].notna().to_numpy()
    if covariance is None:
        return long[known], None
    before = pd.MultiIndex.from_frame(long_form({"value": values[:span]})[KEYS])
    blocks = covariance.reindex(index=before, columns=before).to_numpy()
    blocks = blocks.reshape(len(weights), span, len(weights), span)
    lacking = np.isnan(np.einsum("asas->as", blocks))
    covered = known & ~((weights != 0) & lacking[:, None]).any(axis=2).ravel()
    matrix = np.einsum("ahs,asbt,bkt->ahbk", weights, np.nan_to_num(blocks), weights, optimize=True)
    labels = pd.MultiIndex.from_frame(long.loc[covered, KEYS])
    matrix = matrix.reshape(len(long), -1)[np.ix_(covered, covered)]
    return long[known], pd.DataFrame(matrix, labels, labels)
