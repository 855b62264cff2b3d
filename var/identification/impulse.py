"""What local projections with no VAR regress on: the shock, its instruments and the controls."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from var.errors import VarError, check
from var.identification.scheme import text_tuple

MAX_HAC_LAGS = 1000


@dataclass(frozen=True, kw_only=True)
class Impulse:
    """The options of `fit_projections` that take the place of a VAR's identification scheme."""

    impulse: str
    instruments: Sequence[str] = ()
    shock: str | None = None
    size: float | None = None
    controls: Sequence[str] | None = None
    contemporaneous: Sequence[str] = ()
    hac_lags: int | None = None

    def __post_init__(self) -> None:
        for option in ("instruments", "contemporaneous", "controls"):
            if option != "controls" or self.controls is not None:
                object.__setattr__(self, option, text_tuple(option, getattr(self, option)))
        if not isinstance(self.impulse, str) or not isinstance(self.shock, str | None):
            raise VarError(
                "impulse must be the name of one column, and shock must be one name, as text."
            )
        size = 1.0 if self.size is None else self.size
        if not isinstance(size, Real) or isinstance(size, bool) or not 0 < abs(size) < math.inf:
            raise VarError(f"size must be a number other than zero, such as 0.25, not {size!r}.")
        if self.hac_lags is not None:
            check.count("hac_lags", self.hac_lags, 0, MAX_HAC_LAGS)
        if self.impulse in self.instruments:
            raise VarError(
                f"'{self.impulse}' cannot be its own instrument. If it is the shock itself, give "
                "no instruments."
            )
        if both := set(self.contemporaneous) & {self.impulse, *self.instruments}:
            raise VarError(
                f"The current value of '{min(both)}' cannot be a control, because it would absorb "
                "the whole shock. Take it out of contemporaneous."
            )

    @property
    def name(self) -> str:
        return self.shock or self.impulse

    @property
    def named(self) -> tuple[str, ...]:
        """The columns of the data that it uses."""
        names = self.impulse, *self.instruments, *self.contemporaneous, *(self.controls or ())
        return tuple(dict.fromkeys(names))

    def outside(self, variables: Sequence[str]) -> tuple[str, ...]:
        """The columns that measure the shock and do not respond. They may have gaps."""
        return tuple(self.instruments) or (() if self.impulse in variables else (self.impulse,))
