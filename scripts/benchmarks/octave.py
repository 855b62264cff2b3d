"""Running a model file in Dynare under Octave, followed by a program that times it."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scipy.io import loadmat, savemat

_DYNARE = Path(os.environ.get("DYNARE_MATLAB", "/usr/lib/dynare/matlab"))
MISSING = "skipped: Dynare needs a full run, Octave, and its matlab folder in DYNARE_MATLAB"


def available() -> bool:
    return _DYNARE.is_dir() and shutil.which("octave-cli") is not None


def run(model: str, program: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
    """`program` names a file beside this one. It reads the struct `given` and fills `found`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "peer.mod").write_text(model, encoding="utf-8")
        savemat(Path(folder, "given.mat"), dict(inputs), oned_as="column")
        shutil.copy(Path(__file__).with_name(program), Path(folder, "program.m"))
        commands = (
            f"addpath('{_DYNARE}'); dynare peer nograph nolog; given = load('given.mat'); "
            "program; save('-v7', 'found.mat', '-struct', 'found');"
        )
        done = subprocess.run(
            ["octave-cli", "--no-init-file", "--eval", commands], cwd=folder, capture_output=True
        )
        if not Path(folder, "found.mat").exists():
            raise RuntimeError((done.stdout + done.stderr).decode(errors="replace")[-3000:])
        return loadmat(Path(folder, "found.mat"), squeeze_me=True)
