"""A model's MATLAB functions, and the state of Dynare in which they expect to be called."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dsge.octave.external import External, Results
from dsge.octave.process import OctaveError
from dsge.octave.session import Octave
from irfcore.text import decode

_MOST_CODE = 5_000_000  # bytes read of one file


class Project:
    """`names` has M_'s lists of names."""

    def __init__(self, folder: Path, name: str, names: Mapping[str, Sequence[str]]) -> None:
        self.name, self.names = name, names
        self.folders = [folder.absolute()]
        self._octave = Octave(folder)
        self._saved: Any = None

    def adopt(self, scripts: Octave) -> None:
        """Take over the variables and the search path that the model file's scripts have left."""
        if scripts.running:
            folders, self._saved = scripts.call("irfmatch_state", outputs=2)
            self.folders = list(dict.fromkeys([*self.folders, *map(Path, folders.flat)]))
            self._octave.close()

    def code(self, function: str) -> dict[Path, str]:
        """The user's files that a function may reach, without their comments."""
        files = {path.stem: path for folder in self.folders[::-1] for path in folder.glob("*.m")}
        found, wanted = {}, [function]
        while wanted:
            path = files.pop(wanted.pop(), None)
            if path and path.is_file():
                with path.open("rb") as stream:
                    text = decode(stream.read(_MOST_CODE)).text
                found[path] = re.sub(r"""('[^'\n]*'|"[^"\n]*")|[%#].*""", r"\1", text)
                wanted += sorted(files.keys() & set(re.findall(r"\w+", found[path])))
        return found

    def evaluate(
        self, job: Mapping[str, Any], parameters: np.ndarray, points: np.ndarray, precise: bool
    ) -> Results:
        """Run m/irfmatch_evaluate.m, with a row of `parameters` for each row of `points`."""
        with self._octave.lock:
            if not self._octave.running:
                folders = [str(folder) for folder in self.folders[1:]]
                setting = self.name, self.names, folders, self._saved
                try:
                    self._octave.call("irfmatch_context", *setting, outputs=0, what=job["name"])
                except OctaveError:
                    self._octave.close()
                    raise
            values, problem = self._octave.call(
                "irfmatch_evaluate",
                job,
                parameters.T,
                points.T,
                precise,
                outputs=2,
                what=job["name"],
            )
        return Results(values.T, problem and f"{job['name']} {problem}")


class Job:
    """How to call one function. `kind` names its adapter in m/irfmatch_evaluate.m."""

    def __init__(self, project: Project, kind: str, name: str, **details: Any) -> None:
        self.project, self.files = project, project.code(name)
        self.text = "\n".join(self.files.values())
        stateful = bool(re.search(r"\b(global|persistent|evalin|assignin)\b", self.text))
        forgetting = [path.stem for path, text in self.files.items() if "persistent" in text]
        # Before Dynare 4.6, files had two outputs, and names were the rows of a matrix.
        old_names = kind == "steady_state" and not re.search(r"\.\w+_names\s*\{", self.text)
        self.details = {"kind": kind, "name": name, "stateful": stateful, "old_names": old_names}
        self.details |= {"forgetting": forgetting, **details}

    def __call__(
        self, parameters: np.ndarray, points: np.ndarray, outputs: int, precise: bool
    ) -> Results:
        job = {**self.details, "outputs": outputs}
        return self.project.evaluate(job, parameters, points, precise)


class Helper(External):
    """A function of numbers. If it looks into M_, all the parameters follow its arguments.

    With `gradient`, the `outputs` numbers are the elements of that one result, counted from 1.
    """

    def __init__(self, project: Project, name: str, outputs: int, gradient: int = 0) -> None:
        super().__init__(name, outputs)
        self.job = Job(project, "helper", name, gradient=gradient)
        looks = re.search(r"\b(M_|get_param_by_name)\b", self.job.text)
        self.parameters = tuple(project.names["param"]) if looks else ()

    def compute(self, points: np.ndarray, precise: bool) -> Results:
        arguments, parameters = np.hsplit(points, [points.shape[1] - len(self.parameters)])
        if not self.parameters:
            parameters = np.full((len(points), len(self.job.project.names["param"])), np.nan)
        if np.isnan(arguments).any(axis=1).all():  # The fault lies earlier, and is reported there.
            return Results(np.full((len(points), self.outputs), np.nan))
        return self.job(parameters, arguments, self.outputs, precise)


class MatchingFile(External):
    """Dynare's irf_matching_file.

    A point holds the parameters, the steady state, the factor of the shocks' covariance, and the
    responses as (shock, variable, horizon). The outputs are responses of that shape.
    """

    def __init__(self, project: Project, name: str) -> None:
        super().__init__(name, 0)
        self.job = Job(project, "matching", name)
        self.names = project.names

    def compute(self, points: np.ndarray, precise: bool) -> Results:
        parameters, rest = np.hsplit(points, [len(self.names["param"])])
        outputs = rest.shape[1] - len(self.names["endo"]) - len(self.names["exo"]) ** 2
        return self.job(parameters, rest, outputs, precise)
