"""Files that several test modules read."""

from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parent.parent
SHIPPED_DATA = ROOT / "irfmatch" / "study" / "builtin" / "data"


def reference(name):
    """Responses from an independent implementation: horizons by (shock, variable)."""
    long = pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")
    return long.pivot(index="horizon", columns=["shock", "variable"], values="value")


def outside(name):
    """The path of someone else's data file, which we may not ship. Skips the test without it."""
    path = ROOT.parent / "shared" / "outside" / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project")
    return path
