"""Bands for ACEL's 10-variable VAR(4) on 171 rows, 20 horizons, against statsmodels."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import irfmatch
from benchmarks.measure import agree, seconds, versus


def rows(quick: bool) -> Iterator[str]:
    from statsmodels.tsa.api import VAR

    draws, repeats = (100, 1) if quick else (1000, 51)
    study = irfmatch.load_study("acel")
    data, peer_bands = study.data(), []
    peer = VAR(data.to_numpy()).fit(4)

    def peer_draws() -> None:
        peer_bands[:] = peer.irf_errband_mc(orth=True, repl=draws, steps=19)

    def timed(svar: irfmatch.SVAR, band: str, jobs: int) -> float:
        work = partial(svar.responses, 20, draws=draws, band=band, jobs=jobs)
        return seconds(work, repeats=repeats)

    recursive, theirs = (
        irfmatch.fit_svar(data, lags=4),
        seconds(peer_draws, repeats=min(repeats, 3)),
    )
    # The symmetric band is our default, and the percentile band is the kind that statsmodels gives.
    for band in ("symmetric", "percentile"):
        for jobs, target in ((1, "100x"), (2, "150x")):
            work = f"{band} bands from {draws} recursive draws, {jobs} thread(s)"
            yield versus(work, timed(recursive, band, jobs), "statsmodels", theirs, target)
    ours = recursive.responses(20, draws=draws, band="percentile")
    values, lower, upper = (
        frame.to_numpy().reshape(20, 10, 10).swapaxes(1, 2)
        for frame in (ours.values, ours.lower, ours.upper)
    )
    yield agree("responses", np.abs(values - peer.orth_ma_rep(19)).max(), 1e-7)
    # statsmodels draws normal errors and we resample residuals, so the bands are only alike.
    ratio = np.median((upper - lower)[1:] / (peer_bands[1] - peer_bands[0])[1:])
    yield agree("band widths, as a median ratio,", abs(ratio - 1), 0.15)
    fisher, plain = (timed(svar, "symmetric", 1) for svar in (study.svar(), recursive))
    yield versus("Fisher's scheme, 1 thread", fisher, "recursive", plain, "2.5x its time")
