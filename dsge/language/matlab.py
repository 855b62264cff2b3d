"""Lines of MATLAB, of which data and arithmetic are read.

The rest goes to Octave if the user allows it, and is otherwise skipped or refused.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from dsge.errors import ModelError
from dsge.language.data.formulas import matrix_rows
from dsge.language.data.values import is_numeric, is_plain
from dsge.language.octave_code import OctaveCode
from dsge.language.scopes import MatlabScope, names_in_code
from dsge.language.syntax.functions import FUNCTIONS
from dsge.language.syntax.keywords import (
    BRANCHES,
    CLOSES,
    HARMLESS_CALLS,
    KEYWORDS,
    LASTING_CALLS,
    OPENS,
)
from dsge.language.syntax.statements import EQUALS
from dsge.language.syntax.text import NAME, QUOTED, Span, read_text
from dsge.language.workspace import DYNARE_STRUCTS, Value, Workspace
from dsge.octave import HOW_TO_ALLOW
from irfcore.errors import did_you_mean

_MOST_FOLLOWED_ELEMENTS = 1000
_SETS_VALUES = r"\b(?:set_param_value|set_shock_\w+)\s*\("
_CHANGES_ANYTHING = re.compile(rf"{_SETS_VALUES}|\b(?:eval|evalc|evalin|assignin)\s*\(")
_CHANGES_MODEL = re.compile(rf"{_SETS_VALUES}|M_\.(?:params|Sigma_e)\b[^=;]*{EQUALS}")
_ANSWER_FIELDS = re.compile(
    r"M_\b(?!\.(?:[df]name|\w+_(?:tex|long))\b)"
    r"|oo_\b(?!\.(?!(?:exo_(?:det_)?)?steady_state))"
    r"|options_\b(?!\.(?!loglinear|logged_steady_state|qz_criterium|partial_information|linear\b"
    r"|ACES_solver|steadystate_flag|steadystate\.nocheck|ramsey_policy|discretionary_policy))"
)
_UNDERSTOOD_FIELDS = ("qz_criterium", "loglinear", "steadystate.nocheck")


def _called_after(keyword: str, rest: Span) -> str | None:
    """The command in `else load x` or `if (a > 1) load x`."""
    parts = rest.split(r"(?<=[\w)])\s+(?=[A-Za-z_])")
    commands = parts if keyword in ("else", "try", "otherwise") else parts[1:]
    command = commands[0].match(rf"({NAME}).*") if commands else None
    return command[0].text if command else None


class Matlab:
    """Follows MATLAB's control flow and assignments, to track which values are unknown.

    Code `can_matter` up to the command at which the values are taken. Once the file `has_computed`
    something, unknown code mostly displays those results, so it gets a notice and is not refused.
    """

    def __init__(self, workspace: Workspace, octave: OctaveCode) -> None:
        self._workspace, self._octave = workspace, octave
        self.can_matter, self.has_computed = True, False
        self.open_blocks: list[Span] = []
        self.skipped: list[Span] = []

    def read(self, line: Span) -> Iterator[Value]:
        """Yields what each statement has given a plain name."""
        values = self._workspace.matlab
        for statement in line.split("[;,]"):
            names = names_in_code(statement.text) if statement.split(EQUALS)[1:] else set()
            before = {name: values.get(name) for name in names}
            if statement.text and not self._is_understood(statement):
                self.skipped.append(statement)
            yield from (values[name] for name in names if values.get(name) is not before[name])

    def _is_understood(self, statement: Span) -> bool:
        if statement.text.startswith("#"):  # Octave's comments
            return False
        parts = statement.match(rf"({NAME})(.*)")
        word = parts[0].text if parts else ""
        if parts and word in OPENS | BRANCHES | CLOSES:
            self.refuse_hidden_changes(statement)
            self._control(word, statement, parts[1])
            return False
        *targets, source = statement.split(EQUALS)
        if not targets and self._is_harmless(statement, word):
            return self._skip(statement, word)
        try:
            cause = None if self._evaluate(statement, word, targets, source) else ""
        except ModelError as error:
            cause = str(error)
        if cause is None or (not self.open_blocks and self._octave.run(statement)):
            return True
        cause = cause.replace(HOW_TO_ALLOW, self._workspace.remedy)
        if not self.open_blocks:
            self._octave.notice_failure(statement)
        self._pass_over(statement, word, targets, cause)
        return False

    def _skip(self, statement: Span, word: str) -> bool:
        self.refuse_hidden_changes(statement)
        lasts = word in LASTING_CALLS or statement.match(rf"clear(?:\s+(?!all\b|global\b){NAME})+")
        is_run = bool(lasts) and not self.open_blocks and self._octave.run(statement)
        if not is_run:
            arrays = self._workspace.arrays
            arrays.follow(word, statement, MatlabScope(self._workspace))
            if word == "cd" and self.open_blocks:
                arrays.files.folder = None
        return is_run

    def _evaluate(self, statement: Span, word: str, targets: list[Span], source: Span) -> bool:
        """Whether the statement is of a kind that needs no MATLAB."""
        workspace, scope = self._workspace, MatlabScope(self._workspace)
        if word == "set_param_value" and not targets:
            return self._set_parameter(statement, scope)
        if self.open_blocks or len(targets) > 1:
            return False
        if word == "load" and not targets:
            loaded = workspace.arrays.loaded(statement, scope)
            if self.can_matter and loaded.keys() & DYNARE_STRUCTS:
                return False
            if is_plain(loaded) or not self._octave.run(statement):
                for name in (name for name in loaded if name not in DYNARE_STRUCTS):
                    workspace.store(replace(statement, text=name), loaded[name])
            return True
        if targets and word == "options_" and self.can_matter:
            field = targets[0].match(rf"options_\.({NAME}|steadystate\.nocheck)")
            if field and (
                field[0].text in _UNDERSTOOD_FIELDS or not _ANSWER_FIELDS.match(statement.text)
            ):
                workspace.set_option(field[0], workspace.arrays.evaluate(source, scope))
                return True
        if not targets or word in DYNARE_STRUCTS:
            return False
        self._assign(statement, targets[0], source, scope)
        return True

    def _assign(self, statement: Span, target: Span, source: Span, scope: MatlabScope) -> None:
        workspace, is_name = self._workspace, target.match(rf"{NAME}(?:\.{NAME})*")
        if is_name and not source.text.startswith("["):
            with suppress(ModelError):
                return workspace.put(workspace.define(target, scope.formula(source)))
        name, data = workspace.arrays.assignment(target, source, scope)
        if not is_plain(data) and self._octave.run(statement):
            return None
        if target.text.startswith("["):
            self._forget(target, "")
        workspace.store(name, data)
        if scope.froze and not (is_name and self._keep_formulas(name, source, scope)):
            scope.notice_frozen(source)
        return None

    def _keep_formulas(self, name: Span, source: Span, scope: MatlabScope) -> bool:
        """The entries of a matrix that is written out can follow their parameters."""
        workspace, value = self._workspace, self._workspace.matlab[name.text]
        inside = source.match(r"\[([^\[\]]*)\]('?)")
        if (
            not inside
            or not is_numeric(value.as_data)
            or value.as_data.size > _MOST_FOLLOWED_ELEMENTS
        ):
            return False
        rows = matrix_rows(inside[0])
        by_columns = rows if inside[1].text else zip(*rows, strict=False)
        try:
            formulas = [scope.formula(entry) for column in by_columns for entry in column]
        except ModelError:
            return False
        entries = [workspace.define(name, formula) for formula in formulas]
        symbols = tuple(entry.symbol for entry in entries)
        workspace.put(replace(value, elements=symbols, follows=True) if entries[1:] else entries[0])
        return True

    def _set_parameter(self, statement: Span, scope: MatlabScope) -> bool:
        workspace = self._workspace
        inside = statement.match(r"set_param_value\s*\((.*)\)")
        arguments = inside[0].split(",") if inside else []
        if len(arguments) != 2 or (self.open_blocks and not arguments[0].match(QUOTED)):
            return False
        text = workspace.arrays.evaluate(arguments[0], scope)
        name = replace(arguments[0], text=str(text))
        workspace.declared.require(name, "parameters")
        if self.open_blocks:
            self.refuse_hidden_changes(arguments[1])
            opening = self.open_blocks[-1]
            problem = f"is inside MATLAB's '{opening.excerpt}' of line {opening.place.line}"
            value = Value(name, problem=f"{name.place}: this {problem}. {workspace.remedy}")
        else:
            value = workspace.define(name, scope.expression(arguments[1]))
        workspace.set_parameter(value)
        workspace.put(value)
        return True

    def _pass_over(self, statement: Span, word: str, targets: list[Span], cause: str) -> None:
        """Refuse a statement that was not run, or else forget what it may have changed."""
        workspace = self._workspace
        targets = targets or statement.match(r"(.*)(?:\+\+|--)") or []  # Octave's a++
        is_needed = self.can_matter and (word == "set_param_value" or not self.has_computed)
        if cause and is_needed and not targets:
            raise ModelError(cause)
        self.refuse_hidden_changes(statement)
        for target in targets:
            self._forget(target, cause)
        if not targets:
            self._refuse(statement, word)
            workspace.unread_code = statement

    def _is_harmless(self, statement: Span, word: str) -> bool:
        """Whether a statement that assigns nothing only prints, plots or the like."""
        shown = {*self._workspace.matlab, *FUNCTIONS, *DYNARE_STRUCTS}
        if statement.text.endswith(("++", "--")) or self._changes_unseen(statement):
            return False
        if not word:
            return not statement.text.startswith("!") and shown >= names_in_code(statement.text)
        if statement.match(r"(?:std|corr)\s*\([\w\s,]*\)\.(?:prior|options)\b.*"):
            return True
        files = self._workspace.arrays.files
        return word in shown or (word in HARMLESS_CALLS and not files.function(word))

    def _control(self, word: str, statement: Span, rest: Span) -> None:
        if word in OPENS:
            self.open_blocks.append(statement)
        elif word in CLOSES and self.open_blocks:
            self.open_blocks.pop()
        # A statement can follow on the same line with no comma, as in `if (a > 1) b = 2`.
        target, *sources = rest.split(EQUALS)
        if sources and target.text:
            self._forget(target.items()[-1], "")
        elif word in ("for", "parfor") and (counter := rest.match(rf"\(\s*({NAME}).*")):
            self._forget(counter[0], "")
        elif (call := _called_after(word, rest)) and call not in HARMLESS_CALLS:
            self._refuse(statement, "")

    def _forget(self, target: Span, cause: str) -> None:
        """Mark all that an assignment may have changed as unknown."""
        workspace, several = self._workspace, target.match(r"\[(.*)\]")
        for item in several[0].items() if several else [target]:
            is_result = self.has_computed and not item.text.startswith("M_.")
            if self.can_matter and _ANSWER_FIELDS.match(item.text) and not is_result:
                raise item.error(
                    f"This assignment to {item.excerpt} could change the answer, and MATLAB code "
                    "is not run. Use a parameter assignment, the shocks or initval block, or an "
                    f"option of the command. {workspace.remedy}"
                )
            parts = item.match(rf"({NAME}(?:\.{NAME})*).*")
            if parts and parts[0].text.partition(".")[0] not in DYNARE_STRUCTS:
                name = parts[0]
                unrun = f"'{name.text}' is set by MATLAB code, which is not run"
                workspace.put(
                    Value(name, problem=cause or f"{name.place}: {unrun}. {workspace.remedy}")
                )
            elif self.can_matter and (field := item.match(rf"options_\.({NAME})")):
                workspace.set_option(field[0], None)

    def refuse_hidden_changes(self, statement: Span) -> None:
        if self._changes_unseen(statement):
            self._refuse(statement, "")

    def _changes_unseen(self, statement: Span) -> bool:
        code = re.sub(QUOTED, "''", statement.text)
        if not self.can_matter:
            return False
        return bool(_CHANGES_ANYTHING.search(code)) or any(
            map(self._edits_model, names_in_code(code))
        )

    def _edits_model(self, function: str) -> bool:
        """Whether the user's function of this name reaches into Dynare's global variables."""
        path = self._workspace.arrays.files.function(function)
        pattern = r"(?m)^[^%\n]*(\bglobal\b.*\b(M_|options_)|\bset_param_value|\bassignin)"
        return bool(path and re.search(pattern, read_text(path)))

    def _refuse(self, statement: Span, word: str) -> None:
        """Refuse code that is not run and may change anything, unless a notice is enough."""
        workspace = self._workspace
        if not self.can_matter:
            return
        if self.has_computed and not _CHANGES_MODEL.search(statement.text):
            workspace.notices.append(
                f"{statement.place}: '{statement.excerpt}' is MATLAB code, which is not run. It "
                f"is assumed not to change the parameters and shocks. {workspace.remedy}"
            )
            return
        if not re.match(r"[A-Za-z_!\[]", statement.text):
            raise statement.error(
                f"Unexpected '{statement.excerpt}' outside any block. Comments start with // or %."
            )
        known = [*KEYWORDS, *workspace.declared.kinds]
        is_real = word in ("", "load", "run", *known) or workspace.arrays.files.function(word)
        raise statement.error(
            f"'{statement.excerpt}' is MATLAB code, which is not run, and it could change the "
            f"parameters or shocks. {workspace.remedy} Or write its values as plain assignments, "
            f"such as alpha = 0.3. {'' if is_real else did_you_mean(word, known)}".strip()
        )
