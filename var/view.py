"""From the responses of the data's series to those that are shown: aggregated, sized, reported."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from irfcore.checks import MAX_HORIZON
from var.errors import VarError, check
from var.report import Report, as_report
from var.unused import unused

MONTHS = {"month": 1, "quarter": 3, "year": 12}
RULES = ("mean", "sum", "last", "growth")

Aggregation: TypeAlias = str | Mapping[str, str] | None


@dataclass(frozen=True, eq=False)
class View:
    """`horizon` periods, each of `step` periods of the data, with a rule for each variable.

    The shock comes at the start of the first. The report is applied last, so that its formulas
    are in the longer period, as they are for a model.
    """

    variables: tuple[str, ...]
    horizon: int
    report: Report | None
    period: str | None
    step: int
    rules: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def span(self) -> int:
        """How many of the data's periods are needed."""
        return self.horizon * self.step

    @property
    def names(self) -> tuple[str, ...]:
        return self.report.names if self.report else self.variables

    def aggregated(self, paths: np.ndarray) -> np.ndarray:
        """From (..., span, shock, variable) to (..., horizon, shock, variable)."""
        if self.step == 1:
            return paths
        rules = np.array(self.rules)
        paths = np.where(rules == "growth", paths.cumsum(axis=-3), paths)
        parts = paths.reshape(*paths.shape[:-3], -1, self.step, *paths.shape[-2:])
        out = np.where(rules == "last", parts[..., -1, :, :], parts.mean(axis=-3))
        out = np.where(rules == "growth", np.diff(out, axis=-3, prepend=0.0), out)
        return out * np.where(rules == "sum", self.step, 1)

    def reported(self, paths: np.ndarray) -> np.ndarray:
        return self.report.bind(self.variables)(paths) if self.report else paths

    def __call__(
        self, paths: np.ndarray, shocks: tuple[str, ...], sizes: Mapping[str, tuple[str, float]]
    ) -> np.ndarray:
        """`sizes` are unit effects. They hold in `paths`, and must hold in the longer period."""
        paths = self.aggregated(paths)
        for shock, (variable, size) in sizes.items() if self.step > 1 else ():
            own, row = paths[..., shocks.index(shock), :], self.variables.index(variable)
            own[:] = own / own[..., :1, row : row + 1] * size
        return self.reported(paths)


def view_of(
    variables: tuple[str, ...],
    own_period: str | None,
    horizon: int,
    report: Report | Mapping[str, str] | None,
    period: str | None,
    aggregation: Aggregation,
) -> View:
    """Check the options that say how responses are shown, for data dated by `own_period`."""
    step, report = _step(own_period, period), as_report(report)
    if check.horizon(horizon) * step > MAX_HORIZON:
        raise VarError(
            f"{horizon} {period}s are {horizon * step:,} {own_period}s; the limit is "
            f"{MAX_HORIZON:,}. Ask for a shorter horizon."
        )
    if isinstance(aggregation, Mapping):
        check.among(aggregation, variables, "In aggregation, the VAR has no variable")
        rules = [aggregation.get(name, "mean") for name in variables]
    else:
        rules = ["mean" if aggregation is None else aggregation] * len(variables)
    checked = tuple(check.choice("aggregation", rule, RULES) for rule in rules)
    notes = () if step > 1 else unused("no longer period is asked for", aggregation=aggregation)
    if report:
        report.bind(variables)
    return View(variables, int(horizon), report, period or own_period, step, checked, notes)


def _step(own: str | None, wanted: str | None) -> int:
    if wanted is None:
        return 1
    check.choice("period", wanted, MONTHS)
    if own is None:
        raise VarError(
            f"Responses by {wanted} need data that are dated by month, quarter or year, and these "
            "are not. Read them with read_data, or give the frame a PeriodIndex."
        )
    if MONTHS[wanted] < MONTHS[own]:
        raise VarError(
            f"Data by {own} cannot give responses by {wanted}. Choose a period that is at least as "
            "long as that of the data."
        )
    return MONTHS[wanted] // MONTHS[own]
