"""Models with trends, and data for them, on which Dynare 5.3 was run for the tests' figures."""

import numpy as np
import pandas as pd

_SHOCKS = "shocks; var e; stderr 0.5; var u; stderr 0.3; {} end;\n"
_ESTIMATED = "estimated_params; rho, 0.7, 0, 0.99; end;\n"
MODELS = {
    # A random walk that a forward-looking and a static variable share, and one that none feels.
    "common": """var a c y x p; varexo e u; parameters rho; rho = 0.7;
model(linear); a = a(-1) + e; c = rho*c(-1) - 0.2*c(-2) + u; x = 0.5*x(+1) + a + 0.3*c;
y = 2*a + c + 0.4*a(-1); p = p(-1) + c; end;
varobs y x;"""
    + _SHOCKS.format("var x; stderr 0.2;"),
    # A level whose growth is a random walk.
    "twice": """var y g x; varexo e u; parameters rho; rho = 0.7;
model(linear); y = y(-1) + g(-1); g = g(-1) + e; x = rho*x(-1) + u + 0.1*(g - g(-1)); end;
varobs y x;"""
    + _SHOCKS.format(""),
    # A seasonal root, and a unit root in an autoregression of second order.
    "seasonal": """var s x y; varexo e u; parameters rho; rho = 0.7;
model(linear); s = -s(-1) + e; x = (1 + rho)*x(-1) - rho*x(-2) + u; y = s + 3*x; end;
varobs y x;"""
    + _SHOCKS.format(""),
    "stationary": """var y x z; varexo e u; parameters rho; rho = 0.7;
model(linear); z = rho*z(-1) + e; x = 0.5*x(-2) + u + 0.3*z; y = z + 2*x(-1) + u; end;
varobs y x;"""
    + _SHOCKS.format("var y; stderr 0.2;"),
}
TRENDS = "observation_trends; y (rho/10); x (-0.02); end;\n"


def model_text(name, options, blocks=""):
    return f"{MODELS[name]}{_ESTIMATED}{blocks}estimation(datafile='data.m', {options});\n"


def data(gaps=False):
    steps = np.sin(np.arange(60.0) ** 2).reshape(30, 2)
    table = pd.DataFrame(0.4 * steps.cumsum(axis=0) + [3, 1], columns=["y", "x"])
    if gaps:
        table.iloc[0, 0] = table.iloc[1] = table.iloc[7, 1] = np.nan
    return table
