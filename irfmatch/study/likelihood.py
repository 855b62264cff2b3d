"""Carrying out a study that has a [likelihood] table."""

import hashlib
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from irfmatch.errors import EstimationError, StudyError
from irfmatch.estimators.likelihood import estimate_posterior, model_priors
from irfmatch.estimators.posterior import Posterior
from irfmatch.mcmc.priors import Prior
from irfmatch.postestimation import forecast, shock_contributions, smooth, variance_shares
from irfmatch.study.likelihood_section import LikelihoodSection
from irfmatch.study.running import describe_study, published_estimates
from irfmatch.study.study import Study

_BAND_DRAWS = 500
_FEWEST_KEPT = 500  # of each chain, so that a short trial run is not thinned to nothing
_SAMPLER_KEYS = {"observed", "presample", "draws", "warmup", "chains", "starts", "level"}


def run_likelihood(
    study: Study,
    *,
    jobs: int | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Posterior:
    """The posterior, with the published one and the analyses that the study asks for.

    Below `checkpoint`, each version of the study resumes from a folder of its own.
    """
    spec: LikelihoodSection = study.section("likelihood")
    model, published = study.model(), published_estimates(study)
    data = study.data()
    priors, start = model_priors(model, spec.free, _priors(study, spec))
    fixed = study.section("model").set
    priors = {name: prior for name, prior in priors.items() if name not in fixed}
    start = {name: start.get(name, prior.centre) for name, prior in priors.items()}
    # A mistake in a formula or a group should not wait for the end of the chains.
    shock_contributions(model.with_parameters(start), data, groups=spec.groups, **_reported(spec))

    record = describe_study(study)
    posterior = estimate_posterior(
        model,
        data,
        free=list(priors),
        priors=priors,
        seed=study.settings.seed,
        jobs=jobs,
        progress=progress,
        checkpoint=None if checkpoint is None else Path(checkpoint, _version(study, record)),
        thin=min(spec.thin, max(spec.draws // _FEWEST_KEPT, 1)),
        **spec.model_dump(include=_SAMPLER_KEYS),
    )
    analyses = _analyses(study, spec, data, posterior)
    notes = [f"In {name}: {text}" for name, result in analyses.items() for text in result.warnings]
    return replace(
        posterior,
        settings={**posterior.settings, **record},
        warnings=(*posterior.warnings, *notes),
        published=published,
        analyses=analyses,
    )


def _priors(study: Study, spec: LikelihoodSection) -> dict[str, Prior]:
    priors = {}
    for name, section in spec.priors.items():
        try:
            priors[name] = Prior(**section.model_dump())
        except EstimationError as error:
            raise StudyError(f"{study.source}, [likelihood.priors], '{name}': {error}") from None
    return priors


def _reported(spec: LikelihoodSection) -> dict[str, Any]:
    return {"observed": spec.observed, "variables": spec.report or None, "flexible": spec.flexible}


def _version(study: Study, record: dict[str, Any]) -> str:
    """A name that changes with whatever the chains depend on, but not with their length."""
    spec = {"observed", "free", "priors", "presample", "warmup", "chains", "starts"}
    parts: Any = {"seed": True, "data": True, "model": True, "likelihood": spec}
    settings = study.settings.model_dump(include=parts, exclude_defaults=True)
    inputs = [settings, record["sha256"], study.model().source.text]
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:12]


def _analyses(
    study: Study, spec: LikelihoodSection, data: pd.DataFrame, posterior: Posterior
) -> dict[str, Any]:
    model = study.model().with_parameters(posterior.mode.to_dict())
    bands: dict[str, Any] = {"level": spec.level, "draws": _BAND_DRAWS}
    bands["posterior"] = posterior if spec.draws else None
    simulated: dict[str, Any] = bands | {"seed": study.settings.seed}
    observed, reported = posterior.settings["observed"], _reported(spec)
    return {
        "smoothed": smooth(model, data, observed=observed, **simulated),
        "contributions": shock_contributions(
            model, data, groups=spec.groups, horizon=spec.forecast, **reported
        ),
        "forecast": forecast(model, data, spec.forecast, **reported, **simulated),
        "variance_shares": variance_shares(model, variables=observed, **bands),
        "cumulated_shares": variance_shares(model, cumulated=True, variables=observed, **bands),
    }
