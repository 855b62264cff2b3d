"""Labels, units and published estimates whose names match nothing."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from dsge import Model
from irfcore.errors import did_you_mean
from irfmatch.estimators.records import Context


def noting_strays(
    context: Context,
    *,
    shocks: Collection[str] = (),
    variables: Collection[str] = (),
    model: Model | None = None,
    estimated: Collection[str] = (),
) -> Context:
    """The context, with a warning for each name that the run has no place for."""
    notes = [
        *_strays("figures.labels", context.labels, [*shocks, *variables], "shock or variable"),
        *_strays("figures.units", context.units, variables, "variable"),
    ]
    if model is not None:
        # A table may also list parameters that this run holds fixed.
        known = [*estimated, *model.parameters, *(f"stderr({name})" for name in model.shocks)]
        if context.published is not None:
            notes += _strays("published.file", context.published.index, known, "parameter")
        for key in ("long_names", "tex_names"):
            notes += _strays(f"figures.{key}", getattr(context, key), known, "parameter")
        context = context.naming(model, estimated)
    return replace(context, warnings=(*context.warnings, *notes))


def _strays(key: str, names: Iterable[str], known: Collection[str], kind: str) -> Iterator[str]:
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known)
            yield (
                f"'{name}' in {key} is not a {kind} of this run, so it is not shown. {hint}"
            ).rstrip()
