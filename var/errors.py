"""What can go wrong with a VAR."""

from irfcore.checks import Checks
from irfcore.errors import IrfmatchError


class VarError(IrfmatchError):
    """A VAR cannot be estimated or used. The message gives the cause, the place and the remedy."""


check = Checks(VarError)
