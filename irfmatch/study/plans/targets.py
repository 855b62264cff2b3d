"""The first stages: data, the VAR, and the target. Every command goes through these."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import var
from irfcore.seeds import Seed
from irfmatch.study.data_section import DataSection, build_data, read_section
from var import Responses


@dataclass(frozen=True, eq=False)
class DataPlan:
    """`columns` are all by default. Only the `ragged` ones may have missing values."""

    section: DataSection
    folder: Path
    columns: tuple[str, ...] | None = None
    ragged: tuple[str, ...] = ()

    def load(self) -> pd.DataFrame:
        return build_data(self.section, self.folder, self.columns, ragged=self.ragged)

    def warnings(self) -> tuple[str, ...]:
        return read_section(self.section, self.folder, self.columns, self.ragged)[1]


@dataclass(frozen=True, eq=False, kw_only=True)
class VarPlan:
    data: DataPlan
    lags: int
    identification: var.Scheme
    trend: str
    exogenous: tuple[str, ...]
    dummies: tuple[str, ...]

    @property
    def terms(self) -> dict[str, Any]:
        return {"trend": self.trend, "exogenous": self.exogenous or None, "dummies": self.dummies}

    def fit(self) -> var.SVAR:
        return var.fit_svar(
            self.data.load(), lags=self.lags, identification=self.identification, **self.terms
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class ResponsePlan:
    """How a fitted VAR, of the data or of a simulated sample, gives responses with draws."""

    method: str
    horizon: int
    report: Mapping[str, str] | None
    draws: int
    bootstrap: str | None
    block_length: int | None
    bias_correction: bool
    band: str | None
    level: float

    def estimate(self, svar: var.SVAR, seed: Seed, jobs: int | None) -> Responses:
        options: dict[str, Any] = vars(self) | {"seed": seed if self.draws else 0, "jobs": jobs}
        if options.pop("method") == "var":
            return svar.responses(**options)
        del options["bias_correction"]
        return var.local_projections(svar, **options)


@dataclass(frozen=True, eq=False)
class EstimatedTarget:
    var: VarPlan
    estimation: ResponsePlan
    seed: Seed

    def responses(self, jobs: int | None) -> Responses:
        return self.estimation.estimate(self.var.fit(), self.seed, jobs)


@dataclass(frozen=True, eq=False)
class GivenTarget:
    """Responses that were read, from a table or from a model's file."""

    given: Responses

    def responses(self, jobs: int | None) -> Responses:
        return self.given


TargetPlan = EstimatedTarget | GivenTarget
