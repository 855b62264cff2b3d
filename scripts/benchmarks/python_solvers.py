"""All responses over 40 periods at a new parameter value, against puremacro and dsgelab.

PEERS_PYTHON names the Python of an environment that has puremacro, dsgelab and sympy. Times are
medians of CPU time, with the model already loaded. The peers cannot impose timing restrictions, so
we are timed with them and compared without.
"""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import dsge
from benchmarks.measure import agree, duration, versus
from benchmarks.python_solvers_side import HORIZON, timed


def rows(quick: bool) -> Iterator[str]:
    yield from _compare("acel", "rho_z", quick)
    yield from _compare("edo2010", "rho_R", quick)


def _compare(name: str, parameter: str, quick: bool) -> Iterator[str]:
    model, python = dsge.load_model(name), os.environ.get("PEERS_PYTHON")
    values = model.value(parameter) * np.linspace(0.99, 0.95, 3 if quick else 201)
    ours, _ = timed(lambda x: model.with_parameters({parameter: x}).responses(HORIZON), values)
    work = f"with_parameters(...).responses() on {name}"
    if not python:
        yield f"{work}: {duration(ours)}; PEERS_PYTHON is not set, so there is no peer"
        return
    text = _plain(model)
    plain = dsge.parse_model(text).with_parameters({parameter: values[-1]})
    expected = plain.responses(HORIZON).to_numpy()
    names = {"shocks": model.shocks, "variables": model.variables, "parameter": parameter}
    found = _peers(python, names | {"text": text, "values": values[::20].tolist()})
    for peer in ("puremacro", "dsgelab"):
        yield versus(work, ours, peer, float(found[f"{peer}_seconds"]), "15x")
        gap = np.abs(found[peer] - expected).max() / np.abs(expected).max()
        yield agree("responses, relative to the largest,", gap, 1e-5)


def _plain(model: dsge.Model) -> str:
    """Only the equations and steady state, with shocks of size one, which both peers can read."""
    text = re.sub(r"//.*|, decides='\w+', before='\w+'", "", model.source.text)
    blocks = re.findall(r"^(?:model|steady_state_model)\b.*?^end;", text, re.M | re.S)
    lines = [
        f"var {' '.join(model.variables)};",
        f"varexo {' '.join(model.shocks)};",
        f"parameters {' '.join(model.parameters)};",
        *(f"{name} = {value!r};" for name, value in model.parameters.items()),
        *blocks,
        "shocks;",
        *(f"var {name}; stderr 1;" for name in model.shocks),
        "end;",
    ]
    return "\n".join(lines)


def _peers(python: str, task: dict[str, Any]) -> dict[str, np.ndarray]:
    script = Path(__file__).with_name("python_solvers_side.py")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "found.npz")
        subprocess.run([python, "-I", script, file], input=json.dumps(task), text=True, check=True)
        with np.load(file) as found:
            return dict(found)
