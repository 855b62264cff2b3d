"""Series that remember why each missing value is missing.

A bad cell matters only if it reaches the sample, perhaps through a lag or a mean. So it travels
through the formulas as a cause, and whatever arrives in the sample is reported.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import numpy as np


class Cause(NamedTuple):
    """Why a value is missing.

    A "gap" is a value that is simply absent, which some series may have. A "code" is a number that
    seems to stand for a missing value. A "fault" is anything else.
    """

    message: str
    kind: Literal["gap", "code", "fault"] = "gap"


class Traced(NamedTuple):
    """Values by period, and an array of objects with a `Cause` wherever the value is NaN."""

    values: np.ndarray
    causes: np.ndarray

    @classmethod
    def complete(cls, values: np.ndarray) -> "Traced":
        return cls(values.astype(float), np.full(len(values), None))

    @classmethod
    def absent(cls, length: int, cause: Cause) -> "Traced":
        causes = np.empty(length, dtype=object)
        causes.fill(cause)
        return cls(np.full(length, np.nan), causes)

    def put(self, positions: np.ndarray | slice, other: "Traced") -> "Traced":
        """Overwrite some periods, in place."""
        self.values[positions], self.causes[positions] = other
        return self

    def take(self, positions: np.ndarray | slice) -> "Traced":
        return Traced(self.values[positions], self.causes[positions])

    def worst_cause(self) -> Cause | None:
        return worst(self.causes[np.isnan(self.values)])

    def fault(self) -> Cause | None:
        """The first cause that is more than a gap."""
        cause = self.worst_cause()
        return cause if cause and cause.kind != "gap" else None


def worst(causes: Iterable[Cause | None]) -> Cause | None:
    return min(filter(None, causes), key=lambda cause: cause.kind == "gap", default=None)


def combine(
    function: Callable[..., np.ndarray], operands: list[Traced], undefined: Callable[[int], Cause]
) -> Traced:
    """Apply a function period by period. `undefined` explains a result that is not finite."""
    with np.errstate(all="ignore"):
        values = function(*(operand.values for operand in operands))
    inherited = np.isnan([operand.values for operand in operands]).any(axis=0)
    missing = inherited | ~np.isfinite(values)
    result = Traced.complete(np.where(missing, np.nan, values))
    for row in np.flatnonzero(missing).tolist():
        result.causes[row] = worst(operand.causes[row] for operand in operands) or undefined(row)
    return result
