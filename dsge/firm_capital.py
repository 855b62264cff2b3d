"""The slope of ACEL's Phillips curve and the frequency of price changes behind it.

    gamma = (1 - xi) (1 - beta xi) / xi * chi

A price lasts 1 / (1 - xi) quarters on average. With homogeneous capital chi is one. With
firm-specific capital a firm that raises its price sells less and lowers its own marginal cost, so
chi is smaller and the same gamma means more frequent changes (Altig, Christiano, Eichenbaum and
Linde 2005). Arguments have the names of acel.mod; G is the steady-state growth of capital.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsge.errors import ModelError, SolutionError, check
from dsge.solver.doubling import find_rule
from irfcore import formula

_STATES, _FORWARD, _NO_GUESS = np.array([0, 1, 2]), np.array([1, 3]), np.zeros((2, 3))


@formula.register
@check.types
def homogeneous_duration(gamma: float, beta: float) -> float:
    """Compute how long a price lasts if firms rent capital in an economy-wide market.

    A firm keeps its price with probability xi, so a price lasts ``1 / (1 - xi)`` quarters on
    average. As in Altig, Christiano, Eichenbaum and Linde (2005), xi solves::

        gamma = (1 - xi) (1 - beta xi) / xi

    Parameters
    ----------
    gamma
        The slope of the Phillips curve, which is positive.
    beta
        The quarterly discount factor, above 0 and at most 1.

    Returns
    -------
    float
        The average number of quarters between price changes.

    Raises
    ------
    ModelError
        If an argument is outside its range.

    Examples
    --------
    >>> import irfmatch
    >>> round(irfmatch.homogeneous_duration(0.0401, beta=1.03**-0.25), 2)
    5.6
    """
    _require("gamma", gamma, gamma > 0, "positive")
    _require("beta", beta, 0 < beta <= 1, "in (0, 1]")
    # In terms of the duration d, gamma d (d - 1) = (1 - beta) d + beta.
    middle = (1 + (1 - beta) / gamma) / 2
    return middle + math.hypot(middle, math.sqrt(beta / gamma))


@check.types
def homogeneous_gamma(duration: float, beta: float) -> float:
    """Compute the slope of the Phillips curve from a price duration, with homogeneous capital.

    This is the inverse of `homogeneous_duration`.

    Parameters
    ----------
    duration
        The average number of quarters between price changes, above 1.
    beta
        The quarterly discount factor, above 0 and at most 1.

    Returns
    -------
    float
        The slope gamma.

    Raises
    ------
    ModelError
        If an argument is outside its range.

    Examples
    --------
    >>> import irfmatch
    >>> round(irfmatch.homogeneous_gamma(4, beta=0.99), 4)
    0.0858
    """
    _require("duration", duration, duration > 1, "more than one quarter")
    _require("beta", beta, 0 < beta <= 1, "in (0, 1]")
    return ((1 - beta) + beta / duration) / (duration - 1)


@formula.register
@check.types
def firm_specific_duration(
    gamma: float,
    beta: float,
    alpha: float,
    delta: float,
    lambda_f: float,
    sigma_a: float,
    S2: float,
    G: float,
) -> float:
    """Compute how long a price lasts if each firm accumulates its own capital.

    A firm keeps its price with probability xi, so a price lasts ``1 / (1 - xi)`` quarters on
    average. As in Altig, Christiano, Eichenbaum and Linde (2005), xi solves::

        gamma = (1 - xi) (1 - beta xi) / xi * chi

    The factor chi comes from the firm's joint choice of price and investment. It is below one,
    because a firm that raises its price sells less and so lowers its own marginal cost.

    Parameters
    ----------
    gamma
        The slope of the Phillips curve, which is positive.
    beta
        The quarterly discount factor, between 0 and 1.
    alpha
        The share of capital in production.
    delta
        The quarterly rate of depreciation.
    lambda_f
        The gross markup of prices, above 1.
    sigma_a
        The curvature of the cost of capital utilization, zero or more.
    S2
        The curvature of the cost of adjusting investment, which is positive.
    G
        The gross quarterly growth rate of capital in the steady state.

    Returns
    -------
    float
        The average number of quarters between price changes.

    Raises
    ------
    ModelError
        If an argument is outside its range.
    SolutionError
        If no solution to the firm's problem is found.

    Examples
    --------
    >>> import irfmatch
    >>> firm = dict(alpha=0.36, delta=0.025, lambda_f=1.01, sigma_a=2.02, S2=3.28, G=1.0067)
    >>> round(irfmatch.firm_specific_duration(0.0401, beta=1.03**-0.25, **firm), 2)
    1.51
    """
    _require("gamma", gamma, gamma > 0, "positive")
    firm = Firm(beta, alpha, delta, lambda_f, sigma_a, S2, G)
    chi = firm.settle(lambda chi: homogeneous_duration(gamma / chi, beta)).chi
    return homogeneous_duration(gamma / chi, beta)


@check.types
def firm_specific_gamma(
    duration: float,
    beta: float,
    alpha: float,
    delta: float,
    lambda_f: float,
    sigma_a: float,
    S2: float,
    G: float,
) -> float:
    """Compute the slope of the Phillips curve from a price duration, with firm-specific capital.

    This is the inverse of `firm_specific_duration`.

    Parameters
    ----------
    duration
        The average number of quarters between price changes, above 1.
    beta, alpha, delta, lambda_f, sigma_a, S2, G
        The parameters of the firm's problem, as in `firm_specific_duration`.

    Returns
    -------
    float
        The slope gamma.

    Raises
    ------
    ModelError
        If an argument is outside its range.
    SolutionError
        If no solution to the firm's problem is found.

    Examples
    --------
    >>> import irfmatch
    >>> firm = dict(alpha=0.36, delta=0.025, lambda_f=1.01, sigma_a=2.02, S2=3.28, G=1.0067)
    >>> round(irfmatch.firm_specific_gamma(1.51, beta=1.03**-0.25, **firm), 2)
    0.04
    """
    gamma = homogeneous_gamma(duration, beta)
    return gamma * Firm(beta, alpha, delta, lambda_f, sigma_a, S2, G).settle(lambda _: duration).chi


@dataclass(frozen=True, eq=False)
class FirmRules:
    """One firm's log gaps to the average: its price p, and z = (capital, last investment).

    z(+1) = A z + B p, and a firm that resets its price sets the average reset price - psi.z.
    """

    A: np.ndarray
    B: np.ndarray
    psi: np.ndarray
    chi: float


@dataclass(frozen=True)
class Firm:
    """The parameters of a firm's pricing and investment problem."""

    beta: float
    alpha: float
    delta: float
    lambda_f: float
    sigma_a: float
    S2: float
    G: float

    def __post_init__(self) -> None:
        _require("beta", self.beta, 0 < self.beta < 1, "in (0, 1)")
        _require("alpha", self.alpha, 0 <= self.alpha < 1, "in [0, 1)")
        _require("delta", self.delta, 0 <= self.delta <= 1, "in [0, 1]")
        _require("lambda_f", self.lambda_f, self.lambda_f > 1, "above one")
        _require("sigma_a", self.sigma_a, self.sigma_a >= 0, "zero or more")
        _require("S2", self.S2, self.S2 > 0, "positive")
        _require("G", self.G, 1 - self.delta < self.G, "above 1 - delta")

    def settle(self, duration_at: Callable[[float], float]) -> FirmRules:
        """The rules at which pricing and investment agree. The duration may depend on chi.

        With e = 1 / (lambda_f - 1), f = 1 / (1 - alpha + 1 / sigma_a), and v the first row of
        (I - beta xi A)^-1, optimal pricing gives
            1 / chi = 1 + alpha f (e + beta xi v.B),    psi = (1 - beta xi) alpha f chi v.
        The iteration scales prices by e, which keeps all its numbers near one.
        """
        e, kept = 1 / (self.lambda_f - 1), (1 - self.delta) / self.G
        f = self.sigma_a / ((1 - self.alpha) * self.sigma_a + 1)
        feedback, invested = self.alpha * f * e, 1 - kept
        system = self._investment_problem(f)
        psi_k, psi_i, chi = 0.0, 0.0, 1 / (1 + feedback)
        for _ in range(5000):
            xi = 1 - 1 / duration_at(chi)
            system[3] = (1 - xi) * psi_k, (1 - xi) * psi_i, 1, 0, 0, 0, 0, 0, -xi
            rule, converged = find_rule(system, _NO_GUESS, _STATES, _FORWARD)
            if not converged:
                break
            on_k, on_i, on_p = rule[0].tolist()
            a_kk, a_ki, d = kept + invested * on_k, invested * on_i, self.beta * xi
            determinant = (1 - d * a_kk) * (1 - d * on_i) - d * d * a_ki * on_k
            v_k, v_i = (1 - d * on_i) / determinant, d * a_ki / determinant
            old_k, old_i, old_chi = psi_k, psi_i, chi
            chi = 1 / (1 + feedback * (1 + d * (v_k * invested + v_i) * on_p))
            psi_k, psi_i = (1 - d) * feedback * chi * v_k, (1 - d) * feedback * chi * v_i
            if abs(psi_k - old_k) + abs(psi_i - old_i) + abs(chi / old_chi - 1) < 1e-11:
                return FirmRules(
                    A=np.array([[a_kk, a_ki], [on_k, on_i]]),
                    B=np.array([invested * on_p * e, on_p * e]),
                    psi=np.array([psi_k / e, psi_i / e]),
                    chi=chi,
                )
        raise SolutionError(
            f"No price duration was found for {self}. Set bounds that keep lambda_f away from 1 "
            "and S2 away from 0."
        )

    def _investment_problem(self, f: float) -> np.ndarray:
        """[B A C] for (k(+1), i, e E p(+1), pk / (S2 G^2)), with the price's row left empty.

        pk = beta / G (rk E r(+1) + (1 - delta) E pk(+1)),    r = -f (e p + k)
        pk = S2 G^2 (i - i(-1) - beta (E i(+1) - i))
        G k(+1) = (1 - delta) k + (G - 1 + delta) i
        E p(+1) = xi p - (1 - xi) psi.z(+1)
        """
        beta, kept = self.beta, (1 - self.delta) / self.G
        rental = (1 - beta * kept) * f / (self.S2 * self.G**2)
        system = np.zeros((4, 9))
        system[0] = rental, 0, rental, 1, 0, -beta * kept, 0, 0, 0
        system[1] = 0, -1 - beta, 0, 1, beta, 0, 0, 1, 0
        system[2] = 1, kept - 1, 0, 0, 0, 0, -kept, 0, 0
        return system


def _require(name: str, value: float, holds: bool, wanted: str) -> None:
    if not (holds and math.isfinite(value)):
        raise ModelError(f"For a price duration, {name} must be {wanted}, but it is {value:.6g}.")
