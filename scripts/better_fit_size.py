"""The size and the power of better_fit_test, in samples from the model nk.

    python scripts/better_fit_size.py [--replications N] [--refits N] [--design NAME]...

Each sample has 200 quarters, and its target is a VAR with two lags and 200 bootstrap draws.
The results are in docs/explanation/reliability.md.
"""

import argparse
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import irfmatch
from irfcore.frames import long_form

NK = irfmatch.load_model("nk")
SCHEME = irfmatch.Recursive(shocks={"monetary": "interest_rate"})
SHARED, HORIZON = ["rho", "sigma_monetary"], 12
LOW_HABIT = 0.4  # The truth is 0.7.
Side = tuple[list[str], dict[str, float]]  # a model's further free parameters, and its wrong values


def sample_target(seed: np.random.SeedSequence | int) -> irfmatch.Responses:
    data = NK.simulate(200, seed=seed, burn_in=100)
    svar = irfmatch.fit_svar(data, lags=2, identification=SCHEME)
    return svar.responses(HORIZON, draws=200, seed=seed, jobs=1)


def fitted(side: Side, target: irfmatch.Responses, weights: pd.DataFrame | str) -> irfmatch.Fit:
    model, free = NK.with_parameters(side[1]), SHARED + side[0]
    return irfmatch.match(
        model, target, free, weights=weights, interval="sandwich", starts=1, jobs=1
    )


def designs() -> dict[str, tuple[Side, Side, pd.DataFrame | str]]:
    variances = sum(sample_target(seed).std_errors ** 2 for seed in range(20)) / 20
    weights = (1 / variances).replace(np.inf, 0.0)
    truth = irfmatch.Responses.from_frame(
        long_form({"value": NK.responses(HORIZON, shocks=["monetary"])})
    )

    def distance(habit: float) -> float:
        return fitted(([], {"habit": habit}), truth, weights).criterion

    # Too little habit and too much, chosen to lie equally far from the true responses.
    high = brentq(lambda habit: distance(habit) - distance(LOW_HABIT), 0.7, 0.98)
    low_side: Side = ([], {"habit": LOW_HABIT})
    high_side: Side = ([], {"habit": high})
    return {
        "nested": (([], {}), (["habit", "kappa"], {}), "diagonal"),
        "overlapping": ((["habit"], {}), (["kappa"], {}), "diagonal"),
        "non-nested": (low_side, high_side, weights),
        "non-nested, estimated weights": (low_side, high_side, "diagonal"),
        "power: nested": (low_side, (["habit"], {}), "diagonal"),
        "power: non-nested": (low_side, ([], {}), "diagonal"),
    }


def replication(
    design: tuple[Side, Side, pd.DataFrame | str], refits: int, _: int, seed: np.random.SeedSequence
) -> dict[str, float]:
    target = sample_target(seed)
    first, second = (fitted(side, target, design[2]) for side in design[:2])
    test = irfmatch.better_fit_test(first, second, refits=refits, jobs=1)
    return {"p": test.p_value}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=300)
    parser.add_argument("--refits", type=int, default=19)
    parser.add_argument("--design", action="append")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    print("design,replications,failures,rejected at 5%,rejected at 10%")
    for name, design in designs().items():
        if not options.design or name in options.design:
            count = options.replications // (3 if name.startswith("power") else 1)
            run = irfmatch.replicate(
                partial(replication, design, options.refits), count, jobs=options.jobs
            )
            rates = ",".join(f"{np.mean(run.arrays['p'] <= a + 1e-9):.3f}" for a in (0.05, 0.1))
            print(f'"{name}",{count},{len(run.failures)},{rates}', flush=True)


if __name__ == "__main__":
    main()
