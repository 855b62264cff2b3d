"""Hand a file's MATLAB code to Octave, and take back all that it changes.

The code runs in the state that Dynare would give it. m/irfmatch_script.m is the other side.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dsge.language.blocks.shocks import Shocks
from dsge.language.data.values import Data, is_numeric
from dsge.language.scopes import NAMES, names_in_code
from dsge.language.syntax.functions import number
from dsge.language.syntax.keywords import CLOSES, COMPUTING, OPENS, WRITES_FILES, words
from dsge.language.syntax.statements import ASSIGNMENT, MATLAB, Statement
from dsge.language.syntax.text import NAME, Span
from dsge.language.workspace import UnknownValueError, Value, Workspace
from dsge.octave import OctaveError
from dsge.octave.values import pack

_State = dict[str, Any]

_RESULT = "irfmatch_result_"
# Before Dynare 4.6, names were the rows of a matrix of letters.
_PADDED_NAMES = re.compile(r"M_\.\w+_names\s*\([^()]*,\s*:\s*\)")
_SOLVES = {"steady", "check", *COMPUTING}
_KINDS = {"param": "parameters", "endo": "var", "exo": "varexo"}
_VECTORS = {"param": "M_.params", "endo": "oo_.steady_state", "exo": "oo_.exo_steady_state"}
_UNSUPPORTED = {"M_.H", "M_.endo_names", "M_.exo_names", "M_.param_names", "M_.matched_irfs"}
_UNSUPPORTED |= {
    f"options_.{name}"
    for name in words(
        """partial_information steadystate_flag logged_steady_state ramsey_policy
        discretionary_policy ACES_solver"""
    )
}


class OctaveCode:
    """It does nothing unless the workspace has an Octave, and nothing after `stop`."""

    def __init__(self, workspace: Workspace, shocks: Shocks, name: str) -> None:
        self._workspace, self._shocks, self._name = workspace, shocks, name
        self._octave = workspace.octave
        self._names = {key: workspace.declared.names(kind) for key, kind in _KINDS.items()}
        self._shared: dict[str, tuple[Value, bytes]] = {}  # what Octave holds too
        self._given: _State = {}
        self._named: set[str] = set()
        self.ran: list[Span] = []
        workspace.ask_octave = self._evaluate if self._octave else None

    def stop(self, command: Span) -> None:
        if self._octave:
            self._octave = self._workspace.ask_octave = None
            self._workspace.remedy = f"Octave runs no code after line {command.place.line}."

    def run(self, statement: Span) -> bool:
        """Whether Octave ran it. If not, the workspace's `remedy` says why."""
        states = self._states(statement, f"{statement.text};")
        for state in states:
            self._absorb(state, statement)
        return bool(states)

    def notice_failure(self, code: Span) -> None:
        if self._octave:
            notice = f"{code.place}: '{code.excerpt}' is skipped. {self._workspace.remedy}"
            self._workspace.notices.append(notice)

    def update(self, start: Span) -> None:
        """Bring Octave's variables up to date, for the functions that the model calls."""
        if self._octave:
            self._states(start, "")

    def files(self) -> list[Path]:
        """The user's scripts and functions that the code has named."""
        named = (self._workspace.arrays.files.function(name) for name in sorted(self._named))
        return list(filter(None, named))

    def unrolled(
        self, statements: Sequence[Statement], is_last: Callable[[Statement], bool]
    ) -> Iterator[Statement]:
        """Let Octave run each `if`, loop or the like, and yield the rest of the statements.

        A Dynare statement inside is yielded if Octave reached it, with the values of that moment.
        """
        block: list[Statement] = []
        depth = 0
        for statement in statements:
            first = _first_words(statement)
            if not block and not (self._octave and OPENS.intersection(first)):
                yield statement
                continue
            block.append(statement)
            depth += sum((word in OPENS) - (word in CLOSES) for word in first)
            if depth <= 0 or statement is statements[-1]:
                yield from self._unroll(block, is_last)
                block, depth = [], 0

    def _unroll(
        self, block: list[Statement], is_last: Callable[[Statement], bool]
    ) -> Iterator[Statement]:
        lines = [self._line(each, at, is_last(each)) for at, each in enumerate(block)]
        solves = any(each.keyword in _SOLVES and not is_last(each) for each in block)
        end = next((at for at, each in enumerate(block) if is_last(each)), len(block))
        writes = WRITES_FILES & names_in_code(" ".join(lines[:end]))
        states = self._states(block[0].span, "\n".join(lines), solves=solves, writes=bool(writes))
        if not states:
            self.notice_failure(block[0].span)
            yield from block
        for state in states:
            self._absorb(state, block[0].span)
            if state["at"].size:
                yield block[int(state["at"].item())]

    def _line(self, statement: Statement, at: int, is_last: bool) -> str:
        text = statement.span.text
        if statement.keyword == MATLAB:
            return text
        if statement.keyword != ASSIGNMENT:
            return f"irfmatch_script({at}, {int(statement.keyword in _SOLVES)}, {int(is_last)});"

        def in_struct(found: re.Match[str]) -> str:
            for key, names in self._names.items():
                if found["name"] in names:
                    return f"{_VECTORS[key]}({names.index(found['name']) + 1})"
            return "log" if found["name"] == "ln" else found[0]

        name = re.findall(NAME, text)[0]
        code = NAMES.sub(in_struct, text).replace("\n", " ")
        return f"{code}; {name} = {NAMES.sub(in_struct, name)};"

    def _evaluate(self, span: Span, code: str) -> Data:
        states = self._states(span, f"{_RESULT} = ({code});".replace("\n", " "))
        if not states:
            raise UnknownValueError(
                f"{span.place}: '{span.excerpt}' has no value. {self._workspace.remedy}"
            )
        result = states[0]["variables"].pop(_RESULT)
        self._absorb(states[0], span)
        return result

    def _states(
        self, start: Span, code: str, *, solves: bool = False, writes: bool | None = None
    ) -> list[_State]:
        """Run the code, and return the state at each Dynare statement it reaches and at its end."""
        workspace = self._workspace
        if not self._octave:
            return []
        if writes is None:
            writes = bool(WRITES_FILES & names_in_code(code))
        if writes and (solves or workspace.set_by_steady_state):
            workspace.remedy = "It would save a state in which Dynare's results are missing."
            return []
        if not self._octave.running:
            self._shared.clear()
        what = f"{start.place}: '{start.excerpt}'"
        for padded in (False, True) if _PADDED_NAMES.search(code) else (False,):
            state = self._state(start if code else None) | {"padded": padded}
            try:
                states = self._octave.call("irfmatch_script", code, state, what=what)[0]
            except OctaveError as error:
                # The code may have changed variables before it failed, so they are sent again.
                self._shared = {
                    key: each for key, each in self._shared.items() if each[0].is_opaque
                }
                workspace.remedy = (
                    f"It {' '.join(str(error).removeprefix(what).split()).rstrip('.')}."
                )
                continue
            self.ran += [start] if code else []
            self._named |= names_in_code(code)
            return list(states.flat)
        return []

    def _state(self, code: Span | None) -> _State:
        workspace, amounts = self._workspace, self._amounts(code)
        changed = {
            name: value
            for name, value in workspace.matlab.items()
            if self._shared.get(name, (None,))[0] is not value
        }
        self._shared |= {name: (value, _packed(value.as_data)) for name, value in changed.items()}
        known = {name: value.as_data for name, value in changed.items() if not value.problem}
        self._given = {**amounts, "Sigma_e": self._shocks.matrix()}
        return {
            **self._given,
            "name": self._name,
            "lists": {key: list(names) for key, names in self._names.items()},
            "names": list(known),
            "values": list(known.values()),
            "unknown": [name for name in changed.keys() - known if not changed[name].is_opaque],
            "is_unsolved": bool(np.isnan(amounts["endo"]).any()),
        }

    def _amounts(self, code: Span | None) -> dict[str, np.ndarray]:
        workspace = self._workspace
        values = workspace.parameters | workspace.initial
        amounts = {name: value.amount for name, value in values.items()}
        amounts |= dict.fromkeys(workspace.set_by_steady_state, math.nan)
        if code:
            with suppress(UnknownValueError):
                names = (replace(code, text=name) for name in workspace.set_by_steady_state)
                amounts |= {name.text: workspace.computed(name) for name in names}
        return {
            key: np.array(
                [amounts.get(name, math.nan if key == "param" else 0.0) for name in names]
            )
            for key, names in self._names.items()
        }

    def _absorb(self, state: _State, span: Span) -> None:
        workspace = self._workspace
        if refused := _UNSUPPORTED.intersection(state["changed"].flat):
            raise span.error(
                f"'{span.excerpt}' changes {min(refused)}, which is not supported. Use Dynare's "
                "own statement for it."
            )
        workspace.arrays.files.folder = Path(state["folder"])
        self._absorb_struct(state["variables"], span, "")
        for key, names in self._names.items():
            old, new = self._given[key], _real(state[key], len(names), _VECTORS[key], span)
            for at in (
                np.flatnonzero((old != new) & ~(np.isnan(old) & np.isnan(new))) if new.size else ()
            ):
                name = replace(span, text=names[at])
                value = workspace.define(name, number(float(new[at])))
                if math.isnan(value.amount):
                    value = Value(
                        name, problem=f"{span.place}: after this code, '{name.text}' is NaN."
                    )
                if key == "param":
                    workspace.set_parameter(value)
                else:
                    workspace.initial[name.text] = value
            self._given[key] = new if new.size else old
        covariance = _real(state["Sigma_e"], len(self._names["exo"]) ** 2, "M_.Sigma_e", span)
        if covariance.size:
            new = covariance.reshape(self._given["Sigma_e"].shape)
            self._shocks.change(self._given["Sigma_e"], new, span)
            self._given["Sigma_e"] = new
        for option, data in state["options"].items():
            workspace.set_option(replace(span, text=option), data)

    def _absorb_struct(self, fields: dict[str, Data], span: Span, prefix: str) -> None:
        workspace = self._workspace
        for key, data in fields.items():
            name, is_struct = prefix + key, isinstance(data, dict)
            if not re.fullmatch(NAME, key):
                continue
            own = {} if is_struct else data
            if self._shared.get(name) != (workspace.matlab.get(name), _packed(own)):
                workspace.store(replace(span, text=name), own)
                self._shared[name] = workspace.matlab[name], _packed(own)
            if is_struct:
                self._absorb_struct(data, span, f"{name}.")


def _first_words(statement: Statement) -> list[str]:
    parts = statement.span.split("[;,]") if statement.keyword == MATLAB else []
    return [word for part in parts for word in re.findall(rf"^{NAME}", part.text)]


def _packed(data: Data) -> bytes:
    return pack(data.astype(float) if is_numeric(data) else data).tobytes()


def _real(data: Data, size: int, name: str, span: Span) -> np.ndarray:
    """Return a field as a flat array, which is empty if the code has no such field."""
    if not is_numeric(data) or data.size not in (0, size):
        raise span.error(f"After '{span.excerpt}', {name} does not hold {size} real number(s).")
    return data.astype(float).ravel(order="F")
