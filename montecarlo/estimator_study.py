"""How well an estimator and its intervals recover known parameters."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from irfcore.results import Savable
from irfcore.seeds import Seed, child_seed
from montecarlo import grid
from montecarlo.errors import MonteCarloError, WrongTypeError, check
from montecarlo.grid import Cell, Sizes
from montecarlo.identity import Identity
from montecarlo.processes.process import Process, require_process
from montecarlo.replication import Replications, describe_failures

Estimator = Callable[[pd.DataFrame, int, np.random.SeedSequence], pd.DataFrame]

_REQUIRED = ["estimate", "lower", "upper"]
_REASON = "reason"
_ROW_SIZE = 40
_RATIOS = {"interval_score": "score_ratio", "median_width": "width_ratio", "rmse": "rmse_ratio"}


@dataclass(frozen=True, eq=False, repr=False)
class EstimatorAccuracy(Savable):
    """The result of `estimator_accuracy`.

    Attributes
    ----------
    table
        A row for each sample length (`periods`), `lags`, `method` and `parameter`. It has the
        `true` value, the `median` estimate, the `bias` and the `rmse`. For the intervals, it has
        the `coverage`, the `mean_width`, the `median_width`, the mean `interval_score` and the
        shares that lie wholly `below` and `above` the truth. The column `intervals` counts the
        replications that gave an interval, and `failed` counts the others. Each further numeric
        column of the estimator appears as its mean. Columns whose names end in `_mc_error` hold
        Monte Carlo standard errors.
    estimates
        What the estimator returned, for each sample length, number of lags and replication.
    failures
        A row for each failure, with the columns periods, lags, replication, reason and method. The
        method is empty if the whole replication failed.
    replications
        The number of samples for each pair of sample length and lags.
    level
        The nominal coverage of the intervals.
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> design = {"replications": 2, "draws": 20}
    >>> study = irfmatch.load_study("nk").with_changes({"montecarlo": design})
    >>> result = irfmatch.run_montecarlo(study, estimator=True, jobs=1)
    >>> result.table.set_index("parameter")["true"].head(2).to_dict()
    {'habit': 0.7, 'kappa': 0.1}
    """

    table: pd.DataFrame
    estimates: pd.DataFrame
    failures: pd.DataFrame
    replications: int
    level: float
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of `table`."""
        return self.table.copy()

    def overview(self) -> pd.DataFrame:
        """Summarise the accuracy of each method over all the parameters.

        Each method's interval score, median width and RMSE are divided by those of the first method
        with the same periods and lags, so a ratio below 1 is better than that method. Ratios of two
        zeros or of two infinities are left out.

        Returns
        -------
        pandas.DataFrame
            A row for each (periods, lags, method). It has the median and the worst coverage, the
            parameter with the worst coverage, the medians over the parameters of the three ratios
            (`score_ratio`, `width_ratio` and `rmse_ratio`), and the most failures of any parameter.

        Examples
        --------
        >>> import irfmatch
        >>> design = {"replications": 2, "draws": 20}
        >>> study = irfmatch.load_study("nk").with_changes({"montecarlo": design})
        >>> result = irfmatch.run_montecarlo(study, estimator=True, jobs=1)
        >>> result.overview().index.tolist()
        [(200, 2, 'sandwich')]
        """
        measures = self.table.filter(_RATIOS)  # An older result has no score.
        alike = measures.groupby([self.table[name] for name in (*Cell._fields, "parameter")])
        table = self.table.join((measures / alike.transform(_first)).rename(columns=_RATIOS))
        rows = {
            key: {
                "median_coverage": part["coverage"].median(),
                "worst_coverage": part["coverage"].min(),
                "worst_parameter": part.sort_values("coverage")["parameter"].iloc[0],
                **{name: part[name].dropna().median() for name in map(_RATIOS.get, measures)},
                "failed": part["failed"].max(),
            }
            for key, part in table.groupby([*Cell._fields, "method"], sort=False)
        }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis([*Cell._fields, "method"])

    def _heading(self) -> str:
        return (
            f"Accuracy of the estimator and of its {100 * self.level:g}% intervals, "
            f"{self.replications} replications"
        )

    def _shown(self) -> pd.DataFrame:
        columns = ["true", "bias", "rmse", "coverage", "coverage_mc_error", "median_width"]
        columns += ["interval_score", "interval_score_mc_error", "failed"]
        return self.table.set_index([*Cell._fields, "method", "parameter"]).filter(columns)


def _first(values: pd.Series) -> float:
    return values.iloc[0]


