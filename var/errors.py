"""What can go wrong with a VAR."""

from irfcore.checks import Checks
from irfcore.errors import IrfmatchError


class VarError(IrfmatchError):
    """A VAR or a local projection cannot be estimated or used as requested."""


check = Checks(VarError)
