"""The part of a model that is needed for the responses to some of its shocks.

A large model is often matched on one shock. The exogenous processes of the others then stay at
zero, and leaving them out makes every solution and derivative cheaper.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from dsge.equations.program import Program
from dsge.solver.first_order import FirstOrder, coefficients, solve_by_doubling
from dsge.solver.qz import square_blocks


@dataclass(frozen=True, eq=False)
class Pruned:
    """A smaller `program` on the same tape."""

    program: Program
    guess: np.ndarray
    unused: np.ndarray  # the slots of all that was left out
    processes: np.ndarray  # those of the processes' coefficients
    known: np.ndarray  # their values where the processes were found to be stable

    def solve(self, values: np.ndarray) -> FirstOrder | None:
        """None if only the whole model can say whether there is a solution, or why there is not."""
        unchanged = (np.abs(values[self.processes] - self.known) <= 1e-10 * abs(self.known)).all()
        if unchanged and np.isfinite(values[self.unused]).all():
            return solve_by_doubling(self.program, values, self.guess)
        return None


def prune(
    program: Program, values: np.ndarray, guess: np.ndarray, rows: np.ndarray, shocks: np.ndarray
) -> Pruned | None:
    """For the variables in `rows` after `shocks`. None if no stable process can be left out."""
    layout, timing, factor = program.layout, program.timing, program.covariance.factor
    # A shock moves those that it may be correlated with. Above the diagonal is the slot of zero.
    moved = (factor[:, shocks] != factor[0, -1]).any(axis=1)
    moved[shocks] = True
    still = {} if moved.all() else _still_processes(program, rows, moved)
    if not still or not _are_stable(program, values, still):
        return None
    kept, equations = np.ones((2, len(layout.names)), dtype=bool)
    kept[list(still)] = equations[list(still.values())] = False
    forward, states = kept[layout.forward], kept[layout.states]
    columns = np.concatenate([kept, forward, states, moved])
    row, column, slot = layout.entries.T
    used, processes = equations[row] & columns[column], slot[~equations[row]]
    new_row, new_column = np.cumsum(equations) - 1, np.cumsum(columns) - 1
    smaller = replace(
        layout,
        names=tuple(compress(layout.names, kept)),
        states=new_column[layout.states[states]],
        forward=new_column[layout.forward[forward]],
        shock_count=int(moved.sum()),
        entries=np.column_stack([new_row[row], new_column[column], slot])[used],
    )
    decided = np.where(timing.decided < 0, -1, new_column[timing.decided]).compress(equations, 1)
    part = replace(
        program,
        source=replace(program.source, shocks=tuple(compress(program.source.shocks, moved))),
        layout=smaller,
        timing=replace(timing, group=timing.group[moved], decided=decided),
        covariance=replace(program.covariance, factor=factor[np.ix_(moved, moved)]),
    )
    unused = np.unique(np.r_[slot[~used], factor.ravel()])
    return Pruned(part, guess[np.ix_(forward, states)], unused, processes, values[processes])


def _still_processes(program: Program, wanted: np.ndarray, moved: np.ndarray) -> dict[int, int]:
    """The variables that follow only each other's lags and unmoved shocks, with their equations."""
    layout, decided = program.layout, program.timing.decided
    size = len(layout.names)
    # The variable behind each column. An expectation or a moved shock is -1, which is never still.
    behind = [*range(size), *[-1] * len(layout.forward), *layout.states.tolist()]
    behind += [-1 if moves else None for moves in moved]
    columns: list[set[int]] = [set() for _ in range(size)]
    for row, column, _ in layout.entries.tolist():
        columns[row].add(column)
    needed, still = {*wanted.tolist(), *decided.ravel().tolist()}, {}
    for row in np.flatnonzero((decided < 0).all(axis=0)).tolist():
        current = [column for column in columns[row] if column < size]
        if len(current) == 1 and current[0] not in needed:
            still[current[0]] = row
    while True:
        quiet = {None, *still}
        kept = {at: row for at, row in still.items() if {behind[c] for c in columns[row]} <= quiet}
        if len(kept) == len(still):
            return still
        still = kept


def _are_stable(program: Program, values: np.ndarray, still: dict[int, int]) -> bool:
    current, _, lag = square_blocks(coefficients(program, values)[0], program.layout)
    block = np.ix_(list(still.values()), list(still))
    pivots = current[block].diagonal()
    if not pivots.all():
        return False
    roots = np.linalg.eigvals(lag[block] / pivots[:, None])
    return bool((np.abs(roots) < program.source.root_limit).all())
