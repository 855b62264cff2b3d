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
    DataPlan,
    EstimatedTarget,
    GivenTarget,
    ResponsePlan,
    TargetPlan,
    VarPlan,
)


def data_plan(keys: Keys, columns: tuple[str, ...] = (), ragged: tuple[str, ...] = ()) -> DataPlan:
    keys.study.section("data")
    keys.data = DataPlan(keys.take("data"), keys.study.folder, columns or None, ragged)
    return keys.data


def var_plan(keys: Keys) -> VarPlan:
    scheme, listed = identification(keys), keys.take("var", "variables") or ()
    beside = (*keys.take("var", "exogenous"), *scheme.instrument_names)
    if twice := [name for name, count in Counter([*listed, *beside]).items() if count > 1]:
        raise StudyError(
            f"{keys.study.source}: [var] lists '{twice[0]}' twice among its variables, exogenous "
            "series and instruments. List it once."
        )
    variables = listed or tuple(keys.study.section("data").series)
    columns = tuple(dict.fromkeys([*variables, *beside])) if variables else ()
    data = data_plan(keys, columns, tuple(scheme.instrument_names))
    return keys.fill(VarPlan, "var", data=data, identification=scheme)


def identification(keys: Keys) -> var.Scheme:
    options = dict(keys.take("var", "identification"))
    name = options.pop("scheme", "recursive")
    place = f"{keys.study.source}, [var.identification]"
    if not isinstance(name, str) or name not in var.SCHEMES:
        raise StudyError(f"{place}: there is no scheme {name!r}. {suggestion(name, var.SCHEMES)}")
    fields = {field.name: field for field in fields_of(var.SCHEMES[name])}
    for key in options:
        if key not in fields:
            raise StudyError(f"{place}: '{name}' has no key '{key}'. {suggestion(key, fields)}")
    for key, field in fields.items():
        if key not in options and field.default is field.default_factory:
            raise StudyError(f"{place}: the scheme '{name}' needs the key '{key}'. Add it.")
    try:
        return var.SCHEMES[name](**options)
    except var.VarError as error:
        raise StudyError(f"{place}: {error}") from None


def response_plan(keys: Keys, **given: Any) -> ResponsePlan:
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
    if covariance and not file:
        raise StudyError(
            f"{study.source}: target.covariance goes with the responses in target.file, which "
            "is not set. Set it, or remove the covariance."
        )
    if file:
        located, report = (
            study.locate(covariance) if covariance else None,
            keys.take("report") or None,
        )
        arrays = keys.take("target", "arrays")
        given = read_responses(study.locate(file), covariance=located, report=report, arrays=arrays)
    elif keys.settings.var is None:
        given = embedded.target(study.model().source, study.source)
    else:
        return estimated_target(keys)
    if "horizon" in keys.settings.target.model_fields_set:
        horizon = keys.take("target", "horizon")
        note = (
            f"target.horizon is for a VAR, and the given responses have {given.horizon} periods. "
            f"To match only the first, set horizons = {horizon} under [match]."
        )
        given = replace(given, warnings=(*given.warnings, note))
    return GivenTarget(given)
