"""Go through a file's statements in order, up to the state at the command where values count."""

import math
from collections.abc import Iterator, Sequence

from dsge.errors import ModelError
from dsge.language.blocks.shocks import Shocks
from dsge.language.blocks.values import read_final_values, read_saved_values
from dsge.language.matlab import Matlab
from dsge.language.octave_code import OctaveCode
from dsge.language.scopes import DynareScope
from dsge.language.syntax.keywords import COMPUTING, REFUSED_BEFORE_COMPUTING
from dsge.language.syntax.statements import ASSIGNMENT, MATLAB, Statement, split_assignment
from dsge.language.syntax.text import Span
from dsge.language.workspace import UnknownValueError, Value, Workspace

_STATE_BLOCKS = (
    "shocks",
    "sigma_e",
    "initval",
    "endval",
    "load_params_and_steady_state",
    "homotopy_setup",
)
_FINDS_STEADY_STATE = ("steady", "check")


class Script:
    """`parameters`, `shocks` and the settings stop changing at `command`.

    That is `last` if it is given, and otherwise the first computation.
    """

    def __init__(
        self, workspace: Workspace, name: str, steady_parameters: set[str], last: Statement | None
    ) -> None:
        self._workspace, self._steady_parameters, self._last = workspace, steady_parameters, last
        self.shocks = Shocks(workspace)
        self.octave = OctaveCode(workspace, self.shocks, name)
        self.matlab = Matlab(workspace, self.octave)
        self.command: Statement | None = None
        self.skipped: list[str] = []
        self.late_changes: list[Span] = []
        self.parameters = workspace.parameters
        self._first_state: object = None
        self._homotopy: Statement | None = None
        # Once a command may or may not have run, so may all that follows it.
        self._uncertain_command: Span | None = None

    @property
    def changed_since_computing(self) -> bool:
        return self._first_state not in (None, self._state())

    def _state(self) -> object:
        return dict(self.parameters), dict(self._workspace.initial), self.shocks.moments

    def in_order(self, statements: Sequence[Statement]) -> Iterator[Statement]:
        """The statements to `run`, once Octave has dealt with the control flow that it may."""
        return self.octave.unrolled(statements, self._is_last)

    def _is_last(self, statement: Statement) -> bool:
        return statement is self._last if self._last else statement.keyword in COMPUTING

    def run(self, statement: Statement) -> None:
        keyword = statement.keyword
        if keyword == MATLAB:
            for value in self.matlab.read(statement.span):
                self._assign_in_matlab(value)
        elif keyword == ASSIGNMENT:
            self._assign(statement.span)
        elif self.command:
            if keyword in _STATE_BLOCKS:
                self.late_changes.append(statement.span)
            self.skipped.append(keyword)
        elif keyword in REFUSED_BEFORE_COMPUTING:
            raise statement.span.error(f"{keyword} {REFUSED_BEFORE_COMPUTING[keyword]}.")
        elif keyword in _STATE_BLOCKS:
            self._read_block(statement)
        elif keyword in (*COMPUTING, *_FINDS_STEADY_STATE):
            self._read_command(statement)
        elif keyword == "unit_root_vars":
            self._workspace.settings.check_steady_state = False
        else:
            self.skipped.append(keyword)

    def _condition(self) -> str | None:
        """The reason why the present statement might not be executed, if there is one."""
        if self.matlab.open_blocks:
            opening = self.matlab.open_blocks[-1]
            return f"is inside MATLAB's '{opening.excerpt}' of line {opening.place.line}"
        if self._uncertain_command and not self.command:
            line = self._uncertain_command.place.line
            return f"follows the command of line {line}, which MATLAB may or may not run"
        return None

    def _assign_in_matlab(self, value: Value) -> None:
        """Dynare misses an assignment that comes before the declaration, or after MATLAB code."""
        workspace, name = self._workspace, value.name.text
        if self.command or workspace.declared.kinds.get(name) != "parameters":
            return
        if name in self.parameters or value.data is not None:
            if workspace.octave or self.matlab.has_computed:  # A notice names the difference.
                return
            problem = (
                f"{value.name.place}: Dynare treats this line as MATLAB code, and would not give "
                f"'{name}' its new value."
            )
            value = Value(value.name, problem=problem)
        workspace.set_parameter(value)

    def _assign(self, span: Span) -> None:
        workspace = self._workspace
        if span.match(r"\w+\.(?:prior|options|subsamples)\b.*"):
            self.skipped.append("prior")
            return
        if span.text in workspace.matlab:  # a bare name only prints its value
            return
        try:
            name, formula = split_assignment(span)
            workspace.declared.require(name, "parameters")
        except ModelError:
            if not self.command:
                raise
            self.matlab.skipped.append(span)
            return
        value = self._value(name, formula)
        workspace.set_parameter(value)
        workspace.put(value)
        if self.command:
            self.late_changes.append(span)

    def _value(self, name: Span, span: Span) -> Value:
        workspace = self._workspace
        if condition := self._condition():
            problem = f"{name.place}: this assignment {condition}. {workspace.remedy}"
            return Value(name, problem=problem)
        try:
            formula = DynareScope(workspace).settled(span)
        except ModelError as error:
            if not self.command:
                if not isinstance(error, UnknownValueError):
                    raise
                self.matlab.refuse_hidden_changes(span)
            return Value(name, problem=str(error))
        value = workspace.define(name, formula)
        if math.isnan(value.amount):
            return Value(name, problem=f"{span.place}: '{span.excerpt}' is not a real number.")
        return value

    def _read_block(self, block: Statement) -> None:
        if condition := self._condition():
            raise block.span.error(
                f"This {block.keyword} block {condition}. {self._workspace.remedy} Or use @#if."
            )
        try:
            if block.keyword == "shocks":
                self.shocks.read(block)
            elif block.keyword == "sigma_e":
                self.shocks.read_matrix(block)
            elif block.keyword == "load_params_and_steady_state":
                read_saved_values(block, self._workspace)
            elif block.keyword == "homotopy_setup":
                self._homotopy = block
            elif "learnt_in" not in block.options:
                self._read_initial_values(block)
        except UnknownValueError as error:
            raise ModelError(
                f"{error} The {block.keyword} block of line {block.span.place.line} needs that "
                "value: assign it before the block, as a number or a formula."
            ) from None

    def _read_initial_values(self, block: Statement) -> None:
        """Dynare linearizes around endval where there is one, so it is read like initval."""
        workspace = self._workspace
        for row in block.rows:
            name, formula = split_assignment(row)
            workspace.declared.require(name, "var", "varexo", "varexo_det")
            value = workspace.define(name, DynareScope(workspace).expression(formula))
            workspace.initial[name.text] = value
            workspace.set_by_steady_state.discard(name.text)

    def _read_command(self, command: Statement) -> None:
        options, settings, workspace = command.options, self._workspace.settings, self._workspace
        if "partial_information" in options:
            raise command.span.error(
                "partial_information is not supported. For decisions taken before a shock is seen, "
                "use EXPECTATION(-1)(...) or the equation tags 'decides' and 'before'."
            )
        if options.keys() & {"nocheck", "diffuse_filter"}:
            settings.check_steady_state = False
        if "qz_criterium" in options:
            settings.root_limit = DynareScope(workspace).constant(options["qz_criterium"])
        if command.keyword == "steady" and self._homotopy:
            read_final_values(self._homotopy, workspace)
        if command.keyword in COMPUTING:
            settings.loglinear |= "loglinear" in options
            is_done_here = command.keyword in ("stoch_simul", "method_of_moments")
            if not is_done_here and command is not self._last:
                self.skipped.append(command.keyword)
            if not self._is_last(command):
                self.matlab.has_computed = True
                self._first_state = self._first_state or self._state()
            elif self.matlab.open_blocks:
                self._uncertain_command = self._uncertain_command or command.span
            else:
                self.command, self.parameters = command, dict(self.parameters)
                self.matlab.can_matter = False
                self.octave.stop(command.span)
        is_certain = not (self.matlab.open_blocks or self.command)
        workspace.after_command(command.keyword, self._steady_parameters, is_certain=is_certain)
