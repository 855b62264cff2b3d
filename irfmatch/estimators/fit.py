"""The result of matching."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from dsge import Model
from irfcore.results import Result
from irfcore.tables import to_text
from irfmatch.errors import EstimationError
from irfmatch.estimators.comparison import Comparison
from irfmatch.estimators.diagnostics import Diagnostics
from irfmatch.problem.problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """Estimates, their uncertainty, and how well the model matches.

    Attributes:
        estimates: A row for each parameter and derived quantity: `estimate`, `std_error`, the
            interval's `lower` and `upper`, and a `note` ("derived", "at lower bound", "at upper
            bound", "not identified"). A study may add `published` and `published_std_error`.
        criterion: gap' W gap at the estimate, over the `matched` responses.
        covariance: Of the estimates, if the target had draws or a covariance.
        draws: The bootstrap's estimates behind the intervals, if it gave them.
        parameters: All the model's parameters at the estimate.
        settings: What was run, as JSON values: methods, seed, version and hashes of the inputs.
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
    _problem: Problem | None = field(default=None, kw_only=True)

    @property
    def free(self) -> tuple[str, ...]:
        """The estimated parameters."""
        return tuple(self.settings["free"])

    @property
    def model(self) -> Model:
        """The model at the estimate."""
        return problem_of(self).link.model.with_parameters(
            self.estimates["estimate"][list(self.free)].to_dict()
        )

    def to_frame(self) -> pd.DataFrame:
        return self.estimates.copy()

    def summary(self) -> str:
        """The estimates, the diagnostics and the warnings, as text."""
        return "\n".join([self._heading(), "", to_text(self._shown()), "", *self._notes()])

    def plot(self, shock: str | None = None, **options: Any) -> "Figure":
        """The fitted model against the target and its band, for one shock or for all."""
        return self.comparison.plot(shock, **options)

    def save(self, folder: str | os.PathLike[str], *, formats: Sequence[str] = ("png",)) -> Path:
        """Write the tables, result.json, report.html, and figures as png, pdf or svg."""
        from irfmatch.reports.fit_folder import save_fit

        return save_fit(self, folder, formats)

    def __repr__(self) -> str:
        return self.summary()

    def _heading(self) -> str:
        settings = self.settings
        how = "by indirect inference " if settings["estimator"] == "indirect" else ""
        errors, interval = settings["std_errors"], settings["interval"]
        return (
            f"Model {settings['model']} matched {how}to {self.matched} responses with "
            f"{settings['weights']} weights: criterion {self.criterion:.6g}.\n"
            f"Standard errors: {errors}. {100 * settings['level']:g}% intervals: {interval}."
        )

    def _shown(self) -> pd.DataFrame:
        table = self.estimates.dropna(axis="columns", how="all")
        notes = table.pop("note")
        return table.assign(note=notes) if notes.ne("").any() else table

    def _notes(self) -> list[str]:
        return [*self.diagnostics.lines(), *super()._notes()]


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
