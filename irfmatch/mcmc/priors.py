"""Prior distributions, specified as in Dynare: a family, a mean and a standard deviation."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsge.language.source import EstimatedParameter
from irfcore.errors import suggestion
from irfmatch.errors import EstimationError, check


class _Density(NamedTuple):
    """The form that all the families share. With u = |x - origin|, the log density is

    constant + left * log(u) + right * log(top - x) - (u / scale)^power,   bottom < x < top.
    """

    constant: ArrayLike
    origin: ArrayLike = 0.0
    left: ArrayLike = 0.0
    right: ArrayLike = 0.0
    scale: ArrayLike = math.inf
    power: ArrayLike = 1.0
    bottom: float = -math.inf
    top: float = math.inf

    def __call__(self, x: np.ndarray) -> np.ndarray:
        distance = np.abs(x - self.origin)
        with np.errstate(all="ignore"):
            return (
                np.where(self.left, self.left * np.log(distance), 0.0)
                + np.where(self.right, self.right * np.log(self.top - x), 0.0)
                - (distance / self.scale) ** self.power
                + self.constant
            )


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    if function(low) * function(high) > 0:
        raise EstimationError("its standard deviation is too extreme for its mean")
    return float(brentq(function, low, high, xtol=1e-14, rtol=1e-14))


def _normal(mean: float, std: float, bottom: float, top: float) -> _Density:
    constant = -math.log(std * math.sqrt(2 * math.pi))
    return _Density(constant, mean, scale=std * math.sqrt(2), power=2, bottom=bottom, top=top)


def _uniform(mean: float, std: float, bottom: float, top: float) -> _Density:
    return _Density(-math.log(top - bottom), bottom=bottom, top=top)


def _beta(mean: float, std: float, bottom: float, top: float) -> _Density:
    largest = math.sqrt((mean - bottom) * (top - mean))
    if std >= largest:
        raise EstimationError(f"with this mean, its standard deviation must be below {largest:.4g}")
    total = (largest / std) ** 2 - 1
    a = total * (mean - bottom) / (top - bottom)
    b = total - a
    constant = math.lgamma(total) - math.lgamma(a) - math.lgamma(b)
    constant -= (total - 1) * math.log(top - bottom)
    return _Density(constant, bottom, a - 1, b - 1, bottom=bottom, top=top)


def _generalised_gamma(
    shape: float, scale: float, power: float, bottom: float, top: float
) -> _Density:
    """The density under which ((x - bottom) / scale)^power is a standard gamma of this shape."""
    constant = math.log(abs(power)) - math.lgamma(shape) - shape * power * math.log(scale)
    return _Density(constant, bottom, shape * power - 1, 0.0, scale, power, bottom, top)


def _gamma(mean: float, std: float, bottom: float, top: float) -> _Density:
    mean -= bottom
    return _generalised_gamma((mean / std) ** 2, std**2 / mean, 1, bottom, top)


def _inverse_gamma(mean: float, std: float, bottom: float, top: float) -> _Density:
    mean -= bottom

    def log_mean_over_scale(shape: float) -> float:
        from scipy.special import poch  # exact for large shapes, where lgamma's would cancel

        return -math.log(poch(shape - 0.5, 0.5))

    def excess(log_shape_above_one: float) -> float:
        shape = 1 + math.exp(log_shape_above_one)
        return math.log1p((std / mean) ** 2) + log_shape_above_one + 2 * log_mean_over_scale(shape)

    shape = 1.0 if std == math.inf else 1 + math.exp(_root(excess, -200, 25))
    return _generalised_gamma(shape, mean / math.exp(log_mean_over_scale(shape)), -2, bottom, top)


def _inverse_gamma2(mean: float, std: float, bottom: float, top: float) -> _Density:
    mean -= bottom
    shape = 2 + (mean / std) ** 2
    return _generalised_gamma(shape, mean * (shape - 1), -1, bottom, top)


def _weibull(mean: float, std: float, bottom: float, top: float) -> _Density:
    mean -= bottom
    spread = math.log1p((std / mean) ** 2)
    power = _root(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread, 0.02, 1e5)
    return _generalised_gamma(1, mean / math.gamma(1 + 1 / power), power, bottom, top)


_FAMILIES = {
    "beta": (_beta, 0.0, 1.0),
    "gamma": (_gamma, 0.0, math.inf),
    "normal": (_normal, -math.inf, math.inf),
    "inv_gamma": (_inverse_gamma, 0.0, math.inf),
    "inv_gamma2": (_inverse_gamma2, 0.0, math.inf),
    "weibull": (_weibull, 0.0, math.inf),
    "uniform": (_uniform, -math.inf, math.inf),
}


@check.types
@dataclass(frozen=True)
class Prior:
    """The prior of one parameter, given as in Dynare by its mean and standard deviation.

    Parameters
    ----------
    family
        "beta", "gamma", "normal", "inv_gamma" (for a standard deviation), "inv_gamma2" (for a
        variance), "weibull", "uniform" or "flat". A flat prior is constant and improper, and takes
        only `lower` and `upper`.
    mean, std
        The mean and the standard deviation. The two inverse gammas allow an infinite `std`.
    minimum, maximum
        Dynare's third and fourth parameters. They are the ends of a beta, and they cut a normal
        off. `minimum` shifts a gamma, an inverse gamma or a Weibull. A uniform takes them in place
        of `mean` and `std`.
    lower, upper
        Bounds that cut the density off. As in Dynare, it is not rescaled, and `mean` and `std` are
        those before the cut.

    Raises
    ------
    EstimationError
        If the family is unknown, or has no member with these values.

    Examples
    --------
    >>> import irfmatch
    >>> irfmatch.Prior("beta", 0.7, 0.1, upper=0.99).bounds
    (0.0, 0.99)
    """

    family: str
    mean: float | None = None
    std: float | None = None
    _: KW_ONLY
    minimum: float | None = None
    maximum: float | None = None
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        if self.family != "flat" and self.family not in _FAMILIES:
            known = ", ".join([*_FAMILIES, "flat"])
            raise EstimationError(f"There is no prior family '{self.family}'. Use one of: {known}.")
        try:
            low, high = self.bounds
            if not low < high:
                raise EstimationError(f"its bounds leave no room between {low:g} and {high:g}")
        except EstimationError as error:
            raise EstimationError(f"The {self.family} prior is not valid: {error}.") from None

    @classmethod
    def inverse_gamma(cls, s: float, degrees: float) -> "Prior":
        """Make the inverse gamma prior of a standard deviation from its scale and degrees.

        The density of x is proportional to ``x^(-degrees - 1) exp(-degrees s^2 / (2 x^2))``.

        Parameters
        ----------
        s
            The scale, which must be positive.
        degrees
            The degrees of freedom, at least 2. With exactly 2, the variance is infinite.

        Returns
        -------
        Prior
            The "inv_gamma" prior with the mean and standard deviation of that density.

        Examples
        --------
        >>> import irfmatch
        >>> round(irfmatch.Prior.inverse_gamma(1, 4).mean, 3)
        1.253
        """
        if not (s > 0 and degrees >= 2):
            raise EstimationError(
                "An inverse gamma prior needs s > 0 and at least 2 degrees of freedom."
            )
        log_ratio = math.lgamma((degrees - 1) / 2) - math.lgamma(degrees / 2)
        mean = s * math.sqrt(degrees / 2) * math.exp(log_ratio)
        square = math.inf if degrees == 2 else degrees * s**2 / (degrees - 2)
        return cls("inv_gamma", mean, math.sqrt(square - mean**2))

    @classmethod
    def from_estimated(cls, line: EstimatedParameter) -> "Prior":
        """Make the prior that a line of a model's estimated_params block states.

        Parameters
        ----------
        line
            One of the entries of ``model.source.estimated``.

        Returns
        -------
        Prior
            The line's prior, cut at its bounds. It is flat if the line states no prior.

        Examples
        --------
        >>> import irfmatch
        >>> prior = irfmatch.Prior.from_estimated(irfmatch.load_model("nk").source.estimated[0])
        >>> prior.family, prior.mean, prior.std
        ('beta', 0.6, 0.15)
        """
        family = (line.prior or "flat").removesuffix("_pdf").replace("gamma1", "gamma")
        try:
            return cls(
                family,
                line.prior_mean,
                line.prior_std,
                minimum=line.prior_third,
                maximum=line.prior_fourth,
                lower=line.lower,
                upper=line.upper,
            )
        except EstimationError as error:
            raise EstimationError(f"{line.place}: '{line.name}': {error}") from None

    @property
    def bounds(self) -> tuple[float, float]:
        """The open interval on which the density is positive."""
        density = self._density
        return (
            density.bottom if self.lower is None else max(self.lower, density.bottom),
            density.top if self.upper is None else min(self.upper, density.top),
        )

    @property
    def centre(self) -> float:
        """A typical value inside the bounds: the mean, if there is one and they allow it."""
        low, high = self.bounds
        for value in (self.mean, (low + high) / 2, low + 1, high - 1):
            if value is not None and low < value < high:
                return value
        return 0.0

    def log_density(self, values: ArrayLike) -> np.ndarray:
        """Evaluate the log of the prior density.

        Parameters
        ----------
        values
            One value of the parameter, or an array of values.

        Returns
        -------
        numpy.ndarray
            The log density at each value. It is minus infinity outside the bounds.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.Prior("normal", 0, 1, lower=-1).log_density([-2, 0]).round(3).tolist()
        [-inf, -0.919]
        """
        x = np.asarray(values, dtype=float)
        low, high = self.bounds
        return np.where((low < x) & (x < high), self._density(x), -np.inf)

    @cached_property
    def _density(self) -> _Density:
        mean, std, ends = self.mean, self.std, (self.minimum, self.maximum)
        if self.family == "flat":
            if (mean, std, *ends) != (None,) * 4:
                raise EstimationError("it takes only `lower` and `upper`")
            return _Density(0.0)
        build, bottom, top = _FAMILIES[self.family]
        bottom = bottom if self.minimum is None else self.minimum
        top = top if self.maximum is None else self.maximum
        if self.family == "uniform":
            if ends == (None, None) and mean is not None and std is not None:
                bottom, top = mean - math.sqrt(3) * std, mean + math.sqrt(3) * std
            elif None in ends or (mean, std) != (None, None):
                raise EstimationError("give its mean and standard deviation, or else its two ends")
            mean, std = (bottom + top) / 2, (top - bottom) / math.sqrt(12)
        if mean is None or std is None:
            raise EstimationError("it needs a mean and a standard deviation")
        if not std > 0 or (std == math.inf and not self.family.startswith("inv_gamma")):
            raise EstimationError(f"its standard deviation is {std:g}, not positive and finite")
        if self.family != "normal" and not math.isfinite(
            top - bottom if build is _beta else bottom
        ):
            raise EstimationError("the ends of its range must be finite")
        if not bottom < mean < top:
            raise EstimationError(f"its mean {mean:g} is not between {bottom:g} and {top:g}")
        return build(mean, std, bottom, top)


class JointPrior:
    """Independent priors, evaluated together on a vector in the order of their names."""

    def __init__(self, priors: Mapping[str, Prior]) -> None:
        if not priors:
            raise EstimationError("There is nothing to estimate. Give at least one prior.")
        for name, prior in priors.items():
            if not isinstance(prior, Prior):
                raise EstimationError(f"The prior of '{name}' must be a Prior, not {prior!r}.")
        self.priors = dict(priors)
        self.lower, self.upper = np.array([prior.bounds for prior in priors.values()]).T
        self._density = _Density(*np.array([prior._density for prior in priors.values()]).T)

    def __call__(self, point: np.ndarray) -> float:
        """The log density."""
        if not ((self.lower < point) & (point < self.upper)).all():
            return -math.inf
        return float(self._density(point).sum())

    def start(self, values: Mapping[str, float]) -> np.ndarray:
        """A vector of the given values, completed by the centres of the priors."""
        for name, value in values.items():
            if name not in self.priors:
                hint = suggestion(name, self.priors)
                raise EstimationError(f"'{name}' has a starting value but no prior. {hint}")
            low, high = self.priors[name].bounds
            if not low < value < high:
                raise EstimationError(
                    f"'{name}' starts at {value:g}, but its prior allows only values strictly "
                    f"between {low:g} and {high:g}. Change the start or the prior."
                )
        return np.array([values.get(name, prior.centre) for name, prior in self.priors.items()])
