"""The keys that a study file may have. "The study file" in the manual describes each of them."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, NonNegativeInt, PositiveInt

from irfcore.checks import MAX_DRAWS
from irfmatch.estimators.indirect import SIMULATIONS
from irfmatch.estimators.point import ESTIMATORS, STARTS
from irfmatch.intervals.method import REFITS
from irfmatch.intervals.registry import METHODS
from irfmatch.problem.weights import SCHEMES
from irfmatch.study.data_section import DataSection
from irfmatch.study.section import FileName, Section, one_of
from montecarlo.processes.fitted_var import DAMPED_ROOT
from montecarlo.processes.model import BURN_IN
from var.bands import ANDERSON_RUBIN, BANDS
from var.estimation.deterministic import TRENDS
from var.estimation.resampling import BOOTSTRAPS
from var.view import MONTHS, RULES

FORMAT = 1
FILTER_KEYS = ("first_obs", "nobs", "prefilter", "logdata", "lik_init")  # of [likelihood]
Level = Annotated[float, Field(gt=0, lt=1)]
Draws = Annotated[int, Field(ge=0, le=MAX_DRAWS)]
Sizes = PositiveInt | Annotated[tuple[PositiveInt, ...], Field(min_length=1)]
Period = Annotated[str, one_of(MONTHS)]
Rule = Annotated[str, one_of(RULES)]
Interval = Annotated[str, one_of(["auto", *METHODS])]
EstimatorName = Annotated[str, one_of(ESTIMATORS)]


def _weights(text: str) -> str:
    return text if Path(text).suffix or not text else one_of(SCHEMES).func(text)  # type: ignore[call-arg]


def _number(value: float) -> float:
    if math.isnan(value):
        raise ValueError("Give a number")
    return value


Number = Annotated[float, AfterValidator(_number)]


class VarSection(Section):
    variables: tuple[str, ...] | None = None
    lags: NonNegativeInt
    trend: Annotated[str, one_of(TRENDS)] = "constant"
    exogenous: tuple[str, ...] = ()
    dummies: tuple[str, ...] = ()
    identification: dict[str, Any] = Field(default_factory=lambda: {"scheme": "recursive"})
    prior: Literal["none", "minnesota"] = "none"
    tightness: Annotated[float, Field(gt=0)] | None = None
    decay: Annotated[float, Field(ge=0)] = 1.0
    persistence: Number | dict[str, Number] | None = None


class TargetSection(Section):
    method: Literal["var", "local-projections"] = "var"
    horizon: PositiveInt = 20
    draws: Draws = 1000
    bootstrap: Annotated[str, one_of(BOOTSTRAPS)] | None = None
    block_length: PositiveInt | None = None
    bias_correction: bool = False
    band: Annotated[str, one_of([*BANDS, ANDERSON_RUBIN])] | None = None
    level: Level = 0.95
    period: Period | None = None
    aggregation: Rule | dict[str, Rule] | None = None
    file: FileName | None = None
    file_period: Period | None = None
    covariance: FileName | None = None
    arrays: dict[str, str | tuple[str, ...]] | None = None


class ModelSection(Section):
    file: FileName
    command: PositiveInt | None = None
    defines: dict[str, Any] = Field(default_factory=dict)
    set: dict[str, float] = Field(default_factory=dict)
    observables: dict[str, str] = Field(default_factory=dict)
    period: Period | None = None


class MatchSection(Section):
    estimator: Literal["direct", "indirect", "efficient", "bayesian"] = "direct"
    free: tuple[str, ...] | None = None
    separate: tuple[str, ...] = ()
    shocks: tuple[str, ...] | dict[str, str] | None = None
    variables: tuple[str, ...] | None = None
    horizons: PositiveInt | tuple[NonNegativeInt, ...] | None = None
    weights: Annotated[FileName, AfterValidator(_weights)] | None = None
    constraints: tuple[str, ...] | None = None
    starts: PositiveInt = STARTS
    interval: Interval = "auto"
    level: Level = 0.95
    refits: PositiveInt = REFITS
    simulations: PositiveInt = SIMULATIONS
    chain_draws: NonNegativeInt = 10_000
    warmup: NonNegativeInt | None = None
    chains: PositiveInt = 4
    search: bool = True


class ParameterSection(Section):
    start: Number | None = None
    lower: Number | None = None
    upper: Number | None = None


class PublishedSection(Section):
    file: FileName
    variant: str | None = None


class FiguresSection(Section):
    period: str | None = None
    labels: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    long_names: dict[str, str] = Field(default_factory=dict)
    tex_names: dict[str, str] = Field(default_factory=dict)


class CounterfactualSection(Section):
    set: dict[str, float] = Field(default_factory=dict)
    rule: str | None = None
    replaces: str = "policy"
    file: FileName | None = None
    defines: dict[str, Any] = Field(default_factory=dict)


class MonteCarloSection(Section):
    process: Literal["auto", "model", "var", "model-plus-var"] = "auto"
    truth: Literal["model", "estimate"] = "model"
    true_values: dict[str, Number] = Field(default_factory=dict)
    replications: PositiveInt = 1000
    periods: Sizes | None = None
    lags: Sizes | None = None
    draws: Draws = 200
    estimators: Annotated[tuple[EstimatorName, ...], Field(min_length=1)] | None = None
    intervals: Annotated[tuple[Interval, ...], Field(min_length=1)] = ("sandwich",)
    starts: PositiveInt = 1
    damped_root: Annotated[float, Field(gt=0, lt=1)] = DAMPED_ROOT
    burn_in: NonNegativeInt = BURN_IN


class PriorSection(Section):
    """The fields of `Prior`."""

    family: str
    mean: float | None = None
    std: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    lower: float | None = None
    upper: float | None = None


class LikelihoodSection(Section):
    observed: tuple[str, ...] | None = None
    free: tuple[str, ...] | None = None
    priors: dict[str, PriorSection] = Field(default_factory=dict)
    constraints: tuple[str, ...] | None = None
    presample: NonNegativeInt = 0
    first_obs: PositiveInt | None = None
    nobs: PositiveInt | None = None
    prefilter: bool | None = None
    logdata: bool | None = None
    lik_init: Annotated[int, Field(ge=1, le=4)] | None = None
    search: bool = True
    draws: NonNegativeInt = 10_000
    warmup: NonNegativeInt | None = None
    chains: PositiveInt = 4
    thin: PositiveInt = 1
    starts: PositiveInt = 1
    level: Level = 0.95
    report: dict[str, str] = Field(default_factory=dict)
    flexible: dict[str, float] = Field(default_factory=dict)
    groups: dict[str, tuple[str, ...]] | None = None
    forecast: PositiveInt = 12


class StudyFile(Section):
    format: int = FORMAT
    title: str = ""
    seed: NonNegativeInt = 0
    data: DataSection | None = None
    var: VarSection | None = None
    report: dict[str, str] = Field(default_factory=dict)
    target: TargetSection = Field(default_factory=TargetSection)
    model: ModelSection | None = None
    match: MatchSection = Field(default_factory=MatchSection)
    parameters: dict[str, ParameterSection] = Field(default_factory=dict)
    derived: dict[str, str] = Field(default_factory=dict)
    counterfactuals: dict[str, CounterfactualSection] = Field(default_factory=dict)
    published: PublishedSection | None = None
    figures: FiguresSection = Field(default_factory=FiguresSection)
    montecarlo: MonteCarloSection = Field(default_factory=MonteCarloSection)
    likelihood: LikelihoodSection | None = None
    targets: dict[str, dict[str, Any]] = Field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = Field(default_factory=dict)
