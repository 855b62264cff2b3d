"""Impulse responses with their uncertainty: the target of a match."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from irfcore.checks import MAX_HORIZON
from irfcore.errors import suggestion
from irfcore.frames import long_form, response_frame
from irfcore.results import Drawable
from var.bands import band_limits, standard_deviation, trimmed
from var.errors import VarError, check
from var.origin import Origin
from var.report import Report, as_report

_KEYS = ["shock", "variable", "horizon"]


class _FromDraws(pd.DataFrame):
    """Marks a covariance that `dataclasses.replace` may hand back as if it had been given."""

    _metadata = ["origin"]  # noqa: RUF012


class _Covariance:
    """A field that holds what was given, and otherwise reads as the covariance of the draws."""

    def __get__(self, responses: Any, owner: Any = None) -> pd.DataFrame | None:
        if responses is None:
            return None  # the field's default
        given = responses.given_covariance
        return responses._draws_covariance if given is None else given

    def __set__(self, responses: Any, value: pd.DataFrame | None) -> None:
        vars(responses)["covariance"] = value


@dataclass(frozen=True, eq=False, repr=False)
class Responses(Drawable):
    """Responses by horizon (rows; 0 is the impact) and (shock, variable) (columns).

    `draws` is (draw, horizon, column), without the `failed_draws`. `covariance` is labelled by
    (shock, variable, horizon): it is the `given_covariance`, or else is worked out from the draws
    when it is first read. `unit_effect` maps a shock to the
    (variable, size) of the impact that fixes its scale; other shocks are one standard deviation.
    `method` is "VAR" or "local projections", and None for responses from a table.
    `svar` is the VAR whose own responses these are, if any.
    A response that is zero by assumption is exactly zero, and so is its standard error.
    """

    values: pd.DataFrame
    std_errors: pd.DataFrame | None = None
    lower: pd.DataFrame | None = None
    upper: pd.DataFrame | None = None
    draws: np.ndarray | None = None
    covariance: _Covariance = _Covariance()
    report: Report | None = None
    svar: Any = None
    warnings: tuple[str, ...] = ()
    method: str | None = None
    band: str = "symmetric"
    level: float = 0.95
    bootstrap: str | None = None
    block_length: int | None = None
    bias_correction: bool = False
    seed: int | np.random.SeedSequence | None = None
    failed_draws: int = 0
    set_identified: bool = False
    unit_effect: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    origin: Origin = field(default_factory=Origin, kw_only=True)

    @property
    def given_covariance(self) -> pd.DataFrame | None:
        """The covariance that came with the responses, if any. Reading this costs nothing."""
        given = vars(self)["covariance"]
        return None if isinstance(given, _FromDraws) and given.origin is self.origin else given

    @cached_property
    def regular_draws(self) -> np.ndarray | None:
        """The draws from which to take means and covariances: those of ratios are trimmed."""
        if self.draws is None:
            return None
        return _regular(self.draws, self.values.columns, self.origin)

    @cached_property
    def _draws_covariance(self) -> pd.DataFrame | None:
        if (draws := self.regular_draws) is None:
            return None
        check.memory("The covariance", 2 * draws[0].size ** 2, "Report fewer responses or periods.")
        labels = pd.MultiIndex.from_frame(long_form({"value": self.values})[_KEYS])
        matrix = np.cov(draws.mT.reshape(len(draws), -1), rowvar=False)
        frame = _FromDraws(np.atleast_2d(matrix), labels, labels)
        frame.origin = self.origin
        return frame

    @property
    def bootstrapped(self) -> bool:
        """Whether the draws are a bootstrap's, which repeat the estimator's bias."""
        return self.draws is not None and self.origin.draws == "bootstrap"

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self.values.columns.unique("shock"))

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.values.columns.unique("variable"))

    @property
    def horizon(self) -> int:
        return len(self.values)

    def with_band(self, band: str, *, level: float | None = None) -> "Responses":
        """The same estimates and draws with a symmetric, percentile, hall or sup-t band."""
        if self.std_errors is None:
            raise VarError("These responses have no standard errors, so no band. Ask for draws.")
        level = self.level if level is None else level
        fields = _band_fields(self.values, self.std_errors, self.draws, band, level)
        return replace(self, covariance=self.given_covariance, **fields)

    def to_frame(self) -> pd.DataFrame:
        """Long form: shock, variable, horizon, value and, if known, std_error, lower, upper."""
        frames = {"value": self.values, "std_error": self.std_errors}
        long = long_form(frames | {"lower": self.lower, "upper": self.upper})
        return long[long["value"].notna()].reset_index(drop=True)

    @classmethod
    def from_frame(
        cls,
        long: pd.DataFrame,
        *,
        covariance: pd.DataFrame | None = None,
        report: Report | Mapping[str, str] | None = None,
    ) -> "Responses":
        """Responses from the long form of `to_frame`. Cells that it lacks are NaN.

        A row without a value is left out, with a warning.
        `report` says how the variables, which are already transformed, follow from a model's.
        Without a std_error column, standard errors come from the diagonal of `covariance`.
        """
        fields, notes = table_fields(long, covariance, report), []
        if len(blank := long[long["value"].isna()]):
            shock, variable, horizon = blank[_KEYS].iloc[0]
            notes.append(
                f"{len(blank)} row(s) of the responses have no value, and are left out. The first "
                f"is that of '{variable}' to '{shock}' at horizon {horizon}."
            )
        return cls(**fields, warnings=tuple(notes))

    def _heading(self) -> str:
        heading = f"Responses to {', '.join(self.shocks)} over {self.horizon} periods"
        if self.method:
            heading += f" by {self.method}"
        if self.draws is not None:
            heading += f", with {100 * self.level:g}% {self.band} bands"
            kind = " ".join(filter(None, [self.bootstrap, self.origin.draws]))
            heading += f" from {len(self.draws)} {kind} draws"
        return heading

    def _shown(self) -> pd.DataFrame:
        return self.values


def summarise_draws(
    values: np.ndarray,
    draws: np.ndarray | None,
    shocks: Sequence[str],
    variables: Sequence[str],
    jobs: int | None,
    **settings: Any,
) -> Responses:
    """Label estimates (horizon, shock, variable), with errors and a band from their `draws`."""
    value = response_frame(values, shocks, variables)
    if draws is None:
        return Responses(value, **settings)
    values, draws = values.reshape(len(values), -1), draws.reshape(*draws.shape[:2], -1)
    errors = standard_deviation(_regular(draws, value.columns, settings["origin"]))
    limits = band_limits(values, errors, draws, settings["band"], settings["level"], jobs)
    error, lower, upper = (response_frame(x, shocks, variables) for x in (errors, *limits))
    return Responses(value, error, lower, upper, draws, **settings)


def _regular(draws: np.ndarray, columns: pd.MultiIndex, origin: Origin) -> np.ndarray:
    if origin.ratios:
        draws, ratio = draws.copy(), columns.isin(origin.ratios, level="shock")
        draws[:, :, ratio] = trimmed(draws[:, :, ratio])
    return draws


def table_fields(
    long: pd.DataFrame, covariance: pd.DataFrame | None, report: Report | Mapping[str, str] | None
) -> dict[str, Any]:
    """The fields of the `Responses` in a long table, as `Responses.from_frame` describes it."""
    table = _checked_table(long)
    report = as_report(report)
    if report and not table.index.isin(report.names, level="variable").any():
        raise VarError(
            f"The table has none of the reported variables {', '.join(report.names)}. Here a "
            "report only says how the table's variables follow from a model's: it does not "
            "transform them. Put the transformed responses in the table, or drop the report."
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
        fields |= _band_fields(values, errors, None, Responses.band, Responses.level)
    return fields


def _band_fields(
    values: pd.DataFrame, errors: pd.DataFrame, draws: np.ndarray | None, band: str, level: float
) -> dict[str, Any]:
    limits = band_limits(values.to_numpy(), errors.to_numpy(), draws, band, level)
    lower, upper = (pd.DataFrame(x, values.index, values.columns) for x in limits)
    return {"lower": lower, "upper": upper, "band": band, "level": level}


def _checked_table(long: pd.DataFrame) -> pd.DataFrame:
    """The numeric columns of a long table, indexed by (shock, variable, horizon)."""
    if not isinstance(long, pd.DataFrame) or long.empty:
        raise VarError("Responses need a table with rows of shock, variable, horizon and value.")
    for name in (*_KEYS, "value"):
        if list(long.columns).count(name) != 1:
            raise VarError(
                f"The responses need one column '{name}'. {suggestion(name, long.columns)}"
            )

    def refuse(bad: Any, problem: str) -> None:
        if bad.any():
            row = int(np.argmax(bad))
            cells = ", ".join(map(str, long.iloc[row]))
            raise VarError(f"Row {row + 1} of the responses ({cells}) {problem}.")

    refuse(long[_KEYS].isna().any(axis=1), "lacks its shock, variable or horizon")
    horizon = pd.to_numeric(long["horizon"], errors="coerce").astype(float)
    refuse(
        ~horizon.between(0, MAX_HORIZON - 1) | (horizon % 1 != 0),
        f"needs a whole horizon from 0 (the impact) to {MAX_HORIZON - 1}",
    )
    labels = [long["shock"].astype(str), long["variable"].astype(str), horizon.astype(int)]
    table = pd.DataFrame(index=pd.MultiIndex.from_arrays(labels, names=_KEYS))
    refuse(table.index.duplicated(), "repeats an earlier row's labels. Keep one of the two")
    for name in ("value", "std_error", "lower", "upper"):
        if name == "value" or (name in long and long[name].notna().any()):
            numbers = pd.to_numeric(long[name], errors="coerce").to_numpy(float, na_value=np.nan)
            refuse(~np.isfinite(numbers) & long[name].notna(), f"has no finite number as {name}")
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
        raise VarError("The covariance has a negative eigenvalue, so it is not a covariance.")
    labels = covariance.index.set_names(_KEYS)
    return pd.DataFrame((matrix + matrix.T) / 2, labels, labels)
