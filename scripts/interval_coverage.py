"""The coverage and width of every frequentist interval, and the size of the test of fit.

    python scripts/interval_coverage.py [--out DIR] [--replications N] [DESIGN ...]

Prints the tables of docs/explanation/inference.md. It takes about an hour of one core,
and resumes if it is interrupted.
"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import irfmatch

# The fewest that give a 95% interval, whose ends are then the smallest and the largest draw.
REFITS = 39
EVERY_METHOD = ("hessian", "sandwich", "percentile", "corrected", "bootstrap", "robust", "indirect")
MAIN_METHODS = ("sandwich", "bootstrap")

OTHER_ACEL = {
    **{"xi_w": 0.6, "gamma": 0.15, "sigma_a": 0.5, "b": 0.55, "S2": 2.0, "epsilon": 1.2},
    **{"rho_xM": 0.3, "sigma_M": 0.25},
    **{"rho_z": 0.5, "sigma_z": 0.25, "rho_xz": 0.6, "c_z": 1.0, "cp_z": 0.5},
    **{"rho_ups": 0.5, "sigma_ups": 0.2, "rho_xups": 0.5, "c_ups": 0.6, "cp_ups": -0.2},
}
OTHER_NK = {"habit": 0.4, "kappa": 0.3, "indexation": 0.25, "rho": 0.9, "sigma_monetary": 0.2}
# The edge of determinacy is phi_pi = 1 - 0.005 (1 - indexation) / kappa, or 0.98 at the truth.
POLICY = {"phi_pi": {"start": 1.5, "lower": 0, "upper": 5}}


class Design(NamedTuple):
    study: str
    periods: int
    true_values: dict[str, float]
    methods: tuple[str, ...]
    refits: int = REFITS
    parameters: dict[str, Any] | None = None  # estimated besides the study's own


DESIGNS = {
    "acel": Design("acel", 171, {}, EVERY_METHOD),
    "acel-other": Design("acel", 171, OTHER_ACEL, (*MAIN_METHODS, "corrected")),
    "acel-short": Design("acel", 120, {}, MAIN_METHODS),
    "acel-long": Design("acel", 400, {}, MAIN_METHODS),
    "nk": Design("nk", 200, {}, EVERY_METHOD),
    "nk-other": Design("nk", 200, OTHER_NK, MAIN_METHODS),
    "nk-short": Design("nk", 80, {}, MAIN_METHODS),
    "nk-refits": Design("nk", 200, {}, ("bootstrap",), refits=199),
    "nk-edge": Design("nk", 200, {"phi_pi": 1.0}, MAIN_METHODS, parameters=POLICY),
    "nk-bound": Design("nk", 200, {"indexation": 0.01}, MAIN_METHODS),
    "nk-long": Design("nk", 600, {}, MAIN_METHODS),
}


def simulate(design: Design, replications: int, out: Path, jobs: int | None) -> pd.DataFrame:
    """A row for each method, replication and parameter, with the truth and the bounds."""
    study = irfmatch.load_study(design.study).with_changes(
        {
            "match": {"refits": design.refits},
            "parameters": design.parameters or {},
            "montecarlo": {
                "replications": replications,
                "periods": design.periods,
                "true_values": design.true_values,
                "starts": 2,
            },
        }
    )
    runs = {"direct": [method for method in design.methods if method != "indirect"]}
    if "indirect" in design.methods:
        runs["indirect"] = ["sandwich"]
    parts = []
    for estimator, intervals in runs.items():
        changes = {"match": {"estimator": estimator}, "montecarlo": {"intervals": intervals}}
        result: Any = irfmatch.run_montecarlo(
            study.with_changes(changes),
            estimator=True,
            jobs=jobs,
            checkpoint=out / estimator / "checkpoint",
            progress=True,
        )
        irfmatch.write_csv(result.table, out / estimator / "accuracy.csv")
        truth = result.table.groupby("parameter")["true"].first()
        rows = result.estimates.join(truth, on="parameter")
        parts.append(rows.assign(method="indirect") if estimator == "indirect" else rows)
    bounds = pd.DataFrame(
        [(name, free.lower, free.upper) for name, free in study.settings.parameters.items()],
        columns=["parameter", "floor", "ceiling"],
    )
    return pd.concat(parts).merge(bounds, on="parameter", how="left")


def by_parameter(rows: pd.DataFrame, replications: int) -> pd.DataFrame:
    """A replication that gave no interval counts as a miss."""
    rows = rows.assign(
        covers=(rows["lower"] <= rows["true"]) & (rows["true"] <= rows["upper"]),
        width=(rows["upper"] - rows["lower"]).clip(lower=0),
        spans=np.isclose(rows["lower"], rows["floor"]) & np.isclose(rows["upper"], rows["ceiling"]),
    )
    groups = rows.groupby(["method", "parameter"], sort=False)
    return pd.DataFrame(
        {
            "true": groups["true"].first(),
            "median": groups["estimate"].median(),
            "coverage": groups["covers"].sum() / replications,
            "width": groups["width"].median(),
            "spread": groups["estimate"].quantile(0.975) - groups["estimate"].quantile(0.025),
            "range": groups["ceiling"].first() - groups["floor"].first(),
            "spans": groups["spans"].mean(),
            "failed": replications - groups["width"].count(),
        }
    )


def by_method(table: pd.DataFrame) -> pd.DataFrame:
    """Over the estimated parameters, which are those with a range."""
    return pd.DataFrame(
        {
            method: {
                "median coverage": part["coverage"].median(),
                "worst": part["coverage"].min(),
                "worst parameter": part["coverage"].idxmin()[1],
                "width / spread": (part["width"] / part["spread"]).median(),
                "width / range": (part["width"] / part["range"]).median(),
                "spans the bounds": part["spans"].mean(),
                "failed": part["failed"].max(),
            }
            for method, part in table.dropna(subset="range").groupby("method", sort=False)
        }
    ).T.infer_objects()


def p_value(study: Any, svar: Any, process: Any, _: int, seed: np.random.SeedSequence) -> dict:
    """The test of fit on one sample from the study's own model."""
    sampling, bootstrap = seed.spawn(2)
    sample = process.sample(len(svar.data), np.random.default_rng(sampling))
    target = study.target(svar.refit(sample), seed=bootstrap, jobs=1)
    options = study.match_options() | {"derived": {}, "starts": 2, "interval": "sandwich"}
    fit = irfmatch.match(study.model(), target, **options)
    return {"p": irfmatch.fit_test(fit, refits=19, jobs=1).p_value}


