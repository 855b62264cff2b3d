"""Read a .mod file into a `ModelFile`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from dsge.errors import ModelError, check
from dsge.language.calibration import Calibration
from dsge.language.commands import ESTIMATING, estimation_commands, plain_command
from dsge.language.macros import expand
from dsge.language.notices import several_commands, summarize
from dsge.language.options import assigned_options
from dsge.language.script import Script
from dsge.language.source import ModelFile
from dsge.language.structure import Structure
from dsge.language.study import Study
from dsge.language.syntax.keywords import COMPUTING
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import read_text
from dsge.language.workspace import Workspace
from dsge.octave import Octave
from dsge.octave.steady_state import PythonFunction

_NEED_STEADY_STATE = ("steady", "check", *COMPUTING)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file. `defines` sets macro variables, like Dynare's -D.

    Values count as they stand at the first computing command. With `command`, they count as they
    stand at that estimation command, counted from 1. A file that has none takes 1 too. Only with
    `octave` is any MATLAB code run. `solve` gives a model's steady state and parameters, for the
    statements that use them after `steady`.
    """

    defines: Mapping[str, object] | None = None
    command: int | None = None
    octave: bool = False
    steady_state: PythonFunction | None = None
    solve: Callable[[ModelFile], Mapping[str, float]] | None = None


def read_model_file(path: str | os.PathLike[str], **options: Any) -> ModelFile:
    """Read a file in Dynare's language. The `options` are those of `Reading`."""
    path = Path(path)
    return _Reader(read_text(path), path.stem, path, Reading(**options)).read()


def parse_model_text(text: str, *, name: str = "<text>", **options: Any) -> ModelFile:
    """Read a model from a string. Other files are looked for in the current folder."""
    return _Reader(text, name, None, Reading(**options)).read()


class _Reader:
    def __init__(self, text: str, name: str, path: Path | None, how: Reading) -> None:
        if not isinstance(how.octave, bool):  # The text "no" must not run anybody's code.
            raise ModelError(f"octave must be True or False, not {how.octave!r}.")
        self._command, self._folder = how.command, path.parent if path else Path()
        source, notices, self._included = expand(
            text, str(path or name), self._folder, how.defines or {}
        )
        octave = Octave(self._folder) if how.octave else None
        self._structure = structure = Structure(source, name, path, octave, how.steady_state)
        self._workspace = workspace = Workspace(structure.declared, notices, self._folder, octave)
        if solve := how.solve:
            workspace.solve = lambda amounts: solve(structure.with_amounts(amounts))
        parameters = structure.declared.names("parameters")
        self._steady_parameters = structure.steady.assigned.intersection(parameters)
        self._chosen = _chosen(structure.statements, how.command, name)
        last = self._chosen if how.command else None
        self._script = Script(workspace, name, self._steady_parameters, last)
        self._study = Study(workspace, self._chosen)

    def read(self) -> ModelFile:
        script = self._script
        for statement in script.in_order(self._structure.statements):
            if statement.keyword in _NEED_STEADY_STATE:
                self._settle()
            if not self._study.read(statement, is_conditional=bool(script.matlab.open_blocks)):
                script.run(statement)
        self._settle()
        return self._with_origins(self._with_commands(self._calibrated()))

    def _settle(self) -> None:
        """Let the functions outside the file see the present values."""
        externals = self._structure.externals
        if not self._script.command:
            if externals.may_read_variables:
                self._script.octave.update(self._structure.start)
            self._steady_parameters |= externals.settle(self._workspace, self._study.estimated({}))

    def _calibrated(self) -> ModelFile:
        structure, script, study = self._structure, self._script, self._study
        if script.command is self._chosen and any("(" in row.name for row in study.estimated({})):
            script.shocks.restore_correlations()
        calibration = Calibration(self._workspace, script, self._steady_parameters)
        needed = structure.needed()
        calibration.require(needed)
        estimated = study.estimated(calibration.starting_values())
        simulates = script.command and script.command.keyword == "stoch_simul"
        calibration.fill_from(estimated, shocks_too=not simulates)
        shocks = dict.fromkeys(structure.declared.names("varexo"), 0.0)
        structure.steady.refuse_drift(shocks | calibration.amounts)
        return replace(
            structure.with_values(tuple(calibration.parameters), calibration.initial_values),
            shock_moments=tuple(calibration.moments),
            observed=tuple(study.observed),
            estimated=estimated,
            matched_responses=() if study.refusal else tuple(study.matched.responses.values()),
            matched_weights=() if study.refusal else study.matched.weights(),
            observation_trends=calibration.following(study.trends.values()),
            study_refusal=study.refusal,
            notices=tuple(calibration.followers(estimated, needed)),
            **asdict(self._workspace.settings),
        )

    def _with_commands(self, source: ModelFile) -> ModelFile:
        externals, last = self._structure.externals, self._script.command
        assigned = assigned_options(self._workspace.options)
        commands = estimation_commands(self._structure.statements, self._chosen, assigned)
        estimation = commands[(self._command or 1) - 1] if commands else None
        simulation = (
            plain_command(last, assigned) if last and last.keyword == "stoch_simul" else None
        )
        externals.find_matching_file(estimation, list(source.observed))
        source = replace(source, commands=commands, command=estimation, simulation=simulation)
        notices = (
            *several_commands(commands, self._command),
            *summarize(self._workspace, self._script, source),
            *source.notices,
            *externals.notices,
        )
        return replace(source, matching_file=externals.matching_file, notices=notices)

    def _with_origins(self, source: ModelFile) -> ModelFile:
        """The text identifies the model, so it must change with all that came from outside."""
        externals, script = self._structure.externals, self._script
        data_files, text = self._workspace.arrays.files.read, source.text
        if (self._command or 1) > 1 or script.changed_since_computing:
            text += f"\n// At command {self._command}\n"
        text += externals.fingerprint()
        if data_files or script.octave.ran:
            text += f"\n// Values {_digest_of_values(source)}\n"
        files = [*self._included, *data_files, *script.octave.files(), *externals.files()]
        return replace(
            source, text=text, folder=self._folder.absolute(), files=tuple(dict.fromkeys(files))
        )


def _digest_of_values(source: ModelFile) -> str:
    formulas = (*source.calibration, *source.initial_values, *source.observation_trends)
    placed = (*formulas, *source.shock_moments, *source.estimated)
    rows = [vars(row) | {"place": None} for row in placed]
    return sha256(
        repr((rows, source.matched_responses, source.matched_weights)).encode()
    ).hexdigest()


def _chosen(statements: list[Statement], command: int | None, name: str) -> Statement | None:
    estimating = [statement for statement in statements if statement.keyword in ESTIMATING]
    number = 1 if command is None else check.count("command", command)
    if number > max(len(estimating), 1):
        raise ModelError(
            f"{name} has {len(estimating)} estimation command(s), so there is no command number "
            f"{number}."
        )
    return estimating[number - 1] if estimating else None
