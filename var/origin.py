"""Where responses came from, and so what can be done with them as a target."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from irfcore.seeds import Seed
from var.errors import VarError
from var.estimation.deterministic import periods_per_year
from var.weak_instruments import Ratios

_PERIODS = {1: "year", 4: "quarter", 12: "month"}


@dataclass(frozen=True, eq=False)
class Origin:
    """Where responses came from. This base class is for those that cannot be estimated again.

    An estimator that can do more has a subclass. The errors here are clauses, which the callers put
    into a sentence.

    Attributes
    ----------
    series
        The variables that the report starts from, if they are known.
    period
        The period of the responses ("year", "quarter" or "month"), if it is known.
    draws
        Where any draws come from: a "bootstrap", a "posterior", or the estimate's asymptotic
        "normal" distribution.
    ratios
        The shocks whose draws have no variance, because a unit effect divides by a noisy estimate.
    """

    series: tuple[str, ...] = ()
    period: str | None = None
    draws: str = "bootstrap"
    ratios: tuple[str, ...] = ()
    step: int = 1  # how many of the data's periods make one of the responses'
    fitted: Any = field(default=None, kw_only=True, repr=False)  # any `SVAR` or `Projections`

    @property
    def truncates_lags(self) -> bool:
        """Whether too few lags would bias the responses. If so, `with_more_lags` works."""
        return False

    def with_more_lags(self, responses: Any, seed: Seed, jobs: int | None) -> Any:
        """The `Responses` estimated again, with as many draws and up to twice the lags."""
        raise VarError("these responses cannot be estimated again with more lags")

    def repeatable_var(self) -> Any:
        """The `SVAR` whose `estimate_responses` repeats the estimation on other samples."""
        raise VarError("this target does not come from a VAR estimated here")

    def repeated(self, samples: np.ndarray) -> np.ndarray:
        """The reported responses on each of samples (B, rows, the columns of `fitted`).

        They are (B, horizon, shock, variable), and NaN for a sample on which the estimator fails.
        """
        raise VarError("this target was not estimated here")

    def instrument_ratios(self) -> Ratios:
        """What an Anderson-Rubin band needs."""
        raise VarError(
            "An Anderson-Rubin band needs a single instrument and a unit effect, in LP-IV or in "
            "a VAR's own responses with no prior and no bias correction. Add a unit effect, or "
            "choose another band."
        )


def period_of(index: pd.Index) -> str | None:
    return _PERIODS.get(periods_per_year(index))
