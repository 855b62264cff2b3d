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
    """Responses by horizon (rows; 0 is the impact) and (shock, variable) (columns).

    `draws` is (draw, horizon, column), without the `failed_draws`. `covariance` is labelled by
    (shock, variable, horizon): it is the `given_covariance`, or else is worked out from the draws
    when it is first read. `unit_effect` maps a shock to the
    (variable, size) of the impact that fixes its scale; other shocks are one standard deviation.
    `method` names the estimator, such as "VAR", and is None for responses from a table.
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
        return tuple(self.values.columns.unique("shock"))

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.values.columns.unique("variable"))

    @property
    def horizon(self) -> int:
        return len(self.values)

    def with_band(self, band: str, *, level: float | None = None) -> "Responses":
        """The same estimates and draws with another band, as `SVAR.responses` lists them."""
        level = check.level(self.level if level is None else level)
        notes = tuple(note for note in self.warnings if note != _UNBOUNDED)
        if check_band(band) == ANDERSON_RUBIN:
            limits = self.origin.instrument_ratios().limits(self.values.to_numpy(), level)
            fields = labelled_band(self.values, limits, band, level)
            notes += (_UNBOUNDED,) * bool(np.isinf(limits).any())
        elif self.std_errors is None:
            raise VarError("These responses have no standard errors, so no band. Ask for draws.")
        else:
            fields = band_fields(self.values, self.std_errors, self.draws, band, level)
        return replace(self, covariance=self.given_covariance, warnings=notes, **fields)

    def with_period(
        self, period: str, *, own: str | None = None, aggregation: Aggregation = None
    ) -> "Responses":
        """Responses from a table, by "month", "quarter" or "year".

        If the table's `own` period is shorter, they are aggregated as in `SVAR.responses`, and an
        incomplete last period is left out. Otherwise this only declares their period.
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
                "These responses were estimated here. To aggregate each draw too, ask for them "
                f"with responses(period='{period}')."
            )
        if self.unit_effect or self.horizon < step:
            raise VarError(f"To be aggregated, a table needs a whole {period} and no unit effect.")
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
