"""Would the target's VAR recover the fitted model from an infinite sample?"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import IrfmatchError
from irfcore.frames import long_form
from irfcore.results import Savable
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.fit import Fit, problem_of, uncertainty_of
from irfmatch.estimators.match import notes_on
from irfmatch.estimators.posterior import Posterior
from irfmatch.postestimation.designs import designs_of
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.linearised import linearise
from irfmatch.problem.problem import Problem
from var.estimation.regression import MAX_LAGS

LARGE = 0.25  # of the interval's width: one standard error, for a normal 95% interval
SKIPPED = "design_bias_skipped"  # the setting in which a study's result gives the reason
_UNCORRECTED = ("direct", "bayesian")
_TOLERANCE = 1e-6  # On ACEL, the search then ends within 0.001 standard errors of the limit.
_QUICK_REGRESSORS = 1000  # Longer lags are tried only on request.
_NAMED = 3


@dataclass(frozen=True, eq=False, repr=False)
class DesignBias(Savable):
    """What direct matching converges to, if the fitted model is the truth.

    Attributes
    ----------
    table
        A row for each parameter and derived quantity. It has the `value` in the fit, the `limit`
        with the target's own lags, their difference `bias`, the size of the bias as a
        `share_of_interval`, and a `note` on the limit.
    limits
        The limits, with a column for each number of lags. The first is the target's own.
    recoverable
        For each matched shock and number of lags, the share of the shock's variance that the VAR's
        variables and those lags explain.
    responses
        A long table with the columns shock, variable, horizon, the target's `std_error` and the
        model's `true` response. Then comes a column such as `limit_4` for each number of lags.
    source
        What generates the infinite sample, in words.
    corrected
        Whether the fit's estimator itself corrects for the VAR's bias.
    warnings
        What the reader should know, such as a bias that is large beside its interval.
    labels, units, period
        What the figure shows, as in a `Comparison`.
    """

    table: pd.DataFrame
    limits: pd.DataFrame
    recoverable: pd.DataFrame
    responses: pd.DataFrame
    source: str
    corrected: bool
    warnings: tuple[str, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    period: str = "Periods"

    @property
    def lags(self) -> tuple[int, ...]:
        """The numbers of lags that were tried. The first is the target's own."""
        return tuple(self.limits.columns.tolist())

    def to_frame(self) -> pd.DataFrame:
        """The `table`: each quantity's `value` and its `limit`."""
        return self.table.copy()

    def plot(self, shock: str | None = None, *, most: int | None = None, **options: Any) -> Any:
        """Draw the true responses against those that an infinite sample would give.

        Parameters
        ----------
        shock
            The shock to draw. By default all are drawn.
        most
            Draw only this many responses: those farthest from the truth, in standard errors.
        **options
            `labels` and `units` replace the names and units that are shown.

        Returns
        -------
        matplotlib.figure.Figure
            The figure. Its `savefig` writes it to a file.
        """
        return super().plot(shock=shock, most=most, **options)

    def _heading(self) -> str:
        return (
            f"What direct matching converges to with {self.lags[0]} lag(s), in an infinite sample "
            f"from {self.source}."
        )

    def _shown(self) -> pd.DataFrame:
        table = self.table.drop(columns="note")
        table.loc[unbiased(table), "bias"] = 0.0
        table = table.round({"share_of_interval": 3})
        if not table["share_of_interval"].notna().any():
            del table["share_of_interval"]
        table = table.join(self.limits.iloc[:, 1:].rename(columns="limit_{}_lags".format))
        return table.join(self.table["note"]) if self.table["note"].ne("").any() else table

    def _further_tables(self) -> list[pd.DataFrame]:
        return [self.recoverable.rename(columns="recoverable_{}_lags".format)]

    def _notes(self) -> list[str]:
        if not self.corrected:
            return []
        return ["This fit's estimator corrects for the VAR's bias, and direct matching does not."]


@check.types
def design_bias(fit: Fit | Posterior, *, lags: int | Sequence[int] | None = None) -> DesignBias:
    """Find what the estimates converge to, if the fitted model is true and the sample is infinite.

    The VAR or the projections are computed exactly from the model's autocovariances, with the
    fitted VAR's other shocks if the model has too few. They are identified as the target was, and
    matched with the fit's weights, bounds and constraints. A shock's recoverable share is the
    R-squared d' S^-1 d, where d is its true impact and S the covariance of the VAR's residuals.

    Parameters
    ----------
    fit
        The result of `match` or of `match_bayesian`, or of a study that matches.
    lags
        The numbers of lags to try beside the target's own. By default two and four times those.

    Returns
    -------
    DesignBias
        Each quantity's `value` and `limit`, the recoverable shares, and the responses.

    Raises
    ------
    EstimationError
        If there is no such limit, as for a table of responses, a fit loaded from disk, or a model
        that lacks one of the VAR's series. The message gives the reason.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> bias = irfmatch.design_bias(fit)
    >>> bool(bias.to_frame()["bias"].abs().max() < 1e-6)
    True
    """
    problem = _direct_problem(fit)
    estimates = fit.estimates.loc[list(problem.names)]
    theta = estimates["estimate"].to_numpy()[: len(problem.box.names)].copy()
    designs = designs_of(problem, theta)
    own = max(design.fitted.lags for design in designs)
    further = _further_lags(lags, own, max(design.population.series for design in designs))
    cells, warnings = problem.cells, [text for design in designs for text in design.warnings]
    frames, minima, shares = {}, {}, {}
    for count in (own, *further):
        try:
            parts = [design.limit(None if count == own else count) for design in designs]
        except EstimationError as error:
            if count == own:
                raise
            warnings.append(f"{count} lags are left out. {error}")
            continue
        frames[count] = pd.concat([one for one, _ in parts], axis=1).reindex_like(
            cells.target.values
        )
        shares[count] = pd.concat([one for _, one in parts])
        goal = frames[count].to_numpy()[cells.rows, cells.columns]
        minima[count] = found = problem.solve(theta, target=goal, tolerance=_TOLERANCE)
        if found.blocked or not found.converged:
            warnings.append(f"With {count} lag(s), the search stopped before it found the limit.")

    names = pd.Index(problem.names, name="parameter")
    local = linearise(problem, minima[own].point)
    limits = pd.DataFrame({n: problem.quantities(one.point) for n, one in minima.items()}, names)
    limits[local.undetermined] = np.nan
    table = pd.DataFrame({"value": estimates["estimate"], "limit": limits[own]}, names)
    table["bias"] = table["limit"] - table["value"]
    table["share_of_interval"] = _share_of_interval(problem, estimates.assign(limit=limits[own]))
    table["note"] = notes_on(problem, local)
    shown: Any = fit.comparison
    result = DesignBias(
        table,
        limits.rename_axis(columns="lags"),
        pd.DataFrame(shares).rename_axis(index="shock", columns="lags"),
        _responses(problem, theta, frames),
        " or ".join(dict.fromkeys(design.source for design in designs)),
        fit.settings["estimator"] not in _UNCORRECTED,
        labels=shown.labels,
        units=shown.units,
        period=shown.period,
    )
    return replace(result, warnings=(*large_bias(result), *dict.fromkeys(warnings)))


