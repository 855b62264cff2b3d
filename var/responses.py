"""Impulse responses with their uncertainty: the target of a match."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from irfcore.frames import long_form, response_frame
from irfcore.results import Drawable
from var.bands import ANDERSON_RUBIN, band_limits, check_band, standard_deviation, trimmed
from var.errors import VarError, check
from var.origin import Origin
from var.report import Report
from var.tables import KEYS, aggregated_table, band_fields, labelled_band, table_fields
from var.view import MONTHS, Aggregation, view_of

_UNBOUNDED = (
    "The Anderson-Rubin band is unbounded: at this level, the data do not show that the instrument "
    "moves the variable of the unit effect. Lower the level, or find a stronger instrument."
)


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
    """Impulse responses with their uncertainty, which can be the target of `match`.

    They come from `SVAR.responses`, `local_projections`, `Projections.responses`, `read_responses`
    or `Responses.from_frame`. A response that is zero by assumption is exactly zero, and so is its
    standard error.

    Attributes
    ----------
    values
        The estimates, with a row for each horizon (0 is the impact) and columns (shock, variable).
    std_errors
        The standard errors, labelled like `values`, or None if they are not known.
    lower, upper
        The limits of the band, labelled like `values`, or None if there is no band.
    draws
        The draws that succeeded, as an array of shape (draw, horizon, column), or None.
    covariance
        The covariance of the estimates, with rows and columns labelled by (shock, variable,
        horizon), or None. Unless it was given, it is computed from the draws when you first read
        it.
    report
        The formulas that give the reported variables, if any. `match` applies them to the model.
    svar
        The VAR whose own responses these are, or None.
    warnings
        What you should know before you use the result.
    method
        The name of the estimator, such as "VAR", or None for responses from a table.
    band
        The kind of band, as in `SVAR.responses`, or "given" if a table supplied its limits.
    level
        The nominal coverage of the band.
    bootstrap, block_length
        How the residuals were resampled, or None where that does not apply.
    bias_correction
        Whether the estimates and the draws were corrected for bias.
    seed
        The seed of the draws, or None.
    failed_draws
        The number of draws that failed and were left out.
    set_identified
        Whether the scheme identifies only a set of responses. If so, `match` refuses them.
    unit_effect
        For each shock with a fixed size, the pair (variable, size) of the impact that fixes it. The
        other shocks of a VAR are one standard deviation.
    origin
        Where the responses came from. The estimators use it to repeat the estimation.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> responses = svar.responses(horizon=4, draws=50, jobs=1)
    >>> responses.values["monetary", "output"].round(2).tolist()
    [0.0, -0.1, -0.15, -0.15]
    >>> responses.draws.shape
    (50, 4, 3)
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
        """The covariance that was supplied with the responses, or None if there was none."""
        given = vars(self)["covariance"]
        return None if isinstance(given, _FromDraws) and given.origin is self.origin else given

    @cached_property
    def regular_draws(self) -> np.ndarray | None:
        """The draws to use for means and covariances, or None if there are no draws.

        They equal `draws`, except for a shock whose unit effect divides by a noisy estimate. Such a
        ratio has no variance, so its outer 2.5% on each side are clipped and its draws are
        rescaled.
        """
        if self.draws is None:
            return None
        return _regular(self.draws, self.values.columns, self.origin)

    @cached_property
    def _draws_covariance(self) -> pd.DataFrame | None:
        if (draws := self.regular_draws) is None:
            return None
        check.memory("The covariance", 2 * draws[0].size ** 2, "Report fewer responses or periods.")
        labels = pd.MultiIndex.from_frame(long_form({"value": self.values})[KEYS])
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
        """The names of the shocks, in order."""
        return tuple(self.values.columns.unique("shock"))

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables that respond, in order."""
        return tuple(self.values.columns.unique("variable"))

    @property
    def horizon(self) -> int:
        """The number of periods, including the impact."""
        return len(self.values)

    def with_band(self, band: str, *, level: float | None = None) -> "Responses":
        """Return the same estimates and draws with another band.

        Parameters
        ----------
        band
            One of "symmetric", "percentile", "hall", "sup-t" and "anderson-rubin". They are
            described in `SVAR.responses`.
        level
            The nominal coverage. By default, it stays as it is.

        Returns
        -------
        Responses
            A copy with new `lower` and `upper` limits. No new draws are made.

        Raises
        ------
        VarError
            If the responses lack what the band needs: standard errors, draws or an instrument.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> responses = svar.responses(draws=50, jobs=1).with_band("percentile", level=0.68)
        >>> responses.band, responses.level
        ('percentile', 0.68)
        """
        level = check.level(self.level if level is None else level)
        notes = tuple(note for note in self.warnings if note != _UNBOUNDED)
        if check_band(band) == ANDERSON_RUBIN:
            limits = self.origin.instrument_ratios().limits(self.values.to_numpy(), level)
            fields = labelled_band(self.values, limits, band, level)
            notes += (_UNBOUNDED,) * bool(np.isinf(limits).any())
        elif self.std_errors is None:
            raise VarError(
                "These responses have no standard errors, so they cannot have a band. Estimate "
                "them with draws, or give their table a std_error column."
            )
        else:
            fields = band_fields(self.values, self.std_errors, self.draws, band, level)
        return replace(self, covariance=self.given_covariance, warnings=notes, **fields)

    def with_period(
        self, period: str, *, own: str | None = None, aggregation: Aggregation = None
    ) -> "Responses":
        """Declare the period of a table of responses, or aggregate it to a longer period.

        An incomplete last period is left out. A covariance is aggregated exactly. Without one, the
        standard errors are the largest that those of the shorter period allow.

        Parameters
        ----------
        period
            The period of the result: "month", "quarter" or "year".
        own
            The period of the table. By default, it is the period that was declared earlier, or else
            `period`, in which case the numbers do not change.
        aggregation
            How each variable is aggregated, as in `SVAR.responses`.

        Returns
        -------
        Responses
            The responses by `period`.

        Raises
        ------
        VarError
            If `period` is shorter than `own`, or the responses cannot be aggregated because they
            have draws or a unit effect, were estimated by irfmatch, or are shorter than one
            `period`. For estimated responses, use the option `period` of `SVAR.responses`.

        Examples
        --------
        >>> import irfmatch
        >>> import pandas as pd
        >>> table = pd.DataFrame({"horizon": range(6), "value": [6, 5, 4, 3, 2, 1]})
        >>> monthly = irfmatch.Responses.from_frame(table.assign(shock="m", variable="rate"))
        >>> monthly.with_period("quarter", own="month").values["m", "rate"].round(2).tolist()
        [5.0, 2.0]
        """
        own = check.choice("period", own or self.origin.period or period, MONTHS)
        step = max(MONTHS[check.choice("period", period, MONTHS)] // MONTHS[own], 1)
        view = view_of(self.variables, own, max(self.horizon // step, 1), None, period, aggregation)
        notes = self.warnings + view.warnings
        origin = replace(self.origin, period=period, step=step * self.origin.step)
        if step == 1:
            return replace(self, covariance=self.given_covariance, warnings=notes, origin=origin)
        if self.method or self.draws is not None:
            raise VarError(
                "These responses were estimated by irfmatch, so each draw must be aggregated too. "
                f"Estimate them again with responses(period='{period}')."
            )
        if self.unit_effect or self.horizon < step:
            raise VarError(
                f"To be aggregated, a table must cover at least one whole {period} and must have "
                "no unit effect."
            )
        long, covariance = aggregated_table(self.values, self.std_errors, self.covariance, view)
        if "std_error" in long:
            notes += (
                f"The table has no covariance, so the standard errors by {period} are the largest "
                f"that those by {own} allow.",
            )
        return Responses(
            **table_fields(long, covariance, self.report), warnings=notes, origin=origin
        )

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each shock, variable and horizon, with its value and any band.

        The columns are shock, variable, horizon, value and, if they are known, std_error, lower and
        upper.
        """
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
        """Make responses from a table in the long form that `to_frame` returns.

        Parameters
        ----------
        long
            A table with the columns shock, variable, horizon and value, and optionally std_error,
            lower and upper. A row without a value is left out, with a warning.
        covariance
            The covariance of the values, with rows and columns labelled by (shock, variable,
            horizon). Its diagonal gives the standard errors if the table has none.
        report
            The formulas by which the table's variables follow from a model's. They are not applied
            to the table, which must already hold the transformed responses.

        Returns
        -------
        Responses
            The responses, with NaN in the cells that the table lacks. If the table has standard
            errors and no limits, the band is the symmetric one at 95%.

        Raises
        ------
        VarError
            If a column is missing, a row is repeated or invalid, or `covariance` is not a
            covariance matrix of these responses.

        Examples
        --------
        >>> import irfmatch
        >>> import pandas as pd
        >>> table = pd.DataFrame({"horizon": [0, 1], "value": [1.0, 0.5], "std_error": 0.1})
        >>> responses = irfmatch.Responses.from_frame(table.assign(shock="m", variable="rate"))
        >>> responses.upper["m", "rate"].round(2).tolist()
        [1.2, 0.7]
        """
        fields, notes = table_fields(long, covariance, report), []
        if len(blank := long[long["value"].isna()]):
            shock, variable, horizon = blank[KEYS].iloc[0]
            notes.append(
                f"{len(blank)} row(s) of the responses have no value, and are left out. The first "
                f"is that of '{variable}' to '{shock}' at horizon {horizon}."
            )
        return cls(**fields, warnings=tuple(notes))

    def _heading(self) -> str:
        heading = f"Responses to {', '.join(self.shocks)} over {self.horizon} periods"
        if self.method:
            heading += f" by {self.method}"
        if self.band == ANDERSON_RUBIN:
            heading += f", with {100 * self.level:g}% Anderson-Rubin bands"
        elif self.draws is not None:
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
    if settings["band"] == ANDERSON_RUBIN:
        plain = settings | {"band": "symmetric"}
        return summarise_draws(values, draws, shocks, variables, jobs, **plain).with_band(
            ANDERSON_RUBIN
        )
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
