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
    """List the models that come with irfmatch.

    Returns
    -------
    dict
        The path of each model's .mod file, by the name that `load_model` takes.

    Examples
    --------
    >>> import dsge
    >>> list(dsge.built_in_models())
    ['acel', 'edo2005', 'edo2006', 'edo2010', 'edo2011', 'nk']
    """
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
    """Read a built-in model, or the model in a Dynare .mod file.

    The file's commands are not run. Parameters and shocks have the values that they have at the
    first computing command, such as ``stoch_simul``. See "Coming from Dynare" in the manual for
    what is supported.

    Parameters
    ----------
    name_or_path
        The name of a built-in model, such as "nk" or "acel", or the path of a .mod file.
    defines
        Values of macro variables, by name, as Dynare's option ``-D`` gives them.
    command
        The number of an estimation command in the file, counted from 1. The values are then taken
        at that command.
    octave
        Whether GNU Octave may run the model's MATLAB code. That code can do anything on your
        computer, so allow it only for files that you trust.
    steady_state
        A function that replaces the file's own steady state. It takes a dict of the parameters. It
        returns a dict of the variables' steady state and of any parameters that it sets.
    period
        The length of a period: "month", "quarter" or "year". A target must then have the same
        period. The file may declare it in a comment: ``// irfmatch: period = quarter``.

    Returns
    -------
    Model
        The model. Its `notices` say what was skipped or assumed in reading the file.

    Raises
    ------
    ModelError
        If the file is missing, has a mistake, or uses something that is not supported. The message
        gives the line.

    Examples
    --------
    >>> import irfmatch
    >>> irfmatch.load_model("nk").variables
    ('output', 'inflation', 'interest_rate')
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
    """Read a model from a string in Dynare's language.

    Parameters
    ----------
    text
        The content of a .mod file.
    defines
        Values of macro variables, by name, as Dynare's option ``-D`` gives them.
    octave
        Whether GNU Octave may run the model's MATLAB code. Allow it only for code that you trust.
    steady_state
        A function that replaces the text's own steady state, as in `load_model`.
    period
        The length of a period: "month", "quarter" or "year".

    Returns
    -------
    Model
        The model.

    Raises
    ------
    ModelError
        If the text has a mistake, or uses something that is not supported.

    Examples
    --------
    >>> import irfmatch
    >>> model = irfmatch.parse_model('''
    ... var y; varexo e; parameters rho;
    ... rho = 0.5;
    ... model; y = rho*y(-1) + e; end;
    ... shocks; var e; stderr 2; end;
    ... ''')
    >>> model.responses(3)["e", "y"].round(2).tolist()
    [2.0, 1.0, 0.5]
    """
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
