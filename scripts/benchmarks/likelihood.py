"""The likelihood of edo2006 on its study's data, against Dynare and statsmodels."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import irfmatch
from benchmarks import octave
from benchmarks.measure import agree, duration, seconds, versus
from dsge.likelihood import KalmanFilter

_ESTIMATION = "estimation(datafile='given.mat', mode_compute=0, mh_replic=0, plot_priors=0);"


def rows(quick: bool) -> Iterator[str]:
    study = irfmatch.load_study("edo2006")
    model, data = study.model(), study.data()
    free = [line.name for line in model.source.estimated]
    theta = np.array([model.value(name) for name in free])
    function = irfmatch.likelihood_function(model, data, free)
    count, draws = (2, 25) if quick else (200, 25_000)
    points = theta * (1 + 1e-3 * np.random.default_rng(0).standard_normal((count, len(theta))))
    ours = seconds(lambda: [function(point) for point in points]) / len(points)
    if octave.available() and not quick:
        # The study's measurement errors are not the file's, so both sides take the file's.
        plain = irfmatch.load_model("edo2006")
        series = {name: column.to_numpy() for name, column in data.items()}
        peer = octave.run(f"{plain.source.text}\n{_ESTIMATION}\n", "likelihood.m", series)
        yield versus("a likelihood with its solution", ours, "Dynare", peer["seconds"], "10x")
        gap = abs(irfmatch.log_likelihood(plain, data) / peer["log_likelihood"] - 1)
        yield agree("log likelihoods, relative,", gap, 1e-6)
    else:
        yield octave.MISSING

    space, table = model.state_space(list(data.columns)), data.to_numpy()
    peer_filter = _statsmodels_filter(space, table)
    ours = seconds(lambda: KalmanFilter(space, table).log_likelihood(), repeats=201)
    theirs = seconds(peer_filter.loglike, repeats=51)
    yield versus("the filter alone", ours, "statsmodels", theirs, "2x")
    gap = abs(KalmanFilter(space, table).log_likelihood() / peer_filter.loglike() - 1)
    yield agree("log likelihoods, relative,", gap, 1e-8)

    def sample() -> irfmatch.Posterior:
        return irfmatch.estimate_posterior(
            model, data, free=free[:2] if quick else None, draws=draws, chains=4
        )

    taken = duration(seconds(sample, repeats=1, warm=False))
    yield f"{4 * draws:,} draws after the mode and warm-up: {taken} in all (target: 600 s, 1 GB)"


def _statsmodels_filter(space: Any, table: np.ndarray) -> Any:
    """The same system with the state (x_{t-1}, e_t), as statsmodels needs it."""
    from statsmodels.tsa.statespace.kalman_filter import KalmanFilter as Peer

    states, shocks = space.impact.shape
    peer = Peer(table.shape[1], states + shocks, shocks)
    peer.bind(np.ascontiguousarray(table))
    peer["design"] = np.hstack([space.state_loading, space.shock_loading])
    peer["transition"] = np.pad(np.hstack([space.transition, space.impact]), [(0, shocks), (0, 0)])
    peer["selection"] = np.eye(states + shocks)[:, states:]
    peer["state_cov"] = np.eye(shocks)
    peer["obs_intercept"] = space.mean
    peer["obs_cov"] = np.diag(space.error_variance)
    peer.initialize_stationary()
    return peer
