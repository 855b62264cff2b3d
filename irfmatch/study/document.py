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
    """A study file as it was read. `Study` describes its attributes, and adds the stages."""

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
        """The checked settings with their defaults, as in ``study.settings.var.lags``."""
        return validate(merge(self.implied, self.tables), self.source)

    @property
    def folder(self) -> Path:
        """The folder of the study file. Paths in the study are relative to it."""
        return self.path.parent

    @property
    def is_model_file(self) -> bool:
        """Whether the study is a Dynare model file, and not a TOML file."""
        return self.path.suffix.lower() in (".mod", ".dyn")

    @property
    def name(self) -> str:
        """The file's name without its suffix, or the folder's name if the file is study.toml."""
        return self.folder.name if self.path.stem == "study" else self.path.stem

    @property
    def source(self) -> str:
        """The file name by which messages refer to this study."""
        return self.path.name

    def model(self) -> Model:
        """Load the study's model.

        Returns
        -------
        Model
            The model, with the parameter values that the study sets under ``[model.set]``.

        Raises
        ------
        StudyError
            If the study has no ``[model]`` table.
        ModelError
            If the model's file cannot be read.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_study("nk").model()
        Model('nk': 3 variables, 3 shocks, 9 parameters)
        """
        return self._model

    def implying(self, keys: Mapping[str, Any]) -> Self:  # numpydoc ignore=EX01
        """Return a copy with the keys that the commands in the model's file imply.

        A run calls this itself. To change a study, use `with_changes`.

        Parameters
        ----------
        keys
            The keys, nested as in a study file. The study's own keys take precedence.

        Returns
        -------
        Study
            The copy, which shares the loaded model.
        """
        copy = replace(self, implied=keys)
        vars(copy)["_model"] = self._model  # Reading it again may mean running Octave again.
        return copy

    @cached_property
    def parts(self) -> dict[str, Self]:
        """For each table ``[targets.NAME]``, the study of that target alone, by name."""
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
        """Return the path of a file that the study names.

        Parameters
        ----------
        file
            A path as it is written in the study. It may begin with ``~``.

        Returns
        -------
        pathlib.Path
            The path, with a relative one taken from the study's folder.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_study("nk").locate("data/nk_simulated.csv").is_file()
        True
        """
        return self.folder / Path(file).expanduser()

    def input_files(self) -> list[Path]:
        """List the files that the study reads.

        Returns
        -------
        list of pathlib.Path
            The files of data, targets, weights and published estimates. The study file and the
            model's file are not included.

        Examples
        --------
        >>> import irfmatch
        >>> [path.name for path in irfmatch.load_study("nk").input_files()]
        ['nk_simulated.csv']
        """
        settings = self.settings
        named = [settings.target.file, settings.target.covariance, self.weights_file]
        named.append(settings.published.file if settings.published else None)
        data = input_files(settings.data, self.folder) if settings.data else []
        data += [path for part in self.parts.values() for path in part.input_files()]
        return data + [self.locate(file) for file in named if file]

    def input_hashes(self) -> dict[str, str]:
        """Compute the hashes of the input files, which a saved result records.

        Returns
        -------
        dict
            The SHA-256 hash of each file of `input_files` that exists, by file name.

        Examples
        --------
        >>> import irfmatch
        >>> list(irfmatch.load_study("nk").input_hashes())
        ['nk_simulated.csv']
        """
        files = filter(Path.is_file, self.input_files())  # The reader explains a missing one.
        return {path.name: file_sha256(path) for path in files}

    @property
    def weights_file(self) -> str | None:
        """The file that ``match.weights`` names, or None if that key names no file."""
        weights = self.settings.match.weights
        return weights if weights and Path(weights).suffix else None

    def section(self, name: str) -> Any:
        """Return the settings in one of the study's tables.

        Parameters
        ----------
        name
            The name of the table, such as "var".

        Returns
        -------
        object
            The settings, with an attribute for each key.

        Raises
        ------
        StudyError
            If the study has no such table.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_study("nk").section("var").lags
        2
        """
        if (section := getattr(self.settings, name)) is None:
            raise StudyError(
                f'{self.source} has no [{name}] table. Add one: see "The study file" in the manual.'
            )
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
