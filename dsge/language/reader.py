"""Read a .mod file into a `ModelFile`."""

import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from hashlib import sha256
from pathlib import Path

from dsge.errors import ModelError, check
from dsge.language.blocks.edits import EDITS, edited
from dsge.language.blocks.model import ModelBlock
from dsge.language.blocks.steady_state import SteadyStateBlock
from dsge.language.blocks.trends import detrended
from dsge.language.calibration import Calibration
from dsge.language.commands import ESTIMATING, estimation_commands, plain_command
from dsge.language.declarations import Declarations
from dsge.language.externals import Externals
from dsge.language.macros import Expanded, expand
from dsge.language.notices import several_commands, summarize
from dsge.language.options import assigned_options
from dsge.language.script import Script
from dsge.language.source import Assignment, ModelFile, names_in_equations
from dsge.language.study import Study
from dsge.language.syntax.functions import number
from dsge.language.syntax.keywords import COMPUTING, DECLARATIONS, REFUSED
from dsge.language.syntax.statements import Scanner, Statement
from dsge.language.syntax.text import Span, read_text
from dsge.language.workspace import Workspace
from dsge.octave import Octave
from dsge.octave.steady_state import PythonFunction

_STRUCTURE = ("model", "model_options", "steady_state_model", "external_function")
_NEED_STEADY_STATE = ("steady", "check", *COMPUTING)


def read_model_file(
    path: str | os.PathLike[str],
    *,
    defines: Mapping[str, object] | None = None,
    command: int | None = None,
    octave: bool = False,
    steady_state: PythonFunction | None = None,
) -> ModelFile:
    """Read a file in Dynare's language. `defines` sets macro variables, like Dynare's -D.

    Values count as they stand at the first computing command. With `command`, they count as they
    stand at that estimation command, counted from 1. A file that has none takes 1 too. Only with
    `octave` is any MATLAB code run.
    """
    path = Path(path)
    expanded = expand(read_text(path), str(path), path.parent, defines or {})
    return _read(expanded, path.stem, path, command, octave, steady_state)


def parse_model_text(
    text: str,
    *,
    name: str = "<text>",
    defines: Mapping[str, object] | None = None,
    command: int | None = None,
    octave: bool = False,
    steady_state: PythonFunction | None = None,
) -> ModelFile:
    """Read a model from a string. `@#include` looks in the current folder."""
    return _read(
        expand(text, name, Path(), defines or {}), name, None, command, octave, steady_state
    )


