"""Bayesian estimation of a model from its Kalman-filter likelihood."""

import hashlib
import math
import os
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dsge import Model
from dsge.analysis.moments import moments
from dsge.likelihood.function import Likelihood
from dsge.likelihood.sample import Sample, select_sample
from irfcore.seeds import Seed
from irfmatch.errors import check
from irfmatch.estimators.beliefs import Beliefs, Constrained, left_to_the_call, model_priors
from irfmatch.estimators.posterior import Posterior, posterior_of
from irfmatch.mcmc.chains import Chains
from irfmatch.mcmc.priors import Prior
from irfmatch.mcmc.sampler import Sampling, run_chains
from irfmatch.problem.constraints import Constraints
from irfmatch.problem.free import build_box
from irfmatch.resources import Resources
from montecarlo.checkpoint import digest

_FAR_FROM_MEAN = 6  # standard deviations
_WRONG_SCALE = 10


@check.types
def estimate_posterior(
    model: Model,
    data: pd.DataFrame,
    *,
    free: Sequence[str] | None = None,
    priors: Mapping[str, Prior] | None = None,
    start: Mapping[str, float] | None = None,
    observed: Sequence[str] | None = None,
    presample: int = 0,
    constraints: Sequence[str] | None = None,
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
    """Estimate a model's parameters from time series, by its likelihood and priors.

    The Kalman filter gives the likelihood, and `sample_posterior` does the rest. If all the priors
    are flat, the mode is the maximum-likelihood estimate.

    Parameters
    ----------
    model
        A `Model`.
    data
        A column for each observed variable, in the model's units. NaN is a missing value.
    free
        The names of the parameters to estimate. The default is those in the model's
        estimated_params and those in `priors`.
    priors
        A `Prior` for each name. They replace or add to those in the model's estimated_params.
    start
        Where the search for the mode begins. The default is the start in estimated_params, or else
        the model's value, or else the prior's mean.
    observed
        The observed variables. The default is the model's varobs.
    presample
        The number of first periods that inform the filter but do not count in the likelihood.
    constraints
        Inequalities in the parameters, such as ``"rho1 + rho2 < 1"``. They cut the prior off.
    draws, warmup, chains, thin, starts, level, seed, jobs, checkpoint, progress
        The options of the sampler, as in `sample_posterior`. ``draws=0`` gives only the mode.

    Returns
    -------
    Posterior
        The mode, the draws and the marginal likelihood.

    Raises
    ------
    EstimationError
        If a free parameter has no prior, or there is no likelihood at the starting values.
    ModelError
        If the data lack an observed variable.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> posterior = irfmatch.estimate_posterior(study.model(), study.data(), free=["rho"], draws=0)
    >>> print(posterior.mode["rho"].round(1))
    0.8
    """
    sampling = Sampling(
        draws=draws, warmup=warmup, chains=chains, thin=thin, starts=starts, level=level, seed=seed
    )
    resources = Resources(jobs=jobs, checkpoint=checkpoint, progress=progress)
    sample = select_sample(model, data, observed, presample)
    chosen, first = model_priors(model, free, priors)
    beliefs = Beliefs(chosen, first | dict(start or {}))
    found, doubts = likelihood_chains(sample, beliefs, constraints, sampling, resources)
    return posterior_of(found, left_to_the_call(model).naming(model, chosen), doubts)


def likelihood_chains(
    sample: Sample,
    beliefs: Beliefs,
    constraints: Sequence[str] | None,
    sampling: Sampling,
    resources: Resources,
) -> tuple[Chains, list[str]]:
    """The chains for a sample, and what is to be said about the model and the data."""
    model, table = sample.model, sample.table
    names, columns = list(beliefs.priors), list(table.columns)
    region = Constraints(model, build_box(model, beliefs.ranges()), constraints)
    likelihood = Constrained(Likelihood(sample, names), region)
    fixed = np.array([value for name, value in model.parameters.items() if name not in names])
    settings = {
        "model": model.name,
        "model_hash": hashlib.sha256(model.source.text.encode() + fixed.tobytes()).hexdigest()[:16],
        "data_hash": digest(table.to_numpy()),
        "observed": columns,
        "sample": [str(table.index[0]), str(table.index[-1])],
        **sample.settings(),
        **region.settings(),
    }
    chains = run_chains(likelihood, *beliefs, settings, sampling, resources, {"model": model})
    doubts = _misfits(model.with_parameters(chains.mode.to_dict()), sample)
    if (script := model.source.folder / f"{model.name}_prior_restrictions.m").is_file():
        doubts.append(
            f"Dynare would restrict the prior by {script.name}, which is not run. State those "
            "restrictions as `constraints`."
        )
    return chains, [*model.notices, *sample.notes, *doubts]


def _misfits(model: Model, sample: Sample) -> list[str]:
    """Warnings about missing values, and about series that seem to be in the wrong units."""
    space, table = sample.aligned(model.state_space(list(sample.table))), sample.table
    if space.trend is not None:
        table = table - np.outer(np.arange(1, len(table) + 1), space.trend)
    implied, doubts = moments(space, lags=0), []
    for name, series in table.items():
        mean = implied.mean[name]
        std = math.hypot(implied.std[name], model.value(f"stderr({name})"))
        shifted = abs(series.mean() - mean) > _FAR_FROM_MEAN * min(std, series.std())
        scaled = not std / _WRONG_SCALE < series.std() < std * _WRONG_SCALE
        if series.count() > 10 and math.isfinite(std) and (shifted or scaled):
            doubts.append(
                f"'{name}' has mean {series.mean():.3g} and standard deviation {series.std():.3g} "
                f"in the data, but {mean:.3g} and {std:.3g} in the estimated model. Check its "
                "units, and whether it should be demeaned."
            )
    if missing := [f"{count} of {name}" for name, count in table.isna().sum().items() if count]:
        doubts.append(f"The Kalman filter skipped these missing values: {', '.join(missing)}.")
    return doubts