def estimator_accuracy(
    process: Process,
    estimator: Estimator,
    truth: Mapping[str, float],
    *,
    periods: Sizes,
    lags: Sizes,
    replications: int = 1000,
    level: float = 0.95,
    seed: Seed = 0,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> EstimatorAccuracy:
    """Measure how well any estimator recovers known parameters, by a Monte Carlo study.

    Each replication draws a sample from `process` and passes it to `estimator`. Coverage is the
    share of the intervals that contain the truth, among the replications that gave one. The
    interval score of Gneiting and Raftery (2007), for which lower is better, is

        width + 2 / (1 - level) * (the distance from the interval to the truth)

    To study the estimator of a study file, use `run_montecarlo`.

    Parameters
    ----------
    process
        The source of the samples, such as a `ModelProcess`.
    estimator
        A function `estimator(sample, lags, seed_sequence)`, where `sample` is a frame. It returns a
        frame indexed by parameter or by (method, parameter), with the columns `estimate`, `lower`
        and `upper`, such as `Fit.estimates`. Further numeric columns are averaged, and columns of
        text are left out. A column `at_bound` of zeros and ones causes a warning if most fits end
        on a bound. If one method fails, its rows should hold NaN, and a column `reason` may say
        why. If all fail, the function should raise a `ValueError`.
    truth
        The true value of each parameter to study.
    periods
        One or more sample lengths.
    lags
        One or more numbers of lags to pass to the estimator. Each is studied at every sample
        length, on the same samples.
    replications
        The number of samples for each pair of `periods` and `lags`.
    level
        The nominal coverage of the estimator's intervals. It sets the penalty of the interval
        score, and is not passed to the estimator.
    seed, jobs, checkpoint
        How the replications are run, as in `replicate`.
    settings
        Everything that defines the estimator, as a dict of JSON values. It is required with
        `checkpoint`.
    scheduler, progress
        Where the replications run and whether a progress bar is shown, as in `replicate`.

    Returns
    -------
    EstimatorAccuracy
        The bias, the RMSE, the coverage and the interval score of each method and parameter.

    Raises
    ------
    MonteCarloError
        If the estimator returns something other than such a frame, the checkpoint belongs to
        another run, or every replication fails.

    Examples
    --------
    This interval for a mean ignores serial correlation, so it covers the truth too rarely.

    >>> import irfmatch
    >>> import pandas as pd
    >>> def estimator(sample, lags, seed):
    ...     mean, reach = sample["output"].mean(), 1.96 * sample["output"].sem()
    ...     row = {"estimate": mean, "lower": mean - reach, "upper": mean + reach}
    ...     return pd.DataFrame(row, index=["mean"])
    >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"))
    >>> result = irfmatch.estimator_accuracy(
    ...     process, estimator, {"mean": 0.0}, periods=100, lags=1, replications=40, jobs=1
    ... )
    >>> result.table["coverage"].item() < 0.9
    True
    """
    require_process(process)
    check.kind("estimator", estimator, Callable, "a function of a sample, lags and a seed")
    check.kind("truth", truth, Mapping | pd.Series, "a dict of numbers")
    check.kind("settings", settings, Mapping | Identity | None, "a dict")
    true = pd.to_numeric(pd.Series(dict(truth), dtype=object), errors="coerce").astype(float)
    if true.empty or not np.isfinite(true).all():
        raise MonteCarloError(f"truth must give a number for each parameter, not {dict(truth)}.")
    level = check.level(level)
    parameters = tuple(true.index)
    # Each estimate becomes a row of a long table, of about this many numbers.
    size = check.count("replications", replications) * len(parameters) * _ROW_SIZE
    check.memory("The replications", size, "Ask for fewer replications.")
    runs = grid.run_grid(
        partial(_replication, process, estimator, parameters),
        periods,
        lags,
        process,
        replications,
        checkpoint=checkpoint,
        settings=None if settings is None else Identity.of(settings, parameters=parameters),
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    estimates = grid.stack_cells(
        {cell: _unpack(run, parameters) for cell, run in runs.items() if run.arrays}
    )
    groups = estimates.groupby([*Cell._fields, "method", "parameter"], sort=False)
    table = pd.DataFrame(
        dict(zip(groups.keys, key, strict=True))
        | _summarise(part, true[key[-1]], replications, level)
        for key, part in groups
    )
    partial_failures = _missing_intervals(estimates)
    warnings = grid.failure_warnings(runs)
    for (*cell, method), part in partial_failures.groupby([*Cell._fields, "method"], sort=False):
        place = f" to give every {method} interval with {Cell(*cell)}"
        warnings += describe_failures(list(part[_REASON]), replications, place)
    if "mean_at_bound" in table:
        at_bound = table.groupby("parameter", sort=False)["mean_at_bound"].max()
        if stuck := list(at_bound.index[at_bound > 0.5]):
            warnings.append(
                f"Most fits end on a bound of {', '.join(stuck)}. Unless the true value is near "
                "that bound, check the bounds, and check that the VAR and the model give each "
                "shock the same sign."
            )
    warnings += process.warnings
    failures = pd.concat([grid.failure_table(runs).assign(method=""), partial_failures])
    return EstimatorAccuracy(
        table,
        estimates.drop(columns=_REASON),
        failures.reset_index(drop=True),
        replications,
        level,
        tuple(warnings),
    )


def _replication(
    process: Process,
    estimator: Estimator,
    parameters: tuple[str, ...],
    cell: Cell,
    index: int,
    seed: np.random.SeedSequence,
) -> dict[str, Any]:
    """Arrays named "column:method", each with one entry for each parameter."""
    sample = process.sample(cell.periods, np.random.default_rng(child_seed(seed, 0)))
    frame = estimator(
        pd.DataFrame(sample, columns=process.variables), cell.lags, child_seed(seed, 1)
    )
    if not isinstance(frame, pd.DataFrame) or not set(_REQUIRED) <= set(frame.columns):
        raise WrongTypeError(f"The estimator must return a frame with the columns {_REQUIRED}.")
    labels = list(frame.index) if frame.index.nlevels == 2 else [("", key) for key in frame.index]
    rows = {label: row for row, label in enumerate(labels)}
    if len(rows) < len(labels) or frame.index.nlevels > 2:
        raise WrongTypeError("The estimator must return one row for each (method, parameter).")
    if absent := set(parameters) - {parameter for _, parameter in rows}:
        raise MonteCarloError(f"The estimator returned no row for {', '.join(sorted(absent))}.")

    text = {name for name, values in frame.items() if any(isinstance(v, str) for v in values)}
    if wrong := text.intersection(_REQUIRED):
        raise WrongTypeError(f"The estimator must return numbers as '{min(wrong)}', not text.")

    # A last row of NaN stands for the parameters that a method leaves out.
    columns = {
        name: np.append(frame[name].to_numpy(float, na_value=np.nan), np.nan)
        for name in frame.columns
        if name not in {_REASON, *text}
    }
    reasons = list(frame[_REASON]) if _REASON in frame else [""] * len(frame)
    arrays: dict[str, Any] = {}
    for method in dict.fromkeys(method for method, _ in rows):
        places = [rows.get((method, parameter), -1) for parameter in parameters]
        arrays |= {f"{name}:{method}": values[places] for name, values in columns.items()}
        given = (reasons[place] for place in places if place >= 0)
        arrays[f"{_REASON}:{method}"] = next((r for r in given if isinstance(r, str) and r), "")
    return arrays


def _unpack(run: Replications, parameters: tuple[str, ...]) -> pd.DataFrame:
    methods: dict[str, dict[str, Any]] = {}
    for name, array in run.arrays.items():
        column, method = name.split(":", 1)
        labels = {
            "replication": run.indices.repeat(len(parameters)),
            "method": method or "estimator",
            "parameter": parameters * len(run.indices),
        }
        values = array.astype(object).repeat(len(parameters)) if column == _REASON else array
        methods.setdefault(method, labels)[column] = values.ravel()
    return pd.concat(map(pd.DataFrame, methods.values()), ignore_index=True)


def _summarise(rows: pd.DataFrame, true: float, replications: int, level: float) -> dict[str, Any]:
    estimates = rows["estimate"].dropna()
    points, lower, upper = rows[_REQUIRED].dropna(subset=["lower", "upper"]).to_numpy().T
    # An empty confidence set, with its limits crossed, has no width and covers nothing.
    widths = np.maximum(upper - lower, 0.0)
    # It has no limit to measure a miss from, so it misses by the error of the estimate.
    misses = np.where(lower > upper, np.abs(points - true), np.maximum(lower - true, true - upper))
    scores = widths + 2 / (1 - level) * np.maximum(misses, 0.0)
    labels = [*Cell._fields, "replication", "method", "parameter", _REASON]
    return {
        "true": true,
        "median": estimates.median(),
        **grid.bias_and_rmse(estimates.to_numpy() - true),
        **grid.mean_with_error("coverage", (lower <= true) & (true <= upper)),
        **grid.mean_with_error("mean_width", widths),
        "median_width": pd.Series(widths).median(),
        **grid.mean_with_error("interval_score", scores),
        "below": pd.Series(upper < true).mean(),
        "above": pd.Series(lower > true).mean(),
        **rows.drop(columns=[*labels, *_REQUIRED]).mean().add_prefix("mean_"),
        "intervals": len(widths),
        "failed": replications - len(widths),
    }


def _missing_intervals(estimates: pd.DataFrame) -> pd.DataFrame:
    keys = [*Cell._fields, "replication", "method"]
    missing = estimates[estimates[_REQUIRED].isna().any(axis=1)]
    rows = [
        (*key, part[_REASON].iloc[0] or f"No value for {', '.join(part['parameter'])}")
        for key, part in missing.groupby(keys, sort=False)
    ]
    return pd.DataFrame(rows, columns=[*keys, _REASON])
