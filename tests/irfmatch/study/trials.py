"""A tiny study of each kind, and for each key a sensible value that none of them has."""

import numpy as np
import pandas as pd

import irfmatch
from irfcore.frames import long_form
from irfmatch.study.reading import merge

MODEL = """
@#ifndef SCALE
@#define SCALE = 1
@#endif
var y z; varexo e u; parameters rho size link;
rho = 0.6; size = 1; link = 0.5;
model(linear); y = rho*y(-1) + @{SCALE}*size*e; z = link*y + 0.3*z(-1) + u; end;
shocks; var e; stderr 1; var u; stderr 1; end;
varobs y z;
estimated_params; rho, 0.5, 0, 0.99, beta_pdf, 0.5, 0.2; size, 1, 0.1, 5, gamma_pdf, 1, 0.5; end;
"""


def write_inputs(folder):
    model = irfmatch.parse_model(MODEL)
    dates = pd.period_range("2000Q1", periods=60, freq="Q").rename("date")
    for seed, name in enumerate(["data", "other_data"]):
        data = model.simulate(60, seed=seed).set_axis(dates).round(3)
        data.assign(x=np.cos(np.arange(60.0) ** 2)).to_csv(folder / f"{name}.csv")
    table = long_form({"value": model.responses(4, shocks=["e"])}).assign(std_error=0.1)
    table["value"] += 0.05 * np.cos(np.arange(len(table)))
    irfmatch.write_csv(table, folder / "target.csv")
    irfmatch.write_csv(table.assign(value=1.2 * table["value"]), folder / "other_target.csv")
    block = irfmatch.to_matched_irfs(irfmatch.Responses.from_frame(table))
    files = {
        "model.mod": MODEL,
        "whole.mod": MODEL + block,
        "other.mod": MODEL.replace("link = 0.5", "link = 0.7") + block,
        "published.csv": "parameter,estimate,variant\nrho,0.7,a\nsize,2,b\n",
        "other_published.csv": "parameter,estimate,variant\nrho,0.4,a\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


_COMMON = {"model": {"file": "model.mod"}, "published": {"file": "published.csv"}}
_DATA = {"data": {"file": "data.csv"}}
_FROM_VAR = {
    **_COMMON,
    **_DATA,
    "var": {"variables": ["y", "z"], "lags": 1, "identification": {"shocks": {"e": "y"}}},
    "target": {"horizon": 4, "draws": 12},
    "match": {"starts": 1, "interval": "sandwich"},
}
_FROM_FILE = {**_COMMON, "target": {"file": "target.csv"}, "match": {"starts": 1}}
_DESIGN = {"replications": 2, "draws": 8, "process": "model-plus-var"}
_SIMULATED = merge(_FROM_VAR, {"montecarlo": _DESIGN})
_SHORT_CHAINS = {"draws": 8, "warmup": 4, "chains": 1, "forecast": 2}
_PRIORS = {"priors": {"rho": {"family": "beta", "mean": 0.5, "std": 0.2}}}
KINDS = {
    "matching from a VAR": _FROM_VAR,
    "matching without draws": merge(
        _FROM_VAR, {"target": {"draws": 0}, "match": {"weights": "identity"}}
    ),
    "matching from a file": _FROM_FILE,
    "matching from a .mod file": {
        **_COMMON,
        "model": {"file": "whole.mod"},
        "match": {"estimator": "direct"},
    },
    "indirect inference": merge(_FROM_VAR, {"match": {"estimator": "indirect", "simulations": 2}}),
    "Bayesian matching": merge(_FROM_FILE, {"match": {"estimator": "bayesian", "chain_draws": 0}}),
    "likelihood": {**_COMMON, **_DATA, "likelihood": _SHORT_CHAINS | _PRIORS},
    "Monte Carlo of the VAR": _SIMULATED,
    "Monte Carlo of the estimator": _SIMULATED,
}

# Patterns of the keys that another command or step reads, and of the kinds for which that holds.
ELSEWHERE = [
    ("variants", ""),  # --variant
    ("montecarlo", "^(?!Monte Carlo)"),
    ("likelihood", "^(?!Monte Carlo|likelihood)"),  # Any of these makes it a likelihood study.
    ("title", "Monte Carlo"),  # The command puts these in its report.
    ("figures.labels", "Monte Carlo of the VAR"),
]

# A star stands for the parameter rho. Of a tuple, the first that changes the study is tried.
TRIALS = {
    "format": 2,
    "title": "Another",
    "seed": 5,
    "data.file": "other_data.csv",
    "data.sources": [{"file": "other_data.csv"}],
    "data.fred": ["no such series!"],  # refused before any download
    "data.fred_folder": "elsewhere",
    "data.sample": "2002Q1:2014Q4",
    "data.frequency": "annual",
    "data.aggregate": "last",
    "data.series": {"y": "2*z + x"},
    "data.sheet": "Sheet2",
    "data.encoding": "utf-16",
    "data.separator": ";",
    "data.decimal": ",",
    "data.header_row": 3,
    "data.dates": "x",
    "data.date_order": "dmy",
    "data.start": "1990Q1",
    "data.missing": [1.0, 0.126],
    "data.genuine": [-999],
    "data.select": {"x": "1.0"},
    "data.pivot": "x",
    "data.rename": {"y": "z", "z": "y"},
    "var.variables": ["z", "y"],
    "var.lags": 2,
    "var.trend": "linear",
    "var.exogenous": ["x"],
    "var.dummies": ["2005Q1"],
    "var.identification": {"scheme": "long-run", "shocks": {"e": "y"}},
    "var.prior": "minnesota",
    "var.tightness": 0.05,
    "var.decay": 2,
    "var.persistence": 0.5,
    "report": {"y": "cum(y)", "z": "z"},
    "target.method": "local-projections",
    "target.horizon": 3,
    "target.draws": 16,
    "target.bootstrap": "wild",
    "target.block_length": 3,
    "target.bias_correction": True,
    "target.band": "percentile",
    "target.level": 0.68,
    "target.period": "year",
    "target.aggregation": "sum",
    "target.file_period": "month",
    "target.file": "other_target.csv",
    "target.arrays": {"value": "irfs"},
    "target.covariance": "published.csv",
    "model.file": "other.mod",
    "model.command": 2,
    "model.period": "month",
    "model.defines": {"SCALE": 2},
    "model.set": {"link": 0.8},
    "model.observables": {"z": "2*z"},
    "match.estimator": ("indirect", "direct"),
    "match.free": ["rho"],
    "match.separate": ["rho"],
    "match.shocks": {"e": "u"},
    "match.variables": ["y"],
    "match.horizons": 3,
    "match.weights": "other_target.csv",
    "match.constraints": ["rho + size < 1.51"],
    "match.starts": 2,
    "match.interval": "hessian",
    "match.level": 0.68,
    "match.refits": 9,
    "match.simulations": 3,
    "match.chain_draws": 4,
    "match.warmup": 6,
    "match.chains": 2,
    "match.search": False,
    "parameters.*.start": 0.3,
    "parameters.*.lower": 0.9,
    "parameters.*.upper": 0.2,
    "derived": {"twice": "2*rho"},
    "counterfactuals.*.set": {"link": 0.2},
    "counterfactuals.*.rule": "z = 0.2*y + u",
    "counterfactuals.*.replaces": "policy",
    "counterfactuals.*.file": "other.mod",
    "counterfactuals.*.defines": {"SCALE": 2},
    "published.file": "other_published.csv",
    "published.variant": "a",
    "figures.period": "Years",
    "figures.labels": {"y": "Output"},
    "figures.long_names": {"rho": "persistence"},
    "figures.tex_names": {"rho": r"\rho"},
    "figures.units": {"y": "percent"},
    "montecarlo.process": "var",
    "montecarlo.truth": "estimate",
    "montecarlo.true_values": {"rho": 0.3},
    "montecarlo.replications": 3,
    "montecarlo.periods": 40,
    "montecarlo.lags": 2,
    "montecarlo.draws": 10,
    "montecarlo.estimators": ["direct", "indirect"],
    "montecarlo.intervals": ["hessian"],
    "montecarlo.starts": 2,
    "montecarlo.damped_root": 0.9,
    "montecarlo.burn_in": 20,
    "likelihood.observed": ["y"],
    "likelihood.free": ["rho"],
    "likelihood.priors.*.family": "flat",
    "likelihood.priors.*.mean": 0.3,
    "likelihood.priors.*.std": 0.1,
    "likelihood.priors.*.minimum": 0.1,
    "likelihood.priors.*.maximum": 0.9,
    "likelihood.priors.*.lower": 0.45,
    "likelihood.priors.*.upper": 0.55,
    "likelihood.constraints": ["rho + size < 1.51"],
    "likelihood.presample": 4,
    "likelihood.first_obs": 3,
    "likelihood.nobs": 40,
    "likelihood.prefilter": True,
    "likelihood.logdata": True,
    "likelihood.lik_init": 2,
    "likelihood.search": False,
    "likelihood.draws": 12,
    "likelihood.warmup": 6,
    "likelihood.chains": 2,
    "likelihood.thin": 2,
    "likelihood.starts": 2,
    "likelihood.level": 0.68,
    "likelihood.report": {"twice": "2*y"},
    "likelihood.flexible": {"link": 0},
    "likelihood.groups": {"all": ["e", "u"]},
    "likelihood.forecast": 3,
    "targets": {"a": {}, "b": {"match": {"horizons": 3}}},
    "variants": {"other": {"seed": 1}},
}
