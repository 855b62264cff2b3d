"""What can go wrong with a model."""

from irfcore.checks import Checks
from irfcore.errors import IrfmatchError


class ModelError(IrfmatchError):
    """A model cannot be read or used. The message gives the cause, the place and the remedy."""


class SolutionError(ModelError):
    """The model has no steady state, or no unique stable solution, at these parameter values."""


check = Checks(ModelError)
