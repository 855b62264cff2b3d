"""The coverage and width of every frequentist interval, and the test of fit's size and power.

    python scripts/interval_coverage.py [--out DIR] [--replications N] [--only RUN] [DESIGN ...]

Prints the tables of docs/explanation/coverage.md. It takes about three hours of one core, and
resumes if it is interrupted.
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
# Each runs apart, on the same samples: an estimator and its intervals.
RUNS = {
    "default": ("direct", ["bootstrap", "sandwich"]),
    "efficient": ("efficient", ["simulated"]),
    "simpler": ("direct", ["hessian", "percentile", "corrected"]),
    "robust": ("direct", ["robust"]),
    "indirect": ("indirect", ["sandwich"]),
}
SUITE, EVERY_RUN = ("default", "efficient"), (*RUNS, "fit-test", "fit-power")
LOW_HABIT = {"acel": {"b": 0.3}, "nk": {"habit": 0.3}}  # The truth is 0.7 in both.

OTHER_ACEL = {
    **{"xi_w": 0.6, "gamma": 0.15, "sigma_a": 0.5, "b": 0.55, "S2": 2.0, "epsilon": 1.2},
    **{"rho_xM": 0.3, "sigma_M": 0.25},
    **{"rho_z": 0.5, "sigma_z": 0.25, "rho_xz": 0.6, "c_z": 1.0, "cp_z": 0.5},
    **{"rho_ups": 0.5, "sigma_ups": 0.2, "rho_xups": 0.5, "c_ups": 0.6, "cp_ups": -0.2},
}
OTHER_NK = {"habit": 0.4, "kappa": 0.3, "indexation": 0.25, "rho": 0.9, "sigma_monetary": 0.2}
OTHER_EDO = {"h": 0.5, "chi_p": 40, "chi_w": 20, "chi_nr": 1.0, "eta_p": 0.5, "rho_R": 0.8}
MONETARY = {
    "match": {
        "shocks": ["monetary"],
        "free": ["xi_w", "gamma", "sigma_a", "b", "S2", "epsilon", "rho_xM", "sigma_M"],
    }
}
PROJECTIONS = {"target": {"method": "local-projections"}}
PROXY = {"scheme": "instrument", "instruments": ["surprise"], "variable": "interest_rate"}
INSTRUMENT = {"var": {"identification": PROXY | {"shock": "monetary"}}}
# The edge of determinacy is phi_pi = 1 - 0.005 (1 - indexation) / kappa: 0.98 or 0.99 here.
POLICY = {"parameters": {"phi_pi": {"start": 1.5, "lower": 0, "upper": 5}}}


class Design(NamedTuple):
    study: str
    periods: int
    true_values: dict[str, float]
    runs: tuple[str, ...] = SUITE
    changes: dict[str, Any] | None = None


DESIGNS = {
    "acel": Design("acel", 171, {}, EVERY_RUN),
    "acel-other": Design("acel", 171, OTHER_ACEL, (*SUITE, "simpler")),
    "monetary": Design("acel", 171, {}, (*SUITE, "simpler"), MONETARY),
    "monetary-other": Design("acel", 171, OTHER_ACEL, changes=MONETARY),
    "edo": Design("edo", 195, {}),
    "edo-other": Design("edo", 195, OTHER_EDO),
    "nk": Design("nk", 200, {}, EVERY_RUN),
    "nk-other": Design("nk", 200, OTHER_NK),
    "instrument": Design("nk", 200, {}, changes=INSTRUMENT),
    "instrument-other": Design("nk", 200, OTHER_NK, changes=INSTRUMENT),
    "projections": Design("nk", 200, {}, changes=PROJECTIONS),
    "projections-other": Design("nk", 200, OTHER_NK, changes=PROJECTIONS),
    "edge": Design("nk", 200, {"phi_pi": 1.0}, changes=POLICY),
    "edge-other": Design("nk", 200, OTHER_NK | {"phi_pi": 1.02}, changes=POLICY),
    "acel-short": Design("acel", 120, {}, ("default",)),
    "acel-long": Design("acel", 400, {}, ("default",)),
    "nk-short": Design("nk", 80, {}, ("default",)),
    "nk-long": Design("nk", 600, {}, ("default",)),
    "nk-bound": Design("nk", 200, {"indexation": 0.01}, ("default",)),
    "nk-refits": Design("nk", 200, {}, changes={"match": {"refits": 199}}),
}


def study_of(design: Design, out: Path) -> Any:
    study = irfmatch.load_study(design.study).with_changes({"match": {"refits": REFITS}})
    if design.changes is INSTRUMENT:
        # The instrument is the VAR's monetary shock, with noise of the same variance.
        svar = study.svar()
        shock = svar.structural_shocks["monetary"]
        surprise = shock + np.random.default_rng(0).standard_normal(len(shock))
        irfmatch.write_csv(svar.data.assign(surprise=surprise), out / "data.csv")
        study = study.with_changes({"data": {"file": str((out / "data.csv").resolve())}})
    return study.with_changes(design.changes or {})


def simulate(design: Design, run: str, options: argparse.Namespace, out: Path) -> pd.DataFrame:
    """A row for each method, replication and parameter, with the truth and the bounds."""
    estimator, intervals = RUNS[run]
    settings = {"periods": design.periods, "true_values": design.true_values, "starts": 2}
    settings |= {"replications": options.replications, "intervals": intervals}
    study = study_of(design, out).with_changes(
        {"match": {"estimator": estimator}, "montecarlo": settings}
    )
    result: Any = irfmatch.run_montecarlo(
        study, estimator=True, jobs=options.jobs, checkpoint=out / run, progress=True
    )
    truth = result.table.groupby("parameter")["true"].first()
    rows = result.estimates.join(truth, on="parameter")
    bounds = pd.DataFrame(
        [(name, free.lower, free.upper) for name, free in study.settings.parameters.items()],
        columns=["parameter", "floor", "ceiling"],
    )
    rows = rows if estimator == "direct" else rows.assign(method=estimator)
    return rows.merge(bounds, on="parameter", how="left")


def by_parameter(rows: pd.DataFrame, replications: int) -> pd.DataFrame:
    """A replication that gave no interval counts as a miss.

    Derived quantities, and parameters whose bounds span orders of magnitude, are taken in logs.
    """
    logged = rows["floor"].isna() | ((rows["floor"] > 0) & (rows["ceiling"] >= 20 * rows["floor"]))
    spans = np.isclose(rows["lower"], rows["floor"]) & np.isclose(rows["upper"], rows["ceiling"])
    true, point, lower, upper = (
        rows[name].mask(logged, np.log(rows[name].clip(lower=1e-9)))
        for name in ("true", "estimate", "lower", "upper")
    )
    miss, width = np.maximum(lower - true, true - upper), (upper - lower).clip(lower=0)
    rows = rows.assign(point=point, covers=miss <= 0, width=width, spans=spans)
    rows = rows.assign(score=width + 40 * miss.clip(lower=0), error=(point - true) ** 2)
    groups = rows.groupby(["method", "parameter"], sort=False)
    return pd.DataFrame(
        {
            "true": groups["true"].first(),
            "median": groups["estimate"].median(),
            "coverage": groups["covers"].sum() / replications,
            "width": groups["width"].median(),
            "score": groups["score"].mean(),
            "rmse": groups["error"].mean() ** 0.5,
            "spread": groups["point"].quantile(0.975) - groups["point"].quantile(0.025),
            "spans": groups["spans"].mean(),
            "failed": replications - groups["width"].count(),
        }
    )


def by_method(table: pd.DataFrame) -> pd.DataFrame:
    """Over the parameters and derived quantities. Ratios are to the first method's."""
    first, found = table.loc[table.index[0][0]], {}
    for method in table.index.unique("method"):
        part = table.loc[method]
        ratios = part[["width", "score", "rmse"]] / first[["width", "score", "rmse"]]
        found[method] = {
            "median coverage": part["coverage"].median(),
            "worst": part["coverage"].min(),
            "worst parameter": part["coverage"].idxmin(),
            **ratios.median().add_suffix(" ratio"),
            "largest width ratio": ratios["width"].max(),
            "width / spread": (part["width"] / part["spread"]).median(),
            "spans the bounds": part["spans"].mean(),
            "failed": part["failed"].max(),
        }
    return pd.DataFrame(found).T.infer_objects()


