"""What a study adds to its result: a record of itself, labels, and the keys that it left over."""

from collections.abc import Iterator

from irfcore.errors import did_you_mean
from irfmatch.errors import StudyError
from irfmatch.estimators.records import Context
from irfmatch.study.planning.idle import idle_keys
from irfmatch.study.planning.keys import Key, Keys
from irfmatch.study.planning.published import published_estimates
from irfmatch.study.planning.targets import identification
from irfmatch.study.plans.accuracy import EstimatorAccuracyPlan, VarAccuracyPlan
from irfmatch.study.plans.likelihood import LikelihoodPlan

# They describe the file, or belong to another command.
_ALWAYS_USED = ("format", "variants")
# What a kind of study shows, if not all of [figures] and [published].
_SHOWN: dict[str, list[Key]] = {
    LikelihoodPlan.KIND: [("published",), ("figures", "long_names"), ("figures", "tex_names")],
    VarAccuracyPlan.KIND: [("figures", "labels")],
    EstimatorAccuracyPlan.KIND: [],
}
_REMEDIES = {
    (LikelihoodPlan.KIND, "model"): "Put the data in the model's units under [data.series].",
    (LikelihoodPlan.KIND, "parameters"): "Use likelihood.free and likelihood.priors.",
    (LikelihoodPlan.KIND, "report"): "Use likelihood.report.",
}


def context_of(keys: Keys, kind: str, *others: str) -> Context:
    """Build the context, after the plan has taken its keys.

    `others` are the tables that only another command could use.
    """
    study, title = keys.study, keys.take("title") or keys.study.name
    idle = list(_idle(keys))
    shown = _SHOWN.get(kind, [("figures",), ("published",)])
    for key in (*shown, *zip((*_ALWAYS_USED, *others))):
        keys.take(*key)
    _check_left_over(keys)
    of_data = keys.data.warnings() if keys.data else ()
    return Context(
        title=f"{title} ({study.variant})" if study.variant else title,
        study=keys.settings.model_dump(exclude={"variants"}, exclude_unset=True),
        command=study.command,
        input_hashes=study.input_hashes(),
        published=published_estimates(study) if keys.taken("published") else None,
        warnings=(*_unused(keys, kind), *idle, *keys.notes, *of_data),
        labels=_by_name(keys, "labels"),
        units=_by_name(keys, "units"),
        long_names=_by_name(keys, "long_names"),
        tex_names=_by_name(keys, "tex_names"),
        period=keys.settings.figures.period,
    )


def _by_name(keys: Keys, key: str) -> dict[str, str]:
    """Return a table of [figures], without the entries of series that the VAR leaves out.

    A variant with fewer variables then needs no change to the table.
    """
    given = keys.take("figures", key) if keys.taken("figures", key) else {}
    return {name: text for name, text in given.items() if name not in keys.series_left_out()}


def _check_left_over(keys: Keys) -> None:
    """Refuse invalid values in keys that are not used, where the schema does not check them."""
    if keys.settings.var is not None and not keys.taken("var", "identification"):
        identification(Keys(keys.study))
    for name, given in keys.settings.parameters.items():
        values = [value for value in (given.lower, given.start, given.upper) if value is not None]
        if values != sorted(values) and not keys.taken("parameters", name):
            raise StudyError(
                f"{keys.study.source}: parameters.{name} must have its start inside its bounds, "
                "and its lower bound below the upper."
            )


def _unused(keys: Keys, kind: str) -> Iterator[str]:
    """Warn of unused keys. They are allowed, since a variant or flag may come to use them."""
    misspelt = " ".join(_misspelt(keys))
    advice = {table: text for (other, table), text in _REMEDIES.items() if other == kind}
    advice["parameters"] = f"{misspelt} {advice.get('parameters', '')}".strip()
    by_advice: dict[str, list[str]] = {}
    for key in keys.left_over():
        # A table with a remedy has lost its effect because the user changed the kind of study.
        if keys.is_users(*key) or (kind, key[0]) in _REMEDIES:
            by_advice.setdefault(advice.get(key[0], ""), []).append(_named(keys, key))
    for text, names in by_advice.items():
        yield f"{kind} does not use {', '.join(names)}. {text}".rstrip()


def _misspelt(keys: Keys) -> Iterator[str]:
    if keys.taken("model", "file"):
        known = keys.study.model().parameters
        for name in keys.settings.parameters:
            if name not in known and "(" not in name:
                yield f"The model has no parameter '{name}'. {did_you_mean(name, known)}".rstrip()


def _idle(keys: Keys) -> Iterator[str]:
    said: set[Key] = set()
    for reason, dotted in idle_keys(keys):
        listed = (tuple(name.split(".", 2)) for name in dotted)
        idle = [k for k in listed if keys.is_users(*k) and keys.taken(*k) and k not in said]
        said.update(idle)
        if idle:
            names = ", ".join(_named(keys, key) for key in idle)
            yield f"{names} {'have' if idle[1:] else 'has'} no effect: {reason}."


def _named(keys: Keys, key: Key) -> str:
    dotted = ".".join(key)
    flags = [flag for name, flag in keys.study.flags.items() if f"{name}.".startswith(f"{dotted}.")]
    is_table = len(key) == 1 and isinstance(keys.study.tables[dotted], dict)
    return (f"[{dotted}]" if is_table else dotted) + (f" ({', '.join(flags)})" if flags else "")
