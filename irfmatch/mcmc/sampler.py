"""From a likelihood and priors to a posterior: the one sampler behind every Bayesian estimate."""

import math
import os
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import cpu_count
from tqdm import tqdm

from irfcore.seeds import Seed, child_seed, describe_seed
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.posterior import Posterior
from irfmatch.mcmc import diagnostics
from irfmatch.mcmc.density import Density, LogLikelihood
from irfmatch.mcmc.metropolis import Proposal, Stretch, advance, run_rounds, scatter
from irfmatch.mcmc.mode import Mode, find_peaks
from irfmatch.mcmc.priors import JointPrior, Prior
from irfmatch.version import __version__
from montecarlo.batch import Batch, Work, inside_batch
from montecarlo.checkpoint import Checkpoint
from montecarlo.workers import WORTH_WORKERS_SECONDS, Backlog, run_in_processes

# Both the random streams and the checkpoint's batches are numbered: the search, then the rounds.
_SEARCH, _FIRST_ROUND = 0, 1


def sample_posterior(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    *,
    start: Mapping[str, float] | None = None,
    draws: int = 10_000,
    warmup: int | None = None,
    chains: int = 4,
    thin: int = 1,
    starts: int = 1,
    level: float = 0.95,
    seed: Seed = 0,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> Posterior:
    """Find the posterior mode, then run adaptive Metropolis chains from around it.

    Args:
        log_likelihood: A picklable function of a vector in the order of `priors`. Where there is
            no likelihood it raises SolutionError or LinAlgError, or returns NaN or minus infinity;
            such proposals are rejected and counted.
        start: Where the search for the mode begins. The default is each prior's mean.
        draws: Steps of each chain after the warm-up. Zero gives the mode alone.
        warmup: Discarded steps of each chain, in which the proposal adapts. The default is 100 for
            each parameter and at least 1000.
        thin: Keep one draw in this many.
        starts: How many searches for the mode to run. The best wins.
        level: The probability within the reported intervals.
        jobs: The most worker processes to use. The draws do not depend on it.
        checkpoint: A folder from which an interrupted run resumes, or a finished one is lengthened,
            with the draws that a single run would give.
        settings: JSON values that identify the likelihood. They are kept with the result, and a
            checkpoint made with others is refused.
    """
    prior = JointPrior(priors)
    target, point = Density(log_likelihood, prior), prior.start(start or {})
    draws, thin = check.count("draws", draws, 0), check.count("thin", thin)
    warmup = max(1000, 100 * len(point)) if warmup is None else warmup
    jobs = cpu_count() if jobs is None else check.count("jobs", jobs)
    if not 0 < level < 1:
        raise EstimationError(f"level must be between 0 and 1, such as 0.95, not {level!r}.")
    if 0 < draws < 4 * thin:
        raise EstimationError(f"Keeping one in {thin} of {draws} draws leaves too few. Draw more.")
    root_seed = check.seed(seed)
    described = {
        **(settings or {}),
        "warmup": check.count("warmup", warmup, 0),
        "chains": check.count("chains", chains),
        "starts": check.count("starts", starts),
        "start": dict(zip(priors, point.tolist(), strict=True)),
        "log_likelihood_at_start": f"{_first_evaluation(log_likelihood, point):.9g}",
    }
    identity = described | {"priors": {name: asdict(one) for name, one in priors.items()}}
    store = None if checkpoint is None else Checkpoint(checkpoint, identity, root_seed)

    total = chains * (warmup + draws) if draws else 0
    with tqdm(total=total, desc="finding the mode", unit=" draws", disable=not progress) as bar:
        runner = _Runner(target, root_seed, jobs, store, bar, total)
        mode, centre, positions = runner.search(target.position(point), starts, chains)
        bar.set_description("chains")
        bar.reset()
        kept = _Kept(chains, draws // thin, len(point), thin)
        if draws:
            for stretch in run_rounds(runner.round, centre, positions, warmup, draws):
                kept.add(stretch)

    names = pd.Index(list(priors), name="parameter")
    # Chain by chain, because long runs' temporary arrays would otherwise dominate the memory.
    values = np.array([target.parameters(chain) for chain in kept.positions])
    jacobians = np.array([target.log_slopes(chain).sum(axis=-1) for chain in kept.positions])
    r_hat, effective, chain_warnings = diagnostics.judge_chains(values, names)
    mode_std, mode_warnings = diagnostics.judge_mode(target, mode, centre)
    undefined = kept.undefined / max(chains * draws, 1)
    stream = describe_seed(root_seed)
    return Posterior(
        priors=dict(priors),
        mode=pd.Series(target.parameters(mode.position), names, name="mode"),
        mode_std=pd.Series(mode_std, names, name="mode_std"),
        log_posterior_at_mode=mode.height,
        draws=values,
        log_posterior=kept.heights - jacobians,
        acceptance=tuple((kept.accepted / draws).tolist()) if draws else (),
        r_hat=pd.Series(r_hat, names, name="r_hat"),
        effective_draws=pd.Series(effective, names, name="effective_draws"),
        log_marginal_likelihood=diagnostics.log_marginal_likelihood(
            target, centre, kept.positions, kept.heights
        ),
        level=float(level),
        settings=described | {"draws": draws, "thin": thin, "seed": stream, "version": __version__},
        warnings=(*mode_warnings, *chain_warnings, *diagnostics.judge_support(target, undefined)),
    )


def _first_evaluation(log_likelihood: LogLikelihood, point: np.ndarray) -> float:
    """The log likelihood at the start, where a failure is explained and not just rejected."""
    try:
        value = float(log_likelihood(point.copy()))
    except (ValueError, ArithmeticError) as error:
        raise EstimationError(f"There is no likelihood at the starting values. {error}") from error
    if not math.isfinite(value):
        raise EstimationError(
            f"The log likelihood is {value} at the starting values. Start somewhere else."
        )
    return value


@dataclass(frozen=True, eq=False)
class _Round:
    """The task of advancing any one chain through a round."""

    target: Density
    positions: np.ndarray
    proposal: Proposal
    length: int
    adapt: bool

    def __call__(self, chain: int, seed: np.random.SeedSequence) -> dict[str, np.ndarray]:
        position = self.positions[chain]
        return advance(
            self.target, position, self.proposal, self.length, self.adapt, seed
        )._asdict()


class _Runner:
    """Does each stage of the work, unless the checkpoint has it."""

    def __init__(
        self,
        target: Density,
        seed: np.random.SeedSequence,
        jobs: int,
        store: Checkpoint | None,
        bar: tqdm,
        total: int,
    ) -> None:
        self.target, self.seed, self.store, self.bar = target, seed, store, bar
        self.jobs = 1 if inside_batch() else jobs
        self.remaining, self.workers = total, 1
        self.saved = {
            int(batch.indices[0]): {name: array[0] for name, array in batch.arrays.items()}
            for batch in (store.load() if store else ())
        }

    def search(self, start: np.ndarray, starts: int, chains: int) -> tuple[Mode, Mode, np.ndarray]:
        """The two peaks, and where the chains begin."""
        found = self.saved.pop(_SEARCH, None)
        if found is None:
            rng = np.random.default_rng(child_seed(self.seed, _SEARCH))
            peaks = find_peaks(self.target, start, starts, rng)
            found = dict(zip(Mode._fields, map(np.array, zip(*peaks, strict=True)), strict=True))
            found["starts"] = scatter(self.target, peaks[1], chains, rng)
            self._save(_SEARCH, found)
        mode, centre = (
            Mode(position, float(height), root, bool(converged), bool(curved))
            for position, height, root, converged, curved in zip(
                *(found[name] for name in Mode._fields), strict=True
            )
        )
        return mode, centre, found["starts"]

    def round(
        self, number: int, positions: np.ndarray, proposal: Proposal, length: int, adapt: bool
    ) -> Stretch:
        number, steps = number + _FIRST_ROUND, len(positions) * length
        self.remaining -= steps
        arrays = self.saved.pop(number, None)
        if arrays is None or arrays["heights"].shape[1] < length:
            task, began = _Round(self.target, positions, proposal, length, adapt), time.monotonic()
            arrays = self._advance(Work(task, child_seed(self.seed, number)), len(positions))
            if (time.monotonic() - began) / steps * self.remaining > WORTH_WORKERS_SECONDS:
                self.workers = min(self.jobs, len(positions))
            self._save(number, arrays)
        *series, log_steps = (arrays[name] for name in Stretch._fields)
        stretch = Stretch._make([*(array[:, :length] for array in series), log_steps])
        self.bar.set_postfix(accepted=f"{stretch.accepted.mean():.0%}", refresh=False)
        self.bar.update(steps)
        return stretch

    def _advance(self, work: Work, chains: int) -> dict[str, np.ndarray]:
        if self.workers == 1:
            batches = [work(range(chains))]
        else:
            batches = list(run_in_processes(work, Backlog(range(chains)), self.workers))
        for batch in batches:
            for reason in batch.failures.values():
                raise EstimationError(f"The likelihood raised an error inside a chain: {reason}")
        order = np.argsort(np.concatenate([batch.indices for batch in batches]))
        return {
            name: np.concatenate([batch.arrays[name] for batch in batches])[order]
            for name in Stretch._fields
        }

    def _save(self, number: int, arrays: dict[str, np.ndarray]) -> None:
        if self.store is not None:
            stacked = {name: array[np.newaxis] for name, array in arrays.items()}
            self.store.save(Batch(np.array([number]), stacked, {}))


class _Kept:
    """The thinned draws, gathered as the rounds finish."""

    def __init__(self, chains: int, length: int, size: int, thin: int) -> None:
        self.positions = np.empty((chains, length, size))
        self.heights = np.empty((chains, length))
        self.accepted, self.undefined = np.zeros(chains), 0
        self._thin, self._seen = thin, 0

    def add(self, stretch: Stretch) -> None:
        first = self._seen // self._thin
        chosen = slice((-self._seen - 1) % self._thin, None, self._thin)
        self._seen += stretch.heights.shape[1]
        rows = slice(first, self._seen // self._thin)
        self.positions[:, rows] = stretch.positions[:, chosen]
        self.heights[:, rows] = stretch.heights[:, chosen]
        self.accepted += stretch.accepted.sum(axis=1)
        self.undefined += int(stretch.undefined.sum())
