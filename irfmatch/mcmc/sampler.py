"""From a likelihood and priors to a posterior: the one sampler behind every Bayesian estimate."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from irfcore.seeds import Seed, child_seed, describe_seed
from irfmatch.errors import EstimationError, check
from irfmatch.mcmc import diagnostics
from irfmatch.mcmc.chains import Chains
from irfmatch.mcmc.climbing import Mode
from irfmatch.mcmc.density import Density, LogLikelihood
from irfmatch.mcmc.metropolis import Proposal, Stretch, advance, run_rounds, scatter
from irfmatch.mcmc.mode import better_mode, find_modes, start_as_modes
from irfmatch.mcmc.priors import JointPrior, Prior
from irfmatch.resources import Resources
from irfmatch.version import __version__
from montecarlo.batch import Batch, Work, inside_batch
from montecarlo.checkpoint import Checkpoint
from montecarlo.identity import INCIDENTAL, Identity
from montecarlo.workers import WORTH_WORKERS_SECONDS, Backlog, run_in_processes

# Both the random streams and the checkpoint's batches are numbered: the search, then the rounds.
_SEARCH, _FIRST_ROUND = 0, 1
# The names under which checkpoints hold the fields of a Mode and of a Stretch.
_MODE = ("position", "height", "root", "converged", "curved")
_STRETCH = ("positions", "heights", "accepted", "undefined", "log_steps")
_UNSEARCHED = (
    "No mode was searched for (mode_compute=0, or search = false): the values shown are the "
    "starting ones, or the best draw if that is higher, and have no mode_std. In a study, "
    "search = true finds the mode."
)


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """The arguments of `sample_posterior` that say how to sample."""

    draws: int = field(default=10_000, metadata=INCIDENTAL)
    warmup: int | None = None
    chains: int = 4
    thin: int = field(default=1, metadata=INCIDENTAL)
    starts: int = 1
    search: bool = True  # False takes the start for the mode
    level: float = field(default=0.95, metadata=INCIDENTAL)
    seed: Seed = 0

    def __post_init__(self) -> None:
        draws, thin = check.count("draws", self.draws, 0), check.count("thin", self.thin)
        if self.warmup is not None:
            check.count("warmup", self.warmup, 0)
        check.count("chains", self.chains)
        check.count("starts", self.starts)
        check.level(self.level)
        check.seed(self.seed)
        if 0 < draws < 4 * thin:
            raise EstimationError(
                f"Keeping one in {thin} of {draws} draws leaves too few. Raise `draws`, or lower "
                "`thin`."
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        names = [] if self.draws else ["warmup", "chains", "thin"]
        names += [] if self.search else ["starts"]
        if not (idle := [name for name in names if getattr(self, name) != getattr(Sampling, name)]):
            return ()
        if self.draws:
            return ("starts has no effect when no mode is searched for.",)
        return (f"With no draws only the mode is found, which does not use {', '.join(idle)}.",)


def run_chains(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    start: Mapping[str, float],
    settings: Mapping[str, Any],
    sampling: Sampling,
    resources: Resources,
    depends_on: Mapping[str, Any] | None = None,
) -> Chains:
    """Find the mode, then sample.

    `settings` describe the likelihood in the result. A checkpoint is tied to them, and to the
    objects that the likelihood `depends_on`.
    """
    check.kind("log_likelihood", log_likelihood, Callable, "a function of the parameters")
    for name, value in {"priors": priors, "start": start, "settings": settings}.items():
        check.kind(name, value, Mapping | pd.Series, "a dict")
    prior = JointPrior(priors)
    posterior, point = Density(log_likelihood, prior), prior.start(start)
    draws, thin, chains = int(sampling.draws), int(sampling.thin), int(sampling.chains)
    warmup = max(1000, 100 * len(point)) if sampling.warmup is None else int(sampling.warmup)
    size = chains * (warmup + draws // thin) * (len(point) + 1)
    check.memory("The chains", size, "Ask for fewer draws or chains, or thin them.")
    root_seed, checkpoint = check.seed(sampling.seed), resources.checkpoint
    described = {
        **settings,
        "warmup": warmup,
        "chains": chains,
        "starts": int(sampling.starts),
        "start": dict(zip(priors, point.tolist(), strict=True)),
        "log_likelihood_at_start": f"{_first_evaluation(log_likelihood, point):.9g}",
    }
    store = None
    if checkpoint is not None:
        plan = {**(depends_on or {}), **({"study": resources.plan} if resources.plan else {})}
        identity = described | {"priors": {name: asdict(one) for name, one in priors.items()}}
        store = Checkpoint(checkpoint, Identity(identity, plan), root_seed)
        store = store.among_versions() if resources.plan else store

    total = chains * (warmup + draws) if draws else 0
    with tqdm(
        total=total, desc="finding the mode", unit=" draws", disable=not resources.progress
    ) as bar:
        runner = _Runner(posterior, root_seed, check.jobs(resources.jobs), store, bar, total)
        origin = posterior.position(point)
        if draws or sampling.search:
            mode, centre, positions = runner.search(origin, sampling)
        else:
            height = posterior.log_posterior(origin)
            mode = centre = Mode(origin, height, np.eye(len(point)), converged=True, curved=False)
        bar.set_description("chains")
        bar.reset()
        kept = _Kept(chains, draws // thin, len(point), thin)
        if draws:
            for stretch in run_rounds(runner.round, centre, positions, warmup, draws):
                kept.add(stretch)

    names = pd.Index(list(priors), name="parameter")
    # Chain by chain, because long runs' temporary arrays would otherwise dominate the memory.
    values = np.array([posterior.parameters(chain) for chain in kept.positions])
    jacobians = np.array([posterior.log_slopes(chain).sum(axis=-1) for chain in kept.positions])
    if draws:
        best = np.argmax(kept.log_posteriors - jacobians)
        highest = kept.positions.reshape(-1, len(point))[best]
        mode = better_mode(posterior, mode, highest, search=sampling.search)
    r_hat, effective, chain_warnings = diagnostics.judge_chains(values, names)
    mode_std, mode_warnings = np.full(len(point), math.nan), [_UNSEARCHED]
    if sampling.search:
        mode_std, mode_warnings = diagnostics.judge_mode(posterior, mode, centre)
    undefined = kept.undefined / max(chains * draws, 1)
    stream = describe_seed(root_seed)
    return Chains(
        priors=dict(priors),
        mode=pd.Series(posterior.parameters(mode.position), names, name="mode"),
        mode_std=pd.Series(mode_std, names, name="mode_std"),
        log_posterior_at_mode=mode.log_posterior,
        draws=values,
        log_posterior=kept.log_posteriors - jacobians,
        acceptance=tuple((kept.accepted / draws).tolist()) if draws else (),
        r_hat=pd.Series(r_hat, names, name="r_hat"),
        effective_draws=pd.Series(effective, names, name="effective_draws"),
        log_marginal_likelihood=diagnostics.log_marginal_likelihood(
            posterior, centre, kept.positions, kept.log_posteriors
        ),
        level=float(sampling.level),
        settings=described | {"draws": draws, "thin": thin, "seed": stream, "version": __version__},
        warnings=(
            *sampling.warnings,
            *(store.warnings if store else ()),
            *mode_warnings,
            *chain_warnings,
            *diagnostics.judge_support(posterior, undefined, sampled=bool(draws)),
        ),
    )


def _first_evaluation(log_likelihood: LogLikelihood, point: np.ndarray) -> float:
    """The log likelihood at the start, where a failure is explained and not just rejected."""
    try:
        value = float(log_likelihood(point.copy()))
    except (ValueError, ArithmeticError) as error:
        raise EstimationError(f"There is no likelihood at the starting values. {error}") from error
    if not math.isfinite(value):
        raise EstimationError(
            f"The log likelihood is {value} at the starting values. Choose other starting values."
        )
    return value


@dataclass(frozen=True, eq=False)
class _Round:
    """The task of advancing any one chain through a round."""

    posterior: Density
    positions: np.ndarray
    proposal: Proposal
    length: int
    adapt: bool

    def __call__(self, chain: int, seed: np.random.SeedSequence) -> dict[str, np.ndarray]:
        position = self.positions[chain]
        stretch = advance(self.posterior, position, self.proposal, self.length, self.adapt, seed)
        return dict(zip(_STRETCH, stretch, strict=True))


class _Runner:
    """Does each stage of the work, unless the checkpoint has it."""

    def __init__(
        self,
        posterior: Density,
        seed: np.random.SeedSequence,
        jobs: int,
        store: Checkpoint | None,
        bar: tqdm,
        total: int,
    ) -> None:
        self.posterior, self.seed, self.store, self.bar = posterior, seed, store, bar
        self.jobs = 1 if inside_batch() else jobs
        self.remaining, self.workers = total, 1
        self.saved = {
            int(batch.indices[0]): {name: array[0] for name, array in batch.arrays.items()}
            for batch in (store.load() if store else ())
        }

    def search(self, start: np.ndarray, sampling: Sampling) -> tuple[Mode, Mode, np.ndarray]:
        """The two modes, and where the chains begin."""
        found = self.saved.pop(_SEARCH, None)
        if found is None:
            rng = np.random.default_rng(child_seed(self.seed, _SEARCH))
            if sampling.search:
                modes = find_modes(self.posterior, start, sampling.starts, rng)
            else:
                modes = start_as_modes(self.posterior, start)
            found = dict(zip(_MODE, map(np.array, zip(*modes, strict=True)), strict=True))
            found["starts"] = scatter(self.posterior, modes[1], int(sampling.chains), rng)
            self._save(_SEARCH, found)
        mode, centre = (
            Mode(position, float(log_posterior), root, bool(converged), bool(curved))
            for position, log_posterior, root, converged, curved in zip(
                *(found[name] for name in _MODE), strict=True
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
            task, began = (
                _Round(self.posterior, positions, proposal, length, adapt),
                time.monotonic(),
            )
            arrays = self._advance(Work(task, child_seed(self.seed, number)), len(positions))
            if (time.monotonic() - began) / steps * self.remaining > WORTH_WORKERS_SECONDS:
                self.workers = min(self.jobs, len(positions))
            self._save(number, arrays)
        *series, log_steps = (arrays[name] for name in _STRETCH)
        stretch = Stretch._make([*(array[:, :length] for array in series), log_steps])
        self.bar.set_postfix(accepted=f"{stretch.accepted.mean():.0%}", refresh=False)
        self.bar.update(steps)
        return stretch

    def _advance(self, work: Work, chains: int) -> dict[str, np.ndarray]:
        if self.workers == 1:
            batches = [work(range(chains))]
        else:
            batches = list(run_in_processes(work, Backlog(range(chains)), self.workers))
        if reasons := [reason for batch in batches for reason in batch.failures.values()]:
            raise EstimationError(f"The likelihood raised an error inside a chain: {reasons[0]}")
        order = np.argsort(np.concatenate([batch.indices for batch in batches]))
        return {
            name: np.concatenate([batch.arrays[name] for batch in batches])[order]
            for name in _STRETCH
        }

    def _save(self, number: int, arrays: dict[str, np.ndarray]) -> None:
        if self.store is not None:
            stacked = {name: array[np.newaxis] for name, array in arrays.items()}
            self.store.save(Batch(np.array([number]), stacked, {}))


class _Kept:
    """The thinned draws, gathered as the rounds finish."""

    def __init__(self, chains: int, length: int, size: int, thin: int) -> None:
        self.positions = np.empty((chains, length, size))
        self.log_posteriors = np.empty((chains, length))
        self.accepted, self.undefined = np.zeros(chains), 0
        self._thin, self._seen = thin, 0

    def add(self, stretch: Stretch) -> None:
        first = self._seen // self._thin
        chosen = slice((-self._seen - 1) % self._thin, None, self._thin)
        self._seen += stretch.log_posteriors.shape[1]
        rows = slice(first, self._seen // self._thin)
        self.positions[:, rows] = stretch.positions[:, chosen]
        self.log_posteriors[:, rows] = stretch.log_posteriors[:, chosen]
        self.accepted += stretch.accepted.sum(axis=1)
        self.undefined += int(stretch.undefined.sum())
