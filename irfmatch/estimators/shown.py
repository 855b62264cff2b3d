"""The responses that a result shows: those matched, and all others that the model can give."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from irfcore.errors import IrfmatchError
from irfmatch.estimators.indirect import SimulatedVar
from irfmatch.problem.cells import Cells
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.link import Link, build_link
from irfmatch.problem.problem import Predictor, Problem


def widened(problem: Problem, theta: np.ndarray) -> tuple[Link, Cells]:
    """Every horizon of every response that both sides have, and the link that gives them.

    A shock that was not matched is paired with the model's shock of the same name, if that is free.
    """
    link, cells, target = problem.link, problem.cells, problem.cells.target

    def linked(shocks: Sequence[str], variables: Sequence[str]) -> tuple[Link, Cells]:
        whole = _all_horizons(cells, shocks, variables)
        if (whole.shocks, whole.variables) == (cells.shocks, cells.variables):
            return link, whole
        pairs = {name: link.shocks.get(name, name) for name in whole.shocks}
        return build_link(link.model, whole, pairs, link.observables), whole

    def works(shocks: Sequence[str], variables: Sequence[str]) -> bool:
        try:
            return np.isfinite(
                Counterpart(*linked(shocks, variables), problem.box.names)(theta)
            ).any()
        except IrfmatchError:
            return False

    variables = _extended(cells.variables, target.variables, lambda v: works(cells.shocks, v))
    # The samples of indirect inference may take their other shocks from the VAR, not the model.
    offered = () if problem.is_indirect else [s for s in target.shocks if s in link.model.shocks]
    return linked(_extended(cells.shocks, offered, lambda s: works(s, variables)), variables)


def shown_responses(problem: Problem, theta: np.ndarray) -> tuple[Cells, Predictor]:
    """The widened cells, and the estimator's own counterpart of them."""
    link, cells = widened(problem, theta)
    if isinstance(problem.predictor, SimulatedVar):
        return cells, problem.predictor.covering(cells)
    return cells, Counterpart(link, cells, problem.box.names)


def is_matched(problem: Problem, shown: Cells) -> np.ndarray:
    """For each shown cell, whether it has weight in the criterion."""
    cells, grid = problem.cells, np.zeros(shown.target.values.shape, dtype=bool)
    grid[cells.rows, cells.columns] = problem.weighting.factor.reshape(len(cells), -1).any(axis=1)
    return grid[shown.rows, shown.columns]


def as_frame(shown: Cells, values: np.ndarray) -> pd.DataFrame:
    """Values of the widened cells, as horizons by (shock, variable)."""
    target = shown.target.values
    columns = target.columns[shown.columns[:: len(target)]]
    return pd.DataFrame(values.reshape(len(columns), -1).T, target.index, columns)


def _extended(
    used: Sequence[str], offered: Sequence[str], works: Callable[[Sequence[str]], bool]
) -> list[str]:
    others = [name for name in offered if name not in used]
    if others and not works([*used, *others]):
        others = [name for name in others if works([*used, name])]
    return [*used, *others]


def _all_horizons(cells: Cells, shocks: Sequence[str], variables: Sequence[str]) -> Cells:
    frame = cells.target.values
    chosen = frame.columns.isin(shocks, level=0) & frame.columns.isin(variables, level=1)
    chosen &= np.isfinite(frame.to_numpy()).any(axis=0)
    columns, rows = np.nonzero(np.repeat(chosen[:, None], len(frame), axis=1))
    kept = [tuple(frame.columns[chosen].unique(level)) for level in (0, 1)]
    return replace(cells, shocks=kept[0], variables=kept[1], rows=rows, columns=columns)
