"""Models set against a target, without estimating anything."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from irfcore.frames import long_form
from irfcore.results import Drawable
from irfmatch.errors import EstimationError
from irfmatch.estimators.mismatches import mismatches
from irfmatch.estimators.records import Context
from irfmatch.problem.cells import LEVELS, select_cells
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.link import build_link
from irfmatch.problem.models import Matchable, require_model
from irfmatch.problem.periods import period_warnings
from var import Responses

TARGET_COLUMNS = ["target", "std_error", "lower", "upper"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Drawable):
    """A target's responses beside those of one model or several.

    `table` is long: shock, variable, horizon, target, std_error, lower, upper, then a column for
    each model (`model` if there is one). `level` is that of the target's band. Figures show
    shocks and variables under their `labels`, and variables with their `units`, where given.

    The `extra_columns` come last and are not models. A fit has `model_lower` and `model_upper`, a
    band at `model_level`, and `matched`, which says whether a point counts in the criterion.
    """

    table: pd.DataFrame
    level: float = 0.95
    warnings: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    period: str = "Periods"
    extra_columns: Sequence[str] = field(default=(), kw_only=True)
    model_level: float | None = field(default=None, kw_only=True)

    @property
    def models(self) -> tuple[str, ...]:
        later = self.table.columns[len(LEVELS) + len(TARGET_COLUMNS) :]
        return tuple(name for name in later if name not in self.extra_columns)

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self.table["shock"].unique())

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def plot(self, shock: str | None = None, **options: Any) -> Any:
        """The target with its band, and the models, for one shock or for all."""
        return super().plot(shock=shock, **options)

    def _heading(self) -> str:
        return "Root mean squared gap between model and target"

    def _shown(self) -> pd.DataFrame:
        table = self.table.set_index(LEVELS)
        gaps = table[list(self.models)].sub(table["target"], axis=0)
        return (gaps**2).groupby(["shock", "variable"], sort=False).mean() ** 0.5


def extra_column(comparison: Comparison, name: str, default: Any = np.nan) -> pd.Series:
    table = comparison.table
    present = name in comparison.extra_columns and name in table
    return table[name] if present else pd.Series(default, table.index)


def band_columns(model: str) -> tuple[str, str]:
    return f"{model}_lower", f"{model}_upper"


def left_out(comparison: Comparison) -> pd.Series:
    """The rows that could have been matched and were not. An assumed zero is none of them."""
    table = comparison.table
    return (
        extra_column(comparison, "matched", True).eq(False)
        & table["target"].notna()
        & table["std_error"].ne(0)
    )


def compare(
    model: Matchable | Mapping[str, Matchable],
    target: Responses,
    *,
    shocks: Sequence[str] | Mapping[str, Any] | None = None,
    variables: Sequence[str] | Mapping[str, Sequence[str]] | None = None,
    observables: Mapping[str, Any] | None = None,
) -> Comparison:
    """Set a model's responses, at its present parameters, against a target's.

    The options are those of `match`. To compare several models, pass them by name. An option
    that differs among them is then given by the same names, as in
    ``shocks={"ACEL": ["monetary"], "EDO": {"monetary": "e_R"}}``.
    """
    models = dict(model) if isinstance(model, Mapping) else {"model": model}
    frames, warnings = {}, []
    for name, one in models.items():
        if name in (*LEVELS, *TARGET_COLUMNS):
            raise EstimationError(f"A model cannot be named '{name}', a column of the comparison.")
        chosen, shown, formulas = (
            _option_for(name, option, models) for option in (shocks, variables, observables)
        )
        cells = select_cells(target, shocks=chosen, variables=shown)
        link = build_link(require_model(one), cells, chosen, formulas)
        frames[name] = Counterpart(link, cells, ()).frame(np.empty(0))
        prefix = f"{name}: " if len(models) > 1 else ""
        notes = (*one.notices, *period_warnings(one, target), *mismatches(cells, frames[name]))
        warnings += [prefix + text for text in notes]
    return side_by_side(target, frames, Context(), (*target.warnings, *warnings))


def _option_for(name: str, option: Any, models: Mapping[str, Matchable]) -> Any:
    by_model = (
        isinstance(option, Mapping)
        and option.keys() <= models.keys()
        and not any(isinstance(value, str) for value in option.values())
    )
    return option.get(name) if by_model else option


def side_by_side(
    target: Responses,
    models: Mapping[str, pd.DataFrame],
    context: Context,
    warnings: tuple[str, ...] = (),
    extras: Mapping[str, pd.DataFrame] | None = None,
) -> Comparison:
    """The comparison over the responses that some model has; with no model, over all."""
    values = target.values
    shown = np.any([values.columns.isin(f.columns) for f in models.values() or [values]], axis=0)
    shown &= np.isfinite(values.to_numpy()).any(axis=0)
    parts = zip(
        TARGET_COLUMNS, (values, target.std_errors, target.lower, target.upper), strict=True
    )
    frames = {name: values * np.nan if part is None else part for name, part in parts}
    extras = extras or {}
    for name, frame in {**models, **extras}.items():
        aligned = frame.columns.equals(values.columns) and frame.index.equals(values.index)
        frames[name] = frame if aligned else frame.reindex_like(values)
    table = long_form(frames)[shown.repeat(len(values))].reset_index(drop=True)
    if "matched" in extras:
        table["matched"] = table["matched"].astype(bool)
    period = context.period or f"{(target.origin.period or 'period').capitalize()}s"
    return Comparison(
        table,
        target.level,
        warnings,
        context.labels,
        context.units,
        period,
        extra_columns=list(extras),
    )
