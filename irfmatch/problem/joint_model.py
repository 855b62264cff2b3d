"""The models of several targets, presented as one model of the stacked target."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from dsge import ModelError, SolutionError
from irfmatch.problem.cells import Cells
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.link import Link
from irfmatch.problem.models import Matchable, has_parameter, model_hash
from irfmatch.problem.stacking import own


@dataclass(frozen=True, eq=False, repr=False)
class JointModel:
    """Its variables are the targets' reported ones, and NaN where a target has no such response.

    `kappa` names a parameter of its `owners`, or else of every model that has it, and
    `kappa[early]` that of one target's.
    `parameters` gives those in `common` by their plain names. Each of `cells` covers all horizons.
    """

    links: Mapping[str, Link]
    cells: Mapping[str, Cells]
    owners: Mapping[str, Sequence[str]]  # the targets for which each parameter is estimated
    common: frozenset[str] = frozenset()
    refused: frozenset[str] = frozenset()  # Setting one would be undone by an estimate.

    def __repr__(self) -> str:
        return f"JointModel({self.models})"

    @property
    def models(self) -> dict[str, Matchable]:
        """Each target's own model."""
        return {target: link.model for target, link in self.links.items()}

    @property
    def name(self) -> str:
        return " and ".join(dict.fromkeys(model.name for model in self.models.values()))

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(own(s, target) for target, one in self.cells.items() for s in one.shocks)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for one in self.cells.values() for name in one.variables))

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for one in self.models.values() for text in one.notices))

    @property
    def period(self) -> str | None:
        """The targets' period, against which each model has been checked."""
        periods = {one.target.origin.period for one in self.cells.values()}
        return periods.pop() if len(periods) == 1 else None

    @property
    def parameters(self) -> Mapping[str, float]:
        return {
            name if name in self.common else own(name, target): value
            for target, model in self.models.items()
            for name, value in model.parameters.items()
        }

    def value(self, name: str) -> float:
        target, plain = next(iter(self._places(name).items()))
        return self.links[target].model.value(plain)

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        if clash := sorted(self.refused & values.keys()):
            raise ModelError(f"Name '{clash[0]}' as the estimates do, for one target or for all.")
        places = {name: self._places(name) for name in values}
        links = {}
        for target, link in self.links.items():
            changes = {at[target]: values[name] for name, at in places.items() if target in at}
            links[target] = replace(link, model=link.model.with_parameters(changes))
        return replace(self, links=links)

    def response_function(
        self, free: Sequence[str], *, variables: Sequence[str], shocks: Sequence[str], horizon: int
    ) -> "_JointFunction":
        return _JointFunction(self, [self._places(n) for n in free], variables, shocks, horizon)

    def _places(self, name: str) -> dict[str, str]:
        """The targets whose models have this parameter, and its name there."""
        for target in self.links:
            if name.endswith(own("", target)):
                return {target: name.removesuffix(own("", target))}
        if name in self.owners:
            return dict.fromkeys(self.owners[name], name)
        found = {target: name for target, one in self.models.items() if has_parameter(one, name)}
        return found or dict.fromkeys(self.links, name)  # The models then explain the mistake.


class _JointFunction:
    def __init__(
        self,
        model: JointModel,
        places: Sequence[Mapping[str, str]],
        variables: Sequence[str],
        shocks: Sequence[str],
        horizon: int,
    ) -> None:
        self._model, self._shape = model, (horizon, len(shocks), len(variables))
        self._free = {
            target: {n: at[target] for n, at in enumerate(places) if target in at}
            for target in model.links
        }
        self._variables, self._shocks = list(variables), list(shocks)

    @cached_property
    def _parts(self) -> list[tuple[str, Counterpart, np.ndarray, Any]]:
        """Each target's counterpart, which of its cells are asked for, and where they go."""
        parts = []
        for target, cells in self._model.cells.items():
            wanted = [
                (n, horizon, self._shocks.index(own(shock, target)), self._variables.index(name))
                for n, (shock, name, horizon) in enumerate(cells.labels)
                if own(shock, target) in self._shocks
                and name in self._variables
                and horizon < self._shape[0]
            ]
            chosen, *place = np.array(wanted, dtype=int).reshape(-1, 4).T
            link, free = self._model.links[target], list(self._free[target].values())
            positions = np.ravel_multi_index(place, self._shape)
            parts.append((target, Counterpart(link, cells, free), chosen, positions))
        return parts

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        responses = np.full(self._shape, np.nan)
        for target, counterpart, chosen, positions in self._parts:
            responses.flat[positions] = self._of(target, counterpart, theta)[chosen]
        return responses

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        responses = np.full(self._shape, np.nan)
        jacobian = np.zeros((len(theta), responses.size))
        for target, counterpart, chosen, positions in self._parts:
            if free := list(self._free[target]):
                values, slopes = self._of(target, counterpart.with_jacobian, theta)
                jacobian[np.array(free)[:, None], positions] = slopes[:, chosen]
            else:
                values = self._of(target, counterpart, theta)
            responses.flat[positions] = values[chosen]
        return responses, jacobian.reshape(len(theta), *self._shape)

    @cached_property
    def _roots(self) -> dict[str, Any]:
        functions = {
            target: model.response_function(
                list(self._free[target].values()),
                variables=model.variables[:1],
                shocks=model.shocks[:1],
                horizon=1,
            )
            for target, model in self._model.models.items()
            if self._free[target]
        }
        return {target: one for target, one in functions.items() if hasattr(one, "margins")}

    def margins(self, theta: np.ndarray) -> np.ndarray:
        found = [self._of(target, one.margins, theta) for target, one in self._roots.items()]
        return np.concatenate([np.empty(0), *found])

    def linearised_margins(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        edges = [np.empty((0, 1 + len(theta)))]
        for target, function in self._roots.items():
            margins, slopes = self._of(target, function.linearised_margins, theta)
            edges.append(np.c_[margins, slopes @ np.eye(len(theta))[list(self._free[target])]])
        distinct = np.unique(np.vstack(edges), axis=0)  # Models that are alike share their edges.
        return distinct[:, 0], distinct[:, 1:]

    def _of(self, target: str, function: Any, theta: np.ndarray) -> Any:
        try:
            return function(theta[list(self._free[target])])
        except SolutionError as error:
            raise SolutionError(f"For the target {target}: {error}") from None


@model_hash.register
def _hash(joint: JointModel) -> str:
    return " ".join(dict.fromkeys(map(model_hash, joint.models.values())))
