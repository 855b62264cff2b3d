"""The peers' side of python_solvers.py. It runs in their environment, and reads its task as JSON.

Each peer starts from the calibration's steady state, which the parameter does not move.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

HORIZON = 40


def timed(work: Callable[[float], Any], values: Iterable[float]) -> tuple[float, Any]:
    """The median CPU time, and the last result."""
    times = []
    for value in values:
        started = time.process_time()
        result = work(value)
        times.append(time.process_time() - started)
    return float(np.median(times)), result


def puremacro(task: dict[str, Any]) -> tuple[float, np.ndarray]:
    reader = importlib.import_module("puremacro.dsge.dynare")
    model = reader.load_mod(task["text"], order=1)

    def responses(value: float) -> list[Any]:
        # Its own estimators solve again this way. The public load_mod would also parse again.
        solved = reader._resolve_dynare_model(model, {task["parameter"]: value})
        return [solved.irf(shock, HORIZON - 1) for shock in task["shocks"]]

    taken, frames = timed(responses, task["values"])
    return taken, np.hstack([frame[task["variables"]] for frame in frames])


def dsgelab(task: dict[str, Any]) -> tuple[float, np.ndarray]:
    package = importlib.import_module("dsgelab")
    file = package.from_mod(task["text"])
    steady = dict(file.steady_state().values)

    def responses(value: float) -> list[Any]:
        parameters = file.params | {task["parameter"]: value}
        point = file.steady_state(guess=steady, params=parameters)
        solved = package.solve(file.model, parameters, steady=point, qz_criterium=1 + 1e-6)
        return [solved.irf(shock, periods=HORIZON, levels=True) for shock in task["shocks"]]

    taken, paths = timed(responses, task["values"])
    gaps = [path[name][:HORIZON] - steady[name] for path in paths for name in task["variables"]]
    return taken, np.column_stack(gaps)


if __name__ == "__main__":
    given, found = json.load(sys.stdin), dict[str, Any]()
    for peer in (puremacro, dsgelab):
        found[f"{peer.__name__}_seconds"], found[peer.__name__] = peer(given)
    np.savez(sys.argv[1], **found)
