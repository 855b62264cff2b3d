"""The result of matching."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, singledispatch
from typing import Any

import numpy as np
import pandas as pd

from irfcore.results import Savable
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.comparison import Comparison
from irfmatch.estimators.diagnostics import Diagnostics
from irfmatch.estimators.model_bands import Uncertainty
from irfmatch.estimators.records import FitRecord
from irfmatch.intervals.levels import spanning_limits
from irfmatch.problem.problem import Problem

_BY = {"indirect": "by indirect inference ", "efficient": "by the efficient estimator "}


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Savable):
    """The result of matching: the estimates, their uncertainty, and how well the model fits.

    `match` returns one, and so does a study that matches. ``save(folder)`` writes its tables,
    figures and report, and `load_result` reads it back.

    Attributes
    ----------
    estimates
        A row for each parameter and derived quantity. The columns are `estimate`, `std_error`, the
        interval's `lower` and `upper`, and a `note`: "derived", "at lower bound", "at upper bound",
        "at determinacy edge", "at constraint", "not identified" or nothing. A study may add
        `published` and `published_std_error`.
    criterion
        The weighted sum of squared gaps between the model and the target, at the estimate.
    matched
        The number of responses in the criterion.
    comparison
        A `Comparison` of the target with the fitted model and its band. It also has the responses
        that were not matched.
    diagnostics
        How well the parameters are identified, the optima found, and where the model misses.
    covariance
        The covariance of the estimates, or None if the target had neither draws nor a covariance.
    draws
        The estimates from the refits behind the intervals, or None if there were no refits.
    parameters
        All the model's parameters at the estimate.
    settings
        What was run, as JSON values: the methods, the seed, the version and hashes of the inputs.
    warnings
        What the reader should know, such as a bound that binds or weak identification.
    converged
        Whether the search that gave the estimate met its tolerance.
    iterations, evaluations
        The numbers of steps and of solutions of the model in the searches from all starting values,
        without the refits. These and `converged` are None in a fit that was saved without them.
    seconds
        How long the estimate and its intervals took. It is not saved, so that the same seed gives
        the same files, and it is NaN in a loaded fit.
    boundary_draws
        A second set of refits if a bound, a constraint or the edge of determinacy holds the
        estimate. The intervals then span both sets.
    analyses
        The results that a study derived from this one, by name. `save` writes their tables and
        figures, but `load_result` does not read them back.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> fit.converged, fit.matched, list(fit.estimates.columns)
    (True, 46, ['estimate', 'std_error', 'lower', 'upper', 'note'])
    """

    estimates: pd.DataFrame
    criterion: float
    matched: int
    comparison: Comparison
    diagnostics: Diagnostics
    covariance: pd.DataFrame | None
    draws: pd.DataFrame | None
    parameters: Mapping[str, float]
    settings: Mapping[str, Any]
    warnings: tuple[str, ...] = ()
    converged: bool | None = field(default=None, kw_only=True)
    iterations: int | None = field(default=None, kw_only=True)
    evaluations: int | None = field(default=None, kw_only=True)
    seconds: float = field(default=math.nan, kw_only=True)
    boundary_draws: pd.DataFrame | None = field(default=None, kw_only=True)
    analyses: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    # For each quantity, the `error` of any Wald interval, and the `lowest` and `highest` value.
    _limits: pd.DataFrame | None = field(default=None, kw_only=True)
    _problem: Problem | None = field(default=None, kw_only=True)
    _uncertainty: Uncertainty | None = field(default=None, kw_only=True)

    @cached_property
    def _record(self) -> FitRecord:
        return FitRecord.read(self.settings)

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the estimated parameters."""
        return tuple(self._record.free)

    @property
    def model(self) -> Any:
        """The model with its parameters at the estimate. A fit loaded from disk has none."""
        return problem_of(self).link.model.with_parameters(
            self.estimates["estimate"][list(self.free)].to_dict()
        )

    def to_frame(self) -> pd.DataFrame:
        return self.estimates.copy()

    def intervals(self, level: float | None = None) -> pd.DataFrame:
        """Give the confidence intervals at any level, by the same method and from the same draws.

        Parameters
        ----------
        level
            The confidence level. The default is the fit's own.

        Returns
        -------
        pandas.DataFrame
            The columns `lower` and `upper`, with a row for each parameter and derived quantity.

        Raises
        ------
        EstimationError
            If the intervals are known only at the fit's own level, as "robust" ones are.

        Examples
        --------
        >>> import irfmatch
        >>> study = irfmatch.load_study("nk")
        >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
        >>> fit.intervals(0.68).columns.tolist()
        ['lower', 'upper']
        """
        if level is None or check.level(level) == self._record.level:
            return self.estimates[["lower", "upper"]].copy()
        method, table = self._record.interval, self.estimates
        if method == "robust" or (method == "hessian" and self._limits is None):
            raise EstimationError(
                f"This fit's {method} intervals are known only at level {self._record.level:g}. "
                f"Estimate it again with level={level:g}."
            )
        errors, lowest, highest = self._known_limits().to_numpy().T
        errors = np.where(table["note"] == "not identified", np.inf, errors)
        sets = [one.to_numpy() for one in (self.draws, self.boundary_draws) if one is not None]
        lower, upper = spanning_limits(table["estimate"].to_numpy(), errors, sets, level)
        ends = {"lower": np.maximum(lower, lowest), "upper": np.minimum(upper, highest)}
        return pd.DataFrame(ends, table.index)

    def plot(self, shock: str | None = None, *, kind: str = "responses", **options: Any) -> Any:
        """Draw the fitted model against the target, or the estimates with their intervals.

        Parameters
        ----------
        shock
            The shock whose responses to draw. By default each shock gets a column of panels.
        kind
            "responses", or "estimates" for the 68% and 95% intervals beside any published
            estimates. That figure takes no other option.
        **options
            `labels` and `units` replace the names and units that are shown.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Its `savefig` writes it to a file.
        """
        if check.choice("kind", kind, ("responses", "estimates")) == "responses":
            return self.comparison.plot(shock, **options)
        if shock is not None or options:
            raise EstimationError("The figure of the estimates takes no shock and no options.")
        return super().plot(kind=kind)

    def _known_limits(self) -> pd.DataFrame:
        if self._limits is not None:
            return self._limits
        # The first release did not save them.
        box = pd.DataFrame(self._record.free).T.reindex(self.estimates.index)
        errors = self.estimates["std_error"] if self.draws is None else np.nan
        bounds = {"lowest": box["lower"].fillna(-np.inf), "highest": box["upper"].fillna(np.inf)}
        return pd.DataFrame({"error": errors, **bounds})

    def _heading(self) -> str:
        record = self._record
        how = _BY.get(record.estimator, "")
        return (
            f"Model {record.model} matched {how}to {self.matched} responses with "
            f"{record.weights} weights: criterion {self.criterion:.6g}.\n"
            f"Standard errors: {record.std_errors}. "
            f"{100 * record.level:g}% intervals: {record.interval}."
        )

    def _shown(self) -> pd.DataFrame:
        table = self.estimates.dropna(axis="columns", how="all")
        notes = table.pop("note")
        return table.assign(note=notes) if notes.ne("").any() else table

    def _notes(self) -> list[str]:
        if self.converged is None:
            return self.diagnostics.lines()
        search = (
            f"The search {'converged' if self.converged else 'did not converge'}. It took "
            f"{self.iterations} steps and {self.evaluations} solutions of the model in all."
        )
        return [search, *self.diagnostics.lines()]


def problem_of(fit: Fit) -> Problem:
    """The fit's problem, which further estimation needs and a saved fit does not carry."""
    if not isinstance(fit, Fit):
        raise EstimationError(f"Expected the Fit that match() returns, not a {type(fit).__name__}.")
    if fit._problem is None:
        raise EstimationError(
            "A fit loaded from disk has its results but not its model or target. Run the study "
            "again, or use load_model(...).with_parameters(fit.parameters)."
        )
    return fit._problem


def at_estimate(fit: Fit) -> tuple[Problem, np.ndarray]:
    return problem_of(fit), fit.estimates["estimate"].to_numpy()[: len(fit.free)].copy()


@singledispatch
def uncertainty_of(result: Any) -> tuple[Problem | None, Uncertainty | None]:
    """What bands on the model need, which only a fresh result of matching has."""
    return None, None


uncertainty_of.register(Fit, lambda fit: (fit._problem, fit._uncertainty))
