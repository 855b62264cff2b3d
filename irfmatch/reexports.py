"""The public names of the lower packages, since lazy_loader looks only inside irfmatch."""

from dsge import *
from dsge.firm_capital import *
from dsge.firm_distribution import firm_distribution as firm_distribution
from dsge.likelihood import *
from irfcore.errors import IrfmatchError as IrfmatchError
from montecarlo import *
from var import *
