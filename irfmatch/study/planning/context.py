"""What a study adds to its result: a record of itself, labels, and the keys that it left over."""

from irfmatch.estimators.records import Context
from irfmatch.study.planning.keys import Key, Keys
from irfmatch.study.planning.published import published_estimates

# They describe the file, or belong to another command.
_ALWAYS_USED = ("format", "variants")
_REMEDIES = {
    "target.horizon": "To match only the first periods of given responses, set match.horizons.",
    "model.observables": "Put the data in the model's units under [data.series].",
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
    left = keys.left_over()
    remedies = [_REMEDIES[".".join(key)] for key in left if ".".join(key) in _REMEDIES]
    names = ", ".join(_named(keys, key) for key in left)
    return (" ".join([f"{kind} does not use {names}.", *remedies]),) if left else ()


def _named(keys: Keys, key: Key) -> str:
    dotted = ".".join(key)
    flags = [flag for name, flag in keys.study.flags.items() if f"{name}.".startswith(f"{dotted}.")]
    is_table = len(key) == 1 and isinstance(keys.study.tables[dotted], dict)
    return (f"[{dotted}]" if is_table else dotted) + (f" ({', '.join(flags)})" if flags else "")
