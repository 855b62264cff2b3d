"""The priors and the starting values of a Bayesian estimation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dsge.language.options import RUN_ONLY
from irfmatch.errors import EstimationError
from irfmatch.estimators.records import Context
from irfmatch.mcmc.priors import JointPrior, Prior
from irfmatch.problem.constraints import Constraints
from irfmatch.problem.free import Free
from irfmatch.problem.models import Matchable, declared_estimates, shock_sizes


class Beliefs(NamedTuple):
    """The priors and the starting values. The default start is the centre of the prior."""

    priors: dict[str, Prior]
    start: dict[str, float]

    def ranges(self) -> dict[str, Free]:
        point = JointPrior(self.priors).start(self.start)
        return {
            name: Free(start=value, lower=prior.bounds[0], upper=prior.bounds[1])
            for (name, prior), value in zip(self.priors.items(), point, strict=True)
        }


@dataclass(frozen=True, eq=False)
class Constrained:
    """A log likelihood that exists only inside the constraints, and knows how near they are."""

    log_likelihood: Callable[[np.ndarray], float]
    constraints: Constraints

    def __call__(self, theta: np.ndarray) -> float:
        self.constraints.require(theta)
        return self.log_likelihood(theta)

    def margins(self, theta: np.ndarray) -> np.ndarray:
        return self.constraints.margins(theta)


def left_to_the_call(model: Matchable) -> Context:
    """Warn that a library call ignores the data, start and chains of the model's file."""
    command = getattr(getattr(model, "source", None), "command", None)
    if not command or not (names := [name for name in command.options if name in RUN_ONLY]):
        return Context()
    text = f"This call uses its own arguments, and not the file's {', '.join(names)}."
    return Context(warnings=(f"{text} `irfmatch run` and load_study() follow the file.",))


def model_priors(
    model: Matchable, free: Sequence[str] | None = None, priors: Mapping[str, Prior] | None = None
) -> Beliefs:
    """The prior of each free parameter, and the starting values that the model gives.

    `priors` replace or add to those of estimated_params, and by default all of these are free.
    A start is the one in estimated_params, or else the model's value if the prior allows it.
    The prior of a standard deviation is cut at zero.
    """
    lines, given = declared_estimates(model), dict(priors or {})
    names = list(lines | given) if free is None else [free] if isinstance(free, str) else list(free)
    if not names:
        raise EstimationError(
            f"There is nothing to estimate. Give {model.name} an estimated_params block, or pass "
            "priors."
        )
    chosen: dict[str, Prior] = {}
    start: dict[str, float] = {}
    sizes = shock_sizes(model)
    for name in dict.fromkeys([*names, *given]):
        value, line = model.value(name), lines.get(name)
        if name not in names:
            raise EstimationError(
                f"'{name}' has a prior but is not free. Add it to `free`, or remove its prior."
            )
        if name in given:
            chosen[name] = given[name]
        elif line is not None:
            chosen[name] = Prior.from_estimated(line)
        else:
            raise EstimationError(
                f"'{name}' has no prior. Give it one in `priors` or in the model's "
                "estimated_params."
            )
        if name in sizes and isinstance(chosen[name], Prior) and chosen[name].bounds[0] < 0:
            chosen[name] = replace(chosen[name], lower=0.0)
        low, high = chosen[name].bounds if isinstance(chosen[name], Prior) else (0, 0)
        for candidate in (None if line is None else line.start, value):
            if candidate is not None and low < candidate < high:
                start.setdefault(name, candidate)
    return Beliefs(chosen, start)
