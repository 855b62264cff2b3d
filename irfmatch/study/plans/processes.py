"""What generates the samples of a study's Monte Carlo."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dsge import Model
from irfmatch.errors import StudyError
from irfmatch.estimators.records import Context
from irfmatch.problem.models import require_simulation
from irfmatch.problem.periods import require_same_period
from irfmatch.resources import Resources
from irfmatch.study.plans.matching import MatchPlan
from montecarlo import ModelPlusVarProcess, ModelProcess, Process, VarProcess
from montecarlo.identity import INCIDENTAL
from montecarlo.processes.fitted_var import DAMPED_ROOT, model_suffices, shared_shocks
from var import SVAR
from var.methods import Fitted, generating_var

_UNLIKE = 10  # a ratio of standard deviations


@dataclass(frozen=True, eq=False)
class Truth:
    """The model as it is, or as a plan estimates it on the data, with some values changed."""

    source: Model | MatchPlan
    changes: Mapping[str, float]

    def model(self, jobs: int | None) -> Model:
        model = self.source
        if isinstance(model, MatchPlan):
            model = model.run(Resources(jobs=jobs), Context()).model
        return model.with_parameters(self.changes)


@dataclass(frozen=True, eq=False, kw_only=True)
class ProcessPlan:
    """The process "var" needs no model, and none of the other fields."""

    process: str
    observables: Mapping[str, str] | None = None
    shocks: Sequence[str] | Mapping[str, str] | None = None
    burn_in: int = 0
    damped_root: float = 0.0
    data_flags: tuple[str, ...] = field(default=(), metadata=INCIDENTAL)

    def build(self, fitted: Fitted, model: Model | None) -> Process:
        svar = generating_var(fitted)
        if self.process == "var" or model is None:
            return VarProcess(svar)
        require_same_period(model, svar.period)
        process = self._with_model(svar, require_simulation(model, "A Monte Carlo study"))
        if self.damped_root != DAMPED_ROOT and not isinstance(process, ModelPlusVarProcess):
            process.warnings += (
                "montecarlo.damped_root (--damped-root) has no effect: no VAR is used to generate "
                "the samples.",
            )
        if self.data_flags and not isinstance(process, ModelPlusVarProcess):
            process.warnings += (
                f"The model alone generates the samples, so the values in {self.data_flags[0]} "
                "matter only if the true parameters are estimated from them. The length of these "
                "data is the default length of the samples.",
            )
        process.warnings += (*_unlike_the_data(process, svar), *model.notices)
        return process

    def _with_model(self, svar: SVAR, model: Model) -> Process:
        design: dict[str, Any] = {
            "observables": self.observables or None,
            "shocks": self.shocks or shared_shocks(svar, model.shocks),
            "burn_in": self.burn_in,
        }
        if self.process != "model-plus-var":
            alone = ModelProcess(model, svar.variables, **design)
            if model_suffices(alone, svar):
                return alone
            if self.process == "model":
                needed = len(svar.variables) + len(svar.identification.instrument_names)
                raise StudyError(
                    f"The model alone cannot generate the VAR's {needed} series: it has "
                    f"{alone.sources_of_noise} shocks and measurement errors, and no instruments. "
                    "Use the process 'model-plus-var'."
                )
        return ModelPlusVarProcess(model, svar, damped_root=self.damped_root, **design)


def _unlike_the_data(process: Process, svar: SVAR) -> tuple[str, ...]:
    """Many files give every shock a standard deviation of 1, which swamps the matched shocks."""
    names = list(svar.variables)
    sample = process.sample(len(svar.data), np.random.default_rng(0))
    sample = sample[:, [process.variables.index(name) for name in names]]
    ratios = np.diff(sample, axis=0).std(axis=0) / svar.data[names].diff().std().to_numpy()
    unlike = [
        f"{name} ({ratio:.3g} times)"
        for name, ratio in zip(names, ratios, strict=True)
        if not 1 / _UNLIKE < ratio < _UNLIKE
    ]
    return (
        f"The samples are far more or far less volatile than the data for {', '.join(unlike)}, so "
        "the results may say little about your study. Check the units, and the sizes of all the "
        "model's shocks. The process 'model-plus-var' takes the unmatched shocks from the data.",
    ) * bool(unlike)
