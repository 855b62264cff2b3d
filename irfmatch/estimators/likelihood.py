"""Bayesian estimation of a model from its Kalman-filter likelihood."""

import hashlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dsge import Model
from dsge.likelihood import likelihood_function, observations
from irfcore.seeds import Seed
from irfmatch.errors import EstimationError
from irfmatch.estimators.posterior import Posterior
from irfmatch.mcmc.priors import Prior
from irfmatch.mcmc.sampler import sample_posterior
from montecarlo.checkpoint import digest

_FAR_FROM_MEAN = 6  # standard deviations
_WRONG_SCALE = 10


def model_priors(
    model: Model, free: Sequence[str] | None = None, priors: Mapping[str, Prior] | None = None
) -> tuple[dict[str, Prior], dict[str, float]]:
    """The prior of each free parameter, and the starting values that the model gives.

    `priors` replace or add to those of estimated_params, and by default all of these are free.
    A start is the one in estimated_params, or else the model's value if the prior allows it.
    """
    lines, given = {line.name: line for line in model.source.estimated}, dict(priors or {})
    names = list(lines | given) if free is None else [free] if isinstance(free, str) else list(free)
    if not names:
        raise EstimationError(
            f"There is nothing to estimate. Give {model.name} an estimated_params block, or pass "
            "priors."
        )
    chosen: dict[str, Prior] = {}
    start: dict[str, float] = {}
    for name in dict.fromkeys([*names, *given]):
        value, line = model.value(name), lines.get(name)
        if name not in names:
            raise EstimationError(f"'{name}' has a prior but is not free. Free it, or drop that.")
        if name in given:
            chosen[name] = given[name]
        elif line is not None:
            chosen[name] = Prior.from_estimated(line)
        else:
            raise EstimationError(
                f"'{name}' has no prior. Give one, or a line in estimated_params."
            )
        low, high = chosen[name].bounds if isinstance(chosen[name], Prior) else (0, 0)
        for candidate in (None if line is None else line.start, value):
            if candidate is not None and low < candidate < high:
                start.setdefault(name, candidate)
    return chosen, start


def estimate_posterior(
    model: Model,
    data: pd.DataFrame,
    *,
    free: Sequence[str] | None = None,
    priors: Mapping[str, Prior] | None = None,
    start: Mapping[str, float] | None = None,
    observed: Sequence[str] | None = None,
    presample: int = 0,
    draws: int = 10_000,
    warmup: int | None = None,
    chains: int = 4,
    thin: int = 1,
    starts: int = 1,
    level: float = 0.95,
    seed: Seed = 0,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Posterior:
    """The posterior of a model's parameters, given time series of its observables.

    Args:
        data: A column for each observed variable, in the model's units. NaN is a missing value.
        free: The parameters to estimate. The default is all that have a prior.
        priors: In place of, or besides, those in the model's estimated_params.
        start: Where the search for the mode begins. The default is the start in estimated_params,
            or else the model's value, or else the prior's mean.

    `observed` and `presample` are as in `log_likelihood`, and the rest as in `sample_posterior`.
    """
    table = observations(model, data, observed)
    chosen, first = model_priors(model, free, priors)
    names, columns = list(chosen), list(table.columns)
    fixed = np.array([value for name, value in model.parameters.items() if name not in chosen])
    model_hash = hashlib.sha256(model.source.text.encode() + fixed.tobytes()).hexdigest()[:16]
    posterior = sample_posterior(
        likelihood_function(model, table, names, observed=columns, presample=presample),
        chosen,
        start=first | dict(start or {}),
        draws=draws,
        warmup=warmup,
        chains=chains,
        thin=thin,
        starts=starts,
        level=level,
        seed=seed,
        jobs=jobs,
        checkpoint=checkpoint,
        progress=progress,
        settings={
            "model": model.name,
            "model_hash": model_hash,
            "data_hash": digest(table.to_numpy()),
            "observed": columns,
            "sample": [str(table.index[0]), str(table.index[-1])],
            "presample": int(presample),
        },
    )
    doubts = _misfits(model.with_parameters(posterior.mode.to_dict()), table)
    return replace(posterior, warnings=(*doubts, *posterior.warnings))


def _misfits(model: Model, table: pd.DataFrame) -> list[str]:
    """What estimation would conceal: missing values, and series that seem in the wrong units."""
    moments, doubts = model.moments(variables=list(table.columns), lags=0), []
    for name, series in table.items():
        mean = moments.mean[name]
        std = math.hypot(moments.std[name], model.value(f"stderr({name})"))
        shifted = abs(series.mean() - mean) > _FAR_FROM_MEAN * min(std, series.std())
        scaled = not std / _WRONG_SCALE < series.std() < std * _WRONG_SCALE
        if series.count() > 10 and (shifted or scaled):
            doubts.append(
                f"'{name}' has mean {series.mean():.3g} and standard deviation {series.std():.3g} "
                f"in the data, but {mean:.3g} and {std:.3g} in the estimated model. Check its "
                "units, and whether it should be demeaned."
            )
    if missing := [f"{count} of {name}" for name, count in table.isna().sum().items() if count]:
        doubts.append(f"The filter passed over missing values: {', '.join(missing)}.")
    return doubts
