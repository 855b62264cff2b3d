"""A study: its settings, and each stage that they describe."""

import dataclasses
import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import var
from dsge import Model, load_model
from irfcore import formula
from irfcore.errors import suggestion
from irfcore.seeds import Seed
from irfmatch.data import read_responses
from irfmatch.errors import StudyError
from irfmatch.estimators.fit import Fit
from irfmatch.problem.free import Free, default_free
from irfmatch.study import embedded
from irfmatch.study.data_section import build_data, input_files
from irfmatch.study.reading import merge, read_tables, validate
from irfmatch.study.schema import StudyFile

if TYPE_CHECKING:
    from irfmatch.estimators.posterior import Posterior

BUILT_IN = Path(__file__).with_name("builtin")
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".dta")


def built_in_studies() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def load_study(study: str | os.PathLike[str], *, variant: str | None = None) -> "Study":
    """A built-in study by name, a TOML file, or a .mod file with a matched_irfs block."""
    path = _find(study)
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise StudyError(
            f"{path.name} holds data, not a study. Name it under [data] in a study file, which "
            "`irfmatch new DIR` writes, or pass it to `irfmatch var`."
        )
    is_model = path.suffix.lower() in (".mod", ".dyn")
    tables = {"model": {"file": path.name}} if is_model else read_tables(path)
    loaded = Study(path, tables)
    for name, changes in loaded.settings.variants.items():
        validate(merge(tables, changes), f"{loaded.source}, variant '{name}'")
    return loaded if variant is None else loaded.with_variant(variant)


