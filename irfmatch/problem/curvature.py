"""The curvature of a sum of squares whose residuals stay large at the minimum.

Half its Hessian is J J' + S, where S adds up each residual times that residual's own Hessian.
Gauss-Newton leaves S out, and then crawls along flat valleys. Here S is estimated from how J
changes between steps, as in NL2SOL (Dennis, Gay and Welsch 1981), with no further evaluations.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf

_SHARES = (1.0, 0.7, 0.4)  # of S, tried in turn until the quadratic has a minimum


class Quadratic:
    """The criterion after a step s is about its present value + 2 slope' s + s' curvature s."""

    def __init__(self, gaps: np.ndarray, jacobian: np.ndarray) -> None:
        self.slope, self.gauss_newton = jacobian.dot(gaps), jacobian.dot(jacobian.T)
        self._jacobian = jacobian
        self._second_order = np.zeros(self.gauss_newton.shape)
        self._trusted = False

    def curvature(self, penalty: np.ndarray, moving: np.ndarray) -> np.ndarray:
        """With as much of S, among the `moving` coordinates, as half the penalty makes safe."""
        if self._trusted:
            second_order = self._second_order * (moving[:, None] & moving)
            for share in _SHARES:
                curvature = self.gauss_newton + share * second_order
                if not dpotrf(curvature + 0.5 * penalty, clean=False)[1]:
                    return curvature
        return self.gauss_newton

    def move(self, step: np.ndarray, gained: float, gaps: np.ndarray, jacobian: np.ndarray) -> None:
        """Go to the end of a step. S is used next only if it helped to predict this step's gain."""
        slope, expected = jacobian.dot(gaps), self._second_order.dot(step)
        bend = step.dot(expected)
        error = -step.dot(2 * self.slope + self.gauss_newton.dot(step)) - gained
        self._trusted = abs(error - bend) < abs(error)

        observed = slope - self._jacobian.dot(gaps)
        # S must shrink with the residuals, which the update alone would do too slowly.
        size = min(1.0, abs(step.dot(observed) / bend)) if bend else 1.0
        self._second_order *= size
        change = slope - self.slope
        if (along := change.dot(step)) > 0:
            missed, change = observed - size * expected, change / along
            half = (missed - 0.5 * missed.dot(step) * change)[:, None] * change
            self._second_order += half + half.T
        self.slope, self.gauss_newton, self._jacobian = slope, jacobian.dot(jacobian.T), jacobian
