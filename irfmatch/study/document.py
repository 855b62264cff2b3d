"""A study file as it was read, and the files that it names."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from dsge import Model, load_model
from irfmatch.errors import StudyError
from irfmatch.problem.posing import BY_TARGET
from irfmatch.reports.ownership import file_sha256
from irfmatch.study.data_section import input_files
from irfmatch.study.reading import merge, validate
from irfmatch.study.schema import FILTER_KEYS, StudyFile


@dataclass(frozen=True, eq=False, repr=False)
class Document:
    """Paths in the study are relative to its `folder`.

    `command` is the command line that runs it, and `flags` names the flag behind each dotted key
    that a flag has set. `octave` lets the model's MATLAB code run; no key of the file can set it.
    `implied` are the keys that the model's file stands for, which those of `tables` overrule.
    `changes` are what the user has changed in a built-in study. In any other, they are None.
    """

    path: Path
    tables: Mapping[str, Any]
    variant: str | None = None
    command: str | None = field(default=None, kw_only=True)
    octave: bool = field(default=False, kw_only=True)
    flags: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    implied: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    changes: Mapping[str, Any] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        _ = self.settings

    @cached_property
    def settings(self) -> StudyFile:
        return validate(merge(self.implied, self.tables), self.source)

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def is_model_file(self) -> bool:
        return self.path.suffix.lower() in (".mod", ".dyn")

    @property
    def name(self) -> str:
        return self.folder.name if self.path.stem == "study" else self.path.stem

    @property
    def source(self) -> str:
        """What messages call this study."""
        return self.path.name

    def model(self) -> Model:
        """The model, with the study's parameter values."""
        return self._model

    def implying(self, keys: Mapping[str, Any]) -> Self:
        copy = replace(self, implied=keys)
        vars(copy)["_model"] = self._model  # Reading it again may mean running Octave again.
        return copy

    @cached_property
    def parts(self) -> dict[str, Self]:
        """For each [targets.NAME], the study of that target alone."""
        parts = {}
        for name, changes in self.settings.targets.items():
            if fixed := list(_not_by_target(changes)):
                raise StudyError(
                    f"{self.source}: targets.{name}.{fixed[0]} cannot differ among the targets. "
                    "Set it for the whole study."
                )
            tables = merge({**self.tables, "targets": {}}, changes)
            validate(tables, f"{self.source}, target '{name}'")
            parts[name] = replace(self, tables=tables)
            if "model" not in changes and self.settings.model:
                vars(parts[name])["_model"] = self._model
        return parts

    def locate(self, file: str) -> Path:
        """The path of a file that the study names."""
        return self.folder / Path(file).expanduser()

    def input_files(self) -> list[Path]:
        """The files that the study reads, other than itself and the model's."""
        settings = self.settings
        named = [settings.target.file, settings.target.covariance, self.weights_file]
        named.append(settings.published.file if settings.published else None)
        data = input_files(settings.data, self.folder) if settings.data else []
        data += [path for part in self.parts.values() for path in part.input_files()]
        return data + [self.locate(file) for file in named if file]

    def input_hashes(self) -> dict[str, str]:
        files = filter(Path.is_file, self.input_files())  # The reader explains a missing one.
        return {path.name: file_sha256(path) for path in files}

    @property
    def weights_file(self) -> str | None:
        weights = self.settings.match.weights
        return weights if weights and Path(weights).suffix else None

    def section(self, name: str) -> Any:
        """One of the settings' tables, which must be there."""
        if (section := getattr(self.settings, name)) is None:
            raise StudyError(f"{self.source} has no [{name}] table. Add one: see docs/study.md.")
        return section

    @cached_property
    def _model(self) -> Model:
        spec = self.section("model")
        named = Path(spec.file).suffix or self.locate(spec.file).is_file()
        file = self.locate(spec.file) if named else spec.file
        number = spec.command or 1
        model = load_model(
            file, defines=spec.defines, command=number, period=spec.period, octave=self.octave
        )
        if changes := self._filter_changes(model):
            model = model.with_estimation_options(**changes)
        return model.with_parameters(spec.set)

    def _filter_changes(self, model: Model) -> dict[str, Any]:
        """The study's keys overrule the file's options. Its sample overrules the file's rows."""
        own, data, command = self.settings.likelihood, self.settings.data, model.source.command
        options = command.options if command and command.kind == "estimation" else {}
        rows = [name for name in ("first_obs", "nobs") if name in options and data and data.sample]
        names = {*FILTER_KEYS, *options.keys() & {"presample"}}
        given = own.model_dump(include=names, exclude_unset=True) if own else {}
        return dict.fromkeys(rows) | given


def _not_by_target(changes: Mapping[str, Any]) -> Iterator[str]:
    for table, keys in changes.items():
        if table == "match" and isinstance(keys, Mapping):
            yield from (f"match.{key}" for key in keys if key not in BY_TARGET)
        elif table not in ("data", "var", "report", "target", "model"):
            yield table