def size_of_fit_test(name: str, replications: int, jobs: int | None) -> str:
    study = irfmatch.load_study(name).with_changes({"target": {"draws": 200}})
    svar, model = study.svar(), study.model()
    process = (
        irfmatch.ModelProcess(model, svar.variables)
        if len(model.shocks) >= len(svar.variables)
        else irfmatch.ModelPlusVarProcess(model, svar)
    )
    found = irfmatch.replicate(partial(p_value, study, svar, process), replications, jobs=jobs)
    rejected = (found.arrays["p"] <= 0.05).mean()
    return f"The 5% test of fit rejects {rejected:.3f}; {len(found.failures)} replications failed."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("designs", nargs="*", metavar="DESIGN", help=", ".join(DESIGNS))
    parser.add_argument("--out", type=Path, default=Path("results/coverage"))
    parser.add_argument("--replications", type=int, default=300)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    for name in set(options.designs) - set(DESIGNS):
        parser.error(f"there is no design {name}; choose from {', '.join(DESIGNS)}")
    for name in options.designs or DESIGNS:
        design, out = DESIGNS[name], options.out / name
        rows = simulate(design, options.replications, out, options.jobs)
        table = by_parameter(rows, options.replications)
        irfmatch.write_csv(table, out / "coverage.csv", index=True)
        print(f"\n{name}: {design.periods} periods, {options.replications} replications")
        print(by_method(table).round(2).to_string())
        print(table.loc["bootstrap"].round(3).to_string(), flush=True)
        if design.methods == EVERY_METHOD:
            print(size_of_fit_test(design.study, options.replications, options.jobs), flush=True)


if __name__ == "__main__":
    main()
