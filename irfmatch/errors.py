"""What can go wrong above the VAR and the model."""

from irfcore.checks import Checks
from irfcore.errors import IrfmatchError


class DataError(IrfmatchError):
    """A data file cannot be read, or can be read in more than one way."""


class StudyError(IrfmatchError):
    """A study file or a saved result is not valid."""


class EstimationError(IrfmatchError):
    """An estimation cannot be set up or carried out."""


check = Checks(EstimationError)
check_study = Checks(StudyError)