def _find(study: str | os.PathLike[str]) -> Path:
    path = Path(study).expanduser()
    if isinstance(study, str) and study in built_in_studies():
        return BUILT_IN / f"{study}.toml"
    for candidate in (path, path / "study.toml"):
        if candidate.is_file():
            return candidate.absolute()
    nearby = [str(other) for other in path.parent.glob("*.toml")]
    raise StudyError(
        f"'{study}' is neither a file nor a built-in study. "
        f"{suggestion(str(study), [*built_in_studies(), *nearby])}"
    )


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A study file, as `load_study` read it. Paths in it are relative to its `folder`."""

    path: Path
    tables: Mapping[str, Any]
    variant: str | None = None

    def __post_init__(self) -> None:
        _ = self.settings

    @cached_property
    def settings(self) -> StudyFile:
        return validate(self.tables, self.source)

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def name(self) -> str:
        return self.folder.name if self.path.stem == "study" else self.path.stem

    @property
    def source(self) -> str:
        """What messages call this study."""
        return self.path.name

    @property
    def variants(self) -> tuple[str, ...]:
        return tuple(self.settings.variants)

    def __repr__(self) -> str:
        variant = f", variant {self.variant!r}" if self.variant else ""
        return f"Study({self.name!r}{variant}: {self.settings.title or self.source})"

    def with_changes(self, changes: Mapping[str, Any]) -> "Study":
        """A copy with some keys changed, nested as in the file: ``{"var": {"lags": 6}}``."""
        return Study(self.path, merge(self.tables, changes), self.variant)

    def with_variant(self, name: str) -> "Study":
        """A copy with the changes that the file lists under [variants.NAME]."""
        if name not in self.variants:
            hint = suggestion(name, self.variants)
            raise StudyError(f"{self.source} has no variant '{name}'. {hint}")
        return Study(self.path, merge(self.tables, self.settings.variants[name]), name)

    def data(self) -> pd.DataFrame:
        """The series that the VAR uses, over the sample; for a likelihood, the observables."""
        section, spec = self.section("data"), self.settings.var
        if self.settings.likelihood is not None:
            observed = self.settings.likelihood.observed or self.model().source.observed
            return build_data(section, self.folder, observed or None, ragged=observed)
        if spec is None:
            return build_data(section, self.folder)
        instruments = self._identification().instrument_names
        variables = spec.variables or tuple(section.series)
        roles = Counter([*(spec.variables or ()), *spec.exogenous, *instruments])
        for name in (name for name, count in roles.items() if count > 1):
            raise StudyError(
                f"{self.source}: [var] lists '{name}' twice among its variables, exogenous series "
                "and instruments. List it once."
            )
        columns = list(dict.fromkeys([*variables, *spec.exogenous, *instruments]))
        return build_data(section, self.folder, columns if variables else None, ragged=instruments)

    def svar(self) -> var.SVAR:
        """The fitted VAR."""
        spec = self.section("var")
        return var.fit_svar(
            self.data(),
            lags=spec.lags,
            identification=self._identification(),
            trend=spec.trend,
            exogenous=spec.exogenous or None,
            dummies=spec.dummies,
        )

    def model(self) -> Model:
        """The model, with the study's parameter values."""
        return self._model

    def target(
        self, svar: var.SVAR | None = None, *, seed: Seed | None = None, jobs: int | None = None
    ) -> var.Responses:
        """The responses to match: from a file, from the model's file, or from a VAR, which is the
        study's own unless another is given."""
        spec, report = self.settings.target, self.settings.report or None
        if spec.covariance and not spec.file:
            raise StudyError(
                f"{self.source}: target.covariance goes with the responses in target.file, which "
                "is not set. Set it, or remove the covariance."
            )
        if svar is None and (spec.file or self.settings.var is None):
            return self._given_target()
        if spec.method == "local-projections" and spec.bias_correction:
            raise StudyError(
                f"{self.source}: target.bias_correction is for the VAR, not for local projections. "
                "Remove one of the two."
            )
        svar = svar or self.svar()
        options = spec.model_dump(
            exclude={"method", "horizon", "file", "covariance"}, exclude_defaults=True
        )
        options |= {"report": report, "seed": self.settings.seed if seed is None else seed}
        if spec.method == "local-projections":
            return var.local_projections(svar, spec.horizon, jobs=jobs, **options)
        return svar.responses(spec.horizon, jobs=jobs, **options)

    def match_options(self) -> dict[str, Any]:
        """The arguments of `match` that state the problem, other than the model and the target."""
        settings, spec = self.settings, self.settings.match
        return {
            "free": self._free(),
            "shocks": spec.shocks,
            "variables": spec.variables,
            "horizons": spec.horizons,
            "observables": self._observables(),
            "weights": self._weights(),
            "derived": settings.derived,
        }

    def run(
        self,
        *,
        jobs: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> "Fit | Posterior":
        """Carry out the whole study. A Bayesian one gives a Posterior, any other a Fit.

        The chains of a likelihood study resume from the folder `checkpoint`.
        """
        from irfmatch.study.running import run_study

        return run_study(self, jobs=jobs, checkpoint=checkpoint, progress=progress)

    def locate(self, file: str) -> Path:
        """The path of a file that the study names."""
        return self.folder / Path(file).expanduser()

    def input_files(self) -> list[Path]:
        """The files that the study reads, other than itself and the model's."""
        settings = self.settings
        named = [settings.target.file, settings.target.covariance, self._weights_file()]
        named.append(settings.published.file if settings.published else None)
        data = input_files(settings.data, self.folder) if settings.data else []
        return data + [self.locate(file) for file in named if file]

    def section(self, name: str) -> Any:
        """One of the settings' tables, which must be there."""
        if (section := getattr(self.settings, name)) is None:
            raise StudyError(f"{self.source} has no [{name}] table. Add one: see docs/study.md.")
        return section

    @cached_property
    def _model(self) -> Model:
        spec = self.section("model")
        named = Path(spec.file).suffix or self.locate(spec.file).is_file()
        model = load_model(self.locate(spec.file) if named else spec.file, defines=spec.defines)
        return model.with_parameters(spec.set)

    def _given_target(self) -> var.Responses:
        spec, report = self.settings.target, self.settings.report or None
        if spec.file:
            covariance = self.locate(spec.covariance) if spec.covariance else None
            target = read_responses(self.locate(spec.file), covariance=covariance, report=report)
        else:
            target = embedded.target(self.model().source, self.source)
        if "horizon" not in spec.model_fields_set or spec.horizon >= target.horizon:
            return target
        note = (
            f"target.horizon is for a VAR, and the given responses have {target.horizon} periods. "
            f"To match only the first, set horizons = {spec.horizon} under [match]."
        )
        if self.settings.match.horizons is not None:
            return target
        return dataclasses.replace(target, warnings=(*target.warnings, note))

    def _observables(self) -> dict[str, str]:
        """Less those of series that the VAR leaves out, as a variant with fewer variables does."""
        settings, given = self.settings, self.section("model").observables
        if settings.target.file or not (settings.data and settings.var and settings.var.variables):
            return given
        used = {name for text in given.values() for name in formula.names(formula.parse(text))}
        idle = settings.data.series.keys() - {*settings.var.variables, *settings.report, *used}
        return {name: text for name, text in given.items() if name not in idle}

    def _identification(self) -> var.Scheme:
        options = dict(self.section("var").identification)
        name = options.pop("scheme", "recursive")
        place = f"{self.source}, [var.identification]"
        if not isinstance(name, str) or name not in var.SCHEMES:
            raise StudyError(
                f"{place}: there is no scheme {name!r}. {suggestion(name, var.SCHEMES)}"
            )
        fields = {field.name: field for field in dataclasses.fields(var.SCHEMES[name])}
        for key in options:
            if key not in fields:
                raise StudyError(f"{place}: '{name}' has no key '{key}'. {suggestion(key, fields)}")
        for key, field in fields.items():
            if key not in options and field.default is field.default_factory:
                raise StudyError(f"{place}: the scheme '{name}' needs the key '{key}'. Add it.")
        try:
            return var.SCHEMES[name](**options)
        except var.VarError as error:
            raise StudyError(f"{place}: {error}") from None

    def _free(self) -> dict[str, Free]:
        """Those of [parameters], or else of the model's file. One that the study sets is fixed."""
        settings = self.settings
        names = settings.match.free
        if names is None:
            names = tuple(settings.parameters) or default_free(self.model())
        ranges = {name: Free(**vars(spec)) for name, spec in settings.parameters.items()}
        fixed = self.section("model").set
        return {name: ranges.get(name, Free()) for name in names if name not in fixed}

    def _weights_file(self) -> str | None:
        weights = self.settings.match.weights
        return weights if weights and Path(weights).suffix else None

    def _weights(self) -> Any:
        if file := self._weights_file():
            return read_responses(self.locate(file)).values
        if self.settings.match.weights:
            return self.settings.match.weights
        if self.settings.var is None and not self.settings.target.file:
            return embedded.weights(self.model().source)
        return "diagonal"
