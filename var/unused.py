"""Warnings for arguments that a call was given and has no use for."""

from typing import Any

_DEFAULTS = {"seed": 0, "level": 0.95, "bias_correction": False}


def unused(reason: str, **arguments: Any) -> tuple[str, ...]:
    """A warning that names those `arguments` which are not at their defaults, if any."""
    names = [
        name
        for name, value in arguments.items()
        if value is not None and (name not in _DEFAULTS or value != _DEFAULTS[name])
    ]
    if not names:
        return ()
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return (f"{listed} {'have' if names[1:] else 'has'} no effect, because {reason}.",)


def without_draws(draws: int, **arguments: Any) -> tuple[str, ...]:
    return () if draws else unused("there are no draws", **arguments)


def unused_options(draws: int, band: str | None, level: float, **drawing: Any) -> tuple[str, ...]:
    """A warning for the options of responses that have no effect without draws.

    An Anderson-Rubin band needs no draws, so its `band` and `level` are always used.
    """
    banding = {} if band == "anderson-rubin" else {"band": band, "level": level}
    return without_draws(draws, **drawing, **banding)
