"""A study's Monte Carlo: its data-generating process, and its VAR or estimator on each sample."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dsge import Model
from irfcore.seeds import child_seed
from irfmatch.errors import StudyError
from irfmatch.estimators.direct import build_problem, estimate, match
from irfmatch.intervals import sandwich
from irfmatch.intervals.registry import choose_method, find_intervals
from irfmatch.intervals.request import Request
from irfmatch.problem.problem import Problem
from irfmatch.study.running import describe_study
from irfmatch.study.study import Study
from montecarlo import (
    EstimatorAccuracy,
    ModelPlusVarProcess,
    ModelProcess,
    Process,
    VarAccuracy,
    VarProcess,
    estimator_accuracy,
    var_accuracy,
)
from montecarlo.batch import reason_for
from montecarlo.processes.fitted_var import model_suffices, shared_shocks
from var import SVAR

# Keys that change no replication, so that a checkpoint survives an edit to them.
_NOT_IN_CHECKPOINT: Any = {
    **dict.fromkeys(["title", "data", "figures", "published", "variants", "likelihood"], True),
    "montecarlo": {"replications", "periods", "lags"},
}


def run_montecarlo(
    study: Study,
    *,
    estimator: bool = False,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> VarAccuracy | EstimatorAccuracy:
    """The accuracy of the study's VAR or, with `estimator`, of its estimates and intervals.

    The study's [montecarlo] table sets the design; change it with `Study.with_changes`. The other
    options are those of `replicate`.
    """
    if not isinstance(study, Study):
        raise StudyError(f"Expected a Study, not {type(study).__name__}. Use load_study(path).")
    if study.settings.var is None:
        raise StudyError(
            f"A Monte Carlo study estimates a VAR on each sample, but {study.source} has no [var] "
            "table. Add one, with its [data]: see docs/study.md."
        )
    spec, svar = study.settings.montecarlo, study.svar()
    options: dict[str, Any] = {
        "replications": spec.replications,
        "periods": spec.periods or len(svar.data),
        "lags": spec.lags or svar.lags,
        "seed": study.settings.seed,
        "jobs": jobs,
        "checkpoint": checkpoint,
        "scheduler": scheduler,
        "progress": progress,
    }
    return (_estimator_study if estimator else _var_study)(study, svar, options)


def _var_study(study: Study, svar: SVAR, options: dict[str, Any]) -> VarAccuracy:
    settings, target = study.settings, study.settings.target
    if settings.model is None and settings.montecarlo.process == "auto":
        study = study.with_changes({"montecarlo": {"process": "var"}})
    bands = {"horizon", "bootstrap", "block_length", "bias_correction", "band", "level"}
    result = var_accuracy(
        _process(study, svar),
        svar,
        report=settings.report or None,
        draws=settings.montecarlo.draws,
        **target.model_dump(include=bands),
        **options,
    )
    if target.method == "var":
        return result
    note = f"These figures are for the VAR's own responses, not for the study's {target.method}."
    return replace(result, warnings=(*result.warnings, note))


def _estimator_study(study: Study, svar: SVAR, options: dict[str, Any]) -> EstimatorAccuracy:
    settings, spec = study.settings, study.settings.montecarlo
    if settings.match.estimator == "bayesian":
        raise StudyError(
            f"{study.source}: the Monte Carlo study covers direct and indirect matching, not "
            "match.estimator = 'bayesian'. Change that key."
        )
    chain = _Chain(
        study.with_changes({"target": {"draws": spec.draws}}), svar, study.match_options()
    )
    # A fault in the study should be one error now, not a failure in every replication.
    problem = chain.problem(svar, np.random.SeedSequence(0))
    for method in spec.intervals:
        choose_method(problem, method)

    model = _true_model(study, svar)
    theta = np.array([model.value(name) for name in problem.box.names])
    derived = replace(problem.derived, model=model)(theta)
    truth = dict(zip(problem.names, [*theta, *derived], strict=True))
    result = estimator_accuracy(
        _process(study, svar, model),
        chain,
        truth,
        level=settings.match.level,
        settings={
            # Without the defaults, so that a key added by a later release changes nothing.
            **settings.model_dump(exclude=_NOT_IN_CHECKPOINT, exclude_defaults=True),
            "model text": hashlib.sha256(model.source.text.encode()).hexdigest(),
            "input files": sorted(describe_study(study)["sha256"].values()),
        },
        **options,
    )
    box = problem.box
    notes = [
        f"The true {name}, {value:g}, lies outside its bounds, so no interval can cover it."
        for name, value, low, high in zip(box.names, theta, box.lower, box.upper, strict=True)
        if not low <= value <= high
    ]
    at_bound = result.table.groupby("parameter", sort=False)["mean_at_bound"].max()
    if (stuck := list(at_bound.index[at_bound > 0.5])) and not notes:
        notes.append(
            f"Most fits end on a bound of {', '.join(stuck)}. Unless the truth is near it, check "
            "the bounds, and that the VAR and the model give each shock the same sign."
        )
    if spec.process == "var":
        notes.append("No model generates the samples: the estimate on the data stands for truth.")
    return replace(result, warnings=(*result.warnings, *notes))


def _true_model(study: Study, svar: SVAR) -> Model:
    spec, model = study.settings.montecarlo, study.model()
    if spec.truth == "estimate" or spec.process == "var":
        options = study.match_options()
        options.update(starts=study.settings.match.starts, seed=study.settings.seed)
        model = match(model, study.target(svar), interval="sandwich", **options).model
    return model.with_parameters(spec.true_values)


def _process(study: Study, svar: SVAR, model: Model | None = None) -> Process:
    spec = study.settings.montecarlo
    if spec.process == "var":
        if spec.true_values:
            raise StudyError(
                "True parameter values have no effect when a VAR generates the samples. Leave "
                "them out, or choose another process."
            )
        return VarProcess(svar)
    model = model or _true_model(study, svar)
    design: dict[str, Any] = {
        "observables": getattr(study.settings.model, "observables", None) or None,
        "shocks": study.settings.match.shocks or shared_shocks(svar, model.shocks),
        "burn_in": spec.burn_in,
    }
    if spec.process != "model-plus-var":
        alone = ModelProcess(model, svar.variables, **design)
        if model_suffices(alone, svar):
            return alone
        if spec.process == "model":
            needed = len(svar.variables) + len(svar.identification.instrument_names)
            raise StudyError(
                f"The model alone cannot generate the VAR's {needed} series: it has "
                f"{alone.sources_of_noise} shocks and measurement errors, and no instruments. "
                "Use the process 'model-plus-var'."
            )
    return ModelPlusVarProcess(model, svar, damped_root=spec.damped_root, **design)


@dataclass(frozen=True, eq=False)
class _Chain:
    """The whole estimator on one sample: VAR, bootstrap, match, and each kind of interval."""

    study: Study
    svar: SVAR
    options: Mapping[str, Any]

    def problem(self, svar: SVAR, seed: np.random.SeedSequence) -> Problem:
        target = self.study.target(svar, seed=seed, jobs=1)
        return build_problem(self.study.model(), target, **self.options)

    def __call__(
        self, sample: pd.DataFrame, lags: int, seed: np.random.SeedSequence
    ) -> pd.DataFrame:
        spec, matching = self.study.settings.montecarlo, self.study.settings.match
        problem = self.problem(self.svar.refit(sample, lags=lags), child_seed(seed, 0))
        problem, (best, *_) = estimate(
            problem, matching.estimator, matching.simulations, spec.starts, child_seed(seed, 1)
        )
        local = sandwich.linearise(problem, best.point)
        errors = sandwich.standard_errors(problem, local).values
        at_bound = np.full(len(errors), np.nan)
        at_bound[: len(best.point)] = problem.box.binding(best.point) != 0
        shared = {
            "estimate": problem.quantities(best.point),
            "std_error": errors,
            "at_bound": at_bound,
            "converged": float(best.converged),
        }
        request = Request(
            level=matching.level, refits=matching.refits, seed=child_seed(seed, 2), jobs=1
        )
        tables = {}
        for method in spec.intervals:
            try:
                chosen = choose_method(problem, method, indirect=problem.is_indirect)
                found = find_intervals(problem, local, chosen, request)
                # An empty set is a miss, not a failure: crossed limits cover nothing.
                lower, upper = (np.inf, -np.inf) if found.empty else (found.lower, found.upper)
                limits = {"lower": lower, "upper": upper, "reason": ""}
            except ValueError as error:
                limits = {"lower": np.nan, "upper": np.nan, "reason": reason_for(error)}
            tables[method] = pd.DataFrame(shared | limits, index=problem.names)
        return pd.concat(tables)
