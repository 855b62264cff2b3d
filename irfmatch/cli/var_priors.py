"""The options of `irfmatch var` that describe a prior."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from irfmatch.cli.option_groups import assignments, flag_of, gathered
from irfmatch.cli.var_schemes import PROJECTIONS

_NUMBER: dict[str, Any] = {"type": float, "metavar": "X"}
prior_options = gathered(
    "prior",
    {
        "prior": {
            "type": click.Choice(["minnesota"]),
            "help": "Estimate a Bayesian VAR with this prior.",
        },
        "tightness": _NUMBER
        | {
            "help": (
                "The prior standard deviation of each variable's own first lag.  [default: the "
                "value that maximizes the marginal likelihood]"
            )
        },
        "decay": _NUMBER
        | {
            "help": (
                "The prior standard deviation of lag k is divided by k to this power.  [default: 1]"
            )
        },
        "persistence": {
            "multiple": True,
            "metavar": "[NAME=]X",
            "help": (
                "The prior mean of a variable's own first lag. Use 1 for levels and 0 for growth "
                "rates."
            ),
        },
    },
)


def build_prior(given: dict[str, Any], scheme: str) -> Any:
    import var

    if not given:
        return None
    options = dict(given)
    if not options.pop("prior", None):
        raise click.UsageError(f"{flag_of(next(iter(options)))} needs --prior minnesota.")
    if scheme in PROJECTIONS:
        raise click.UsageError(f"--prior is for a VAR, and --identify {scheme} has none.")
    options["persistence"] = one_or_named("--persistence", given.get("persistence", ()), float)
    return var.Minnesota(**options)


def one_or_named(flag: str, texts: Sequence[str], kind: Callable[[str], Any]) -> Any:
    """One value for all the variables, or else values by name."""
    one = len(texts) == 1 and "=" not in texts[0]
    named = {} if one else assignments(flag, "once with a value, or with NAME=VALUE", texts)
    try:
        return kind(texts[0]) if one else {x: kind(text) for x, text in named.items()} or None
    except ValueError:
        raise click.UsageError(f"{flag} takes numbers, not {', '.join(texts)}.") from None
