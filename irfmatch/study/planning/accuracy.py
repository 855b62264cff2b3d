"""The plans of `irfmatch montecarlo`."""

from irfmatch.errors import StudyError
from irfmatch.estimators.match import Inference
from irfmatch.estimators.point import Estimator
from irfmatch.study.planning.estimation import choices_of, estimator_of, model_of
from irfmatch.study.planning.format1 import estimator_settings
from irfmatch.study.planning.keys import Keys
from irfmatch.study.planning.targets import estimated_target, response_plan, var_plan
from irfmatch.study.plans.accuracy import EstimatorAccuracyPlan, Grid, Replication, VarAccuracyPlan
from irfmatch.study.plans.matching import MatchPlan
from irfmatch.study.plans.processes import ProcessPlan, Truth


def accuracy_plan(keys: Keys, *, estimator: bool) -> VarAccuracyPlan | EstimatorAccuracyPlan:
    study, settings = keys.study, keys.settings
    if settings.var is None:
        raise StudyError(
            f"A Monte Carlo study estimates a VAR on each sample, but {study.source} has no [var] "
            'table. Add one, and a [data] table: see "The study file" in the manual.'
        )
    grid = keys.fill(Grid, "montecarlo", seed=keys.take("seed"))
    estimation = response_plan(keys, draws=keys.take("montecarlo", "draws"))
    process = _process_plan(keys)
    if not estimator:
        truth = None if process.process == "var" else _truth(keys, process)
        return VarAccuracyPlan(var_plan(keys), estimation, process, truth, grid)
    names = keys.take("montecarlo", "estimators") or [keys.take("match", "estimator")]
    if "bayesian" in names:
        raise StudyError(
            f"{study.source}: the Monte Carlo study covers the point estimators, not "
            "match.estimator = 'bayesian'. Change that key, or list montecarlo.estimators."
        )
    starts = keys.take("montecarlo", "starts")
    estimators = {name: estimator_of(keys, estimator=name, starts=starts) for name in names}
    intervals = keys.take("montecarlo", "intervals")
    if "efficient" in names and "intervals" not in settings.montecarlo.model_fields_set:
        intervals = ("auto",)  # Its own interval is a part of that estimator.
    keys.take("model", "period")
    replication = keys.fill(
        Replication,
        "match",
        model=model_of(keys),
        estimation=estimation,
        choices=choices_of(keys),
        estimator=estimators.pop(names[0]),
        rivals=estimators,
        intervals=intervals,
    )
    former = estimator_settings(study)
    return EstimatorAccuracyPlan(
        var_plan(keys), replication, process, _truth(keys, process), grid, former
    )


def _process_plan(keys: Keys) -> ProcessPlan:
    process = keys.take("montecarlo", "process")
    if (period := keys.settings.target.period) and period != var_plan(keys).fit().period:
        if process not in ("auto", "var"):
            raise StudyError(
                f"The target is aggregated by {period}, and a model by {period} cannot generate "
                "the samples of a shorter period. Use the process 'var'."
            )
        if process == "auto":
            keys.notes.append(
                f"A VAR generates the samples, because the target is aggregated by {period}."
            )
        process = "var"
    if process == "var" or (process == "auto" and keys.settings.model is None):
        if keys.settings.montecarlo.true_values:
            raise StudyError(
                "True parameter values have no effect when a VAR generates the samples. Leave "
                "them out, or choose another process."
            )
        return ProcessPlan(process="var")
    keys.take("model", "period")
    linked = {
        "observables": keys.take("model", "observables"),
        "shocks": keys.take("match", "shocks"),
        "data_flags": tuple(flag for key, flag in keys.study.flags.items() if key == "data.file"),
    }
    return keys.fill(ProcessPlan, "montecarlo", **linked)


def _truth(keys: Keys, process: ProcessPlan) -> Truth:
    model, changes = model_of(keys), keys.take("montecarlo", "true_values")
    if process.process != "var" and keys.take("montecarlo", "truth") == "model":
        return Truth(model, changes)
    how, quickest = Estimator(starts=keys.take("match", "starts")), Inference(interval="sandwich")
    target, seed = estimated_target(keys), keys.take("seed")
    return Truth(MatchPlan(model, target, choices_of(keys), how, quickest, seed), changes)
