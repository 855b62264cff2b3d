"""Dynare model files, solved to first order, with exact derivatives of their responses.

Part of irfmatch.
"""

from dsge import firm_capital  # noqa: F401  It registers its functions for formulas.
from dsge.analysis.check import ModelCheck
from dsge.analysis.moments import Moments, VarianceDecomposition
from dsge.errors import ModelError, SolutionError
from dsge.loading import built_in_models, load_model, parse_model
from dsge.model import Model
from dsge.solver.functions import ResponseFunction, StateSpaceFunction
from dsge.solver.solution import Solution
from dsge.solver.state_space import StateSpace

__all__ = [
    "Model",
    "ModelCheck",
    "ModelError",
    "Moments",
    "ResponseFunction",
    "Solution",
    "SolutionError",
    "StateSpace",
    "StateSpaceFunction",
    "VarianceDecomposition",
    "built_in_models",
    "load_model",
    "parse_model",
]
