"""Reading a saved result."""

import os
from typing import Any

from irfcore.errors import IrfmatchError
from irfmatch.errors import StudyError, check_study
from irfmatch.reports.document import FILE_NAME, read_document, restored
from irfmatch.reports.writers import READERS


def load_result(path: str | os.PathLike[str]) -> Any:
    """Read a result that `save` or the command line wrote.

    Nothing is estimated again, and nothing in the files is executed. A loaded result lacks its
    model and its target, so functions that need them, such as `fit_test`, refuse it.

    Parameters
    ----------
    path
        The result's folder, or the result.json in it.

    Returns
    -------
    Fit, Posterior, DesignBias, VarAccuracy or EstimatorAccuracy
        The result that was saved.

    Raises
    ------
    StudyError
        If the files are missing or damaged, come from a later version, or hold another kind of
        result.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> folder = fit.save("nk-results")
    >>> irfmatch.load_result(folder).free
    ('rho',)
    """
    file = check_study.path("path", path)
    file = file / FILE_NAME if file.is_dir() else file
    document = read_document(file)
    kind = str(document.get("kind"))
    if kind == "table":
        raise StudyError(
            f"{file.parent} holds a folder for each variant. Name those, as in {file.parent}/*/."
        )
    if kind not in READERS:
        raise StudyError(
            f"{file} holds a '{kind}' result, not an estimation or a Monte Carlo study. For the "
            "responses of `irfmatch var`, use read_responses on its responses.csv."
        )
    try:
        return READERS[kind](restored(document), file.parent)
    except IrfmatchError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise StudyError(
            f"{file} is damaged ({type(error).__name__}: {error}). Restore it, or run the study "
            "again."
        ) from None
