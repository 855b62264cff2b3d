"""The checks of simple arguments, and the limits that several packages share."""

import os
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cache, wraps
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from irfcore.annotations import wrong_argument
from irfcore.errors import IrfmatchError, suggestion

if TYPE_CHECKING:
    from numpy.random import SeedSequence

Function = TypeVar("Function", bound=Callable[..., Any])

MAX_BYTES = 4 * 10**9
MAX_DRAWS = 1_000_000
MAX_HORIZON = 5000
MAX_JOBS = 4096
MAX_COUNT = 1_000_000
# By the name of an argument or a key. A caller may set a lower limit. See "Limits" in the manual.
_LIMITS = {
    "seed": None,
    **dict.fromkeys(["draws", "chain_draws", "warmup", "replications"], 100_000_000),
    "periods": 10_000_000,
    **dict.fromkeys(["horizon", "A horizon", "horizons", "lags", "refits", "simulations"], 100_000),
    **dict.fromkeys(["starts", "forecast"], 10_000),
    "chains": 1000,
}


def limit_of(name: str) -> int | None:
    """The upper limit for a count of this name. Every count has one, but a seed does not."""
    return _LIMITS.get(name, MAX_COUNT)


@dataclass(frozen=True)
class Checks:
    """Checks of arguments, which raise `error`. They return a valid value as a plain type."""

    error: type[IrfmatchError]

    def count(self, name: str, value: Any, least: int = 1, most: int | None = None) -> int:
        most = limit_of(name) if most is None else most
        whole = isinstance(value, Integral) and not isinstance(value, bool)
        if not whole or value < least or (most is not None and value > most):
            span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
            raise self.error(f"{name} must be a whole number {span}, not {value!r}.")
        return int(value)

    def kind(self, name: str, value: Any, kind: Any, wanted: str) -> None:
        """Refuse a value that is not of the `kind`, which `wanted` puts into words."""
        if not isinstance(value, kind):
            raise self.error(f"{name} must be {wanted}, not {type(value).__name__}.")

    def types(self, function: Function) -> Function:
        """A decorator. If the call fails on an argument of the wrong type, the error names it."""
        if isinstance(function, type):
            function.__init__ = self.types(function.__init__)  # type: ignore[misc]
            return function

        @wraps(function)
        def explaining(*arguments: Any, **options: Any) -> Any:
            try:
                return function(*arguments, **options)
            except (TypeError, AttributeError, ValueError) as error:
                ours = isinstance(error, IrfmatchError)
                if ours or not (message := wrong_argument(function, arguments, options)):
                    raise
                raise self.error(message) from error

        return cast(Function, explaining)

    def path(self, name: str, value: Any) -> Path:
        self.kind(name, value, str | os.PathLike, "a path")
        return Path(value)

    def horizon(self, value: Any) -> int:
        return self.count("horizon", value, 1, MAX_HORIZON)

    def draws(self, value: Any) -> int:
        """The number of draws behind a band. Zero stands for no band."""
        if self.count("draws", value, 0, MAX_DRAWS) == 1:
            raise self.error(
                "One draw is too few to measure uncertainty. Ask for more draws, or use draws=0 "
                "for no bands."
            )
        return int(value)

    def level(self, value: Any) -> float:
        if not isinstance(value, Real) or not 0 < float(value) < 1:
            raise self.error(f"level must lie between 0 and 1, such as 0.95, not {value!r}.")
        return float(value)

    def choice(self, name: str, value: Any, choices: Collection[str]) -> str:
        if not isinstance(value, str) or value not in choices:
            raise self.error(f"Unknown {name} {value!r}. {suggestion(value, choices)}")
        return value

    def among(self, names: Iterable[str], known: Collection[str], lacks: str) -> None:
        """Refuse a name that is not known, in a sentence that begins with `lacks`."""
        for name in names:
            if name not in known:
                raise self.error(f"{lacks} '{name}'. {suggestion(name, known)}")

    def seed(self, value: Any) -> "SeedSequence":
        """The seed in the form from which independent streams are derived."""
        from numpy.random import SeedSequence  # `irfmatch --help` should not wait for numpy.

        if isinstance(value, SeedSequence):
            return value
        return SeedSequence(self.count("seed", value, 0))

    def jobs(self, value: Any) -> int:
        """How many cores to use. None stands for all."""
        return _cores() if value is None else self.count("jobs", value, 1, MAX_JOBS)

    def memory(self, what: str, numbers: int, remedy: str) -> None:
        """Refuse, before any work, an array of doubles that would exceed `MAX_BYTES`."""
        if 8 * numbers > MAX_BYTES:
            raise self.error(
                f"{what} would take {8 * numbers / 1e9:,.1f} GB; the limit is {MAX_BYTES / 1e9:g} "
                f"GB. {remedy}"
            )


@cache
def _cores() -> int:
    from joblib import cpu_count  # It is slow to import, and often not needed.

    return cpu_count()
