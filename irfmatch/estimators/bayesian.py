"""Bayesian matching, after Christiano, Trabandt and Walentin (2010)."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from irfcore.seeds import Seed
from irfmatch.errors import check
from irfmatch.estimators.beliefs import Beliefs, Constrained, left_to_the_call, model_priors
from irfmatch.estimators.derived_draws import derive
from irfmatch.estimators.mismatches import guesses, mismatches
from irfmatch.estimators.model_bands import MOST_DRAWS, Uncertainty, fitted_comparison
from irfmatch.estimators.posterior import Posterior, posterior_of
from irfmatch.estimators.records import Context
from irfmatch.mcmc.priors import Prior
from irfmatch.mcmc.sampler import Sampling, run_chains
from irfmatch.problem.derived import Definition
from irfmatch.problem.free import default_free
from irfmatch.problem.models import Matchable, require_model
from irfmatch.problem.posing import Choices, describe_match, pose
from irfmatch.problem.problem import Problem
from irfmatch.problem.weights import Weights
from irfmatch.resources import Resources
from var import Responses


@check.types
def match_bayesian(
    model: Matchable,
    target: Responses,
    free: Sequence[str] | None = None,
    *,
    priors: Mapping[str, Prior] | None = None,
    shocks: Sequence[str] | Mapping[str, str] | None = None,
    variables: Sequence[str] | None = None,
    horizons: int | Iterable[int] | None = None,
    observables: Mapping[str, str] | None = None,
    weights: Weights = "diagonal",
    derived: Mapping[str, Definition] | None = None,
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
    """Estimate a model's parameters by Bayesian matching of impulse responses.

    As in Christiano, Trabandt and Walentin (2010), the target is taken to be normal around the
    model's responses m(theta), with the inverse of the weights W as its covariance:

        log likelihood = constant - (m(theta) - target)' W (m(theta) - target) / 2

    Diagonal weights treat the responses as independent. The credible intervals are then usually
    much shorter than the confidence intervals of `match`.

    Parameters
    ----------
    model
        A `Model` or a `FunctionModel`.
    target
        The responses to match, from a VAR, from projections or from `read_responses`.
    free
        The names of the parameters to estimate. The default is those in the model's
        estimated_params, except measurement errors, and those in `priors`.
    priors
        A `Prior` for each name. They replace or add to those in the model's estimated_params.
    shocks, variables, horizons, observables, weights, derived
        What to match, with which weights, and what else to report, as in `match`.
    constraints
        Inequalities in the parameters, such as ``"rho1 + rho2 < 1"``. They cut the prior off.
    draws, warmup, chains, thin, starts, level, seed, jobs, checkpoint, progress
        The options of the sampler, as in `sample_posterior`. ``draws=0`` gives only the mode.

    Returns
    -------
    Posterior
        The mode and the draws. Its `comparison` has the fitted responses beside the target.

    Raises
    ------
    EstimationError
        If a free parameter has no prior, or the model cannot give a response that is matched.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> priors = {"rho": irfmatch.Prior("beta", 0.7, 0.1)}
    >>> posterior = irfmatch.match_bayesian(
    ...     study.model(), study.target(), ["rho"], priors=priors, draws=0
    ... )
    >>> print(posterior.mode["rho"].round(1))
    0.8
    """
    sampling = Sampling(
        draws=draws, warmup=warmup, chains=chains, thin=thin, starts=starts, level=level, seed=seed
    )
    resources = Resources(jobs=jobs, checkpoint=checkpoint, progress=progress)
    if free is None:
        free = list(dict.fromkeys([*default_free(require_model(model)), *(priors or {})]))
    choices = Choices(
        shocks=shocks,
        variables=variables,
        horizons=horizons,
        observables=observables,
        weights=weights,
        derived=derived,
        constraints=constraints,
    )
    beliefs = model_priors(require_model(model), free, priors)
    context = left_to_the_call(model)
    return match_posterior(model, target, choices, beliefs, sampling, resources, context)


def match_posterior(
    model: Matchable,
    target: Responses,
    choices: Choices,
    beliefs: Beliefs,
    sampling: Sampling,
    resources: Resources,
    context: Context,
) -> Posterior:
    """The free parameters and their bounds are those of `beliefs`, not of `choices`."""
    problem = pose(model, target, replace(choices, free=beliefs.ranges()))
    normal = partial(_log_likelihood, problem.portable(), _normalising_constant(problem))
    likelihood = Constrained(normal, problem.constraints)
    settings = describe_match(problem) | {"estimator": "bayesian"}
    depends_on = {
        "model": model,
        # The horizons may be an iterator, and `settings` has them.
        "choices": replace(choices, horizons=None, derived=None),
        "weights": problem.weighting.factor,
        "target": {"report": target.report, "unit_effect": target.unit_effect},
    }
    chains = run_chains(likelihood, *beliefs, settings, sampling, resources, depends_on)
    responses = problem.predictor.frame(chains.mode.to_numpy())
    warnings = [*model.notices, *target.warnings, *problem.warnings]
    warnings += mismatches(problem.cells, responses, guesses(problem))
    if not problem.weighting.is_inverse_variance(problem.cells):
        warnings.append(
            "This likelihood takes the weights to be the responses' inverse variances. If they are "
            "not, the posterior's spread and its distance from the prior are arbitrary."
        )
    elif problem.weighting.factor.ndim == 1:
        warnings.append(
            "This likelihood treats the responses as independent, which they are not. Its credible "
            "intervals are usually much shorter than confidence intervals of the same level."
        )
    if not sampling.draws and sampling.level != Sampling.level:
        warnings.append("level has no effect: with no draws there are no intervals.")
    sets = [chains.sample(MOST_DRAWS)] if chains.draws.size else []
    uncertainty = Uncertainty(chains.mode.to_numpy(), chains.level, sets)
    comparison, of_band = fitted_comparison(problem, uncertainty, resources, context)
    parts, of_derived = derive(problem.derived, chains)
    parts |= {"comparison": comparison, "_problem": problem, "_uncertainty": uncertainty}
    warnings += [*of_band, *of_derived]
    return posterior_of(chains, context.naming(model, problem.names), warnings, **parts)


def _log_likelihood(problem: Problem, constant: float, theta: np.ndarray) -> float:
    return constant - problem.criterion(theta) / 2


def _normalising_constant(problem: Problem) -> float:
    """log |W|^(1/2) / (2 pi)^(n/2), over the directions that have weight."""
    factor = problem.weighting.factor
    roots = factor[factor > 0] if factor.ndim == 1 else np.linalg.svd(factor, compute_uv=False)
    return float(np.log(roots).sum() - len(roots) * math.log(2 * math.pi) / 2)
