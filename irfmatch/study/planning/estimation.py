"""The plan of `irfmatch run`: matching, Bayesian matching or the likelihood."""

from dataclasses import replace
from typing import Any

from dsge import Model
from irfcore import formula
from irfmatch.data import read_responses
from irfmatch.errors import EstimationError, StudyError
from irfmatch.estimators.beliefs import Beliefs, model_priors
from irfmatch.estimators.joint import DIRECT_ONLY
from irfmatch.estimators.match import Inference
from irfmatch.estimators.point import Estimator
from irfmatch.mcmc.priors import Prior
from irfmatch.mcmc.sampler import Sampling
from irfmatch.problem.free import Free, default_free
from irfmatch.problem.models import declared_estimates
from irfmatch.problem.posing import Choices
from irfmatch.study.file_command.datafile import DatafilePlan
from irfmatch.study.file_command.starts import saved_mode, starting_values
from irfmatch.study.planning import embedded
from irfmatch.study.planning.keys import Keys
from irfmatch.study.planning.targets import data_plan, target_plan
from irfmatch.study.plans.joint import JointPlan
from irfmatch.study.plans.likelihood import LikelihoodPlan
from irfmatch.study.plans.matching import BayesianMatchPlan, MatchPlan
from irfmatch.study.plans.targets import DataPlan
from irfmatch.study.schema import FILTER_KEYS

_INWARDS = 0.05  # of the way from a bound to the prior's centre
_FEWEST_KEPT = 500  # of each chain, so that a short trial run is not thinned to nothing


def estimation_plan(keys: Keys) -> MatchPlan | JointPlan | BayesianMatchPlan | LikelihoodPlan:
    if keys.settings.likelihood is not None:
        return _likelihood_plan(keys)
    if keys.settings.targets:
        return _joint_plan(keys)
    model, target = model_of(keys), target_plan(keys)
    if keys.take("match", "estimator") != "bayesian":
        inference, seed = inference_of(keys), keys.take("seed")
        return MatchPlan(model, target, choices_of(keys), estimator_of(keys), inference, seed)
    draws = keys.take("match", "chain_draws")
    sampling = keys.fill(Sampling, "match", draws=draws, thin=1, seed=keys.take("seed"))
    choices = choices_of(keys, free=None, derived=keys.take("derived"))
    return BayesianMatchPlan(model, target, choices, _matching_beliefs(keys), sampling)


def _joint_plan(keys: Keys) -> JointPlan:
    if keys.take("match", "estimator") != "direct":
        raise StudyError(f"{keys.study.source}: {DIRECT_ONLY} Change match.estimator.")
    parts = {}
    for name, study in keys.study.parts.items():
        own = Keys(study)
        parts[name] = model_of(own), target_plan(own), choices_of(own)
        keys.absorb(own, name)
    how, inference = estimator_of(keys), inference_of(keys)
    return JointPlan(parts, keys.take("match", "separate"), how, inference, keys.take("seed"))


def model_of(keys: Keys) -> Model:
    for name in ("file", "command", "defines", "set"):
        keys.take("model", name)
    return keys.study.model()


def estimator_of(keys: Keys, **given: Any) -> Estimator:
    if given.get("estimator", keys.settings.match.estimator) != "indirect":
        given["simulations"] = Estimator.simulations
    return keys.fill(Estimator, "match", **given)


def inference_of(keys: Keys) -> Inference:
    return keys.fill(Inference, "match")


def choices_of(keys: Keys, **given: Any) -> Choices:
    if "free" not in given:
        given["free"] = _ranges(keys)
        given["derived"] = keys.take("derived")
    return keys.fill(
        Choices, "match", observables=_observables(keys), weights=_weights(keys), **given
    )


def _ranges(keys: Keys) -> dict[str, Free]:
    """The parameters of a point estimator, and notes on what it leaves out of the model's file."""
    source, listed = keys.study.model().source, keys.settings.parameters
    saved, free = saved_mode(source, keys.notes), {}
    for name in _free_names(keys):
        own = keys.take("parameters", name).model_dump(exclude_none=True) if name in listed else {}
        free[name] = Free(**{"start": saved.get(name), **own})
    # A file without a command asks for nothing that [parameters] does not replace.
    asked = free if source.command else free.keys() - listed.keys()
    if unused := [line.name for line in source.estimated if line.prior and line.name in asked]:
        keys.notes.append(
            f"The priors of {', '.join(unused)} in {source.name} only bound the search here. To "
            'use them as priors, set estimator = "bayesian" under [match].'
        )
    if source.command and source.command.options.get("mode_compute") == 0:
        keys.notes.append(
            f"{source.command.place}: mode_compute=0 is ignored, because matching without priors "
            "always searches for the minimum. To see the fit at given values, use compare()."
        )
    return free


