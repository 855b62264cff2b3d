"""Targets and weights that a .mod file carries, in Dynare 6's matched_irfs blocks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from dsge.language.source import ModelFile
from irfmatch.errors import StudyError
from irfmatch.problem.cells import LEVELS
from var import Responses


def weights(source: ModelFile) -> pd.DataFrame:
    """The weighting matrix: matched_irfs gives its diagonal, matched_irfs_weights any entry."""
    points = [(one.shock, one.variable, one.horizon) for one in source.matched_responses]
    matrix = np.diag([float(one.weight) for one in source.matched_responses])
    position = {point: number for number, point in enumerate(points)}
    for entry in source.matched_weights:
        row, column = position[entry.first], position[entry.second]
        matrix[row, column] = matrix[column, row] = entry.weight
    index = pd.MultiIndex.from_tuples(points, names=LEVELS)
    return pd.DataFrame(matrix, index, index)


def target(source: ModelFile, study: str) -> Responses:
    """The responses. Weights, if the file gives any, are read as their inverse (co)variances."""
    if source.study_refusal:
        raise StudyError(source.study_refusal)
    if not source.matched_responses:
        raise StudyError(
            f"{study} has nothing to match. A study needs [data] and [var], or a [target] file, "
            "or a model with a matched_irfs block. `irfmatch new DIR` writes an example."
        )
    matrix = weights(source)
    table = matrix.index.to_frame(index=False)
    table["value"] = [one.value for one in source.matched_responses]
    values = matrix.to_numpy()
    if np.array_equal(values, np.eye(len(values))) or np.linalg.eigvalsh(values)[0] <= 0:
        return Responses.from_frame(table)
    if np.count_nonzero(values) == len(values):
        responses = Responses.from_frame(table.assign(std_error=values.diagonal() ** -0.5))
    else:
        covariance = pd.DataFrame(np.linalg.inv(values), matrix.index, matrix.index)
        responses = Responses.from_frame(table, covariance=covariance)
    note = (
        f"The weights in {source.name} are assumed to be the inverse of the responses' variances, "
        "or of their covariance matrix. If they are not, the standard errors and intervals are "
        "wrong. With priors, the estimates are then wrong too."
    )
    return replace(responses, warnings=(note,))
