"""Small problems with known answers."""

from functools import cache

import numpy as np
import pandas as pd

import irfmatch
from irfcore.frames import long_form

# y responds by size * rho^h, and z by twice that: linear in size, and known in closed form.
AR1 = """
var y z; varexo e; parameters rho size spare twin;
rho = 0.6; size = 1; spare = 1; twin = 1;
model(linear); y = rho*y(-1) + size*twin*e; z = 2*y; end;
shocks; var e; stderr 1; end;
"""
NK_TRUTH = {"habit": 0.7, "kappa": 0.1, "indexation": 0.6, "rho": 0.8, "sigma_monetary": 0.5}
NK_SCHEME = irfmatch.Recursive(shocks={"monetary": "interest_rate"})


@cache
def ar1():
    return irfmatch.parse_model(AR1)


@cache
def nk():
    return irfmatch.load_model("nk")


def table_of(model, horizon=8, std_error=0.1, **selection):
    table = long_form({"value": model.responses(horizon, **selection)})
    return table if std_error is None else table.assign(std_error=std_error)


def target_of(model, **options):
    return irfmatch.Responses.from_frame(table_of(model, **options))


def noisy_table(seed=0):
    table = table_of(ar1().with_parameters({"rho": 0.8, "size": 2}))
    rng = np.random.default_rng(seed)
    table["std_error"] = rng.uniform(0.05, 0.3, len(table))
    table["value"] += table["std_error"] * rng.standard_normal(len(table))
    return table


def labelled(matrix, table):
    index = pd.MultiIndex.from_frame(table[["shock", "variable", "horizon"]])
    return pd.DataFrame(matrix, index, index)


def correlated(table):
    errors, lags = table["std_error"].to_numpy(), np.arange(len(table))
    return np.outer(errors, errors) * 0.7 ** np.abs(lags - lags[:, None])


def nk_target(periods=300, seed=0, model=None, draws=200, **options):
    data = (model or nk()).simulate(periods, seed=seed, burn_in=100)
    svar = irfmatch.fit_svar(data, lags=1, identification=options.pop("scheme", NK_SCHEME))
    return svar.responses(12, draws=draws, seed=seed, jobs=1, **options)


@cache
def nk_fit():
    derived = {"half_life": "log(0.5)/log(rho)"}
    return irfmatch.match(nk(), nk_target(), list(NK_TRUTH), derived=derived, refits=79, jobs=1)
