"""Projections, max-share and the Bayesian VAR on ACEL's ten series, against puremacro.

PUREMACRO_PYTHON names the Python of an environment that has puremacro. Times are CPU time on one
thread. The instrument is the recursive shock to the funds rate plus noise.
"""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import irfmatch
from benchmarks.measure import agree, duration, versus

POLICY, LAGS, HORIZON = "fed_funds", 4, 20


class Work:
    """Each method does what its namesake in puremacro_side.py does."""

    def __init__(self, draws: int) -> None:
        series = irfmatch.load_study("acel").data()
        self.series = series - series.mean()
        shock = irfmatch.fit_svar(series, lags=LAGS).structural_shocks[POLICY].reindex(series.index)
        noise = np.random.default_rng(0).standard_normal(len(series))
        self.data = self.series.assign(z=shock.fillna(0.0) + noise)
        self.options: dict[str, Any] = {"horizon": HORIZON, "draws": draws, "jobs": 1}

    def _each(self, band: str, **design: Any) -> Iterator[irfmatch.Responses]:
        """puremacro takes one variable at a time, with lags of it and of the impulse."""
        impulse = design["impulse"]
        for y in self.series.columns.drop(POLICY):
            data = self.data[list(dict.fromkeys([y, impulse, "z"]))]
            fit = irfmatch.fit_projections(
                data, lags=LAGS, size=1, controls=[y, impulse], hac_lags=1, **design
            )
            yield fit.responses(band=band, **self.options)

    def observed(self) -> np.ndarray:
        return np.array(
            [np.c_[x.values, x.std_errors] for x in self._each("symmetric", impulse="z")]
        )

    def instrumented(self) -> np.ndarray:
        each = self._each("anderson-rubin", impulse=POLICY, instruments=["z"])
        return np.array([np.dstack([x.values, x.lower, x.upper])[:, 0] for x in each])

    def proxy(self) -> np.ndarray:
        effect = {POLICY: (POLICY, 1.0)}
        scheme = irfmatch.ExternalInstrument(instruments=["z"], variable=POLICY, unit_effect=effect)
        svar = irfmatch.fit_svar(self.data, lags=LAGS, identification=scheme)
        return svar.responses(band="anderson-rubin", **self.options).values.to_numpy()

    def max_share(self) -> np.ndarray:
        scheme = irfmatch.MaxShare(variable=POLICY, horizon=HORIZON)
        svar = irfmatch.fit_svar(self.series, lags=LAGS, identification=scheme)
        return svar.responses(band="percentile", **self.options).values.to_numpy()

    def bayesian(self) -> irfmatch.Responses:
        svar = irfmatch.fit_svar(self.series, lags=LAGS, prior=irfmatch.Minnesota())
        return svar.responses(**self.options)

    def one_shock(self) -> np.ndarray:
        scheme, prior = irfmatch.Recursive(shocks=[POLICY]), irfmatch.Minnesota()
        svar = irfmatch.fit_svar(self.series, lags=3 * LAGS, identification=scheme, prior=prior)
        found = svar.responses(**self.options)
        return (found.upper - found.lower).to_numpy()[1:].ravel()


def _timed(work: Callable[[], Any], repeats: int) -> tuple[Any, float]:
    result, times = work(), []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return result, statistics.median(times)


def _peer(python: str, work: Work) -> dict[str, np.ndarray]:
    sizes = [work.series.columns.get_loc(POLICY), LAGS, HORIZON, work.options["draws"]]
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "given.npz"), Path(folder, "found.npz")
        np.savez(given, series=work.series, instrument=work.data["z"], sizes=sizes)
        script = Path(__file__).with_name("puremacro_side.py")
        subprocess.run([python, "-I", script, given, found], check=True)
        with np.load(found) as results:
            return dict(results)


def _checks(name: str, ours: Any, theirs: np.ndarray, work: Work) -> Iterator[str]:
    def ratio(gaps: np.ndarray) -> float:
        return abs(np.median(gaps) - 1)

    if name in ("observed", "instrumented"):
        yield agree("responses", np.abs(ours - theirs)[..., 0].max(), 1e-7)
        # puremacro has no correction for leverage, and its bandwidth is ours only on impact.
        with patch("var.estimation.projecting.leverage_factors", return_value=1.0):
            gaps = (getattr(work, name)() - theirs)[:, 0]
        yield agree(
            "errors or limits on impact, uncorrected for leverage,", np.abs(gaps).max(), 1e-7
        )
    elif name == "bayesian":
        yield agree(
            "tightness and its value on puremacro's grid",
            abs(ours.svar.tightness - theirs[0]),
            0.05,
        )
        # puremacro's scales have no correction for degrees of freedom.
        periods = len(work.series) - LAGS
        same = irfmatch.Minnesota(tightness=theirs[0] * (periods / (periods - LAGS - 1)) ** 0.5)
        means = irfmatch.fit_svar(work.series, lags=LAGS, prior=same).coefficients.ravel()
        yield agree("posterior means", np.abs(means - theirs[1 : 1 + len(means)]).max(), 1e-6)
        widths = (ours.upper - ours.lower).to_numpy()[1:].ravel()
        yield agree("band widths, as a median ratio,", ratio(widths / theirs[-len(widths) :]), 0.1)
    elif name == "one_shock":
        yield agree("band widths, as a median ratio,", ratio(ours / theirs[-len(ours) :]), 0.1)
    else:
        scale = np.vdot(ours, theirs) / np.vdot(theirs, theirs)
        scale = scale if name == "proxy" else np.sign(scale)
        yield agree("responses", np.abs(ours - scale * theirs).max(), 1e-6)


def rows(quick: bool) -> Iterator[str]:
    work, python = Work(100 if quick else 1000), os.environ.get("PUREMACRO_PYTHON")
    peer = _peer(python, work) if python else None
    for name, text in {
        "observed": "projections of 9 variables on an observed shock",
        "instrumented": "LP-IV of 9 variables with Anderson-Rubin bands",
        "proxy": "a proxy VAR with Anderson-Rubin bands",
        "max_share": "max-share with percentile bands",
        "bayesian": "a Bayesian VAR with its tightness and bands for all ten shocks",
        "one_shock": "the same with 12 lags, for one shock",
    }.items():
        ours, taken = _timed(getattr(work, name), 1 if quick else 11)
        text = f"{text}, {work.options['draws']} draws"
        if peer is None:
            yield f"{text}: {duration(taken)}; PUREMACRO_PYTHON is not set, so there is no peer"
        else:
            yield versus(text, taken, "puremacro", float(peer[f"{name}_seconds"]), "10x")
            yield from _checks(name, ours, peer[name], work)
