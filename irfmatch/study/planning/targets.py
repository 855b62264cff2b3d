"""The plans of a study's data, VAR and target."""

from collections import Counter
from dataclasses import fields as fields_of, replace
from typing import Any

import var
from irfcore.errors import suggestion
from irfmatch.data import read_responses
from irfmatch.errors import StudyError
from irfmatch.study.planning import embedded
from irfmatch.study.planning.keys import Keys
from irfmatch.study.plans.targets import (
    IDENTIFICATIONS,
    DataPlan,
    EstimatedTarget,
    GivenTarget,
    ResponsePlan,
    TargetPlan,
    VarPlan,
    columns_of,
)
from var.identification.impulse import Impulse


def data_plan(keys: Keys, columns: tuple[str, ...] = (), ragged: tuple[str, ...] = ()) -> DataPlan:
    keys.study.section("data")
    keys.data = DataPlan(keys.take("data"), keys.study.folder, columns or None, ragged)
    return keys.data


def var_plan(keys: Keys) -> VarPlan:
    scheme, listed = identification(keys), keys.take("var", "variables") or ()
    exogenous, series = keys.take("var", "exogenous"), keys.study.section("data").series
    columns, ragged, variables = columns_of(scheme, listed, series, exogenous)
    if twice := [name for name, n in Counter([*listed, *exogenous, *ragged]).items() if n > 1]:
        raise StudyError(
            f"{keys.study.source}: [var] lists '{twice[0]}' twice among its variables, exogenous "
            "series and instruments. List it once."
        )
    if not keys.take("var", "lags") and not isinstance(scheme, Impulse):
        raise StudyError(f"{keys.study.source}: var.lags is 0, but a VAR needs at least one lag.")
    data = data_plan(keys, columns or (), ragged)
    prior = None if isinstance(scheme, Impulse) else _prior(keys)
    return keys.fill(
        VarPlan, "var", data=data, identification=scheme, prior=prior, variables=variables
    )


def _prior(keys: Keys) -> var.Minnesota | None:
    if keys.take("var", "prior") == "none":
        return None
    try:
        return keys.fill(var.Minnesota, "var")
    except var.VarError as error:
        raise StudyError(f"{keys.study.source}, [var]: {error}") from None


def identification(keys: Keys) -> var.Scheme | Impulse:
    options = dict(keys.take("var", "identification"))
    name = options.pop("scheme", "recursive")
    place = f"{keys.study.source}, [var.identification]"
    if not isinstance(name, str) or name not in IDENTIFICATIONS:
        hint = suggestion(name, IDENTIFICATIONS)
        raise StudyError(f"{place}: there is no scheme {name!r}. {hint}")
    fields = {field.name: field for field in fields_of(IDENTIFICATIONS[name])}
    for key in options:
        if key not in fields:
            raise StudyError(f"{place}: '{name}' has no key '{key}'. {suggestion(key, fields)}")
    for key, field in fields.items():
        if key not in options and field.default is field.default_factory:
            raise StudyError(f"{place}: the scheme '{name}' needs the key '{key}'. Add it.")
    if bool(options.get("instruments")) != (name == "lp-iv") and name in ("lp", "lp-iv"):
        raise StudyError(
            f"{place}: the scheme 'lp-iv' needs the key 'instruments', and the scheme 'lp' does "
            "not take it."
        )
    try:
        return IDENTIFICATIONS[name](**options)
    except var.VarError as error:
        raise StudyError(f"{place}: {error}") from None


def response_plan(keys: Keys, **given: Any) -> ResponsePlan:
    if keys.settings.target.period is None:
        given["aggregation"] = None
    plan = keys.fill(ResponsePlan, "target", report=keys.take("report") or None, **given)
    if plan.method == "local-projections" and plan.bias_correction:
        raise StudyError(
            f"{keys.study.source}: target.bias_correction is for the VAR, not for local "
            "projections. Remove one of the two."
        )
    return plan


def estimated_target(keys: Keys) -> EstimatedTarget:
    return EstimatedTarget(var_plan(keys), response_plan(keys), keys.take("seed"))


def target_plan(keys: Keys) -> TargetPlan:
    """From a file, or else from the VAR, or else from the model's file."""
    study, file, covariance = (
        keys.study,
        keys.take("target", "file"),
        keys.take("target", "covariance"),
    )
    if keys.settings.model:
        keys.take("model", "period")  # A match compares it with the target's.
    if covariance and not file:
        raise StudyError(
            f"{study.source}: target.covariance describes the responses in target.file, which is "
            "not set. Set target.file, or remove target.covariance."
        )
    if file:
        located, report = (
            study.locate(covariance) if covariance else None,
            keys.take("report") or None,
        )
        arrays = keys.take("target", "arrays")
        given = read_responses(study.locate(file), covariance=located, report=report, arrays=arrays)
        own, period = keys.take("target", "file_period"), keys.take("target", "period")
        if own or period:
            rules = keys.take("target", "aggregation")
            given = given.with_period(period or own, own=own, aggregation=rules)
    elif keys.settings.var is None:
        given = embedded.target(study.model().source, study.source)
    else:
        return estimated_target(keys)
    if "horizon" in keys.settings.target.model_fields_set:
        horizon = keys.take("target", "horizon")
        note = (
            f"target.horizon is for a VAR, and the given responses have {given.horizon} periods. "
            f"To match only the first periods, set horizons = {horizon} under [match]."
        )
        given = replace(given, warnings=(*given.warnings, note))
    return GivenTarget(given)
