"""The estimated parameters: their names, starting values and bounds."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from irfmatch.errors import EstimationError
from irfmatch.mcmc.priors import Prior
from irfmatch.problem.models import Matchable, declared_estimates, shock_sizes

_LOG_SCALE_RATIO = 20


@dataclass(frozen=True, kw_only=True)
class Free:
    """The starting value and the bounds of a parameter that `match` estimates.

    Parameters
    ----------
    start
        Where the search begins. The default is the start in the model's estimated_params, or else
        the prior's mean there, or else the model's value.
    lower, upper
        The bounds. The defaults are those of estimated_params and of the prior there. Otherwise the
        parameter is unbounded, except that a shock's standard deviation is not negative and a
        correlation lies between -1 and 1.

    Raises
    ------
    EstimationError
        If a value is not a number.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> free = {"rho": irfmatch.Free(start=0.3, lower=0, upper=0.5)}
    >>> fit = irfmatch.match(study.model(), study.target(), free, interval="sandwich")
    >>> fit.estimates.loc["rho", "note"]
    'at upper bound'
    """

    start: float | None = None
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            number = isinstance(value, Real) and not isinstance(value, bool)
            if value is not None and not (number and not math.isnan(value)):
                raise EstimationError(f"A parameter's {name} must be a number, not {value!r}.")


FreeParameters: TypeAlias = Iterable[str] | Mapping[str, Free | tuple[float, float]] | None


@dataclass(frozen=True, eq=False)
class Box:
    """The space searched. A positive parameter with a wide range is searched in logs."""

    names: tuple[str, ...]
    start: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    warnings: tuple[str, ...] = ()

    @cached_property
    def logged(self) -> np.ndarray:
        return (self.lower > 0) & (self.upper >= _LOG_SCALE_RATIO * self.lower)

    @cached_property
    def search_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return self.to_search(self.lower), self.to_search(self.upper)

    def to_search(self, theta: np.ndarray) -> np.ndarray:
        return np.log(theta, out=np.array(theta, dtype=float), where=self.logged)

    def from_search(self, point: np.ndarray) -> np.ndarray:
        theta = np.exp(point, out=point.copy(), where=self.logged)
        return np.minimum(np.maximum(theta, self.lower), self.upper)

    def stretch(self, theta: np.ndarray) -> np.ndarray:
        """d theta / d search coordinate."""
        return np.where(self.logged, theta, 1.0)

    def binding(self, theta: np.ndarray) -> np.ndarray:
        """-1 at the lower bound, 1 at the upper, 0 inside."""
        point = self.to_search(theta)
        at_lower, at_upper = (
            np.isclose(point, bound, rtol=1e-9, atol=1e-12) for bound in self.search_bounds
        )
        return at_upper.astype(int) - at_lower

    def scatter(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Starting values: a Latin hypercube where both bounds are finite, else near `start`."""
        size = (count, len(self.names))
        shares = (rng.permuted(np.indices(size)[0], axis=0) + rng.random(size)) / max(count, 1)
        shares = 0.05 + 0.9 * shares  # models often degenerate at the bounds themselves
        lower, upper = self.search_bounds
        bounded = np.isfinite(lower) & np.isfinite(upper)
        low, high = np.where(bounded, lower, 0.0), np.where(bounded, upper, 0.0)
        nearby = np.where(self.start == 0, shares - 0.5, self.start * 4 ** (2 * shares - 1))
        inside = self.from_search(low + shares * (high - low))
        return np.where(bounded, inside, np.clip(nearby, self.lower, self.upper))


def default_free(model: Matchable) -> tuple[str, ...]:
    """The model's estimated_params without measurement errors, which responses do not show."""
    errors = {f"stderr({variable})" for variable in model.variables}
    return tuple(name for name in declared_estimates(model) if name not in errors)


def build_box(model: Matchable, free: FreeParameters) -> Box:
    """Check the free parameters against the model, and fill in what the user left out."""
    declared = declared_estimates(model)
    if free is None:
        free = default_free(model)
    names: list[Any] = list(free) if np.iterable(free) and not isinstance(free, str) else [free]
    if not names:
        raise EstimationError(
            "There is nothing to estimate. Name the free parameters, or give the model an "
            "estimated_params block. To see the responses without estimating, use compare()."
        )
    rows, warnings, sizes = [], [], shock_sizes(model)
    for name in names:
        if not isinstance(name, str):
            raise EstimationError(f"`free` must list the names of parameters, not {name!r}.")
        if names.count(name) > 1:
            raise EstimationError(f"'{name}' is named twice among the free parameters.")
        given = free[name] if isinstance(free, Mapping) else Free()
        if isinstance(given, tuple | list) and len(given) == 2:
            given = Free(lower=given[0], upper=given[1])
        if not isinstance(given, Free):
            raise EstimationError(
                f"Describe '{name}' as Free(start=..., lower=..., upper=...) or as a pair "
                f"(lower, upper), not as {given!r}."
            )
        default = Free()
        if name in declared:
            line = declared[name]
            lower, upper = Prior.from_estimated(line).bounds
            start = line.prior_mean if line.start is None else line.start
            default = Free(start=start, lower=lower, upper=upper)
        row = _complete(name, given, default, model.value(name))
        if row[1] < 0 and name in sizes:
            if row[0] < 0:
                warnings.append(f"{name} is the size of a shock, so it was searched above zero.")
            row = abs(row[0]), max(-row[2], 0.0), max(-row[1], row[2]) if row[0] < 0 else row[2]
        rows.append(row)
    start, lower, upper = np.array(rows, dtype=float).T
    return Box(tuple(names), start, lower, upper, tuple(warnings))


def _complete(name: str, given: Free, default: Free, value: float) -> tuple[float, float, float]:
    natural = {"stderr": (0.0, math.inf), "corr": (-1.0, 1.0)}
    widest = natural.get(name.partition("(")[0] if "(" in name else "", (-math.inf, math.inf))
    lower = _first(given.lower, default.lower, widest[0])
    upper = _first(given.upper, default.upper, widest[1])
    if not lower < upper:
        raise EstimationError(
            f"The bounds of '{name}' leave no room: {lower:g} to {upper:g}. To fix a parameter, "
            "set its value and take it off the free list."
        )
    start = _first(given.start, default.start, value)
    if given.start is None and not lower <= start <= upper and math.isfinite(upper - lower):
        start = (lower + upper) / 2
    if not (math.isfinite(start) and lower <= start <= upper):
        raise EstimationError(
            f"'{name}' starts at {start:g}, outside its bounds {lower:g} to {upper:g}. "
            "Give it a start inside them."
        )
    return start, lower, upper


def _first(*choices: float | None) -> float:
    return next(float(choice) for choice in choices if choice is not None)
