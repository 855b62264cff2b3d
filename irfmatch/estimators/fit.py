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
    """Estimates, their uncertainty, and how well the model matches.

    Attributes:
        estimates: A row for each parameter and derived quantity: `estimate`, `std_error`, the
            interval's `lower` and `upper`, and a `note` ("derived", "at lower bound", "at upper
            bound", "at determinacy edge", "at constraint", "not identified"). A study may add
            `published` and `published_std_error`.
        criterion: gap' W gap at the estimate, over the `matched` responses.
        covariance: Of the estimates, if the target had draws or a covariance.
        draws: The bootstrap's estimates behind the intervals, if it gave them.
        boundary_draws: Its second set, if a bound or an edge holds the estimate.
        comparison: The target beside the fitted model and its band, matched or not.
        analyses: Results that a study derived from this one, by name. `save` writes their tables
            and figures; `load_result` does not read them back.
        parameters: All the model's parameters at the estimate.
        settings: What was run, as JSON values: methods, seed, version and hashes of the inputs.
        converged: Whether the search that gave the estimate met its tolerance.
        iterations, evaluations: The steps and the model's solutions in the searches from all
            starting values, without the refits. These three are None in a fit saved without them.
        seconds: How long the estimate and its intervals took. It is not saved, so that the same
            seed gives the same files, and is NaN in a loaded fit.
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
        """The estimated parameters."""
        return tuple(self._record.free)

    @property
    def model(self) -> Any:
        """The model at the estimate."""
        return problem_of(self).link.model.with_parameters(
            self.estimates["estimate"][list(self.free)].to_dict()
        )

    def to_frame(self) -> pd.DataFrame:
        return self.estimates.copy()

    def intervals(self, level: float | None = None) -> pd.DataFrame:
        """`lower` and `upper` at another level, by the same method and from the same draws."""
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
        """The fitted model against the target, for one shock or for all.

        With kind="estimates", each estimate with its intervals, beside any published one.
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
    """What further estimation needs, which a saved fit does not carry."""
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
