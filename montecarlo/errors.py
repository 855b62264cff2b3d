"""What can go wrong with a Monte Carlo study."""

from irfcore.checks import Checks
from irfcore.errors import IrfmatchError


class MonteCarloError(IrfmatchError):
    """A study cannot be set up or run. The message gives the cause, the place and the remedy."""


class DifferentSettingsError(MonteCarloError):
    """A checkpoint belongs to another run."""


class NoSuccessError(MonteCarloError):
    """Every replication failed."""


class WrongTypeError(MonteCarloError, TypeError):
    """A mistake in the caller's code. It stops a run, and is not counted as a failure."""


check = Checks(MonteCarloError)
