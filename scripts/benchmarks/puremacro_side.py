"""puremacro's half of the group `targets`. It runs in puremacro's own environment.

python puremacro_side.py INPUT.npz OUTPUT.npz
"""

import sys
import time
from typing import Any

import numpy as np
import pandas as pd
from puremacro.lp.iv import lp_iv
from puremacro.lp.jorda import lp_hac
from puremacro.var.bvar import minnesota_gibbs, minnesota_optimal_lambda
from puremacro.var.identify.maxshare import identify_maxshare
from puremacro.var.identify.proxy import proxy_svar
from puremacro.var.irf import irf

with np.load(sys.argv[1]) as given:
    SERIES, Z = given["series"], given["instrument"]
    POLICY, LAGS, HORIZON, DRAWS = given["sizes"].tolist()
DATA = pd.DataFrame(SERIES).rename(columns=str).assign(z=Z)
OTHERS = [str(j) for j in range(SERIES.shape[1]) if j != POLICY]
SPAN = {"horizons": range(HORIZON), "n_lags": LAGS, "alpha": 0.05}


def observed() -> Any:
    return [lp_hac(DATA, y, "z", **SPAN)[["beta", "se"]] for y in OTHERS]


def instrumented() -> Any:
    tables = (lp_iv(DATA, y, str(POLICY), "z", anderson_rubin=True, **SPAN) for y in OTHERS)
    return [table[["beta", "ar_lo", "ar_hi"]] for table in tables]


def proxy() -> Any:
    found = proxy_svar(SERIES, Z, p=LAGS, horizon=HORIZON - 1, n_boot=DRAWS, ci=0.95)
    return found.irf_point[:, :, 0]


def max_share() -> Any:
    options = {"max_fev_at": HORIZON, "horizon": HORIZON - 1, "n_bootstrap": DRAWS, "ci": 0.95}
    return identify_maxshare(SERIES, p=LAGS, target_idx=POLICY, **options).irfs[:, :, 0]


def bayesian(lags: int = LAGS, shocks: Any = slice(None)) -> Any:
    frame, flat = pd.DataFrame(SERIES), {"intercept_prior_std": 1e4}
    grid = {"lambda1_grid": np.arange(0.05, 1.01, 0.05), "lambda3_grid": [1.0]}
    tightness = minnesota_optimal_lambda(frame, lags, **grid, **flat)["lambda1"]
    rng = np.random.default_rng(0)
    found = minnesota_gibbs(frame, lags, n_draws=DRAWS, burn=0, lambda1=tightness, rng=rng, **flat)
    impacts = np.linalg.cholesky(found["Sigma_draws"])
    paths = [irf(a, b, HORIZON - 1) for a, b in zip(found["A_draws"], impacts, strict=True)]
    lower, upper = np.quantile(np.array(paths)[..., shocks], [0.025, 0.975], axis=0)
    return np.r_[tightness, found["A_mean"].ravel(), (upper - lower).mT.ravel()]


def one_shock() -> Any:
    return bayesian(3 * LAGS, [POLICY])


results = {}
for work in (observed, instrumented, proxy, max_share, bayesian, one_shock):
    times = []
    for _ in range(3 if DRAWS > 100 else 1):
        started = time.process_time()
        results[work.__name__] = np.array(work(), dtype=float)
        times.append(time.process_time() - started)
    results[f"{work.__name__}_seconds"] = np.median(times)
np.savez(sys.argv[2], **results)
