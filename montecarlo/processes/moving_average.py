"""Samples from responses alone: y(t) is the sum over s of response(s) e(t - s)."""

from dataclasses import dataclass

import numpy as np

_ALIVE = 0.05  # of a response's peak


def convolve(responses: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Compute paths from responses and shocks, with no shocks before the first period.

    The shapes are (horizon, shock, variable) for `responses`, (..., period, shock) for `shocks`,
    and (..., period, variable) for the result.
    """
    periods = shocks.shape[-2]
    size = 1 << (periods + min(len(responses), periods)).bit_length()
    gains = np.fft.rfft(responses[:periods], size, axis=0)
    spectra = np.einsum("...fs,fsv->...fv", np.fft.rfft(shocks, size, axis=-2), gains)
    return np.fft.irfft(spectra, size, axis=-2)[..., :periods, :]


@dataclass(frozen=True, eq=False)
class MovingAverage:
    """What a process uses of a `StateSpace`. Its states are the paths that are now expected."""

    responses: np.ndarray  # (horizon, shock, variable), and zero from there on
    shocks: tuple[str, ...]
    variables: tuple[str, ...]

    @property
    def shock_loading(self) -> np.ndarray:
        return self.responses[0].T

    @property
    def impact(self) -> np.ndarray:
        return self.responses[1:].swapaxes(1, 2).reshape(-1, len(self.shocks))

    @property
    def error_variance(self) -> np.ndarray:
        return np.zeros(len(self.variables))

    @property
    def warnings(self) -> tuple[str, ...]:
        sizes = np.abs(self.responses)
        alive = (sizes[-1] > _ALIVE * sizes.max(axis=(0, 1))).any(axis=0)
        if not alive.any():
            return ()
        return (
            f"The responses of {', '.join(np.array(self.variables)[alive])} have not died out "
            f"after the function's {len(sizes)} periods, and the samples cut them to zero there. "
            "Return more periods. For a permanent effect, return the growth rate and use cum().",
        )

    def simulate(self, shocks: np.ndarray) -> np.ndarray:
        return convolve(self.responses, shocks)
