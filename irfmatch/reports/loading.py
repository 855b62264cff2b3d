"""Reading a saved result."""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from irfcore.errors import IrfmatchError
from irfmatch.errors import StudyError
from irfmatch.estimators.comparison import Comparison
from irfmatch.estimators.diagnostics import Diagnostics
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.posterior import Posterior
from irfmatch.mcmc.priors import Prior
from irfmatch.reports.document import FILE_NAME, read_document, restored
from irfmatch.reports.posterior_draws import read_draws
from montecarlo import EstimatorAccuracy, VarAccuracy


def load_result(path: str | os.PathLike[str]) -> Any:
    """The Fit, Posterior, VarAccuracy or EstimatorAccuracy saved in a folder or its result.json.

    Nothing is estimated again, and nothing in the files is executed.
    """
    file = Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)
    document = read_document(file)
    kind = str(document.get("kind"))
    if kind not in _BUILDERS:
        raise StudyError(
            f"{file} holds a '{kind}' result, not an estimation or a Monte Carlo study. For the "
            "responses of `irfmatch var`, use read_responses on its responses.csv."
        )
    try:
        return _BUILDERS[kind](restored(document), file.parent)
    except IrfmatchError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise StudyError(
            f"{file} is damaged ({type(error).__name__}: {error}). Restore it, or run the study "
            "again."
        ) from None


def _build(kind: Any, parts: Mapping[str, Any]) -> Any:
    """The dataclass from the parts that bear its fields' names."""
    given = {field.name: parts[field.name] for field in fields(kind) if field.name in parts}
    return kind(**given | ({"warnings": tuple(given["warnings"])} if "warnings" in given else {}))


def _fit(parts: dict[str, Any], _: Path) -> Fit:
    parts["comparison"] = _build(Comparison, parts["comparison"])
    parts["diagnostics"] = _build(Diagnostics, parts["diagnostics"])
    return _build(Fit, parts)


def _posterior(parts: dict[str, Any], folder: Path) -> Posterior:
    values = read_draws(folder, parts["draws_hash"])
    values = values.reshape(*parts["shape"], len(parts["priors"]) + 1)
    parts["draws"], parts["log_posterior"] = values[..., :-1].copy(), values[..., -1].copy()
    parts["priors"] = {name: _build(Prior, prior) for name, prior in parts["priors"].items()}
    parts["acceptance"] = tuple(parts["acceptance"])
    if parts["comparison"] is not None:
        parts["comparison"] = _build(Comparison, parts["comparison"])
    return _build(Posterior, parts | dict(parts["estimates"].items()))


_BUILDERS: Mapping[str, Callable[[dict[str, Any], Path], Any]] = {
    "fit": _fit,
    "posterior": _posterior,
    "var accuracy": lambda parts, _: _build(VarAccuracy, parts),
    "estimator accuracy": lambda parts, _: _build(EstimatorAccuracy, parts),
}
