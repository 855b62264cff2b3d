"""A fit of 20 parameters in which Octave finds the steady state at each point."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import irfmatch
from benchmarks.measure import agree, duration
from irfcore.frames import long_form

_MODEL = Path(__file__).with_name("medium.mod")
_SHARES = "alpha delta habit price_index wage_index spending rho_r rho_a rho_g rho_z"
_SIZES = "sigma frisch adjustment utilization price_cost wage_cost phi_y stderr(e_r)"
_BOUNDS = (
    dict.fromkeys(_SHARES.split(), (0.001, 0.99))
    | dict.fromkeys(_SIZES.split(), (1e-4, 500))
    | {"markup": (1.01, 2), "phi_pi": (1.05, 5)}
)


def rows(quick: bool) -> Iterator[str]:
    if not shutil.which("octave-cli"):
        yield "skipped: Octave is not installed"
        return
    bounds = dict(list(_BOUNDS.items())[: 2 if quick else None])
    started = time.perf_counter()
    truth = irfmatch.load_model(_MODEL, octave=True)
    responses = truth.responses(20, variables=["y", "c", "i", "n", "u", "w", "pi", "r"])
    target = irfmatch.Responses.from_frame(long_form({"value": responses}).assign(std_error=1e-4))
    true = np.array([truth.value(name) for name in bounds])
    start = truth.with_parameters(dict(zip(bounds, 0.85 * true, strict=True)))
    fit = irfmatch.match(start, target, free=bounds, interval="sandwich", jobs=1)
    yield (
        f"loading, and fitting {len(bounds)} parameters through a _steadystate.m with fsolve: "
        f"{duration(time.perf_counter() - started)} (target: under 60 s)"
    )
    found = fit.estimates["estimate"][list(bounds)]
    yield agree("the estimates and the truth", np.abs(found / true - 1).max(), 1e-5)
