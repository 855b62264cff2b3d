"""Estimates on the shipped data: by the likelihood, as in the papers, and by matching."""

import sys

import pandas as pd
from acel_paper.output import Output

import irfmatch
from edo_paper.variance_tables import agreement, beside_published

SHOWN = ["mode", "lower", "median", "upper", "r_hat", "published"]

ACEL_OBSERVABLES = {
    "output": "cum(d_productivity) + hours",
    "consumption": "consumption_share + cum(d_productivity) + hours",
    "real_wage": "cum(d_productivity) - productivity_to_wage",
    "inflation": "4*d_price",
}


def posteriors(
    draws: int | None, seed: int, jobs: int | None, output: Output, *, quick: bool
) -> None:
    """Each study's whole output goes to a folder of its own."""
    rows = {}
    runs = [("edo2005", None), ("edo2006", None), ("edo2010", None), ("edo2010", "wider_priors")]
    for name, variant in runs[:1] if quick else runs:
        study = irfmatch.load_study(name, variant=variant)
        study = study.with_changes({"seed": seed})
        if draws is not None:
            study = study.with_changes({"likelihood": {"draws": draws}})
        if quick:
            free = [line.name for line in study.model().source.estimated[:2]]
            study = study.with_changes({"likelihood": {"free": free}})
        posterior, label = study.run(jobs=jobs, progress=sys.stderr.isatty()), variant or name
        posterior.save(output.folder / label)
        table = posterior.to_frame()
        shown = table[[*SHOWN, "published_lower", "published_upper"]].dropna(axis=1, how="all")
        shown = shown.map("{:.3f}".format)
        title = f"{label}: our posterior and the published one, with 10-90 percent bands"
        output.table(f"{label}_posterior", title, shown, *posterior.warnings)
        centre = table["median"].fillna(table["mode"])
        inside = centre.between(table["published_lower"], table["published_upper"])
        rows[label] = {
            "in the published band": f"{inside.sum()} of {len(table)}",
            "largest R-hat": f"{table['r_hat'].max():.3f}",
            "fewest effective draws": f"{table['effective_draws'].min():.0f}",
        }
        if name != "edo2010":
            cells = beside_published(name, posterior=posterior)
            irfmatch.write_csv(cells, output.folder / f"{name}_posterior_shares.csv")
            rows[label] |= agreement(cells)
    summary = pd.DataFrame.from_dict(rows, orient="index").rename_axis("study")
    note = "Medians (modes, with no draws) against the bands, and variance tables at our modes."
    output.table("posteriors", "Our posteriors against the published ones", summary, note)


def matching(seed: int, jobs: int | None, output: Output, *, quick: bool) -> None:
    """The matching study, and then ACEL and EDO against its VAR."""
    study = irfmatch.load_study("edo").with_changes({"seed": seed})
    if quick:
        search = {"starts": 1, "interval": "sandwich"}
        study = study.with_changes({"target": {"draws": 50}, "match": search})
    fit = study.run(jobs=jobs, progress=sys.stderr.isatty())
    fit.save(output.folder / "edo")
    output.table("matching", "edo2010 by matching", fit.to_frame(), *fit.warnings)

    edo = study.match_options()
    models = {"EDO, matched": fit.model, "EDO, published": study.model()}
    shocks = dict.fromkeys(models, edo["shocks"])
    observables = dict.fromkeys(models, edo["observables"])
    # ACEL's monetary shock is an easing and the VAR's a tightening. The model is linear in it.
    acel = irfmatch.load_model("acel")
    models["ACEL, published"] = acel.with_parameters({"sigma_M": -acel.value("sigma_M")})
    observables["ACEL, published"] = ACEL_OBSERVABLES
    comparison = irfmatch.compare(
        models,
        study.target(jobs=jobs),
        shocks=shocks,
        observables=observables,
        variables=["output", "consumption", "hours", "real_wage", "inflation", "fed_funds"],
    )
    irfmatch.write_csv(comparison.to_frame(), output.folder / "acel_and_edo.csv")
    output.figure("acel_and_edo", comparison.plot())
