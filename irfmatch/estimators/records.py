"""What a result records of how it was made. A result's `settings` are these as JSON values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import pandas as pd

from irfmatch.estimators.names import declared_names
from irfmatch.version import __version__


@dataclass(frozen=True, eq=False, kw_only=True)
class Context:
    """What a study adds to a result. None of it changes a number."""

    title: str | None = None
    study: Mapping[str, Any] | None = None
    command: str | None = None
    input_hashes: Mapping[str, str] = field(default_factory=dict)
    published: pd.DataFrame | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    period: str | None = None
    warnings: tuple[str, ...] = ()
    long_names: Mapping[str, str] = field(default_factory=dict)  # of the estimates
    tex_names: Mapping[str, str] = field(default_factory=dict)

    def naming(self, model: object, names: Iterable[str]) -> Self:
        """Add the names that the model's file gives to these quantities, if the study has none."""
        long, tex = declared_names(model, names)
        return replace(
            self, long_names={**long, **self.long_names}, tex_names={**tex, **self.tex_names}
        )

    def added_to(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The settings of an estimation, with the record of the study."""
        own: dict[str, Any] = {"title": self.title, "study": self.study, "command": self.command}
        own |= {"long_names": self.long_names or None, "tex_names": self.tex_names or None}
        if self.study is not None:
            own["sha256"] = {**settings.get("sha256", {}), **self.input_hashes}
        return {**settings, **{name: value for name, value in own.items() if value is not None}}


@dataclass(frozen=True, kw_only=True)
class Record:
    """What every estimation records. Fresh and loaded results are both read through it."""

    version: str = __version__
    seed: Any = None
    sha256: Mapping[str, str] = field(default_factory=dict)
    title: str | None = None
    study: Mapping[str, Any] | None = None
    command: str | None = None
    long_names: Mapping[str, str] = field(default_factory=dict)
    tex_names: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, settings: Mapping[str, Any]) -> Self:
        return cls(**{one.name: settings[one.name] for one in fields(cls) if one.name in settings})

    def settings(self, context: Context) -> dict[str, Any]:
        from_study = ("title", "study", "command", "long_names", "tex_names")
        return context.added_to({k: v for k, v in vars(self).items() if k not in from_study})


@dataclass(frozen=True, kw_only=True)
class FitRecord(Record):
    model: str
    estimator: str
    simulations: int | None
    free: Mapping[str, Mapping[str, float]]  # each one's start, lower and upper
    derived: Mapping[str, str]
    shocks: Mapping[str, str]
    variables: list[str]
    horizons: list[int]
    observables: Mapping[str, str]
    weights: str
    starts: int
    std_errors: str
    interval: str
    level: float
    refits: int | None
    constraints: list[str] = field(default_factory=list)
