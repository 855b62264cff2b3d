"""The functions outside a .mod file on which its model depends, as parts of its formulas."""

import hashlib
import inspect
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import symengine

from dsge.errors import ModelError, check
from dsge.language.declarations import Declarations
from dsge.language.source import (
    CALL,
    RESULT,
    Assignment,
    Command,
    EstimatedParameter,
    Expression,
    Place,
    timed,
)
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import Span
from dsge.language.workspace import Workspace
from dsge.octave import HOW_TO_ALLOW, Octave
from dsge.octave.external import External, Gradient
from dsge.octave.project import Helper, Job, MatchingFile, Project
from dsge.octave.steady_state import PythonFunction, PythonSteadyState, SteadyState, SteadyStateFile

OR_IN_PYTHON = "Or give the steady state as a Python function, with load_model(..., steady_state=)."
_MOST_RESULTS = 10_000


class Externals:
    """`functions` has the meaning of each function symbol, and `f'` is the gradient of `f`."""

    def __init__(
        self, declared: Declarations, name: str, folder: Path, scripts: Octave | None
    ) -> None:
        self._declared, self._scripts = declared, scripts
        self._names = {
            "endo": declared.names("var"),
            "exo": declared.names("varexo"),
            "param": declared.names("parameters"),
        }
        self._project = Project(folder, name, self._names) if scripts else None
        self._options: dict[str, dict[str, Span]] = {}
        self.functions: dict[str, External] = {}
        self.steady_state: SteadyState | None = None
        self.matching_file: MatchingFile | None = None
        self.notices: list[str] = []
        self._tried = b"", b""

    def declare(self, statement: Statement) -> None:
        """Read `external_function(...)`."""
        if "name" not in statement.options:
            raise statement.span.error("Expected external_function(name = ..., nargs = ...);")
        self._options[statement.options["name"].text] = statement.options

    def is_declared(self, name: str) -> bool:
        return name in self._options

    def call(
        self, name: Span, arguments: Sequence[Expression], outputs: int = 1, remedy: str = ""
    ) -> Expression:
        """A call, which stands for its first result."""
        if self._project is None:
            raise name.error(
                f"'{name.text}' is neither declared nor a built-in function. If it is a MATLAB "
                f"function, it is not run. {HOW_TO_ALLOW} {remedy}".strip()
            )
        check.count(f"{name.place}: the number of results", outputs, 1, _MOST_RESULTS)
        key = f"{name.text} {len(arguments)} {outputs}"
        if key not in self.functions:
            self.functions[key] = helper = Helper(self._project, name.text, outputs)
            self.functions[f"{key}'"] = self._gradient(helper, len(arguments))
        function = self.functions[key]
        assert isinstance(function, Helper)
        return symengine.Function(key)(*arguments, *map(timed, function.parameters))

    def _gradient(self, helper: Helper, count: int) -> External:
        provided = self._options.get(helper.name, {}).get("first_deriv_provided")
        if provided is None:
            return Gradient(helper, count)
        name = provided.text or helper.name
        gradient = Helper(helper.job.project, name, count, 2 if name == helper.name else 1)
        helper.parameters = gradient.parameters = helper.parameters or gradient.parameters
        return gradient

    def find_steady_state(
        self, path: Path | None, function: PythonFunction | None, *, has_block: bool
    ) -> None:
        """Choose the source of the steady state.

        A Python function takes precedence, then steady_state_model, and then the MATLAB file.
        """
        file = path and path.with_name(f"{path.stem}_steadystate.m")
        if function is not None:
            self.steady_state = PythonSteadyState(function, self._names)
            if has_block:
                self.notices.append(
                    f"steady_state_model is ignored, because {self.steady_state.name} gives the "
                    "steady state."
                )
        elif not (file and file.is_file()):
            return
        elif has_block:
            self.notices.append(
                f"{file.name} is ignored, because the file has a steady_state_model block. Dynare "
                "does the same."
            )
        elif self._project:
            self.steady_state = SteadyStateFile(self._project)
        else:
            raise ModelError(
                f"{file}: Dynare would run this MATLAB function to get the steady state, and it "
                f"can set parameters too. It is not run. {HOW_TO_ALLOW} {OR_IN_PYTHON}"
            )

    @property
    def may_read_variables(self) -> bool:
        """Whether MATLAB functions could look at what the file's own code has left."""
        code = (job.text for job in self._jobs())
        return bool(self._scripts and self._scripts.running) or "evalin" in "".join(code)

    def settle(self, workspace: Workspace, estimated: Sequence[EstimatedParameter]) -> set[str]:
        """Take note of the present values. Returns the parameters that a function sets."""
        starts = {row.name: row.prior_mean if row.start is None else row.start for row in estimated}
        known = workspace.parameters | workspace.initial
        amounts = starts | {name: value.amount for name, value in known.items()}
        calibration = np.array([amounts.get(name) for name in self._names["param"]], float)
        if self._project and self._scripts:
            self._project.adopt(self._scripts, self._jobs())
        if self.steady_state is None:
            return set()
        levels = np.array([amounts.get(name, 0.0) for name in self._levels()])
        if (tried := (calibration.tobytes(), levels.tobytes())) != self._tried:
            self.steady_state.examine(calibration, levels)
        self._tried = tried
        return set(self.steady_state.parameters[self.steady_state.sets])

    @property
    def origin(self) -> str:
        """What messages call the source of the steady state."""
        return self.steady_state.name if self.steady_state else "steady_state_model"

    def steady_state_rows(self, place: Place) -> tuple[list[str], list[Assignment]]:
        """The parameters that the function reads, and a steady_state_model block that calls it."""
        function = self.steady_state
        assert function is not None
        self.functions[function.name] = function
        reads, sets = (list(function.parameters[each]) for each in (function.reads, function.sets))
        call = symengine.Function(function.name)(*map(timed, [*reads, *self._levels()]))
        return reads, results([*function.variables, *reads, *sets], call, place)

    def find_matching_file(self, command: Command | None, observed: Sequence[str]) -> None:
        written = command and command.options.get("irf_matching_file")
        if not (command and written and self._project):
            return
        path = self._project.folders[0] / f"{str(written).removesuffix('.m')}.m"
        self._project.folders.append(path.parent)
        self.matching_file = MatchingFile(self._project, path.stem, observed)
        self.notices.append(
            f"{command.place}: in matching, {path.name} transforms the model's responses."
        )

    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(path for job in self._jobs() for path in job.files))

    def _jobs(self) -> list[Job]:
        functions = [*self.functions.values(), self.steady_state, self.matching_file]
        kinds = (Helper, SteadyStateFile, MatchingFile)
        return [function.job for function in functions if isinstance(function, kinds)]

    def fingerprint(self) -> str:
        """A comment for the model's text, so that saved work notices an edit to the code."""
        code = [path.read_bytes() for path in self.files()]
        if isinstance(self.steady_state, PythonSteadyState):
            code.append(self.steady_state.name.encode())
            with suppress(OSError, TypeError):
                code.append(inspect.getsource(self.steady_state.function).encode())
        return f"\n// Functions {hashlib.sha256(b''.join(code)).hexdigest()}\n" if code else ""

    def _levels(self) -> list[str]:
        kinds = ("varexo", "varexo_det", "var")
        return [name for kind in kinds for name in self._declared.names(kind)]


def results(names: Sequence[str], call: Expression, place: Place) -> list[Assignment]:
    """`[names] = call;` as plain assignments. The call comes first, since they may change it."""
    pick = symengine.Function(RESULT)
    rows = [Assignment(name, pick(timed(CALL), at), place) for at, name in enumerate(names)]
    return [Assignment(CALL, call, place), *rows]
