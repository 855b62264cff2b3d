"""Which unknowns Dynare leaves at their initial values when the static equations are too few.

It splits the equations into blocks by the pattern of their Jacobian (Dulmage and Mendelsohn). In
the block with more unknowns than equations, it solves for the unknowns that no equation was
matched to and then for the first of the others. The last ones stay where they are.
"""

import numpy as np

_SOLVED = 6e-6  # Dynare's solve_tolf
_ROUNDING = 1e-14


def dynare_anchors(jacobian: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Find those unknowns from the Jacobian and the residuals at the initial values.

    There are none where Dynare would give up.
    """
    # Dynare cancels terms such as c/c in the static equations, where we are left with rounding.
    pattern = np.abs(jacobian) > _ROUNDING * np.abs(jacobian).max(axis=1, keepdims=True)
    # Where only rounding is left of an equation, Dynare takes it to fix its unknown.
    faint = pattern[(np.abs(jacobian) <= _ROUNDING).all(axis=1)].any(axis=0)
    pairs = _matching(pattern)
    free_rows = ~np.isin(np.arange(len(pattern)), list(pairs))
    free_columns = ~np.isin(np.arange(len(pattern)), list(pairs.values()))
    surplus_rows = _reached(pattern, free_rows, {column: row for row, column in pairs.items()})
    if not np.linalg.norm(residuals[surplus_rows]) < _SOLVED:
        return np.arange(0)
    matched = _reached(pattern.T, free_columns, pairs) & ~free_columns
    order = np.r_[np.flatnonzero(free_columns), np.flatnonzero(matched)]
    return np.r_[np.flatnonzero(faint), order[matched.sum() :]]


def _matching(pattern: np.ndarray) -> dict[int, int]:
    """Match a column to as many rows as possible. The result depends on the order of search."""
    if pattern.any(axis=1).sum() >= pattern.any(axis=0).sum():
        return _owners(pattern.T)
    return {row: column for column, row in _owners(pattern).items()}


def _owners(pattern: np.ndarray) -> dict[int, int]:
    """Each row in turn takes its first free column, or else moves other rows along to free one."""
    choices = [np.flatnonzero(row).tolist() for row in pattern]
    owners: dict[int, int] = {}
    for first in range(len(pattern)):
        path, taken, seen = [first], list[int](), {first}
        while path:
            options = choices[path[-1]]
            if free := [column for column in options if column not in owners]:
                owners.update(zip([*taken, free[0]], path, strict=True))
                break
            if onward := [column for column in options if owners[column] not in seen]:
                taken.append(onward[0])
                path.append(owners[onward[0]])
                seen.add(path[-1])
            else:
                path, taken = path[:-1], taken[:-1]
    return owners


def _reached(pattern: np.ndarray, start: np.ndarray, owners: dict[int, int]) -> np.ndarray:
    """The rows that are reached from `start` by going to a column and on to its owner."""
    reached, newest = start.copy(), start
    while newest.any():
        rows = [owners[column] for column in np.flatnonzero(pattern[newest].any(axis=0)).tolist()]
        newest = np.isin(np.arange(len(start)), rows) & ~reached
        reached |= newest
    return reached
