"""Adaptive Metropolis-Hastings chains, run in short rounds that can be saved and resumed.

A quarter of the proposals are random-walk steps. The others are Crank-Nicolson steps that leave a
Student t approximation of the posterior unchanged, so they can be long where it is good, and shrink
to a random walk where it is not. The approximation and both step sizes are learnt from all the
chains during the warm-up and then frozen: what is kept is an ordinary Markov chain.

The long step is the t-preconditioned Crank-Nicolson proposal of Grumitt, Karamanis and Seljak
(2024). Learning the covariance from the chains follows Haario, Saksman and Tamminen (2001).
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from irfmatch.mcmc.climbing import LogDensity, Mode

ROUND = 250  # draws of each chain between adaptations and checkpoints
_WALK_SHARE = 0.25
_ACCEPTANCE = 0.25
_DEGREES = 10.0  # of the Student t
_LEARNING_RATE = 0.05


class Proposal(NamedTuple):
    """A Student t with scale matrix root root', and the log sizes of the two kinds of step."""

    centre: np.ndarray
    root: np.ndarray
    log_steps: np.ndarray


class Stretch(NamedTuple):
    """Consecutive draws. Each field gains a first axis when the chains are stacked."""

    positions: np.ndarray  # (draws, K)
    log_posteriors: np.ndarray  # (draws,) log densities
    accepted: np.ndarray  # (draws,)
    undefined: np.ndarray  # (draws,) whether the likelihood failed at the proposal
    log_steps: np.ndarray  # (2,) as they stood at the end


def advance(
    density: LogDensity,
    position: np.ndarray,
    proposal: Proposal,
    length: int,
    adapt: bool,
    seed: np.random.SeedSequence,
) -> Stretch:
    """Continue one chain for at most a round."""
    size, rng = len(position), np.random.default_rng(seed)
    # A whole round's numbers are drawn, so that a short round is the beginning of a full one.
    noise = rng.standard_normal((ROUND, size))
    gammas = rng.standard_gamma((_DEGREES + size) / 2, ROUND)
    walks = rng.random(ROUND) < _WALK_SHARE
    thresholds = -rng.standard_exponential(ROUND)

    centre, root, log_steps = proposal.centre, proposal.root, proposal.log_steps.copy()
    flags = np.zeros((2, length), dtype=bool)
    stretch = Stretch(np.empty((length, size)), np.empty(length), flags[0], flags[1], log_steps)
    white, log_posterior = np.linalg.solve(root, position - centre), density(position)
    for draw in range(length):
        kind = int(walks[draw])
        step = math.exp(log_steps[kind])
        if walks[draw]:
            new_white, correction = white + step * noise[draw], 0.0
        else:
            reach = _DEGREES + white @ white
            spread = step * math.sqrt(reach / (2 * gammas[draw]))
            new_white = math.sqrt(1 - step**2) * white + spread * noise[draw]
            new_reach = _DEGREES + new_white @ new_white
            correction = (_DEGREES + size) / 2 * math.log(new_reach / reach)
        new_position = centre + root @ new_white
        new_log_posterior = density(new_position)
        accepted = new_log_posterior - log_posterior + correction > thresholds[draw]
        if accepted:
            position, white, log_posterior = new_position, new_white, new_log_posterior
        if adapt:
            log_steps[kind] += _LEARNING_RATE * (accepted - _ACCEPTANCE)
            log_steps[0] = min(log_steps[0], 0.0)  # a step of one is an independent draw
        stretch.positions[draw], stretch.log_posteriors[draw] = position, log_posterior
        stretch.accepted[draw], stretch.undefined[draw] = accepted, math.isnan(new_log_posterior)
    return stretch


def scatter(density: LogDensity, mode: Mode, chains: int, rng: np.random.Generator) -> np.ndarray:
    """Starting points spread more widely than the posterior, so that R-hat means something."""
    starts = np.tile(mode.position, (chains, 1))
    for start in starts:
        for attempt in range(60):
            offset = 1.5 * 0.9**attempt * mode.root @ rng.standard_normal(len(start))
            if density(start + offset) > mode.log_posterior - 5 * len(start) - 20:
                start += offset
                break
    return starts


RunRound = Callable[[int, np.ndarray, Proposal, int, bool], Stretch]


def run_rounds(
    run_round: RunRound, mode: Mode, starts: np.ndarray, warmup: int, draws: int
) -> Iterator[Stretch]:
    """Warm up, then yield the stacked chains round by round.

    `run_round(number, positions, proposal, length, adapt)` advances all the chains.
    """
    walk = 2.38 / math.sqrt(len(mode.position))
    proposal = Proposal(mode.position, mode.root, np.log([min(walk, 1.0), walk]))
    positions, history = starts, []
    rounds = [(length, True) for length in _lengths(warmup)]
    rounds += [(length, False) for length in _lengths(draws)]
    for number, (length, adapt) in enumerate(rounds):
        stretch = run_round(number, positions, proposal, length, adapt)
        positions = stretch.positions[:, -1]
        if adapt:
            history.append(stretch.positions)
            recent = np.concatenate(history[len(history) // 4 :], axis=1)
            proposal = Proposal(*_learn(mode, recent), stretch.log_steps.mean(axis=0))
        else:
            yield stretch


def _lengths(draws: int) -> list[int]:
    return [min(ROUND, draws - done) for done in range(0, draws, ROUND)]


def _learn(mode: Mode, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The chains' mean and covariance root, shrunk to the mode's while the chains say little."""
    size = positions.shape[-1]
    white = (positions - mode.position) @ np.linalg.inv(mode.root).T
    pooled = white.reshape(-1, size)
    mean = pooled.mean(axis=0)
    covariance = (pooled - mean).T @ (pooled - mean) / len(pooled)
    # For an AR(1) chain, the effective sample is about the squared jumps over four variances.
    jumps = np.square(np.diff(white, axis=1)).sum()
    effective = jumps / (4 * np.trace(covariance)) if jumps else 0.0
    weight = effective / (effective + 2 * size)
    shrunk = weight * covariance + (1 - weight) * np.eye(size)
    centre = mode.position + mode.root @ mean * effective / (effective + 3)
    return centre, mode.root @ np.linalg.cholesky(shrunk)
