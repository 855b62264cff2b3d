"""Timing restrictions, from the equation tags [decides='c', before='monetary']."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsge.equations.layout import Layout
from dsge.errors import ModelError, check
from dsge.language.source import Equation, ModelFile, timed


@dataclass(frozen=True, eq=False)
class Timing:
    """Shocks, grouped by the decisions that are taken before them. Group 0 has no restriction.

    `decided[group, equation]` is the position of the variable that this equation decides early, or
    -1. On impact, the condition that this variable does not move replaces the equation. `unseen_by`
    names those variables for each shock.
    """

    group: np.ndarray
    decided: np.ndarray
    unseen_by: dict[str, tuple[str, ...]]

    @cached_property
    def late(self) -> dict[int, np.ndarray]:
        """The positions of the shocks in each group that some decision does not see."""
        return {one: np.flatnonzero(self.group == one) for one in set(self.group.tolist()) - {0}}


def read_timing(source: ModelFile, layout: Layout) -> Timing:
    rows: dict[str, dict[str, int]] = {shock: {} for shock in source.shocks}
    for row, equation in enumerate(source.equations):
        if "decides" not in equation.tags and "before" not in equation.tags:
            continue
        variable, shocks = _tags(equation, source)
        for shock in shocks:
            if rows[shock].setdefault(variable, row) != row:
                raise ModelError(
                    f"{equation.place}: '{variable}' is already decided before '{shock}' by the "
                    f"equation at {source.equations[rows[shock][variable]].place}. "
                    "Each early decision needs one equation and one variable."
                )
    groups: dict[tuple[tuple[str, int], ...], int] = {(): 0}
    group = [groups.setdefault(tuple(rows[shock].items()), len(groups)) for shock in source.shocks]
    decided = np.full((len(groups), len(layout.names)), -1, dtype=np.int64)
    for pairs, index in groups.items():
        decided[index, [row for _, row in pairs]] = layout.positions([name for name, _ in pairs])
    unseen_by = {shock: tuple(variables) for shock, variables in rows.items() if variables}
    return Timing(np.array(group, dtype=np.int64), decided, unseen_by)


def _tags(equation: Equation, source: ModelFile) -> tuple[str, list[str]]:
    variable = equation.tags.get("decides", "").strip()
    shocks = re.findall(r"[^,\s]+", equation.tags.get("before", ""))
    if not variable or not shocks:
        raise ModelError(
            f"{equation.place}: a timing restriction needs both tags, as in [decides='c', "
            "before='monetary']. The first names the variable that is decided, and the second the "
            "shocks that are not yet observed."
        )
    tag = f"{equation.place}: the tag"
    check.among([variable], source.variables, f"{tag} 'decides' must name one model variable, not")
    check.among(shocks, source.shocks, f"{tag} 'before' must name shocks, not")
    for shock in shocks:
        if timed(shock) in equation.residual.free_symbols:
            raise ModelError(
                f"{equation.place}: this equation is decided before '{shock}', yet contains that "
                "shock. Remove the shock from the equation or from the tag 'before'."
            )
    return variable, shocks
