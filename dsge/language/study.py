"""The statements that describe an estimation: observables, free parameters and targets."""

from dataclasses import replace

from dsge.language.blocks.estimated import EstimatedParameters
from dsge.language.blocks.matched_irfs import MatchedIrfs
from dsge.language.commands import ESTIMATING
from dsge.language.scopes import DynareScope
from dsge.language.source import Assignment, EstimatedParameter, Expression, timed
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import NAME, Span
from dsge.language.workspace import UnknownValueError, Workspace
from dsge.octave import HOW_TO_ALLOW

_CHANGES_MATCHING = {
    "relative_irf": "rescales the responses, which is not supported. Give the responses to "
    "one-standard-deviation shocks",
}


class _TrendScope(DynareScope):
    """Dynare evaluates a trend during the estimation, at the parameters' values of that moment."""

    def lookup(self, name: Span, index: int | None) -> Expression:
        if index is None and self.workspace.declared.kinds.get(name.text) == "parameters":
            return timed(name.text)
        return super().lookup(name, index)


class Study:
    """Collects those statements up to the estimating `command`, which may follow other commands."""

    def __init__(self, workspace: Workspace, command: Statement | None) -> None:
        self._workspace, self._command = workspace, command
        self._estimated_before: set[str] = set()
        self.trends: dict[str, Assignment] = {}
        self._estimated = EstimatedParameters(workspace)
        self._is_complete = False
        self.matched = MatchedIrfs(workspace)
        self.observed: dict[str, None] = {}
        self._refusals: dict[str, str] = {}  # by the kind of block, which `overwrite` clears
        estimated_blocks = (f"estimated_params{end}" for end in ("", "_init", "_bounds", "_remove"))
        self._readers = {
            "varobs": self._read_observed,
            "observation_trends": self._read_trends,
            "matched_irfs": self.matched.read_responses,
            "matched_irfs_weights": self.matched.read_weights,
            **dict.fromkeys(estimated_blocks, self._estimated.read),
        }

    @property
    def refusal(self) -> str | None:
        return next(iter([*self._refusals.values(), *self._estimated.unknown.values()]), None)

    def read(self, statement: Statement, *, is_conditional: bool) -> bool:
        """Whether the statement was dealt with."""
        keyword, place = statement.keyword, statement.span.place
        if self._is_complete:
            return False
        if statement is self._command:
            self._complete(statement)
        elif keyword in ESTIMATING:
            self._estimated_before |= self._estimated.entries.keys()
        if keyword not in self._readers:
            return False
        if is_conditional:
            reason = (
                f"{place}: {keyword} is inside MATLAB control flow, which is not run. Use @#if."
            )
            self._refusals.setdefault("conditional", reason)
            self._workspace.notices.append(reason)
            return True
        if "overwrite" in statement.options:
            self._refusals.pop(keyword, None)
        try:
            self._readers[keyword](statement)
        except UnknownValueError as error:
            self._refusals.setdefault(keyword, f"{error} {keyword} needs that value.")
        return True

    def _complete(self, command: Statement) -> None:
        self._is_complete, place = True, command.span.place
        for option in sorted(command.options.keys() & _CHANGES_MATCHING.keys()):
            self._refusals[option] = f"{place}: {option} {_CHANGES_MATCHING[option]}."
        if "irf_matching_file" in command.options and not self._workspace.octave:
            self._refusals["irf_matching_file"] = (
                f"{place}: the irf_matching_file {command.options['irf_matching_file'].excerpt} "
                f"transforms the model's responses in MATLAB, and is not run. {HOW_TO_ALLOW}"
            )
        if held := sorted(self._estimated_before - self._estimated.entries.keys()):
            self._workspace.notices.append(
                f"{place}: an earlier command estimates {', '.join(held)}, and Dynare would keep "
                "those estimates here. That command is not run, so the calibrated values are used."
            )

    def estimated(self, calibrated: dict[str, float]) -> tuple[EstimatedParameter, ...]:
        """Under use_calibration, what estimated_params_init leaves out starts as calibrated."""
        block = self._estimated
        starts = calibrated if block.use_calibration else {}
        return tuple(
            entry
            if name in block.initialized
            else replace(entry, start=starts.get(name, entry.start))
            for name, entry in block.entries.items()
        )

    def _read_trends(self, block: Statement) -> None:
        self.trends.clear()
        for row in block.rows:
            parts = row.match(rf"({NAME})\s*(\(.*\))")
            if not parts:
                raise row.error(f"Cannot read '{row.excerpt}'. Expected VARIABLE (SLOPE);")
            name = self._workspace.declared.require(parts[0], "var")
            slope = _TrendScope(self._workspace).expression(parts[1])
            self.trends[name] = Assignment(name, slope, row.place)

    def _read_observed(self, statement: Statement) -> None:
        for name in statement.rest.items():
            self.observed[self._workspace.declared.require(name, "var")] = None
