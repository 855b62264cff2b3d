"""Tests that a parameter is the same for several targets.

The statistic is the rise in the criterion when the parameter is tied. Under the hypothesis it is,
to first order, the part of the targets' sampling error that the untied fit absorbs and the tied fit
does not. Their draws give its distribution, whatever the weights and the targets' dependence.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dsge import SolutionError
from irfmatch.errors import EstimationError
from irfmatch.problem.constraints import Constraints
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.derived import Derived
from irfmatch.problem.free import Box
from irfmatch.problem.least_squares import Minimum
from irfmatch.problem.linearised import linearise
from irfmatch.problem.problem import Problem

ALL = "all together"
_NORMAL_DRAWS = 9999


def equality_tests(
    problem: Problem, theta: np.ndarray, copies: Mapping[str, Sequence[str]]
) -> tuple[pd.DataFrame | None, list[str]]:
    """A row for each parameter that has `copies` by target and one for all, and any warnings."""
    if not copies:
        return None, []
    cells, least, rows, notes = problem.cells, problem.criterion(theta), {}, []
    errors = cells.regular_draws
    if errors is None and cells.covariance is not None:
        errors = cells.sampling_errors(_NORMAL_DRAWS, np.random.default_rng(0))
    if errors is None:
        notes.append("The test of equality has no p-value without draws or covariances.")
    hypotheses = {name: [name] for name in copies} | ({ALL: [*copies]} if len(copies) > 1 else {})
    for label, tested in hypotheses.items():
        tied = {copy: name for name in tested for copy in copies[name]}
        names = [tied.get(name, name) for name in problem.box.names]
        rise = p_value = np.nan
        if (found := _tied_fit(problem, theta, names)) is None:
            notes.append(f"The targets cannot be fitted with equal {', '.join(tested)}.")
        else:
            restricted, best = found
            rise = best.criterion - least
            if rise < -1e-6 * least - 1e-10:
                notes.append(
                    f"With equal {', '.join(tested)} the criterion is lower than the fit's, which "
                    "is therefore a local optimum. Estimate again with more starts."
                )
            untied = best.point[[restricted.box.names.index(name) for name in names]]
            wide, narrow = linearise(problem, untied), linearise(restricted, best.point)
            if wide.rank == narrow.rank:
                notes.append(f"The targets cannot tell whether {', '.join(tested)} differs.")
            elif errors is not None:
                noise = problem.weighting.whiten(errors - errors.mean(axis=0))
                null = ((noise @ wide.span) ** 2).sum(1) - ((noise @ narrow.span) ** 2).sum(1)
                p_value = (1 + (null >= rise - 1e-9).sum()) / (1 + len(null))
        rows[label] = {"statistic": np.maximum(rise, 0.0), "p_value": p_value}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter"), notes


def _tied_fit(
    problem: Problem, theta: np.ndarray, names: Sequence[str]
) -> tuple[Problem, Minimum] | None:
    """The best fit in which parameters of the same name are one, from each one's estimate."""
    box, kept = problem.box, tuple(dict.fromkeys(names))
    groups = [np.flatnonzero(np.array(names) == name) for name in kept]
    lower = np.array([box.lower[group].max() for group in groups])
    upper = np.array([box.upper[group].min() for group in groups])
    if (lower >= upper).any():
        return None
    joint: Any = problem.link.model
    model = replace(joint, refused=frozenset())
    link, fits = replace(problem.link, model=model), []
    predictor = Counterpart(link, problem.cells, kept)
    starts = [[theta[g[n % len(g)]] for g in groups] for n in range(max(map(len, groups)))]
    for start in [*starts, [box.start[group[0]] for group in groups]]:
        within = Box(kept, np.clip(start, lower, upper), lower, upper)
        with suppress(SolutionError, EstimationError):  # The start may break a constraint.
            restricted = replace(
                problem,
                link=link,
                predictor=predictor,
                box=within,
                derived=Derived({}, model, kept),
                constraints=Constraints(model, within, problem.constraints.texts),
            )
            fits.append((restricted, restricted.solve(within.start, tolerance=1e-9)))
    return min(fits, key=lambda pair: pair[1].criterion, default=None)
