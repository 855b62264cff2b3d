"""How well a VAR recovers known impulse responses."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from irfcore.frames import long_form, response_frame
from irfcore.results import Savable
from irfcore.seeds import Seed, child_seed
from montecarlo import grid
from montecarlo.errors import MonteCarloError, check
from montecarlo.grid import Cell, Sizes
from montecarlo.identity import Identity
from montecarlo.processes.fitted_var import shared_shocks
from montecarlo.processes.process import Process, require_process
from var import SVAR, Report, VarError
from var.methods import Fitted, require_fitted, responses_of
from var.report import as_report
from var.unused import without_draws
from var.view import MONTHS, Aggregation, View, view_of

# Relative to the largest response. A band that is zero by assumption must cover a true zero.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class VarAccuracy(Savable):
    """The result of `var_accuracy`.

    Attributes
    ----------
    table
        A row for each sample length (`periods`), `lags`, `shock`, `variable` and `horizon`. It has
        the `true` response, the `median` estimate, the percentiles `lower` and `upper` that enclose
        the share `level` of the estimates, the `bias`, the `rmse` and the number of `replications`
        that succeeded. If there were draws, it also has the `coverage` and the `mean_width` of the
        bands. Columns whose names end in `_mc_error` hold Monte Carlo standard errors.
    failures
        A row for each failed replication, with the columns periods, lags, replication and reason.
    replications
        The number of samples for each pair of sample length and lags.
    draws
        The number of draws behind the bands in each replication.
    level
        The nominal coverage of the bands.
    warnings
        What you should know before you use the result.
    method
        The estimator of the responses, as in `Responses.method`.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> process = irfmatch.VarProcess(svar)
    >>> result = irfmatch.var_accuracy(process, svar, replications=5, horizon=4, draws=0, jobs=1)
    >>> len(result.table), len(result.failures)
    (12, 0)
    """

    table: pd.DataFrame
    failures: pd.DataFrame
    replications: int
    draws: int
    level: float
    warnings: tuple[str, ...] = ()
    method: str | None = "VAR"

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of `table`."""
        return self.table.copy()

    def overview(self) -> pd.DataFrame:
        """Summarise the accuracy of each response over all horizons.

        Horizons at which the VAR's assumptions fix the response are left out.

        Returns
        -------
        pandas.DataFrame
            A row for each (periods, lags, shock, variable). It has the true response at its largest
            absolute value, the mean absolute bias and the mean RMSE. If there were draws, it also
            has the mean and the worst coverage.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> process = irfmatch.VarProcess(svar)
        >>> result = irfmatch.var_accuracy(process, svar, replications=5, draws=0, jobs=1)
        >>> result.overview().columns.tolist()
        ['true_peak', 'mean_abs_bias', 'mean_rmse']
        """
        keys = [*Cell._fields, "shock", "variable"]
        free = self.table["lower"] != self.table["upper"]
        rows = self.table[free] if free.any() else self.table
        statistics: dict[str, Any] = {
            "true_peak": ("true", lambda path: path.iloc[path.abs().argmax()]),
            "mean_abs_bias": ("bias", lambda bias: bias.abs().mean()),
            "mean_rmse": ("rmse", "mean"),
        }
        if self.draws:
            statistics["mean_coverage"] = ("coverage", "mean")
            statistics["worst_coverage"] = ("coverage", "min")
        return rows.groupby(keys, sort=False).agg(**statistics)

    def _heading(self) -> str:
        bands = f", with {100 * self.level:g}% bands from {self.draws} draws" if self.draws else ""
        of = "VAR's responses" if self.method == "VAR" else f"responses by {self.method}"
        return f"Accuracy of the {of}, {self.replications} replications{bands}"

    def _shown(self) -> pd.DataFrame:
        return self.overview()


