"""Check the names of parameters, variables and shocks that a user passes to a model."""

from collections import Counter
from collections.abc import Sequence

from dsge.equations.covariance import moment_name
from dsge.equations.program import Program
from dsge.errors import ModelError, check
from irfcore.errors import suggestion


def parameter_name(program: Program, name: str) -> str:
    """The standard spelling of a parameter's name."""
    source = program.source
    if name in program.given:
        return name
    if standard := moment_name(str(name), source):
        return standard
    if name in source.shocks:
        raise ModelError(f"'{name}' is a shock of {source.name}. Its size is 'stderr({name})'.")
    if name in source.variables:
        raise ModelError(f"'{name}' is a variable of {source.name}, not a parameter.")
    if (words := str(name).replace(",", " ").split())[1:] and words[0] in ("stderr", "corr"):
        raise ModelError(f"Write '{name}' as '{words[0]}({','.join(words[1:])})'.")
    hint = suggestion(str(name), source.parameters)
    raise ModelError(f"'{name}' is not a parameter of {source.name}. {hint}")


def settable_names(program: Program, names: Sequence[str]) -> tuple[str, ...]:
    """The standard spellings of parameters that a user may set or estimate."""
    names = _distinct("parameter", [parameter_name(program, name) for name in _listed(names)])
    for name in names:
        if line := program.computed.get(name):
            raise ModelError(
                f"'{line.name}' cannot be set or estimated, because "
                f"{program.source.steady_state_origin} computes it at {line.place}. Choose the "
                "parameters it is computed from."
            )
    return names


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _distinct(kind: str, names: Sequence[str]) -> tuple[str, ...]:
    for name, count in Counter(names).items():
        if count > 1:
            raise ModelError(f"The {kind} '{name}' is listed {count} times. List it once.")
    return tuple(names)


def select_names(kind: str, names: Sequence[str] | None, known: tuple[str, ...]) -> tuple[str, ...]:
    """The chosen variables or shocks. None chooses all."""
    if names is None:
        return known
    names = _listed(names)
    if not names:
        raise ModelError(
            f"The list of {kind}s is empty. Name at least one, or leave it out to get them all."
        )
    check.among(names, known, f"The model has no {kind}")
    return _distinct(kind, names)
