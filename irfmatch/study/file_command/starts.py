"""Where an estimation command starts: at Dynare's initial values, or at its `mode_file`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dsge.language.data.mat_files import mat_variables
from dsge.language.source import EstimatedParameter, ModelFile
from irfmatch.data.cells.sources import read_bytes
from irfmatch.errors import StudyError
from irfmatch.mcmc.priors import Prior

_INWARDS = 1e-9  # of the way from a bound to the prior's centre


def starting_values(
    source: ModelFile, priors: Mapping[str, Prior], notes: list[str]
) -> dict[str, float]:
    """The mode file's value, or the one in estimated_params, or the prior's mean.

    A value outside its prior's bounds is left out, and named in the `notes`.
    """
    given = {
        line.name: line.prior_mean if line.start is None else line.start
        for line in source.estimated
    }
    given |= saved_mode(source, notes)
    starts, outside = {}, []
    for name, prior in priors.items():
        value, (low, high) = given.get(name), prior.bounds
        if value is None:
            continue
        if low <= value <= high:
            starts[name] = value + _INWARDS * (prior.centre - value) * (value in (low, high))
        else:
            outside.append(f"{name} = {value:g}")
    if outside:
        notes.append(
            f"The file's starting values {', '.join(outside)} lie outside their bounds, and were "
            "replaced by values inside them."
        )
    return starts


def mode_path(source: ModelFile) -> Path | None:
    file = source.command and source.command.options.get("mode_file")
    return source.folder / f"{str(file).removesuffix('.mat')}.mat" if file else None


def saved_mode(source: ModelFile, notes: list[str]) -> dict[str, float]:
    """The values in the command's mode_file, if it has one."""
    if source.command is None or (path := mode_path(source)) is None:
        return {}
    place = f"{source.command.place}: the mode_file {path.name}"
    if not path.is_file():
        notes.append(
            f"{place} does not exist, so the starting values are those in estimated_params."
        )
        return {}
    try:
        saved = mat_variables(read_bytes(path))
    except ValueError as error:
        raise StudyError(f"{place} cannot be read: {error}.") from None
    values, names = saved.get("xparam1"), saved.get("parameter_names")
    lines = sorted(source.estimated, key=lambda line: _rank(line, source))
    ours = {_dynare_name(line.name): line.name for line in lines}
    listed = list(ours) if names is None else [_squeezed(name) for name in np.ravel(names)]
    if not isinstance(values, np.ndarray) or values.dtype != float or values.size != len(listed):
        raise StudyError(
            f"{place} should hold xparam1, with a number for each of {len(listed)} parameters. "
            "Name a file that Dynare saved for this model, or remove the option."
        )
    if absent := [ours[name] for name in ours if name not in listed]:
        notes.append(f"{place} has no value for {', '.join(absent)}.")
    pairs = zip(listed, values.ravel().tolist(), strict=True)
    return {ours[name]: value for name, value in pairs if name in ours}


def _rank(line: EstimatedParameter, source: ModelFile) -> tuple[int, bool]:
    """Dynare's order: deviations, correlations, parameters; shocks before measurement errors."""
    kind, bracket, inside = line.name.rstrip(")").partition("(")
    is_error = inside.split(",")[0] in source.variables
    return ["stderr", "corr"].index(kind) if bracket else 2, is_error


def _dynare_name(name: str) -> str:
    return name.removeprefix("stderr(").replace("(", "").rstrip(")")


def _squeezed(name: object) -> str:
    return "".join(str(name).split())
