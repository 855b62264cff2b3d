"""Carrying out a study, and recording what it was."""

import hashlib
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from irfcore.errors import suggestion
from irfmatch.errors import StudyError
from irfmatch.estimators.direct import match
from irfmatch.estimators.fit import Fit
from irfmatch.study.study import Study
from var import Responses

if TYPE_CHECKING:
    from irfmatch.estimators.posterior import Posterior

_OPTIONAL = ["std_error", "lower", "median", "upper"]


def run_study(
    study: Study, *, jobs: int | None, checkpoint: str | os.PathLike[str] | None, progress: bool
) -> "Fit | Posterior":
    settings, spec = study.settings, study.settings.match
    if settings.likelihood is not None:
        from irfmatch.study.likelihood import run_likelihood

        posterior = run_likelihood(study, jobs=jobs, checkpoint=checkpoint, progress=progress)
        return replace(posterior, warnings=(*_unused_by_likelihood(study), *posterior.warnings))
    model, options, published = study.model(), study.match_options(), published_estimates(study)
    options |= {"starts": spec.starts, "level": spec.level, "seed": settings.seed}
    options |= {"jobs": jobs, "progress": progress}
    target = study.target(jobs=jobs)
    if spec.estimator == "bayesian":
        return _labelled(replace(_posterior(study, target, options), published=published), study)
    methods = spec.model_dump(include={"estimator", "simulations", "interval", "refits"})
    fit = match(model, target, **methods, **options)
    if published is not None:
        fit = replace(fit, estimates=fit.estimates.join(published))
    return _labelled(fit, study)


def _unused_by_likelihood(study: Study) -> list[str]:
    """These are no error, because a variant may add [likelihood] to a study that matches."""
    settings = study.settings
    keys = {
        "model.observables": (
            study.section("model").observables,
            "Put the data in the model's units under [data.series].",
        ),
        "[parameters]": (settings.parameters, "Use likelihood.free and likelihood.priors."),
        "[derived]": (settings.derived, "Compute such quantities from draws.csv."),
        "[report]": (settings.report, "Use likelihood.report."),
    }
    return [
        f"A likelihood study does not use {key}. {remedy}"
        for key, (given, remedy) in keys.items()
        if given
    ]


def _posterior(study: Study, target: Responses, options: dict[str, Any]) -> "Posterior":
    """Priors come from the model's file. The study's bounds cut them, or give flat ones."""
    from irfmatch.estimators.bayesian import match_bayesian
    from irfmatch.mcmc.priors import Prior

    model, ranges, derived = study.model(), options.pop("free"), options.pop("derived")
    lines = {line.name: line for line in model.source.estimated}
    priors = {}
    for name, free in ranges.items():
        prior = Prior.from_estimated(lines[name]) if name in lines else Prior("flat")
        bounds = {"lower": free.lower, "upper": free.upper}
        priors[name] = replace(prior, **{k: v for k, v in bounds.items() if v is not None})
    draws = study.settings.match.chain_draws
    posterior = match_bayesian(model, target, list(ranges), priors=priors, draws=draws, **options)
    if not derived:
        return posterior
    note = f"Bayesian matching reports the parameters alone, not {', '.join(derived)}."
    return replace(posterior, warnings=(*posterior.warnings, note))


def _labelled(result: Any, study: Study) -> Any:
    """The result, with the study's labels for its figures and a record of the study itself."""
    figures, record = study.settings.figures, describe_study(study)
    comparison = replace(
        result.comparison,
        labels=figures.labels,
        units=figures.units,
        period=figures.period or result.comparison.period,
    )
    hashes = result.settings["sha256"] | record["sha256"]
    return replace(
        result, comparison=comparison, settings={**result.settings, **record, "sha256": hashes}
    )


def describe_study(study: Study) -> dict[str, Any]:
    """The title, the settings and the hashes of the input files, as JSON values."""
    title = study.settings.title or study.name
    return {
        "title": f"{title} ({study.variant})" if study.variant else title,
        "study": study.settings.model_dump(exclude={"variants"}, exclude_unset=True),
        "sha256": {
            path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in study.input_files()
        },
    }


def published_estimates(study: Study) -> pd.DataFrame | None:
    """The figures that [published] names, to show beside ours: a row for each parameter."""
    spec = study.settings.published
    if spec is None:
        return None
    path = study.locate(spec.file)
    layout = "It must be a plain CSV with the columns parameter, estimate and perhaps std_error."
    try:
        table = pd.read_csv(path, dtype={"variant": str}, encoding="utf-8-sig")
        variants = table["variant"] if spec.variant else None
        table = table.set_index("parameter")
        figures = table[["estimate", *table.columns.intersection(_OPTIONAL)]].astype(float)
    except OSError as error:
        raise StudyError(f"{study.source}: cannot read {path}: {error.strerror}.") from None
    except (KeyError, ValueError) as error:
        raise StudyError(f"Cannot read the published estimates {path}: {error}. {layout}") from None
    if variants is not None:
        figures = figures[variants.eq(spec.variant).to_numpy()]
        if figures.empty:
            hint = suggestion(str(spec.variant), variants.unique())
            raise StudyError(f"{path} has no variant '{spec.variant}'. {hint}")
    for name in figures.index[figures.index.duplicated()]:
        raise StudyError(f"{path} lists '{name}' twice. Choose a `variant` under [published].")
    return figures.add_prefix("published_").rename(columns={"published_estimate": "published"})
