"""What can go wrong with a Monte Carlo study."""

from irfcore.checks import Checks
from irfcore.errors import IrfmatchError


class MonteCarloError(IrfmatchError):
    """A Monte Carlo study cannot be set up or run as requested."""


class DifferentSettingsError(MonteCarloError):
    """A checkpoint belongs to another run."""


class NoSuccessError(MonteCarloError):
    """Every replication failed."""


class WrongTypeError(MonteCarloError, TypeError):
    """A mistake in the caller's code. It stops a run, and is not counted as a failure."""


check = Checks(MonteCarloError)
