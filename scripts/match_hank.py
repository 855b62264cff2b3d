"""Match a one-asset HANK model to the responses to a monetary shock in the shipped US data.

    pip install "irfmatch[hank]"
    python scripts/match_hank.py [--out DIR] [--refits N] [--jobs N]

The households are those of the package sequence-jacobian (Auclert, Bardoczy, Rognlie and Straub
2021). They save in one asset, choose their hours, and face uninsurable income risk. Only a tenth
of them update their expectations each quarter, which slows their responses. No estimated
parameter moves the steady state, so the households' Jacobian is computed once.

As in the VAR, only the interest rate moves in the quarter of the shock. The economy is solved from
the next quarter on, and `shock` is the change in the rate that it inherits.
"""

import argparse
import time
from typing import Any

import numpy as np
import pandas as pd
from sequence_jacobian import JacobianDict, create_model, simple
from sequence_jacobian.examples import hank

import irfmatch

PERIODS = 120
INATTENTION = 0.9
UNKNOWNS, TARGETS = ["w", "Y", "pi"], ["asset_mkt", "labor_mkt", "phillips_gap"]
CALIBRATION = {
    **{"r": 0.005, "eis": 0.5, "frisch": 0.5, "B": 5.6, "mu": 1.2, "Y": 1.0, "Z": 1.0, "pi": 0.0},
    **{"rho_s": 0.966, "sigma_s": 0.5, "nS": 7, "amax": 150, "nA": 200},
    **{"kappa": 0.05, "phi": 1.5, "smoothing": 0.7, "i": 0.005, "rstar": 0.005, "shock": 0.0},
}
START = {"kappa": 0.05, "phi": 1.5, "smoothing": 0.7, "sigma": 0.15}
FREE = {"kappa": (1e-4, 1), "smoothing": (0, 0.98), "sigma": (0.01, 1)}


@simple
def real_rate(i: Any, pi: Any, shock: Any) -> Any:
    r = (1 + i(-1) + shock) / (1 + pi) - 1
    return r


@simple
def phillips(pi: Any, w: Any, Z: Any, mu: Any, kappa: Any, rstar: Any) -> Any:
    phillips_gap = kappa * (w / Z - 1 / mu) + pi(+1) / (1 + rstar) - pi
    return phillips_gap


@simple
def policy(i: Any, pi: Any, rstar: Any, phi: Any, smoothing: Any, shock: Any) -> Any:
    policy_gap = smoothing * (i(-1) + shock) + (1 - smoothing) * (rstar + phi * pi) - i
    return policy_gap


def inattentive(jacobian: np.ndarray, share: float) -> np.ndarray:
    """The households' Jacobian when a `share` of them keep their expectations each quarter."""
    sticky = jacobian.copy()
    sticky[:, 1:] *= 1 - share
    for period in range(1, len(sticky)):
        sticky[period, 1:] += share * sticky[period - 1, :-1]
    return sticky


def hank_model() -> irfmatch.FunctionModel:
    households = hank.hh.add_hetinputs([hank.transfers, hank.wages, hank.make_grids])
    households = households.add_hetoutputs([hank.labor_supply])
    common = [hank.firm, hank.fiscal, hank.mkt_clearing]
    calibrated = create_model([households, *common, hank.nkpc_ss]).solve_steady_state(
        CALIBRATION,
        {"beta": 0.98, "vphi": 0.8},
        {"asset_mkt": 0.0, "labor_mkt": 0.0},
        solver="hybr",
    )
    others = [*common, real_rate, phillips, policy]
    steady = create_model([households, *others]).steady_state(calibrated)
    attentive = households.jacobian(steady, ["r", "w", "Div", "Tax"], ["A", "C", "NE"], T=PERIODS)
    sticky = {
        output: {name: inattentive(part, INATTENTION) for name, part in row.items()}
        for output, row in attentive.nesteddict.items()
    }
    economy = create_model([JacobianDict(sticky, name="households"), *others])

    def responses(values: dict[str, float]) -> pd.DataFrame:
        if values["phi"] <= 1:
            raise irfmatch.SolutionError("The policy rule does not pin inflation down.")
        point = steady.copy()
        point.update(values)
        paths = economy.solve_impulse_linear(
            point,
            [*UNKNOWNS, "i"],
            [*TARGETS, "policy_gap"],
            {"shock": values["sigma"] / 100 * (np.arange(PERIODS) == 0)},
            ["Y", "pi", "i"],
        )
        impact = {"Y": 0.0, "pi": 0.0, "i": values["sigma"] / 100}
        return pd.DataFrame({("monetary", x): np.r_[impact[x], paths[x]] for x in impact})

    return irfmatch.FunctionModel(responses, START, name="one-asset HANK", period="quarter")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", default="hank-results")
    parser.add_argument("--refits", type=int, default=99)
    parser.add_argument("--jobs", type=int)
    options, began = parser.parse_args(), time.perf_counter()
    target = irfmatch.load_study("acel").target(jobs=options.jobs)
    fit = irfmatch.match(
        hank_model(),
        target,
        FREE,
        shocks=["monetary"],
        variables=["output", "inflation", "fed_funds"],
        # The VAR's shock is a cut in the rate, and the model's a rise.
        observables={"output": "-100*Y", "inflation": "-400*pi", "fed_funds": "-400*i"},
        starts=2,
        refits=options.refits,
        jobs=options.jobs,
        progress=True,
    )
    print(fit, f"\nSaved in {fit.save(options.out)}, after {time.perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
