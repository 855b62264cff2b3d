"""A model's responses as its irf_matching_file transforms them."""

from collections.abc import Sequence

import numpy as np

from dsge.equations.steady_state import differentiate
from dsge.errors import SolutionError
from dsge.octave.project import MatchingFile
from dsge.solver.functions import Baseline, ResponseFunction, values_at


class TransformedResponses(ResponseFunction):
    """The file sees all the responses, whichever are asked for."""

    def __init__(
        self,
        baseline: Baseline,
        free: Sequence[str],
        variables: Sequence[str],
        shocks: Sequence[str],
        horizon: int,
        file: MatchingFile,
    ) -> None:
        super().__init__(baseline, free, variables, shocks, horizon)
        program, source = baseline.program, baseline.program.source
        self._file, self._program = file, program
        self._all = ResponseFunction(baseline, free, file.names["endo"], source.shocks, horizon)
        self._shape = len(source.shocks), len(file.names["endo"]), horizon
        self._chosen = np.ix_(
            [source.shocks.index(name) for name in shocks],
            [file.names["endo"].index(name) for name in variables],
        )
        self._seen = np.r_[
            np.array([program.parameters[name] for name in file.names["param"]], dtype=np.int64),
            program.steady[: len(file.names["endo"])],
            program.covariance.factor.ravel(),
        ]

    def __call__(self, theta: Sequence[float] | np.ndarray) -> np.ndarray:
        return self._transformed(self._point(theta))

    def with_jacobian(self, theta: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point = self._point(theta)
        responses = self._transformed(point)
        changes = self._all.with_jacobian(theta)[1].transpose(0, 2, 3, 1)
        tangents, moves = differentiate(self._program, values_at(self._all, theta), self._slots)
        seen = np.nan_to_num(np.where(moves[self._seen, None], tangents[self._seen], 0.0))
        directions = np.hstack([seen.T, changes.reshape(len(changes), np.prod(self._shape))])
        jacobian = self._selected(self._file.along(point, directions))
        if not np.isfinite(jacobian).all():
            raise SolutionError(f"{self._file.name} has no derivative at these parameter values.")
        return responses, jacobian

    def _point(self, theta: Sequence[float] | np.ndarray) -> np.ndarray:
        responses = self._all(theta).transpose(1, 2, 0)
        return np.r_[values_at(self._all, theta)[self._seen], responses.ravel()]

    def _transformed(self, point: np.ndarray) -> np.ndarray:
        values, problem = self._file.at(point)
        responses = self._selected(values)[0]
        if problem or not np.isfinite(responses).all():
            raise SolutionError(
                problem or f"{self._file.name} gives responses that are not finite."
            )
        return responses

    def _selected(self, rows: np.ndarray) -> np.ndarray:
        shocks, variables = self._chosen
        return rows.reshape(-1, *self._shape)[:, shocks, variables].transpose(0, 3, 1, 2).copy()
