"""The edges of the region that is searched: the model's determinacy, and the user's inequalities.

Each has a margin, which is positive inside the region and zero on its edge.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dsge import SolutionError
from irfmatch.errors import EstimationError
from irfmatch.problem.derived import Derived
from irfmatch.problem.free import Box
from irfmatch.problem.least_squares import BINDING
from irfmatch.problem.models import Matchable

DETERMINACY = "the edge of determinacy"
_MOST = 1000
_SLACK = 1e-8  # A user's inequality has margin zero this far inside, so it holds strictly.


class Edges(NamedTuple):
    """Each edge's margin, its gradient in the parameters (a row), and its name."""

    margins: np.ndarray
    gradients: np.ndarray
    names: tuple[str, ...]


class Constraints:
    def __init__(self, model: Matchable, box: Box, texts: Sequence[str] | str | None) -> None:
        self.texts = (texts,) if isinstance(texts, str) else _listed(texts)
        differences = dict(pair for text in self.texts for pair in _differences(text))
        self._stated = Derived(differences, model, box.names, "The constraint")
        self._box = box
        # Only a model that is solved through its roots can say how near it is to indeterminacy.
        function: Any = model.response_function(
            box.names, variables=model.variables[:1], shocks=model.shocks[:1], horizon=1
        )
        self._roots = function if hasattr(function, "margins") else None
        for name, margin in zip(differences, self._stated(box.start), strict=True):
            if not margin >= 0:
                raise EstimationError(
                    f"The starting values do not meet the constraint {name}. Give its parameters "
                    "starting values that meet it."
                )

    def settings(self) -> dict[str, list[str]]:
        return {"constraints": list(self.texts)} if self.texts else {}

    def require(self, theta: np.ndarray) -> None:
        """Treat a point that breaks a user's inequality as one that has no solution."""
        if self.texts and not (met := self._stated(theta) >= 0).all():
            raise SolutionError(f"The constraint {self._stated.names[met.argmin()]} does not hold.")

    def margins(self, theta: np.ndarray) -> np.ndarray:
        """The edges' margins, with only the nearest root on each side of the unit circle."""
        roots = self._roots.margins(theta) if self._roots else []
        return np.concatenate([self._stated(theta), roots])

    def edges(self, theta: np.ndarray) -> Edges:
        """The edges that the parameters can move. Raises SolutionError without a steady state."""
        margins, names = self._stated(theta) - _SLACK, self._stated.names
        gradients = self._stated.gradient(theta, self._box.lower, self._box.upper)
        if self._roots is not None:
            roots, slopes = self._roots.linearised_margins(theta)
            margins, gradients = np.r_[margins, roots], np.vstack([gradients, slopes])
            names += (DETERMINACY,) * len(roots)
        usable = np.isfinite(margins + gradients.sum(axis=1)) & gradients.any(axis=1)
        return _chosen(Edges(margins, gradients, names), usable)

    def binding(self, theta: np.ndarray) -> Edges:
        found = self.edges(theta)
        return _chosen(found, found.margins < BINDING)


def _chosen(edges: Edges, chosen: np.ndarray) -> Edges:
    names = tuple(name for name, kept in zip(edges.names, chosen, strict=True) if kept)
    return Edges(edges.margins[chosen], edges.gradients[chosen], names)


def _listed(texts: Sequence[str] | None) -> tuple[str, ...]:
    listed: Any = texts if isinstance(texts, list | tuple) else () if texts is None else [texts]
    if len(listed) > _MOST or not all(isinstance(text, str) for text in listed):
        raise EstimationError(
            f'constraints must be a list of at most {_MOST} texts, such as ["rho1 + rho2 < 1"].'
        )
    return tuple(listed)


def _differences(text: str) -> list[tuple[str, str]]:
    """Each inequality in a chain such as "0 < a + b < 1", with the formula of its margin."""
    parts = [
        part.strip() for part in re.split(r"([<>]=?|[=!~]?=)(?=(?:[^`]*`[^`]*`)*[^`]*$)", text)
    ]
    sides, signs = parts[::2], parts[1::2]
    if not signs or not all(sides) or any(sign[0] not in "<>" for sign in signs):
        raise EstimationError(
            f"The constraint '{text}' must compare formulas by < or >, as in 'rho1 + rho2 < 1'. "
            "For an equality, define one parameter from the others in the model's file."
        )
    return [
        (
            f"{left} {sign} {right}",
            f"({right}) - ({left})" if "<" in sign else f"({left}) - ({right})",
        )
        for (left, right), sign in zip(pairwise(sides), signs, strict=True)
    ]
