"""The options of `irfmatch var` that describe an identification scheme."""

from typing import Any

import click

from irfmatch.cli.option_groups import assignments, flag_of, gathered

SCHEMES = ("recursive", "long-run", "fisher", "zeros", "instrument", "signs", "max-share")
PROJECTIONS = ("lp", "lp-iv")  # with no VAR
_ONE_SHOCK = ("fisher", "instrument", "max-share", *PROJECTIONS)

# Each option's form, help, and the schemes that take it.
_OPTIONS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "shock": (
        "NAME=VARIABLE",
        "Give the name NAME to the shock of VARIABLE. With recursive and long-run, only the named "
        "shocks are identified. VARIABLE is the policy variable with fisher, the instrumented "
        "variable with instrument and lp-iv, the variable to explain with max-share, and the "
        "observed shock with lp.",
        ("recursive", "long-run", *_ONE_SHOCK),
    ),
    "permanent": (
        "SHOCK=+|-",
        "With fisher: name a permanent shock, and give the sign of its long-run effect. The first "
        "belongs to the first column, the second to the second, and so on.",
        ("fisher",),
    ),
    "zero": (
        "SHOCK=A,B",
        "With zeros or max-share: the variables that the shock does not move on impact.",
        ("zeros", "max-share"),
    ),
    "long_run_zero": (
        "SHOCK=A,B",
        "With zeros: the variables whose cumulated response to the shock is zero in the long run.",
        ("zeros",),
    ),
    "instrument": (
        "COLUMN",
        "With instrument or lp-iv: a column of DATA that is an instrument for the shock. May be "
        "repeated.",
        ("instrument", "lp-iv"),
    ),
    "restrict": (
        "SHOCK=+A,-B",
        "With signs: the variables that the shock raises (+) and lowers (-).",
        ("signs",),
    ),
    "restrict_periods": (
        "N",
        "With signs: the number of periods in which the signs must hold.  [default: 1]",
        ("signs",),
    ),
    "rotations": (
        "N",
        "With signs: the number of rotations to try on each sample.  [default: 20000]",
        ("signs",),
    ),
    "share_horizon": (
        "N",
        "With max-share: maximize the share in the forecast-error variance N periods ahead.",
        ("max-share",),
    ),
    "share_summed": (
        "",
        "With max-share: maximize the sum of the shares at all horizons up to --share-horizon.",
        ("max-share",),
    ),
    "share_periods": (
        "MIN:MAX",
        "With max-share: maximize the share in the variance of cycles of these lengths, as in "
        "6:32.",
        ("max-share",),
    ),
    "size": (
        "X",
        "With lp or lp-iv: the effect of the shock on its own variable on impact.",
        PROJECTIONS,
    ),
    "controls": (
        "A,B,...",
        "With lp or lp-iv: the variables whose lags are controls.  [default: all]",
        PROJECTIONS,
    ),
    "contemporaneous": (
        "A,B,...",
        "With lp or lp-iv: the variables whose current values are controls too.",
        PROJECTIONS,
    ),
    "hac_lags": (
        "N",
        "With lp or lp-iv: the number of lags in the Newey-West covariance.",
        PROJECTIONS,
    ),
    "sign": (
        "SHOCK=RULE",
        "Choose the sign of a shock. The rule - reverses it, +A makes it raise A on impact, and "
        "+A@long-run makes it raise the cumulated A in the long run.",
        tuple(name for name in SCHEMES if name != "signs"),
    ),
    "unit_effect": (
        "SHOCK=A:SIZE",
        "Scale the shock so that it moves the variable A by SIZE on impact.",
        SCHEMES,
    ),
}
# Options of any other form may be repeated.
_KINDS: dict[str, dict[str, Any]] = {
    "N": {"type": int},
    "X": {"type": float},
    "": {"is_flag": True, "default": None},
    "MIN:MAX": {},
    "A,B,...": {},
}
_NEEDS = {
    "fisher": ("permanent",),
    "instrument": ("instrument", "shock"),
    "signs": ("restrict",),
    "max-share": ("shock",),
    "lp": ("shock",),
    "lp-iv": ("instrument", "shock"),
}


scheme_options = gathered(
    "rules",
    {
        name: {"metavar": form, "help": text} | _KINDS.get(form, {"multiple": True})
        for name, (form, text, _) in _OPTIONS.items()
    },
)


def split_names(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def _check_rules(name: str, rules: dict[str, Any]) -> None:
    for option in rules:
        if name not in _OPTIONS[option][2]:
            schemes = " or ".join(_OPTIONS[option][2])
            sizing = name in PROJECTIONS and option in ("sign", "unit_effect")
            raise click.UsageError(
                f"{flag_of(option)} goes with --identify {schemes}, not {name}."
                + " Use --size." * sizing
            )
    for option in _NEEDS.get(name, ()):
        if option not in rules:
            raise click.UsageError(
                f"--identify {name} needs {flag_of(option)} {_OPTIONS[option][0]}."
            )
    if name in _ONE_SHOCK and len(set(rules.get("shock", ()))) > 1:
        raise click.UsageError(f"--identify {name} takes one --shock.")


def build_scheme(name: str, rules: dict[str, Any], seed: int) -> Any:
    import var
    from var.identification.impulse import Impulse

    _check_rules(name, rules)

    def pairs(option: str) -> dict[str, str]:
        return assignments(flag_of(option), _OPTIONS[option][0], rules.get(option, ()))

    fields: dict[str, Any] = {
        "signs": pairs("sign"),
        "unit_effect": {shock: _effect(text) for shock, text in pairs("unit_effect").items()},
    }
    shocks = pairs("shock")
    shock, variable = next(iter(shocks.items()), ("monetary", None))
    if name in PROJECTIONS:
        return Impulse(
            impulse=str(variable),
            shock=shock,
            instruments=rules.get("instrument", ()),
            size=rules.get("size"),
            controls=split_names(rules["controls"]) if "controls" in rules else None,
            contemporaneous=split_names(rules.get("contemporaneous")),
            hac_lags=rules.get("hac_lags"),
        )
    if name == "fisher":
        fields |= {"long_run": pairs("permanent"), "policy": variable, "policy_shock": shock}
    elif name == "instrument":
        fields |= {"instruments": rules["instrument"], "variable": variable, "shock": shock}
    elif name == "max-share":
        fields |= {"variable": variable, "shock": shock, **_share(shock, pairs("zero"), rules)}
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


def _share(shock: str, zeros: dict[str, str], rules: dict[str, Any]) -> dict[str, Any]:
    if ("share_horizon" in rules) == ("share_periods" in rules):
        raise click.UsageError(
            "--identify max-share needs either --share-horizon N or --share-periods MIN:MAX."
        )
    if zeros.keys() - {shock}:
        raise click.UsageError(f"The only shock is '{shock}'. Write --zero {shock}=A,B.")
    periods = rules.get("share_periods")
    return {
        "horizon": rules.get("share_horizon"),
        "periods": periods and periods.split(":"),
        "summed": bool(rules.get("share_summed")),
        "no_impact": split_names(zeros.get(shock)),
    }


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
