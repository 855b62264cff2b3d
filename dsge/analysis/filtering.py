"""The filters that stoch_simul applies before it reports moments, in the frequency domain."""

import math
from typing import NamedTuple

import numpy as np

from dsge.errors import ModelError
from dsge.language.source import Command
from dsge.solver.state_space import StateSpace

_POINTS = 1024
_BUSINESS_CYCLE = (6, 32)


class Filter(NamedTuple):
    """It passes the frequencies of `band`, and with a `smoothing` only their HP cycle."""

    option: str
    band: tuple[float, float] = (0.0, math.pi)
    smoothing: float | None = None

    @property
    def notice(self) -> str:
        return (
            f"Unconditional variances are those of the variables after the file's {self.option}. "
            "For the variables themselves, pass filtered=False."
        )

    def gain(self, frequencies: np.ndarray) -> np.ndarray:
        inside = (self.band[0] <= frequencies) & (frequencies <= self.band[1])
        if self.smoothing is None:
            return inside.astype(float)
        penalty = 4 * self.smoothing * (1 - np.cos(frequencies)) ** 2
        return inside * penalty / (1 + penalty)

    def transfer(self, space: StateSpace) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies w, and H (frequency, variable, shock): Cov(y, y(-k)) = Re sum H H* e^iwk."""
        step = (self.band[1] - self.band[0]) / _POINTS
        frequencies = self.band[0] + step * (np.arange(_POINTS) + 0.5)
        identity = np.eye(len(space.states))
        states = (
            np.linalg.solve(np.exp(1j * one) * identity - space.transition, space.impact)
            for one in frequencies
        )
        responses = np.array([space.shock_loading + space.state_loading @ one for one in states])
        weights = self.gain(frequencies) * math.sqrt(step / math.pi)
        return frequencies, weights[:, None, None] * responses


def filter_of(command: Command | None) -> Filter | None:
    """As in Dynare, a band-pass filter takes the place of the HP filter."""
    if command is None:
        return None
    band, smoothing = command.options.get("bandpass_filter"), command.options.get("hp_filter")
    match _BUSINESS_CYCLE if band is True else band:
        case (int() | float() as short, int() | float() as long) if max(short, 2) < long:
            ends = 2 * math.pi / long, 2 * math.pi / max(short, 2)
            return Filter(f"bandpass_filter=[{short:g} {long:g}]", ends)
        case None if not smoothing:
            return None
        case None if isinstance(smoothing, int | float) and 1 < smoothing < math.inf:
            return Filter(f"hp_filter={smoothing:g}", smoothing=smoothing)
    raise ModelError(
        f"{command.place}: cannot use this filter. Write it like hp_filter=1600, or like "
        "bandpass_filter=[6 32] with the shorter period first."
    )
