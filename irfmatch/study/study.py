"""A study: its settings, and each stage that they describe."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import var
from irfcore.errors import suggestion
from irfcore.seeds import Seed
from irfmatch.errors import StudyError, check_study
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.posterior import Posterior
from irfmatch.postestimation.design_bias import with_design_bias
from irfmatch.resources import Resources
from irfmatch.study.document import Document
from irfmatch.study.file_command.translation import completed
from irfmatch.study.planning.accuracy import accuracy_plan
from irfmatch.study.planning.context import context_of
from irfmatch.study.planning.counterfactuals import scenarios_of, with_counterfactuals
from irfmatch.study.planning.estimation import choices_of, estimation_plan, likelihood_data
from irfmatch.study.planning.keys import Keys
from irfmatch.study.planning.targets import data_plan, response_plan, target_plan, var_plan
from irfmatch.study.plans.joint import JointPlan
from irfmatch.study.plans.matching import MatchPlan
from irfmatch.study.plans.targets import EstimatedTarget
from irfmatch.study.reading import merge, read_tables, validate
from montecarlo import EstimatorAccuracy, VarAccuracy
from var.methods import Fitted

BUILT_IN = Path(__file__).with_name("builtin")
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".dta")


def built_in_studies() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def load_study(
    study: str | os.PathLike[str], *, variant: str | None = None, octave: bool = False
) -> "Study":
    """A built-in study by name, a TOML file, or a .mod file that asks for an estimation.

    With `octave`, GNU Octave runs the model's MATLAB code, so use it only for files that you trust.
    """
    path = _find(study)
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise StudyError(
            f"{path.name} holds data, not a study. Name it under [data] in a study file, which "
            "`irfmatch new DIR` writes, or pass it to `irfmatch var`."
        )
    is_model = path.suffix.lower() in (".mod", ".dyn")
    tables = {"model": {"file": path.name}} if is_model else read_tables(path)
    loaded = Study(path, tables, octave=octave, changes={} if path.parent == BUILT_IN else None)
    for name, changes in loaded.settings.variants.items():
        validate(merge(tables, changes), f"{loaded.source}, variant '{name}'")
    return loaded if variant is None else loaded.with_variant(variant)


def _find(study: str | os.PathLike[str]) -> Path:
    path = check_study.path("The study", study).expanduser()
    if isinstance(study, str) and study in built_in_studies():
        if path.is_file() or (path / "study.toml").is_file():
            warnings.warn(
                f"'{study}' is the built-in study. For your own study of that name, write "
                f"./{study}",
                stacklevel=3,
            )
        return BUILT_IN / f"{study}.toml"
    for candidate in (path, path / "study.toml"):
        if candidate.is_file():
            return candidate.absolute()
    nearby = [str(other) for other in path.parent.glob("*.toml")]
    raise StudyError(
        f"'{study}' is neither a file nor a built-in study. "
        f"{suggestion(str(study), [*built_in_studies(), *nearby])}"
    )


class Study(Document):
    """A study file, as `load_study` read it, and each stage that it describes."""

    @property
    def variants(self) -> tuple[str, ...]:
        return tuple(self.settings.variants)

    def __repr__(self) -> str:
        variant = f", variant {self.variant!r}" if self.variant else ""
        return f"Study({self.name!r}{variant}: {self.settings.title or self.source})"

    def with_changes(self, changes: Mapping[str, Any]) -> "Study":
        """A copy with some keys changed, nested as in the file: ``{"var": {"lags": 6}}``."""
        check_study.kind("changes", changes, Mapping, "a dict, nested as the file is")
        own = None if self.changes is None else merge(self.changes, changes)
        return replace(self, tables=merge(self.tables, changes), changes=own)

    def with_variant(self, name: str) -> "Study":
        """A copy with the changes that the file lists under [variants.NAME]."""
        if name not in self.variants:
            hint = suggestion(name, self.variants)
            raise StudyError(f"{self.source} has no variant '{name}'. {hint}")
        return replace(self, tables=merge(self.tables, self.settings.variants[name]), variant=name)

    def data(self) -> pd.DataFrame:
        """The series that the VAR uses, over the sample; for a likelihood, the observables."""
        keys = Keys(self if self.settings.var and not self.settings.likelihood else completed(self))
        if keys.settings.likelihood is not None:
            return likelihood_data(keys).load()
        return (data_plan(keys) if self.settings.var is None else var_plan(keys).data).load()

    def svar(self) -> Fitted:
        """The fitted VAR, or the `Projections` of a study that has none."""
        return var_plan(Keys(self)).fit()

    @check_study.types
    def target(
        self, svar: Fitted | None = None, *, seed: Seed | None = None, jobs: int | None = None
    ) -> var.Responses:
        """The responses to match: from a file, from the model's file, or from a VAR, which is the
        study's own unless another is given."""
        keys, seed = Keys(self), self.settings.seed if seed is None else seed
        if svar is None:
            plan = target_plan(keys)
            if not isinstance(plan, EstimatedTarget):
                return plan.responses(jobs)
            svar = plan.var.fit()
        return response_plan(keys).estimate(svar, seed, jobs)

    def match_options(self) -> dict[str, Any]:
        """The arguments of `match` that state the problem, other than the model and the target."""
        return dict(vars(choices_of(Keys(self))))

    def run(
        self,
        *,
        jobs: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> Fit | Posterior:
        """Carry out the whole study. A Bayesian one gives a Posterior, any other a Fit.

        The chains of a Bayesian study resume from the folder `checkpoint`.
        """
        resources = Resources(jobs=jobs, checkpoint=checkpoint, progress=progress)
        keys = Keys(completed(self))
        plan = estimation_plan(keys)
        if checkpoint is not None and isinstance(plan, MatchPlan | JointPlan):
            keys.notes.append("checkpoint has no effect: only chains and replications resume.")
        scenarios = {} if keys.settings.likelihood else scenarios_of(keys)
        result = plan.run(resources, context_of(keys, plan.KIND, "montecarlo"))
        result = with_design_bias(result)
        return _shareable(with_counterfactuals(result, scenarios, resources), self)

    def run_variants(
        self, *, jobs: int | None = None, progress: bool = False
    ) -> dict[str, Fit | Posterior]:
        """The results of the study itself, as "base", and of each variant, by name."""
        return {
            name: (self.with_variant(variant) if variant else self).run(
                jobs=jobs, progress=progress
            )
            for name, variant in named_variants(self).items()
        }


def named_variants(study: Study) -> dict[str, str | None]:
    """Each variant under its own name, after the study itself."""
    base = "base"
    while base in study.variants:
        base += "_"
    return {base: None, **{name: name for name in study.variants}}


def run_montecarlo(
    study: Study,
    *,
    estimator: bool = False,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> VarAccuracy | EstimatorAccuracy:
    """The accuracy of the study's VAR or, with `estimator`, of its estimates and intervals.

    The study's [montecarlo] table sets the design; change it with `Study.with_changes`. The other
    options are those of `replicate`.
    """
    if not isinstance(study, Study):
        raise StudyError(f"Expected a Study, not {type(study).__name__}. Use load_study(path).")
    keys = Keys(study)
    resources = Resources(jobs=jobs, checkpoint=checkpoint, scheduler=scheduler, progress=progress)
    plan = accuracy_plan(keys, estimator=estimator)
    return _shareable(plan.run(resources, context_of(keys, plan.KIND)), study)


def _shareable(result: Any, study: Study) -> Any:
    """The result, whose warnings name files as the study does, and each thing once."""
    texts = (text.replace(f"{study.folder}{os.sep}", "") for text in result.warnings)
    return replace(result, warnings=tuple(dict.fromkeys(texts)))
