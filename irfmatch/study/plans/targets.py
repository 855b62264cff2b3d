"""The first stages: data, the VAR or projections, and the target. All commands go through them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import var
from irfcore.seeds import Seed
from irfmatch.study.data_section import DataSection, build_data, read_section
from var import Responses
from var.identification.impulse import Impulse
from var.methods import Fitted, responses_of
from var.view import Aggregation

# What a study's `scheme`, or the flag --identify, may be.
IDENTIFICATIONS: Mapping[str, Any] = {**var.SCHEMES, "lp": Impulse, "lp-iv": Impulse}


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
    """An `Impulse` asks for projections with no VAR. Only they need the `variables` apart."""

    data: DataPlan
    lags: int
    identification: var.Scheme | Impulse
    trend: str
    exogenous: tuple[str, ...]
    dummies: tuple[str, ...]
    prior: var.Minnesota | None = None
    variables: tuple[str, ...] = ()

    @property
    def terms(self) -> dict[str, Any]:
        return {"trend": self.trend, "exogenous": self.exogenous or None, "dummies": self.dummies}

    def fit(self) -> Fitted:
        data, scheme, options = (
            self.data.load(),
            self.identification,
            {"lags": self.lags, **self.terms},
        )
        if isinstance(scheme, Impulse):
            return var.fit_projections(data, variables=self.variables, **asdict(scheme), **options)
        return var.fit_svar(data, identification=scheme, prior=self.prior, **options)


def columns_of(
    scheme: var.Scheme | Impulse,
    listed: Sequence[str],
    series: Collection[str],
    exogenous: Sequence[str],
) -> tuple[tuple[str, ...] | None, tuple[str, ...], tuple[str, ...]]:
    """The columns to read, those that may have gaps, and the variables of projections.

    Unless variables are `listed`, they are the `series` made by formulas, or else all columns.
    """
    variables: tuple[str, ...] = ()
    if isinstance(scheme, Impulse):
        named, ragged = scheme.named, scheme.outside(listed)
        variables = tuple(listed or (x for x in series if x not in (*ragged, *exogenous)))
        chosen = variables
    else:
        named = ragged = tuple(scheme.instrument_names)
        chosen = tuple(listed or series)
    columns = tuple(dict.fromkeys([*chosen, *exogenous, *named])) if chosen else None
    return columns, ragged, variables


@dataclass(frozen=True, eq=False, kw_only=True)
class ResponsePlan:
    """How a fit, to the data or to a simulated sample, gives responses with draws."""

    method: str
    horizon: int
    report: Mapping[str, str] | None
    draws: int
    bootstrap: str | None
    block_length: int | None
    bias_correction: bool
    band: str | None
    level: float
    period: str | None = None
    aggregation: Aggregation = None

    def estimate(self, fitted: Fitted, seed: Seed, jobs: int | None) -> Responses:
        return responses_of(fitted, **vars(self), seed=seed if self.draws else 0, jobs=jobs)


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
