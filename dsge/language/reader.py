"""Read a .mod file into a `ModelFile`."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from dsge.language.blocks.model import ModelBlock
from dsge.language.blocks.steady_state import SteadyStateBlock, refuse_steady_state_file
from dsge.language.blocks.trends import detrended
from dsge.language.calibration import Calibration
from dsge.language.declarations import Declarations
from dsge.language.macros import expand
from dsge.language.notices import summarize
from dsge.language.script import Script
from dsge.language.source import Assignment, ModelFile, names_in_equations
from dsge.language.study import Study
from dsge.language.syntax.functions import number
from dsge.language.syntax.keywords import DECLARATIONS, REFUSED
from dsge.language.syntax.statements import Scanner, Statement
from dsge.language.syntax.text import Span, read_text
from dsge.language.workspace import Workspace

_STRUCTURE = ("model", "model_options", "steady_state_model")


def read_model_file(
    path: str | os.PathLike[str], *, defines: Mapping[str, object] | None = None
) -> ModelFile:
    """Read a file in Dynare's language. `defines` sets macro variables, like Dynare's -D."""
    path = Path(path)
    return _read(*expand(read_text(path), str(path), path.parent, defines or {}), path.stem, path)


def parse_model_text(
    text: str, *, name: str = "<text>", defines: Mapping[str, object] | None = None
) -> ModelFile:
    """Read a model from a string. `@#include` looks in the current folder."""
    return _read(*expand(text, name, Path(), defines or {}), name, None)


def _read(source: Span, notices: list[str], name: str, path: Path | None) -> ModelFile:
    declared = Declarations()
    statements = _declare(source, declared)
    model, steady = ModelBlock(declared), SteadyStateBlock(declared)
    structure = [statement for statement in statements if statement.keyword in _STRUCTURE]
    has_steady_block = any(block.keyword == "steady_state_model" for block in structure)
    if path:
        refuse_steady_state_file(path, has_steady_block)
    for block in structure:
        (steady if block.keyword == "steady_state_model" else model).read(block)
    start = next((block.span for block in structure if block.keyword == "model"), None)
    if start is None and path and path.suffix.lower() == ".toml":
        raise source.error("This is a study, not a model. Name the .mod file in its [model] table.")
    if start is None:
        raise source.error(
            "There is no model block. Put the equations between 'model;' and 'end;'."
        )
    equations = detrended(model.equations(start), model)

    workspace = Workspace(declared, notices)
    steady_parameters = steady.assigned.intersection(declared.names("parameters"))
    script = Script(workspace, path.parent if path else Path(), steady_parameters)
    study = Study(workspace)
    for statement in statements:
        if statement.keyword in _STRUCTURE:
            continue
        if not study.read(statement, is_conditional=bool(script.matlab.open_blocks)):
            script.run(statement)

    calibration = Calibration(workspace, script, steady_parameters)
    calibration.require((names_in_equations(equations) - steady.assigned) | steady.inputs)
    estimated = study.estimated(calibration.starting_values())
    simulates = script.command is not None and script.command.keyword == "stoch_simul"
    calibration.fill_from(estimated, shocks_too=not simulates)
    steady.refuse_drift(dict.fromkeys(declared.names("varexo"), 0.0) | calibration.amounts)
    at_zero = [name for name in declared.names("varexo_det") if name not in calibration.amounts]
    linear = any("linear" in block.options for block in structure)
    usable = not study.refusal
    return ModelFile(
        name=name,
        text=source.text,
        variables=declared.names("var"),
        shocks=declared.names("varexo"),
        parameters=declared.names("parameters", "varexo_det"),
        calibration=(
            *(Assignment(name, number(0), start.place) for name in at_zero),
            *calibration.parameters,
        ),
        equations=equations,
        auxiliary=tuple(model.auxiliary),
        steady_state=tuple(steady.assignments) if has_steady_block else None,
        initial_values=calibration.initial_values,
        shock_moments=tuple(calibration.moments),
        linear=linear,
        long_names=declared.long_names,
        tex_names=declared.tex_names,
        observed=tuple(study.observed),
        estimated=estimated if usable else (),
        matched_responses=tuple(study.matched.responses.values()) if usable else (),
        matched_weights=study.matched.weights() if usable else (),
        notices=summarize(workspace, script, linear=linear),
        study_refusal=study.refusal,
        **asdict(workspace.settings),
    )


def _declare(source: Span, declared: Declarations) -> list[Statement]:
    """Read the declarations, and return the other statements."""
    others = []
    for statement in Scanner(source, declared.kinds):
        if statement.keyword in REFUSED:
            raise statement.span.error(f"{statement.keyword} {REFUSED[statement.keyword]}.")
        if statement.keyword in DECLARATIONS:
            declared.read(statement)
        elif statement.keyword == "model":
            others.append(declared.read_inline(statement))
        else:
            others.append(statement)
    return others