def _started_as_asked(keys: Keys, beliefs: Beliefs) -> Beliefs:
    """A file's command starts where Dynare would, and not at the calibration."""
    if not keys.study.implied or (source := keys.study.model().source).command is None:
        return beliefs
    asked = starting_values(source, beliefs.priors, keys.notes)
    return beliefs._replace(start=beliefs.start | asked)


def _free_names(keys: Keys) -> list[str]:
    """Those of [parameters], or else of the model's file. One that the study sets is fixed."""
    names = keys.take("match", "free")
    if names is None:
        names = tuple(keys.settings.parameters) or default_free(keys.study.model())
    return [name for name in dict.fromkeys(names) if name not in keys.take("model", "set")]


def _observables(keys: Keys) -> dict[str, str]:
    """The study's formulas, without any for a series that its VAR leaves out.

    A variant with fewer variables then needs no change to them.
    """
    given, idle = keys.take("model", "observables"), keys.series_left_out()
    if idle:
        idle -= {name for text in given.values() for name in formula.names(formula.parse(text))}
    return {name: text for name, text in given.items() if name not in idle}


def _weights(keys: Keys) -> Any:
    study, named = keys.study, keys.take("match", "weights")
    if study.weights_file:
        return read_responses(study.locate(study.weights_file)).values
    if not named and keys.settings.var is None and not keys.settings.target.file:
        return embedded.weights(study.model().source)
    return named or "diagonal"


def _matching_beliefs(keys: Keys) -> Beliefs:
    """Priors come from the model's file. The study's bounds cut them, or give flat ones."""
    model, priors, starts = keys.study.model(), {}, {}
    lines = declared_estimates(model)
    for name in _free_names(keys):
        priors[name] = Prior.from_estimated(lines[name]) if name in lines else Prior("flat")
        if name in keys.settings.parameters:
            bounds = keys.take("parameters", name).model_dump(exclude_none=True)
            start = bounds.pop("start", None)
            priors[name] = replace(priors[name], **bounds)
            if start is not None:
                starts[name] = _inside(name, start, priors[name])
    beliefs = _started_as_asked(keys, model_priors(model, list(priors), priors))
    return beliefs._replace(start=beliefs.start | starts)


def _inside(name: str, start: float, prior: Prior) -> float:
    """The sampler cannot begin on a bound, so a start there moves a little inwards."""
    low, high = prior.bounds
    if not low <= start <= high:
        raise EstimationError(
            f"'{name}' starts at {start:g}, outside its bounds {low:g} to {high:g}. "
            "Give it a start inside them."
        )
    return start if low < start < high else start + _INWARDS * (prior.centre - start)


def likelihood_data(keys: Keys) -> DataPlan:
    observed = tuple(keys.take("likelihood", "observed") or keys.study.model().source.observed)
    plan, command = data_plan(keys, observed, observed), keys.study.model().source.command
    if command is None or not keys.study.implied or plan.section.sources or plan.section.fred:
        return plan
    is_the_files = "data" in keys.study.implied
    cells = str(command.options.get("xls_range", "")) if is_the_files else ""
    if plan.section.sample and _asks_for_rows(keys):
        keys.notes.append("The study's sample is used in place of the file's first_obs and nobs.")
    keys.data = DatafilePlan(**vars(plan), cells=cells or None, octave=keys.study.octave)
    return keys.data


def _asks_for_rows(keys: Keys) -> bool:
    command = keys.study.model().source.commands[(keys.take("model", "command") or 1) - 1]
    return bool(command.options.keys() & {"first_obs", "nobs"})


def _likelihood_plan(keys: Keys) -> LikelihoodPlan:
    model, given = model_of(keys), {}
    for name in FILTER_KEYS:  # The model carries them.
        if name != "logdata" or model.source.loglinear:
            keys.take("likelihood", name)
    for name, section in keys.take("likelihood", "priors").items():
        try:
            given[name] = Prior(**section.model_dump())
        except EstimationError as error:
            place = f"{keys.study.source}, [likelihood.priors], '{name}'"
            raise StudyError(f"{place}: {error}") from None
    priors, start = model_priors(model, keys.take("likelihood", "free"), given)
    free = {name: prior for name, prior in priors.items() if name not in keys.take("model", "set")}
    most = max(keys.take("likelihood", "draws") // _FEWEST_KEPT, 1)
    thin = min(asked := keys.take("likelihood", "thin"), most)
    if thin < asked:
        keys.notes.append(
            f"likelihood.thin was lowered from {asked} to {thin}, because the chains are short."
        )
    return keys.fill(
        LikelihoodPlan,
        "likelihood",
        model=model,
        data=likelihood_data(keys),
        beliefs=_started_as_asked(keys, Beliefs(free, {n: start[n] for n in free if n in start})),
        sampling=keys.fill(Sampling, "likelihood", thin=thin, seed=keys.take("seed")),
    )
