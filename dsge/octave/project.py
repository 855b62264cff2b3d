"""A model's MATLAB functions, and the state of Dynare in which they expect to be called."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dsge.octave.external import External, Results
from dsge.octave.process import OctaveError
from dsge.octave.session import Octave, one_line
from irfcore.text import decode

_MOST_CODE = 5_000_000  # bytes read of one file


class Project:
    """`names` has M_'s lists of names."""

    def __init__(self, folder: Path, name: str, names: Mapping[str, Sequence[str]]) -> None:
        self.name, self.names = name, names
        self.folders = [folder.absolute()]
        self._octave = Octave(folder)
        self._saved: Any = None
        self._numbers: dict[str, int] = {}  # of the jobs that the process knows

    def adopt(self, scripts: Octave, jobs: Sequence["Job"]) -> None:
        """Take over the variables and the search path that the model file's scripts have left."""
        if not scripts.running:
            return
        folders, self._saved = scripts.call(
            "irfmatch_state",
            any("evalin" in job.text for job in jobs),
            outputs=2,
            what="Handing the file's variables to its functions",
        )
        self.folders = list(dict.fromkeys([*self.folders, *map(Path, folders.flat)]))
        self._octave.close()
        for job in jobs:
            job.read()

    def code(self, function: str) -> dict[Path, str]:
        """The user's files that a function may reach, without their comments."""
        # The file may yet add a subfolder to the path.
        paths = [path for folder in self.folders for path in folder.glob("*.m")]
        paths += sorted(self.folders[0].glob("*/*.m"))
        files = {path.stem: path for path in paths[::-1]}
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
                self._numbers = {}
                folders = [str(folder) for folder in self.folders[1:]]
                setting = self.name, self.names, folders, self._saved
                try:
                    self._octave.call("irfmatch_context", *setting, outputs=0, what=job["name"])
                except OctaveError:
                    self._octave.close()
                    raise
            key = repr(job)
            number = self._numbers.get(key, len(self._numbers) + 1)
            values, problem = self._octave.call(
                "irfmatch_evaluate",
                np.array([number, precise]),
                np.hstack([parameters, points]).T,
                *([] if key in self._numbers else [job]),
                outputs=2,
                what=job["name"],
            )
            self._numbers[key] = number
        return Results(values.T, problem and f"{job['name']} {one_line(problem)}")


class Job:
    """How to call one function. `kind` names its adapter in m/irfmatch_evaluate.m."""

    def __init__(self, project: Project, kind: str, name: str, **details: Any) -> None:
        self.project, self.details = project, {"kind": kind, "name": name, **details}
        self.read()

    def read(self) -> None:
        self.files = self.project.code(self.details["name"])
        self.text = text = "\n".join(self.files.values())
        self.details |= {
            "stateful": bool(re.search(r"\b(global|persistent|evalin|assignin|cd)\b", text)),
            "forgetting": [path.stem for path, code in self.files.items() if "persistent" in code],
            # Before Dynare 4.6, names were the rows of a matrix.
            "old_names": not re.search(r"\.\w+_names\s*\{", text),
        }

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

    def __init__(self, project: Project, name: str, observed: Sequence[str]) -> None:
        super().__init__(name, 0)
        self.job = Job(project, "matching", name, observed=observed)
        self.names = project.names

    def compute(self, points: np.ndarray, precise: bool) -> Results:
        parameters, rest = np.hsplit(points, [len(self.names["param"])])
        outputs = rest.shape[1] - len(self.names["endo"]) - len(self.names["exo"]) ** 2
        return self.job(parameters, rest, outputs, precise)
