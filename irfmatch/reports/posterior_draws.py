"""A posterior's draws are too many for result.json. It has the hash of those in draws.csv."""

import csv
import math
from itertools import islice
from pathlib import Path

import numpy as np

from irfmatch.errors import StudyError
from irfmatch.estimators.posterior import Posterior
from irfmatch.reports.run_folder import RunFolder
from montecarlo.checkpoint import digest


def add_draws(posterior: Posterior, out: RunFolder) -> str:
    """Add the file, and return the hash of its numbers."""
    draws = posterior.to_draws()
    out.add_table("draws", draws.reset_index(allow_duplicates=True))
    return digest(draws.to_numpy().ravel())


def read_draws(folder: Path, expected: object) -> np.ndarray:
    file = folder / "draws.csv"
    try:
        with file.open(encoding="utf-8", newline="") as stream:
            rows = islice(csv.reader(stream), 1, None)
            values = np.fromiter((float(cell) for row in rows for cell in row[2:]), float)
    except OSError as error:
        raise StudyError(f"Cannot read {file}: {error.strerror}. Restore it.") from None
    except (ValueError, csv.Error):
        values = np.array(math.nan)
    if digest(values) != expected:
        raise StudyError(
            f"{file} does not hold the draws that were saved. It may have been edited, or rounded "
            "by a spreadsheet. Restore it, or estimate again."
        )
    return values
