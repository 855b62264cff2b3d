"""The bootstrap of the whole estimator: quantiles of the estimates from the target's draws."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irfcore.seeds import Seed
from irfmatch.intervals.refitting import refit, refit_warnings
from irfmatch.intervals.request import Intervals, Request
from irfmatch.intervals.sandwich import Linearised
from irfmatch.problem.problem import Problem
from montecarlo import Replications
from var import Responses, VarError

_WEAKEST_SIGNAL = 0.1
_WEAK_SIGNAL = 0.5
_DECAY_RATES = np.linspace(-1, 5, 601)  # over the whole span of the matched horizons


def percentile_intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    """From the draws as they are."""
    run = refit(problem, local, _draws(problem, request), request)
    return _quantiles("percentile", problem, [run], request.level, ())


def corrected_intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    """From the draws, corrected for the VAR's shrinkage."""
    run, notes = _corrected(problem, local, request)
    return _quantiles("corrected", problem, [run], request.level, notes)


def pooled_intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    """From corrected draws, half of them of a VAR with twice the lags.

    A VAR's own bootstrap takes its lag length as right, so it cannot show the bias of too few
    lags. The responses of a DSGE model seldom follow a short VAR exactly.
    """
    target = problem.cells.target
    # Indirect inference has that bias on both sides already.
    if target.svar is None or target.draws is None or problem.is_indirect:
        return corrected_intervals(problem, local, request)
    try:
        longer = _with_more_lags(target, request.seed, request.jobs)
    except VarError as error:
        found = corrected_intervals(problem, local, request)
        note = f"The intervals take the lag length as right, because a longer VAR failed: {error}"
        return replace(found, warnings=(*found.warnings, note))
    total = min(request.refits, len(target.draws))
    own, notes = _corrected(problem, local, replace(request, refits=(total + 1) // 2))
    lengthened = replace(problem, cells=replace(problem.cells, target=longer))
    other, _ = _corrected(lengthened, local, replace(request, refits=max(total // 2, 1)))
    if longer.failed_draws:
        notes.append(f"{longer.failed_draws} draws of the longer VAR failed and were left out.")
    return _quantiles("bootstrap", problem, [own, other], request.level, notes)


def _with_more_lags(target: Responses, seed: Seed, jobs: int | None) -> Responses:
    """The target from twice the lags, or from the most that leave two rows for each regressor."""
    svar = target.svar
    assert svar is not None and target.draws is not None
    rows, terms = len(svar.sample), len(svar.estimator.deterministic.names)
    lags = min(2 * svar.lags, (rows - 2 * terms) // (2 * len(svar.variables) + 1))
    if lags <= svar.lags:
        raise VarError(f"{rows} rows are too few for more than {svar.lags} lags.")
    return svar.refit(svar.sample, lags=lags).responses(
        target.horizon,
        report=target.report,
        draws=len(target.draws),
        seed=seed,
        jobs=jobs,
        bootstrap=target.bootstrap,
        block_length=target.block_length,
        bias_correction=target.bias_correction,
    )


def _corrected(
    problem: Problem, local: Linearised, request: Request
) -> tuple[Replications, list[str]]:
    """The refits, and any warnings.

    A VAR's estimated responses are on average k times the true ones, with k below one and falling
    with the horizon. Draws from the estimated VAR shrink once more, to k^2, so their quantiles miss
    the truth. The draws are therefore matched by k^2 times the model's responses, with k measured
    in the bootstrap itself.
    """
    cells = problem.cells
    factors, notes = np.ones(len(cells)), []
    for shock in cells.shocks if cells.draws is not None else ():
        own = cells.labels.get_level_values("shock") == shock
        horizons = cells.labels.get_level_values("horizon").to_numpy()[own]
        size, decay = _shrinkage(cells.values[own], cells.draws[:, own], horizons)  # type: ignore[index]
        factors[own] = max(size, _WEAKEST_SIGNAL) * decay
        if size < _WEAK_SIGNAL:
            notes.append(
                f"The VAR barely identifies '{shock}': its bootstrap draws keep only {size:.0%} "
                "of the estimated responses. Intervals for this shock's parameters are rough."
            )
    # Indirect inference allows for the first shrinkage by itself.
    factors **= 1 if problem.is_indirect else 2
    # Dividing the draws and multiplying the weights is the same as shrinking the model.
    shrunk = replace(problem, weighting=problem.weighting.scaled(factors))
    targets = _draws(problem, request) / factors
    return refit(shrunk, local, targets, request), notes


def _shrinkage(
    values: np.ndarray, draws: np.ndarray, horizons: np.ndarray
) -> tuple[float, np.ndarray]:
    """a and b^h in: mean draw = a b^h estimate, by least squares over the draws' variances."""
    variance = draws.var(axis=0)
    weighted = np.divide(values, variance, out=np.zeros(len(values)), where=variance > 0)
    if not weighted.any():
        return 1.0, np.ones(len(values))
    elapsed = horizons - horizons.min()
    decays = np.exp(-np.outer(_DECAY_RATES, elapsed / (elapsed.max() + 1)))
    across, own = decays @ (weighted * draws.mean(axis=0)), decays**2 @ (weighted * values)
    best = np.argmax(across * np.abs(across) / own)
    return float(across[best] / own[best]), decays[best]


def _draws(problem: Problem, request: Request) -> np.ndarray:
    rng = np.random.default_rng(request.seed)
    return problem.cells.values + problem.cells.sampling_errors(request.refits, rng)


def _quantiles(
    method: str, problem: Problem, runs: Sequence[Replications], level: float, notes: Sequence[str]
) -> Intervals:
    draws, tail = np.vstack([run.arrays["quantities"] for run in runs]), (1 - level) / 2
    warnings = [*notes, *refit_warnings(*runs)]
    if (len(draws) + 1) * tail < 1 - 1e-9:
        warnings.append(
            f"{len(draws)} draws are too few for a {100 * level:g}% interval, which is "
            f"therefore too short. Use at least {round(1 / tail) - 1} draws and refits."
        )
    limits = np.full((2, draws.shape[1]), np.nan)
    for column, (name, values) in enumerate(zip(problem.names, draws.T, strict=True)):
        known = values[np.isfinite(values)]
        if len(known) < len(values):
            warnings.append(
                f"{name} does not exist in {len(values) - len(known)} of {len(values)} bootstrap "
                "draws. Its interval rests on the others."
            )
        if len(known):
            # The (B + 1) p-th smallest of B draws has probability p below it.
            limits[:, column] = np.quantile(known, [tail, 1 - tail], method="weibull")
    return Intervals(method, limits[0], limits[1], draws, tuple(warnings))
