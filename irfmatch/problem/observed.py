"""The responses of observables that use parameters, the steady state or leads."""

from typing import Any

import numpy as np

from montecarlo.processes.observables import Observation


class ObservedResponses:
    """A response function. `model` is the model's own, with further periods for the leads."""

    def __init__(self, model: Any, observation: Observation) -> None:
        self._model, self._observation = model, observation

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        terms = self._observation.response_terms(self._model(theta))
        return terms @ self._weights(theta)[0]

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        observation = self._observation
        terms, d_terms = map(observation.response_terms, self._model.with_jacobian(theta))
        weights, slopes = self._weights(theta)
        jacobian = d_terms @ weights
        if observation.constants and len(theta):
            moves = self._model.constants_jacobian(theta, observation.constants)
            moving = moves.any(axis=0)  # One that is fixed need have no derivative.
            jacobian += terms @ np.tensordot(moves[:, moving], slopes[moving], 1)[:, None]
        return terms @ weights, jacobian

    def _weights(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        names = self._observation.constants
        values = self._model.constants(theta, names) if names else np.empty(0)
        return self._observation.weights(values)
