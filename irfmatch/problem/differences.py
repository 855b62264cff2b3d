"""Finite differences that stay inside a region, and step around points that have no solution."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from dsge import ModelError, SolutionError

Function = Callable[[np.ndarray], np.ndarray]

# Steps and their weights, each exact for a parabola: central, forwards and backwards.
_RULES = ({1: 0.5, -1: -0.5}, {0: -1.5, 1: 2.0, 2: -0.5}, {0: 1.5, -1: -2.0, -2: 0.5})
_TOLERANCE = 1e-3  # of a derivative's largest entry


@dataclass(frozen=True, eq=False)
class Region:
    """The free parameters' bounds. `require` raises SolutionError if theta breaks a constraint."""

    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    require: Callable[[np.ndarray], None] | None = None


@dataclass(frozen=True, eq=False)
class Differences:
    """Finite differences, with steps that are relative to the parameter.

    Near zero, a step is relative to a tenth of the parameter's `typical` size.
    """

    names: tuple[str, ...]
    step: float
    typical: np.ndarray
    region: Region

    def slope(
        self, function: Function, theta: np.ndarray, base: np.ndarray, index: int, scale: float = 1
    ) -> np.ndarray:
        """The derivative in one parameter at theta, where the function's value is `base`."""
        lower, upper = self._bounds(index)
        size = min(scale * self.step * self._sizes(theta)[index], (upper - lower) / 4)
        # In a corner between a bound and a constraint, only the constraint can give way.
        for strict, step, rule in product((True, False), (size, size / 100), _RULES):
            points = {k: theta + k * step * (np.arange(len(theta)) == index) for k in rule if k}
            if all(self._admits(point, strict) for point in points.values()):
                with suppress(SolutionError):
                    changes = (rule[k] * (function(point) - base) for k, point in points.items())
                    return sum(changes, np.zeros(base.shape)) / step
        raise SolutionError(
            f"The model has no solution on either side of {self.names[index]} = "
            f"{theta[index]:g}, so its responses have no derivative there."
        )

    def verify(
        self,
        function: Function,
        given: Callable[[np.ndarray], Mapping[int, np.ndarray]],
        theta: np.ndarray,
        model: str,
    ) -> None:
        """Test the `given` derivatives at theta, and also nearby.

        A forgotten factor of one, or a forgotten term of zero, does not show at round starting
        values.
        """
        points, sizes = [theta], self._sizes(theta) * np.linspace(0.02, 0.03, len(theta))
        for move in np.diag(sizes):
            inside = (p for p in (points[-1] - move, points[-1] + move) if self._admits(p, True))
            points.append(next(inside, points[-1]))
        for point in (theta, points[-1]):
            with suppress(SolutionError):
                base = function(point)
                for index, claimed in given(point).items():
                    self._compare(function, point, base, index, claimed, model)

    def _compare(
        self,
        function: Function,
        theta: np.ndarray,
        base: np.ndarray,
        index: int,
        claimed: np.ndarray,
        model: str,
    ) -> None:
        found = self.slope(function, theta, base, index)
        rounding = 1e-6 * np.abs(base).max() / self._sizes(theta)[index]
        gaps = np.abs(claimed - found) - _TOLERANCE * np.abs(found).max(axis=0) - rounding
        if gaps.max() <= 0:
            return
        # A rough function makes the differences themselves doubtful.
        if gaps.max() > 3 * np.abs(found - self.slope(function, theta, base, index, 3)).max():
            worst = np.unravel_index(gaps.argmax(), gaps.shape)
            place = ", ".join(f"{n} = {x:.6g}" for n, x in zip(self.names, theta, strict=True))
            raise ModelError(
                f"The Jacobian of {model} is wrong in '{self.names[index]}'. At {place} it gives "
                f"{claimed[worst]:.6g} for a response at horizon {worst[0]}, where finite "
                f"differences give {found[worst]:.6g}. Correct the Jacobian, or leave that "
                "parameter out of it."
            )

    def _sizes(self, theta: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(theta), self.typical / 10)

    def _bounds(self, index: int) -> tuple[float, float]:
        return self.region.bounds.get(self.names[index], (-math.inf, math.inf))

    def _admits(self, theta: np.ndarray, strict: bool) -> bool:
        if strict and self.region.require and tuple(self.region.bounds) == self.names:
            try:
                self.region.require(theta)
            except SolutionError:
                return False
        return all(self._bounds(n)[0] <= x <= self._bounds(n)[1] for n, x in enumerate(theta))