def p_value(study: Any, svar: Any, process: Any, _: int, seed: np.random.SeedSequence) -> dict:
    """The test of fit on one sample from `process`."""
    sampling, bootstrap = seed.spawn(2)
    sample = process.sample(len(svar.data), np.random.default_rng(sampling))
    target = study.target(svar.refit(sample), seed=bootstrap, jobs=1)
    options = study.match_options() | {"derived": {}, "starts": 2, "interval": "sandwich"}
    fit = irfmatch.match(study.model(), target, **options)
    return {"p": irfmatch.fit_test(fit, refits=19, jobs=1).p_value}


def rejections(name: str, wrong: dict[str, float], replications: int, jobs: int | None) -> str:
    """How often the test of fit rejects the model with `wrong` values fixed, if any."""
    study = irfmatch.load_study(name).with_changes({"target": {"draws": 200}})
    svar, model = study.svar(), study.model()
    process = (
        irfmatch.ModelProcess(model, svar.variables)
        if len(model.shocks) >= len(svar.variables)
        else irfmatch.ModelPlusVarProcess(model, svar)
    )
    tested = study.with_changes({"model": {"set": wrong}})
    found = irfmatch.replicate(partial(p_value, tested, svar, process), replications, jobs=jobs)
    rejected = (found.arrays["p"] <= 0.05).mean()
    return f"The 5% test of fit rejects {rejected:.3f}; {len(found.failures)} replications failed."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("designs", nargs="*", metavar="DESIGN", help=", ".join(DESIGNS))
    parser.add_argument("--out", type=Path, default=Path("results/coverage"))
    parser.add_argument("--replications", type=int, default=300)
    parser.add_argument("--only", action="append", choices=EVERY_RUN, help="may be repeated")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    for name in set(options.designs) - set(DESIGNS):
        parser.error(f"there is no design {name}; choose from {', '.join(DESIGNS)}")
    for name in options.designs or DESIGNS:
        design, out = DESIGNS[name], options.out / name
        runs = [run for run in design.runs if run in (options.only or EVERY_RUN)]
        print(f"\n{name}: {design.periods} periods, {options.replications} replications")
        if parts := [simulate(design, run, options, out) for run in runs if run in RUNS]:
            table = by_parameter(pd.concat(parts, ignore_index=True), options.replications)
            irfmatch.write_csv(table, out / "coverage.csv", index=True)
            print(by_method(table).round(2).to_string(), flush=True)
        for run, wrong in (("fit-test", {}), ("fit-power", LOW_HABIT.get(name, {}))):
            if run in runs:
                found = rejections(design.study, wrong, options.replications, options.jobs)
                print(f"{run}: {found}", flush=True)


if __name__ == "__main__":
    main()
