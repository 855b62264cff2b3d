"""The options of `irfmatch var` that describe an identification scheme."""

from typing import TYPE_CHECKING, Any

import click

from irfmatch.cli.option_groups import assignments, flag_of, gathered

if TYPE_CHECKING:
    from var import Scheme

SCHEMES = ("recursive", "long-run", "fisher", "zeros", "instrument", "signs")

# Each option's form, help, and the schemes that take it.
_OPTIONS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "shock": (
        "NAME=VARIABLE",
        "Identify and name only this variable's shock. For fisher, the policy shock.",
        ("recursive", "long-run", "fisher", "instrument"),
    ),
    "permanent": ("SHOCK=+|-", "fisher: the next column's long-run shock.", ("fisher",)),
    "zero": ("SHOCK=A,B", "zeros: what the shock does not move on impact.", ("zeros",)),
    "long_run_zero": ("SHOCK=A,B", "zeros: the same in the long run.", ("zeros",)),
    "instrument": ("COLUMN", "instrument: a column of DATA.", ("instrument",)),
    "restrict": ("SHOCK=+A,-B", "signs: the signs of the shock's effects.", ("signs",)),
    "restrict_periods": ("N", "signs: how long they hold.  [default: 1]", ("signs",)),
    "rotations": ("N", "signs: how many to try on each sample.  [default: 20000]", ("signs",)),
    "sign": ("SHOCK=RULE", "-, +A or +A@long-run: reverse it, or make it raise A.", SCHEMES[:-1]),
    "unit_effect": ("SHOCK=A:SIZE", "Scale the shock to move A by SIZE on impact.", SCHEMES),
}
_NEEDS = {
    "fisher": ("permanent",),
    "instrument": ("instrument", "shock"),
    "signs": ("restrict",),
}


scheme_options = gathered(
    "rules",
    {
        name: {"metavar": form, "help": text}
        | ({"type": int} if form == "N" else {"multiple": True})
        for name, (form, text, _) in _OPTIONS.items()
    },
)


def split_names(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def build_scheme(name: str, rules: dict[str, Any], seed: int) -> "Scheme":
    import var

    for option in rules:
        if name not in _OPTIONS[option][2]:
            schemes = " or ".join(_OPTIONS[option][2])
            raise click.UsageError(f"{flag_of(option)} goes with --identify {schemes}, not {name}.")
    for option in _NEEDS.get(name, ()):
        if option not in rules:
            raise click.UsageError(
                f"--identify {name} needs {flag_of(option)} {_OPTIONS[option][0]}."
            )

    def pairs(option: str) -> dict[str, str]:
        return assignments(flag_of(option), _OPTIONS[option][0], rules.get(option, ()))

    fields: dict[str, Any] = {
        "signs": pairs("sign"),
        "unit_effect": {shock: _effect(text) for shock, text in pairs("unit_effect").items()},
    }
    shocks = pairs("shock")
    if name in ("fisher", "instrument") and len(shocks) > 1:
        raise click.UsageError(f"--identify {name} takes one --shock.")
    shock, variable = next(iter(shocks.items()), ("monetary", None))
    if name == "fisher":
        fields |= {"long_run": pairs("permanent"), "policy": variable, "policy_shock": shock}
    elif name == "instrument":
        fields |= {"instruments": rules["instrument"], "variable": variable, "shock": shock}
    elif name == "zeros":
        if "zero" not in rules and "long_run_zero" not in rules:
            raise click.UsageError("--identify zeros needs --zero or --long-run-zero SHOCK=A,B.")
        for field, option in (("impact", "zero"), ("long_run", "long_run_zero")):
            fields[field] = {key: split_names(text) for key, text in pairs(option).items()}
    elif name == "signs":
        fields |= {
            "restrictions": {key: _signs(text) for key, text in pairs("restrict").items()},
            "periods": rules.get("restrict_periods", var.SignRestrictions.periods),
            "rotations": rules.get("rotations", var.SignRestrictions.rotations),
            "seed": seed,
        }
    else:
        fields["shocks"] = shocks or None
    return var.SCHEMES[name](**fields)


def _effect(text: str) -> tuple[str, float]:
    variable, colon, size = text.rpartition(":")
    try:
        return (variable.strip(), float(size)) if colon else (text, 1.0)
    except ValueError:
        raise click.UsageError(f"In --unit-effect, '{size}' is not a number.") from None


def _signs(text: str) -> dict[str, str]:
    terms = split_names(text)
    signs = {term[1:].strip(): term[0] for term in terms}
    if len(signs) < len(terms) or not set(signs.values()) <= {"+", "-"}:
        raise click.UsageError(f"--restrict takes each variable once, as +A or -A, not '{text}'.")
    return signs
