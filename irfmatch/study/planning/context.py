"""What a study adds to its result: a record of itself, labels, and the keys that it left over."""

from itertools import groupby

from irfmatch.estimators.records import Context
from irfmatch.study.planning.keys import Key, Keys
from irfmatch.study.planning.published import published_estimates
from irfmatch.study.plans.likelihood import LikelihoodPlan

# They describe the file, or belong to another command.
_ALWAYS_USED = ("format", "variants")
_REMEDIES = {
    (LikelihoodPlan.KIND, "model"): "Put the data in the model's units under [data.series].",
    (LikelihoodPlan.KIND, "parameters"): "Use likelihood.free and likelihood.priors.",
    (LikelihoodPlan.KIND, "report"): "Use likelihood.report.",
}


def context_of(keys: Keys, kind: str, *others: str) -> Context:
    """Call this last. `others` are the tables that only another command could use."""
    study, title, figures = keys.study, keys.take("title") or keys.study.name, keys.take("figures")
    for name in (*_ALWAYS_USED, *others):
        keys.take(name)
    keys.take("published")
    return Context(
        title=f"{title} ({study.variant})" if study.variant else title,
        study=keys.settings.model_dump(exclude={"variants"}, exclude_unset=True),
        command=study.command,
        input_hashes=study.input_hashes(),
        published=published_estimates(study),
        warnings=_unused(keys, kind),
        **vars(figures),
    )


def _unused(keys: Keys, kind: str) -> tuple[str, ...]:
    """These are no error, because a variant or a flag may change the kind of study."""
    return tuple(
        f"{kind} does not use {', '.join(_named(keys, key) for key in left)}. "
        f"{_REMEDIES.get((kind, table), '')}".rstrip()
        for table, left in groupby(keys.left_over(), key=lambda key: key[0])
    )


def _named(keys: Keys, key: Key) -> str:
    dotted = ".".join(key)
    flags = [flag for name, flag in keys.study.flags.items() if f"{name}.".startswith(f"{dotted}.")]
    is_table = len(key) == 1 and isinstance(keys.study.tables[dotted], dict)
    return (f"[{dotted}]" if is_table else dotted) + (f" ({', '.join(flags)})" if flags else "")