def _read(
    expanded: Expanded,
    name: str,
    path: Path | None,
    command: int | None,
    octave: bool,
    steady_state: PythonFunction | None,
) -> ModelFile:
    source, notices, included = expanded
    folder = path.parent if path else Path()
    if not isinstance(octave, bool):  # The text "no" must not run anybody's code.
        raise ModelError(f"octave must be True or False, not {octave!r}.")
    declared = Declarations()
    statements = _declare(source, declared)
    session = Octave(folder) if octave else None
    externals = Externals(declared, name, folder, session)
    model, steady = ModelBlock(declared, externals), SteadyStateBlock(declared, externals)
    structure = [statement for statement in statements if statement.keyword in _STRUCTURE]
    has_steady_block = any(block.keyword == "steady_state_model" for block in structure)
    externals.find_steady_state(path, steady_state, has_block=has_steady_block)
    readers = {"external_function": externals.declare, "steady_state_model": steady.read}
    for block in structure:
        readers.get(block.keyword, model.read)(block)
    start = next((block.span for block in structure if block.keyword == "model"), None)
    if start is None and path and path.suffix.lower() == ".toml":
        raise source.error("This is a study, not a model. Name the .mod file in its [model] table.")
    if start is None:
        raise source.error(
            "There is no model block. Put the equations between 'model;' and 'end;'."
        )
    equations = detrended(model.equations(start), model)

    workspace = Workspace(declared, notices, folder, session)
    steady_parameters = steady.assigned.intersection(declared.names("parameters"))
    chosen = _chosen(statements, command, name)
    script = Script(workspace, name, steady_parameters, chosen if command else None)
    study = Study(workspace, chosen)

    def settle() -> None:
        if not script.command:
            if externals.may_read_variables:
                script.octave.update(start)
            steady_parameters.update(externals.settle(workspace, study.estimated({})))

    for statement in script.in_order(
        [each for each in statements if each.keyword not in _STRUCTURE]
    ):
        if statement.keyword in _NEED_STEADY_STATE:
            settle()
        if not study.read(statement, is_conditional=bool(script.matlab.open_blocks)):
            script.run(statement)
    settle()

    assigned = assigned_options(workspace.options)
    commands = estimation_commands(statements, chosen, assigned)
    estimation = commands[(command or 1) - 1] if commands else None
    last = script.command
    simulation = plain_command(last, assigned) if last and last.keyword == "stoch_simul" else None
    steady.read_function(start.place)
    externals.find_matching_file(estimation, list(study.observed))
    if last is chosen and any("(" in entry.name for entry in study.estimated({})):
        script.shocks.restore_correlations()
    calibration = Calibration(workspace, script, steady_parameters)
    needed = (names_in_equations(equations) - steady.assigned) | steady.inputs
    calibration.require(needed)
    estimated = study.estimated(calibration.starting_values())
    calibration.fill_from(estimated, shocks_too=not simulation)
    steady.refuse_drift(dict.fromkeys(declared.names("varexo"), 0.0) | calibration.amounts)
    at_zero = [name for name in declared.names("varexo_det") if name not in calibration.amounts]
    linear = any("linear" in block.options for block in structure)
    usable = not study.refusal
    moved_on = (command or 1) > 1 or script.changed_since_computing
    data_files = workspace.arrays.files.read
    result = ModelFile(
        name=name,
        text=source.text
        + (f"\n// At command {command}\n" if moved_on else "")
        + externals.fingerprint(),
        variables=declared.names("var"),
        shocks=declared.names("varexo"),
        parameters=declared.names("parameters", "varexo_det"),
        calibration=(
            *(Assignment(name, number(0), start.place) for name in at_zero),
            *calibration.parameters,
        ),
        equations=equations,
        auxiliary=tuple(model.auxiliary),
        steady_state=tuple(steady.assignments) if has_steady_block or steady.assignments else None,
        initial_values=calibration.initial_values,
        shock_moments=tuple(calibration.moments),
        linear=linear,
        long_names=declared.long_names,
        tex_names=declared.tex_names,
        observed=tuple(study.observed),
        estimated=estimated,
        matched_responses=tuple(study.matched.responses.values()) if usable else (),
        matched_weights=study.matched.weights() if usable else (),
        commands=commands,
        command=estimation,
        simulation=simulation,
        observation_trends=calibration.following(study.trends.values()),
        folder=folder.absolute(),
        files=tuple(
            dict.fromkeys([*included, *data_files, *script.octave.files(), *externals.files()])
        ),
        functions=externals.functions,
        steady_state_origin=externals.origin,
        matching_file=externals.matching_file,
        notices=(
            *several_commands(commands, command),
            *summarize(workspace, script, (simulation, estimation), source.text, linear=linear),
            *calibration.followers(estimated, needed),
            *externals.notices,
        ),
        study_refusal=study.refusal,
        **asdict(workspace.settings),
    )
    return _with_values_in_text(result) if data_files or script.octave.ran else result


def _with_values_in_text(source: ModelFile) -> ModelFile:
    """The text identifies the model, so it must change with what came from outside."""
    formulas = (*source.calibration, *source.initial_values, *source.observation_trends)
    rows = [
        vars(row) | {"place": None} for row in (*formulas, *source.shock_moments, *source.estimated)
    ]
    digest = sha256(repr((rows, source.matched_responses, source.matched_weights)).encode())
    return replace(source, text=f"{source.text}\n// Values {digest.hexdigest()}\n")


def _chosen(statements: list[Statement], command: int | None, name: str) -> Statement | None:
    estimating = [statement for statement in statements if statement.keyword in ESTIMATING]
    number = 1 if command is None else check.count("command", command)
    if number > max(len(estimating), 1):
        raise ModelError(
            f"{name} has {len(estimating)} estimation command(s), so there is no number {number}."
        )
    return estimating[number - 1] if estimating else None


def _declare(source: Span, declared: Declarations) -> list[Statement]:
    """Read the declarations, and return the other statements."""
    others: list[Statement] = []
    for statement in Scanner(source, declared.kinds):
        if statement.keyword in REFUSED:
            raise statement.span.error(f"{statement.keyword} {REFUSED[statement.keyword]}.")
        if statement.keyword in DECLARATIONS:
            declared.read(statement)
        elif statement.keyword in EDITS:
            others = edited(others, statement, declared)
        elif statement.keyword == "model":
            others.append(declared.read_inline(statement))
        else:
            others.append(statement)
    return others
