"""What the accuracy studies share: a grid over sample length and lags, and Monte Carlo errors."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import islice, product, starmap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from montecarlo.checkpoint import Checkpoint
from montecarlo.errors import MonteCarloError, NoSuccessError, check
from montecarlo.identity import Identity
from montecarlo.processes import Process
from montecarlo.replication import Replications, describe_failures, replicate
from var.estimation.inputs import MAX_ROWS
from var.estimation.regression import MAX_LAGS

Sizes = int | Iterable[int]
_MOST_SIZES = 100
_LARGEST = {"periods": MAX_ROWS, "lags": MAX_LAGS}  # that a VAR can have


class Cell(NamedTuple):
    """One point of the grid. `periods` counts the rows that serve as the first lags too."""

    periods: int
    lags: int

    def __str__(self) -> str:
        return f"{self.periods} periods and {self.lags} lag{'s' * (self.lags != 1)}"


def _listed(name: str, sizes: Sizes, least: int = 1) -> list[int]:
    several = list(islice(sizes, _MOST_SIZES + 1)) if isinstance(sizes, Iterable) else [sizes]
    if not 0 < len(several) <= _MOST_SIZES:
        raise MonteCarloError(f"{name} must be a number, or a list of 1 to {_MOST_SIZES} numbers.")
    return list(dict.fromkeys(check.count(name, size, least, _LARGEST[name]) for size in several))


def run_grid(
    task: Callable[[Cell, int, np.random.SeedSequence], Mapping[str, Any]],
    periods: Sizes,
    lags: Sizes,
    process: Process,
    replications: int,
    *,
    checkpoint: str | os.PathLike[str] | None,
    settings: Identity | None,
    **options: Any,
) -> dict[Cell, Replications]:
    """Replicate for each length and lag. Cells share the seed, so lags meet the same samples."""
    orders = _listed("lags", lags, 0)
    stores: dict[Cell, dict[str, Any]] = {}
    # No cell is begun before all are known to be possible, and their checkpoints to fit.
    for cell in starmap(Cell, product(_listed("periods", periods), orders)):
        store = stores[cell] = {}
        if checkpoint is not None:
            name = f"periods-{cell.periods}-lags-{cell.lags}"
            store["checkpoint"] = check.path("checkpoint", checkpoint) / name
        if settings is not None:
            probe = process.sample(cell.periods, np.random.default_rng(0))
            store["settings"] = Identity.of(settings, **cell._asdict(), samples=fingerprint(probe))
        if checkpoint is not None and settings is not None and store["checkpoint"].is_dir():
            seed = check.seed(options["seed"])
            next(Checkpoint(store["checkpoint"], store["settings"], seed).load(), None)
    runs = {
        cell: replicate(partial(task, cell), replications, label=str(cell), **store, **options)
        for cell, store in stores.items()
    }
    if not any(len(run.indices) for run in runs.values()):
        raise NoSuccessError(" ".join(failure_warnings(runs)))
    return runs


def fingerprint(values: np.ndarray) -> str:
    """A hash that changes with the values, but not with another machine's rounding."""
    weights = np.cos(np.arange(values.size))
    return hashlib.sha256(f"{weights @ values.ravel():.7e}".encode()).hexdigest()[:12]


def failure_warnings(runs: Mapping[Cell, Replications]) -> list[str]:
    notes = dict.fromkeys(note for run in runs.values() for note in run.notes)
    return list(notes) + [
        sentence
        for cell, run in runs.items()
        for sentence in describe_failures(
            list(run.failures.values()), len(run.indices) + len(run.failures), f" with {cell}"
        )
    ]


def failure_table(runs: Mapping[Cell, Replications]) -> pd.DataFrame:
    rows = [(*cell, *failure) for cell, run in runs.items() for failure in run.failures.items()]
    return pd.DataFrame(rows, columns=[*Cell._fields, "replication", "reason"])


def stack_cells(tables: Mapping[Cell, pd.DataFrame]) -> pd.DataFrame:
    """One table, with `periods` and `lags` as its first columns."""
    stacked = pd.concat(tables.values(), keys=map(tuple, tables), names=[*Cell._fields, None])
    return stacked.reset_index(level=list(Cell._fields)).reset_index(drop=True)


def mean_with_error(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    """The mean over replications (the first axis) and its standard error, sd / sqrt(R)."""
    count = len(values)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = values.sum(axis=0) / np.float64(count)
        variance = ((values - mean) ** 2).sum(axis=0) / np.float64(count - 1)
        return {name: mean, f"{name}_mc_error": np.sqrt(variance / count)}


def bias_and_rmse(errors: np.ndarray) -> dict[str, np.ndarray]:
    """Each with its Monte Carlo error; the RMSE's follows from the MSE's by the delta method."""
    mse, mse_error = mean_with_error("mse", errors**2).values()
    rmse = np.sqrt(mse)
    rmse_error = mse_error / np.where(rmse > 0, 2 * rmse, 1.0)
    return mean_with_error("bias", errors) | {"rmse": rmse, "rmse_mc_error": rmse_error}