def with_design_bias(result: Any) -> Any:
    """Add to a study's result its design bias and any warning, or the reason that it has none."""
    if uncertainty_of(result)[0] is None:
        return result
    try:
        found = design_bias(result)
    except IrfmatchError as error:
        return replace(result, settings={**result.settings, SKIPPED: str(error)})
    # The other warnings qualify that of a large bias, and otherwise matter only in the report.
    warnings = [" ".join(found.warnings)] if large_bias(found) else []
    return replace(
        result,
        analyses={**result.analyses, "design_bias": found},
        warnings=(*result.warnings, *warnings),
    )


def unbiased(table: pd.DataFrame) -> pd.Series:
    """For each quantity, whether its limit equals its value apart from rounding."""
    return table["bias"].abs() <= 1e-6 * table["value"].abs() + 1e-10


def large_bias(result: DesignBias) -> tuple[str, ...]:
    """The warning, if the fit's own estimates have a bias that is large beside their intervals."""
    table = result.table.sort_values("share_of_interval", ascending=False)
    table = table[table["share_of_interval"] > LARGE]
    if result.corrected or table.empty:
        return ()
    misses = [
        f"{name} = {row['limit']:.3g} in place of {row['value']:.3g}"
        for name, row in table.iloc[:_NAMED].iterrows()
    ]
    others = f", and would also miss {', '.join(table.index[_NAMED:])}" * (len(table) > _NAMED)
    shares = result.recoverable.iloc[:, 0]
    cause = (
        f" The VAR's variables can recover only {shares.min():.0%} of the shock {shares.idxmin()}."
    )
    return (
        "The estimates are biased, and more data would not cure it. If the fitted model were true, "
        f"matching on an infinite sample would give {', '.join(misses)}{others}. Each gap is more "
        "than a quarter of the interval's width, so the intervals may miss the truth."
        f"{cause * bool(shares.min() < 0.9)} Try more lags, other variables or restrictions, or an "
        "estimator that corrects for the VAR's bias, such as 'efficient'.",
    )


def _direct_problem(fit: Fit | Posterior) -> Problem:
    """The fit's problem with the model's own responses, whatever its estimator put in for them."""
    problem = uncertainty_of(fit)[0]
    if problem is None and isinstance(fit, Posterior):
        raise EstimationError(
            "The design bias needs the model and the target of a match. This posterior comes from "
            "a likelihood or was loaded from disk. Match the model, or run the study again."
        )
    problem = problem or problem_of(fit)  # type: ignore[arg-type]
    if isinstance(problem.predictor, Counterpart):
        return problem
    predictor = Counterpart(problem.link, problem.cells, problem.box.names)
    return replace(problem, predictor=predictor, simulations=None)


def _further_lags(lags: Any, own: int, variables: int) -> list[int]:
    if lags is None:
        most = min(MAX_LAGS, _QUICK_REGRESSORS // variables)
        return [count for count in (2 * max(own, 1), 4 * max(own, 1)) if count <= most]
    listed = lags if isinstance(lags, Iterable) and not isinstance(lags, str) else [lags]
    return sorted({check.count("lags", count, 1, MAX_LAGS) for count in listed} - {own})


def _share_of_interval(problem: Problem, table: pd.DataFrame) -> np.ndarray:
    """In logs for a parameter that is searched in logs, since its interval is lopsided."""
    points = table[["estimate", "limit", "lower", "upper"]].to_numpy(float, True).T
    count = len(problem.box.names)
    with np.errstate(all="ignore"):
        points[:, :count] = problem.box.to_search(points[:, :count])
        value, limit, lower, upper = points
        return np.where(upper > lower, np.abs(limit - value) / (upper - lower), np.nan)


def _responses(
    problem: Problem, theta: np.ndarray, limits: Mapping[int, pd.DataFrame]
) -> pd.DataFrame:
    target = problem.cells.target
    frames = {
        "std_error": target.values * np.nan if target.std_errors is None else target.std_errors,
        "true": problem.predictor.frame(theta).reindex_like(target.values),
        **{f"limit_{count}": frame for count, frame in limits.items()},
    }
    return long_form(frames).dropna(subset="true").reset_index(drop=True)