def var_accuracy(
    process: Process,
    svar: Fitted,
    *,
    replications: int = 1000,
    periods: Sizes | None = None,
    lags: Sizes | None = None,
    horizon: int = 20,
    report: Report | Mapping[str, str] | None = None,
    draws: int = 200,
    bootstrap: str | None = None,
    block_length: int | None = None,
    bias_correction: bool = False,
    band: str | None = None,
    level: float = 0.95,
    method: str = "var",
    period: str | None = None,
    aggregation: Aggregation = None,
    seed: Seed = 0,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> VarAccuracy:
    """Measure how well a VAR recovers known responses, by a Monte Carlo study.

    Each replication draws a sample from `process`, estimates the specification of `svar` on it, and
    compares the responses and their bands with the true responses. Shocks and variables are paired
    by name.

    Parameters
    ----------
    process
        The source of the samples, such as a `ModelProcess` or a `VarProcess`.
    svar
        The `SVAR` or the `Projections` whose specification is estimated on each sample.
    replications
        The number of samples for each pair of `periods` and `lags`.
    periods
        One or more sample lengths, which include the rows that serve as the first lags. The default
        is the length of the data of `svar`.
    lags
        One or more numbers of lags. The default is that of `svar`. Each is studied at every sample
        length, on the same samples.
    horizon, report
        The number of periods and the variables to report, as in `SVAR.responses`.
    draws
        The number of draws for the bands in each replication. With 0, the study is much faster but
        does not measure coverage.
    bootstrap, block_length, bias_correction, band, level
        How the bands are made, as in `SVAR.responses`.
    method
        Either "var" for the VAR's own responses, or "local-projections" for those of
        `local_projections`.
    period, aggregation
        How the responses are aggregated to a longer period, as in `SVAR.responses`.
    seed, jobs, checkpoint, scheduler, progress
        How the replications are run, as in `replicate`.

    Returns
    -------
    VarAccuracy
        The bias, the RMSE and the coverage of each response.

    Raises
    ------
    MonteCarloError
        If the process lacks a series of the VAR or shares no shock with it, the checkpoint belongs
        to another run, or every replication fails.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"))
    >>> result = irfmatch.var_accuracy(
    ...     process, svar, replications=10, periods=[100, 400], draws=0, jobs=1
    ... )
    >>> rmse = result.table.groupby("periods")["rmse"].mean()
    >>> bool(rmse[400] < rmse[100])
    True
    """
    require_fitted(svar, MonteCarloError)
    require_process(process)
    check.among(svar.columns, process.variables, "The process does not generate the VAR's series")
    shocks = shared_shocks(svar, process.shocks)
    report = as_report(report) or Report({name: name for name in svar.variables})
    if period is not None:
        check.choice("period", period, MONTHS)
    view = view_of(svar.variables, svar.period, check.horizon(horizon), report, period, aggregation)
    true = _true_responses(process, svar, shocks, view)
    true[np.abs(true) < _ROUNDING * np.abs(true).max()] = 0.0
    check.count("replications", replications)
    check.memory(
        "The replications",
        replications * true.size,
        "Ask for fewer replications or a shorter horizon.",
    )
    options: dict[str, Any] = {
        "draws": check.draws(draws),
        "bootstrap": bootstrap,
        "block_length": block_length,
        "bias_correction": bias_correction,
        "band": band,
        "level": check.level(level),
    }
    # A mistyped option should be one error now, not a failure in every replication.
    shown = {"method": method, "period": period, "aggregation": aggregation}
    brief: dict[str, Any] = {**options, **shown, "draws": min(draws, 20), "jobs": 1}
    try:
        trial = responses_of(svar, horizon=horizon, **brief)
    except VarError as error:
        raise MonteCarloError(str(error)) from None
    positions = [svar.shocks.index(name) for name in shocks]
    runs = grid.run_grid(
        partial(_replication, process, svar, positions, report, true, options | shown),
        len(svar.data) if periods is None else periods,
        svar.lags if lags is None else lags,
        process,
        replications,
        checkpoint=checkpoint,
        settings=Identity(
            {
                "study": "var",
                **options,
                **{name: value for name, value in shown.items() if value not in (None, "var")},
                "horizon": horizon,
                "report": list(report.formulas.items()),
                "shocks": shocks,
                "variables": svar.variables,
                "true responses": grid.fingerprint(true),
                "VAR": grid.fingerprint(trial.values.to_numpy()),
            },
            plan={"VAR": svar.estimator if isinstance(svar, SVAR) else svar},
        ),
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )

    tables = {}
    for cell, run in runs.items():
        if len(run.indices):
            statistics = _summarise(run.arrays, true, level)
            frames = {k: response_frame(v, shocks, report.names) for k, v in statistics.items()}
            tables[cell] = long_form({**frames}).assign(replications=len(run.indices))
    table = grid.stack_cells(tables)
    idle = [note for note in trial.warnings if " no effect" in note and "no draws" not in note]
    warnings = [
        *process.warnings,
        *(x for x in idle if x not in process.warnings),
        *grid.failure_warnings(runs),
        *_opposite_signs(table),
    ]
    warnings += without_draws(draws, bootstrap=bootstrap, block_length=block_length, band=band)
    for cell, run in runs.items():
        if lost := int(np.sum(run.arrays.get("failed_draws", 0))):
            warnings.append(f"With {cell}, {lost} bootstrap draws in all failed and were left out.")
    return VarAccuracy(
        table, grid.failure_table(runs), replications, draws, level, tuple(warnings), trial.method
    )


def _true_responses(
    process: Process, svar: Fitted, shocks: tuple[str, ...], view: View
) -> np.ndarray:
    """(horizon, shock, variable), with the shocks sized as the VAR sizes them."""
    frame = process.true_responses(view.span)
    true = np.stack([frame[shock][list(svar.variables)] for shock in shocks], axis=1)
    true = view.aggregated(true)
    for shock, (variable, size) in svar.unit_effect.items():
        if shock in shocks:
            impact = true[0, shocks.index(shock), svar.variables.index(variable)]
            if abs(impact) <= _ROUNDING * np.abs(true).max():
                raise MonteCarloError(
                    f"The VAR fixes the size of '{shock}' by its impact on {variable}, which is "
                    "zero in the process. Choose another variable for the unit effect."
                )
            true[:, shocks.index(shock)] *= size / impact
    return view.reported(true)


def _replication(
    process: Process,
    svar: Fitted,
    shocks: list[int],  # positions among the VAR's
    report: Report,
    true: np.ndarray,
    options: dict[str, Any],
    cell: Cell,
    index: int,
    seed: np.random.SeedSequence,
) -> dict[str, Any]:
    """Draw a sample and estimate its responses."""
    sample = process.sample(cell.periods, np.random.default_rng(child_seed(seed, 0)))
    columns = [process.variables.index(name) for name in svar.columns]
    fitted = svar.refit(sample[:, columns], lags=cell.lags)
    horizon, _, variables = true.shape
    plain = options["method"] == "var" and not options["period"]
    if not options["draws"] and plain and isinstance(fitted, SVAR):
        # Labelling the responses and finding the VAR's roots would double the cost.
        point = fitted.stacked_coefficients[None], fitted.impact[None]
        paths = fitted.estimator.responses(*point, horizon)
        if not np.isfinite(paths).all():
            raise MonteCarloError(f"The responses overflow within {horizon} periods.")
        return {"estimate": report.bind(fitted.variables)(paths[0][:, shocks])}
    found = responses_of(
        fitted, horizon=horizon, report=report, seed=child_seed(seed, 1), jobs=1, **options
    )
    if not options["draws"]:
        return {"estimate": found.values.to_numpy().reshape(horizon, -1, variables)[:, shocks]}
    estimate, lower, upper = (
        np.asarray(frame).reshape(horizon, -1, variables)[:, shocks]
        for frame in (found.values, found.lower, found.upper)
    )
    return {
        "estimate": estimate,
        "covered": (lower <= true) & (true <= upper),
        "width": upper - lower,
        "failed_draws": found.failed_draws,
    }


def _summarise(
    arrays: Mapping[str, np.ndarray], true: np.ndarray, level: float
) -> dict[str, np.ndarray]:
    """Statistics as (horizon, shock, variable). A horizon at a time, so that copies stay small."""
    rows = []
    for h, truth in enumerate(true):
        estimates = arrays["estimate"][:, h]
        median, lower, upper = np.quantile(estimates, [0.5, (1 - level) / 2, (1 + level) / 2], 0)
        row = {"true": truth, "median": median, "lower": lower, "upper": upper}
        row |= grid.bias_and_rmse(estimates - truth)
        if "covered" in arrays:
            row |= grid.mean_with_error("coverage", arrays["covered"][:, h])
            row |= grid.mean_with_error("mean_width", arrays["width"][:, h])
        rows.append(row)
    return {name: np.stack([row[name] for row in rows]) for name in rows[0]}


def _opposite_signs(table: pd.DataFrame) -> list[str]:
    """Warn of shocks whose estimated responses mirror the true ones."""
    warnings = []
    for shock, rows in table.groupby("shock", sort=False):
        true, median = rows[["true", "median"]].to_numpy().T
        if true @ median < -0.5 * np.linalg.norm(true) * np.linalg.norm(median):
            warnings.append(
                f"The estimated responses to '{shock}' mostly have the opposite sign to the true "
                "ones. Check that the VAR and the model give this shock the same sign."
            )
    return warnings
