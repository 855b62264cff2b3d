"""Get a model from a file, from text, or by a built-in name."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from dsge.equations.program import compile_model
from dsge.errors import ModelError, check
from dsge.language import parse_model_text, read_model_file
from dsge.language.source import ModelFile
from dsge.model import Model
from dsge.octave.steady_state import PythonFunction
from irfcore.errors import did_you_mean

_FOLDER = Path(__file__).parent / "models"
_PERIOD = re.compile(r"(?://|%)[ \t]*irfmatch:[ \t]*period[ \t]*=[ \t'\"]*(\w*)")


def built_in_models() -> dict[str, Path]:
    """The file behind each built-in name."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.mod"))}


@check.types
def load_model(
    name_or_path: str | os.PathLike[str],
    *,
    defines: Mapping[str, Any] | None = None,
    command: int | None = None,
    octave: bool = False,
    steady_state: PythonFunction | None = None,
    period: str | None = None,
) -> Model:
    """A built-in model such as "acel", or the model in a Dynare .mod file.

    `defines` sets macro variables, as Dynare's -D does. Values count as they stand at the first
    computing command, or with `command` at that estimation command, counted from 1. With `octave`,
    GNU Octave runs the model's MATLAB code, so use it only for files that you trust.

    `steady_state` replaces the file's own. It takes a dict of the parameters, and returns a dict
    of the variables' steady state and of any parameters that it sets.

    `period` is "month", "quarter" or "year", and a target must then have the same. The file may
    declare it in a comment: ``// irfmatch: period = quarter``.
    """
    built_in, path = built_in_models(), Path(name_or_path)
    read = partial(
        read_model_file,
        defines=defines,
        command=command,
        octave=octave,
        steady_state=steady_state,
        solve=_solved,
    )
    if isinstance(name_or_path, str) and name_or_path in built_in:
        source = read(built_in[name_or_path])
        return _model_of(replace(source, name=name_or_path), period)
    if not path.suffix and len(path.parts) <= 1 and not os.path.isfile(path):  # noqa: PTH113
        raise ModelError(
            f"'{name_or_path}' is neither a built-in model ({', '.join(built_in)}) nor a file. "
            + (did_you_mean(name_or_path, built_in) or "Give the path of a .mod file.")
        )
    return _model_of(read(path), period)


@check.types
def parse_model(
    text: str,
    *,
    defines: Mapping[str, Any] | None = None,
    octave: bool = False,
    steady_state: PythonFunction | None = None,
    period: str | None = None,
) -> Model:
    """The model in a string of Dynare's language. The options are those of `load_model`."""
    source = parse_model_text(
        text, defines=defines, octave=octave, steady_state=steady_state, solve=_solved
    )
    return _model_of(source, period)


def _solved(source: ModelFile) -> dict[str, float]:
    model = Model(compile_model(source))
    return {**model.steady_state().to_dict(), **model.parameters}


def _model_of(source: ModelFile, period: str | None) -> Model:
    if period is None and (declared := _PERIOD.search(source.text)):
        period = declared[1]
    if period is not None:
        check.choice(f"period of {source.name},", period, ("month", "quarter", "year"))
    return Model(compile_model(replace(source, period=period)))
