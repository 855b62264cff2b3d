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

    `compare` and `counterfactual` return one, and a result of matching has one as its `comparison`.
    It prints the root mean squared gap between each model and the target.

    Attributes
    ----------
    table
        A long table with the columns shock, variable, horizon, target, std_error, lower and upper.
        Then comes a column for each model, which is named `model` if there is only one.
    level
        The level of the target's band.
    warnings
        What the reader should know, such as signs or units that seem to differ.
    labels
        The names that figures show for the shocks and the variables.
    units
        The unit of each variable, for figures.
    period
        What figures call the periods, such as "Quarters".
    extra_columns
        The last columns of the table, which are not models. A fit has `model_lower` and
        `model_upper`, which are the model's band, and `matched`, which says whether a point counts
        in the criterion.
    model_level
        The level of the model's band, or None if there is no such band.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> comparison = irfmatch.compare(study.model(), study.target())
    >>> list(comparison.table.columns)
    ['shock', 'variable', 'horizon', 'target', 'std_error', 'lower', 'upper', 'model']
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
        """The names of the table's columns that hold a model's responses."""
        later = self.table.columns[len(LEVELS) + len(TARGET_COLUMNS) :]
        return tuple(name for name in later if name not in self.extra_columns)

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of the shocks in the table."""
        return tuple(self.table["shock"].unique())

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def plot(self, shock: str | None = None, **options: Any) -> Any:
        """Draw the target with its band, and the models against it.

        Parameters
        ----------
        shock
            The shock to draw. By default each shock gets a column of panels.
        **options
            `labels` and `units` replace the names and units that are shown. ``changes=True`` draws
            a counterfactual minus the fitted model.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Its `savefig` writes it to a file.
        """
        return super().plot(shock=shock, **options)

    def _heading(self) -> str:
        return "Root mean squared gap between model and target"

    def _shown(self) -> pd.DataFrame:
        table = self.table.set_index(LEVELS)
        gaps = table[list(self.models)].sub(table["target"], axis=0)
        return (gaps**2).groupby(["shock", "variable"], sort=False).mean() ** 0.5


def extra_column(comparison: Comparison, name: str, default: Any = np.nan) -> pd.Series:
    """One of the columns that are not models, or `default` if the table lacks it."""
    table = comparison.table
    present = name in comparison.extra_columns and name in table
    return table[name] if present else pd.Series(default, table.index)


def band_columns(model: str) -> tuple[str, str]:
    return f"{model}_lower", f"{model}_upper"


def left_out(comparison: Comparison) -> pd.Series:
    """The rows that could have been matched and were not. Assumed zeros do not count."""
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
    """Set a model's responses beside a target's, without estimating anything.

    Parameters
    ----------
    model
        A `Model` or a `FunctionModel`, which keeps its present parameters. To compare several
        models, pass a dict from their names.
    target
        The responses to compare with, from a VAR, from projections or from `read_responses`.
    shocks, variables, observables
        What to compare, as in `match`. An option that differs among the models is a dict from their
        names, as in ``shocks={"ACEL": ["monetary"], "EDO": {"monetary": "e_R"}}``.

    Returns
    -------
    Comparison
        The responses of the target and of each model, as a table that can be drawn.

    Raises
    ------
    EstimationError
        If a model lacks one of the chosen shocks or variables.
    SolutionError
        If a model has no unique stable solution.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> model = study.model()
    >>> models = {"habit": model, "no habit": model.with_parameters({"habit": 0})}
    >>> irfmatch.compare(models, study.target()).models
    ('habit', 'no habit')
    """
    models = dict(model) if isinstance(model, Mapping) else {"model": model}
    frames, warnings = {}, []
    for name, one in models.items():
        if name in (*LEVELS, *TARGET_COLUMNS):
            raise EstimationError(
                f"A model cannot be named '{name}', because the comparison has a column of that "
                "name. Rename the model."
            )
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
    """Compare the responses that at least one model has, or all if there is no model."""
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
