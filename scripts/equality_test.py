"""The size and the power of the test that two targets have equal parameters.

    python scripts/equality_test.py [DESIGN...] [--replications N] [--jobs N]

Both samples come from the built-in model nk. Each target is the response to a monetary shock in a
VAR with one lag, over 12 periods and with 199 draws. Five parameters are free, and two separate.
The results are in docs/explanation/reliability.md.
"""

import argparse
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import irfmatch

TRUTH = {"habit": 0.7, "kappa": 0.1, "indexation": 0.6, "rho": 0.8, "sigma_monetary": 0.5}
SEPARATE = ["rho", "sigma_monetary"]
SCHEME = irfmatch.Recursive(shocks={"monetary": "interest_rate"})
BURN_IN = 100


class Design(NamedTuple):
    periods: tuple[int, int] = (200, 200)
    correlation: float = 0.0  # of the two samples' shocks
    alike: bool = False  # whether the targets are resampled alike
    rho: float = TRUTH["rho"]  # in the second sample


DESIGNS = {
    "independent": Design(),
    "unequal": Design(periods=(100, 300)),
    "paired": Design(correlation=0.8, alike=True),
    "unpaired": Design(correlation=0.8),
    "rho-0.7": Design(rho=0.7),
    "rho-0.6": Design(rho=0.6),
}


def replication(
    model: irfmatch.Model, design: Design, _: int, seed: np.random.SeedSequence
) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((2, BURN_IN + max(design.periods), len(model.shocks)))
    shocks[1] = design.correlation * shocks[0] + (1 - design.correlation**2) ** 0.5 * shocks[1]
    seeds, targets = rng.integers(2**31, size=2).tolist(), {}
    for n, economy in enumerate([model, model.with_parameters({"rho": design.rho})]):
        path = economy.state_space().simulate(shocks[n])[-design.periods[n] :]
        svar = irfmatch.fit_svar(
            pd.DataFrame(path, columns=model.variables), lags=1, identification=SCHEME
        )
        targets["ab"[n]] = svar.responses(12, draws=199, seed=seeds[n * (not design.alike)], jobs=1)
    fit = irfmatch.match(
        model, targets, list(TRUTH), separate=SEPARATE, starts=1, interval="sandwich", jobs=1
    )
    return {"p_value": fit.diagnostics.equality["p_value"].to_numpy()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("designs", nargs="*", help=", ".join(DESIGNS))
    parser.add_argument("--replications", type=int, default=200)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    model = irfmatch.load_model("nk").with_parameters(TRUTH)
    print(f"Rejections at 5%, of equal {', '.join(SEPARATE)} and both:")
    for name in options.designs or DESIGNS:
        design = DESIGNS[name]
        # Power needs less precision than size.
        count = options.replications // (1 if design.rho == TRUTH["rho"] else 4) or 1
        run = irfmatch.replicate(partial(replication, model, design), count, jobs=options.jobs)
        shares = " ".join(f"{share:6.1%}" for share in (run.arrays["p_value"] <= 0.05).mean(axis=0))
        lacking = len(run.failures) + np.isnan(run.arrays["p_value"]).any(axis=1).sum()
        print(f"{name:12}{shares}  ({count} samples, {lacking} without a test)", flush=True)


if __name__ == "__main__":
    main()
