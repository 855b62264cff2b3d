"""Lines of MATLAB. None is run: plain arithmetic is read, and the rest is skipped or refused."""

import re
from contextlib import suppress
from pathlib import Path

from dsge.errors import ModelError
from dsge.language.syntax.functions import FUNCTIONS
from dsge.language.syntax.keywords import HARMLESS_CALLS, KEYWORDS
from dsge.language.syntax.text import NAME, QUOTED, Span, read_text
from dsge.language.workspace import MatlabScope, Value, Workspace
from irfcore.errors import did_you_mean

_OPENS = {"if", "for", "parfor", "while", "switch", "try", "function", "unwind_protect"}
_BRANCHES = {"else", "elseif", "case", "otherwise", "catch", "unwind_protect_cleanup"}
_CLOSES = {"end", "end_try_catch", "end_unwind_protect", *(f"end{word}" for word in _OPENS)}
_EQUALS = r"(?<![=<>~!])=(?!=)"

_CHANGES_ANYTHING = re.compile(
    r"\b(?:set_param_value|set_shock_\w+|eval|evalc|evalin|assignin)\s*\("
)
_ANSWER_FIELDS = re.compile(
    r"M_\b(?!\.(?:[df]name|\w+_(?:tex|long))\b)"
    r"|oo_\b(?!\.(?!(?:exo_(?:det_)?)?steady_state))"
    r"|options_\b(?!\.(?!loglinear|logged_steady_state|qz_criterium|partial_information|linear\b"
    r"|ACES_solver|steadystate_flag|steadystate\.nocheck|ramsey_policy|discretionary_policy))"
)


def matrix_rows(inside: Span) -> list[list[Span]]:
    """The entries between a matrix's brackets. As in MATLAB, `1 -2` is two and `1 - 2` is one."""
    separator = r",|(?<=[\w.)])\s+(?=[-+]?[\w.(])(?!\.[*/^])"
    rows = [
        [entry for entry in row.split(separator) if entry.text] for row in inside.split("[;\n]")
    ]
    return [row for row in rows if row]


def _called_after(keyword: str, rest: Span) -> str | None:
    """The command in `else load x` or `if (a > 1) load x`."""
    parts = rest.split(r"(?<=[\w)])\s+(?=[A-Za-z_])")
    commands = parts if keyword in ("else", "try", "otherwise") else parts[1:]
    command = commands[0].match(rf"({NAME}).*") if commands else None
    return command[0].text if command else None


class Matlab:
    """Follows MATLAB's control flow and assignments far enough to know what we do not know."""

    def __init__(self, workspace: Workspace, folder: Path) -> None:
        self._workspace, self._folder = workspace, folder
        self.open_blocks: list[Span] = []
        self.skipped: list[Span] = []

    def read(self, line: Span, *, can_matter: bool) -> None:
        """`can_matter` is false after the first computing command."""
        for statement in line.split("[;,]"):
            if statement.text and not self._is_understood(statement, can_matter):
                self.skipped.append(statement)

    def _is_understood(self, statement: Span, can_matter: bool) -> bool:
        if statement.text.startswith("#"):  # Octave's comments
            return False
        if can_matter:
            self.refuse_hidden_changes(statement)
        parts = statement.match(rf"({NAME})(.*)")
        word = parts[0].text if parts else ""
        if parts and word in _OPENS | _BRANCHES | _CLOSES:
            self._control(word, statement, parts[1], can_matter)
            return False
        *targets, source = statement.split(_EQUALS)
        if len(targets) == 1:
            return self._assign(targets[0], source, can_matter)
        # Octave's a = b = 1, a++
        if targets := targets or statement.match(r"(.*)(?:\+\+|--)") or []:
            for target in targets:
                self._forget(target, can_matter)
            return False
        if not self._is_harmless(statement, word):
            if can_matter:
                raise self._refusal(statement, word)
            self._workspace.unread_code = statement
        return False

    def _is_harmless(self, statement: Span, word: str) -> bool:
        """Whether a statement that assigns nothing only prints, plots or the like."""
        shown = {*self._workspace.matlab, *FUNCTIONS, "M_", "oo_", "options_"}
        if not word:
            names = re.findall(rf"(?<![\w.]){NAME}", re.sub(QUOTED, "", statement.text))
            return not statement.text.startswith("!") and shown.issuperset(names)
        if statement.match(r"(?:std|corr)\s*\([\w\s,]*\)\.(?:prior|options)\b.*"):
            return True
        return word in shown or (word in HARMLESS_CALLS and not self._file_of(word).is_file())

    def _file_of(self, function: str) -> Path:
        return self._folder / f"{function[:100]}.m"

    def _control(self, word: str, statement: Span, rest: Span, can_matter: bool) -> None:
        if word in _OPENS:
            self.open_blocks.append(statement)
        elif word in _CLOSES and self.open_blocks:
            self.open_blocks.pop()
        # A statement can follow on the same line with no comma, as in `if (a > 1) b = 2`.
        target, *sources = rest.split(_EQUALS)
        if sources and target.text:
            self._forget(target.items()[-1], can_matter)
        elif word in ("for", "parfor") and (counter := rest.match(rf"\(\s*({NAME}).*")):
            self._forget(counter[0], can_matter)
        elif can_matter and (call := _called_after(word, rest)) and call not in HARMLESS_CALLS:
            raise self._refusal(statement, "")

    def _assign(self, target: Span, source: Span, can_matter: bool) -> bool:
        if target.text == "options_.qz_criterium" and can_matter and not self.open_blocks:
            self._workspace.settings.root_limit = self._workspace.constant(source)
            return True
        value = None
        if not self.open_blocks and target.match(rf"(?!(?:M|oo|options)_\b){NAME}(?:\.{NAME})*"):
            with suppress(ModelError):
                value = self._evaluate(target, source)
        self._forget(target, can_matter)
        if value is None:
            return False
        self._workspace.matlab[target.text] = value
        return True

    def _evaluate(self, name: Span, source: Span) -> Value:
        if vector := source.match(r"\[([^\[\]]*)\]'?"):
            rows = matrix_rows(vector[0])
            if not rows or (len(rows) > 1 and max(map(len, rows)) > 1):
                raise source.error("A matrix is not a value.")
            entries = [entry for row in rows for entry in row]
            elements = [MatlabScope(self._workspace).expression(entry) for entry in entries]
        else:
            elements = MatlabScope(self._workspace).elements(source)
        if len(elements) == 1:
            return self._workspace.define(name, elements[0])
        symbols = (self._workspace.define(name, element).symbol for element in elements)
        return Value(name, elements=tuple(symbols))

    def _forget(self, target: Span, can_matter: bool) -> None:
        """Mark all that an assignment may have changed as unknown."""
        several = target.match(r"\[(.*)\]")
        for item in several[0].items() if several else [target]:
            if can_matter and _ANSWER_FIELDS.match(item.text):
                raise item.error(
                    f"This assignment to {item.excerpt} could change the answer, and MATLAB code "
                    "is not run. Use a parameter assignment, the shocks or initval block, or an "
                    "option of the command."
                )
            if parts := item.match(rf"({NAME}(?:\.{NAME})*).*"):
                name = parts[0]
                problem = f"{name.place}: '{name.text}' is set by MATLAB code, which is not run."
                values = self._workspace.matlab
                fields = [known for known in values if known.startswith(f"{name.text}.")]
                values.update(dict.fromkeys([name.text, *fields], Value(name, problem=problem)))

    def refuse_hidden_changes(self, statement: Span) -> None:
        code = re.sub(QUOTED, "''", statement.text)
        changes = _CHANGES_ANYTHING.search(code)
        if changes or any(map(self._edits_model, set(re.findall(NAME, code)))):
            raise self._refusal(statement, "")

    def _edits_model(self, function: str) -> bool:
        """Whether the user's function of this name reaches into Dynare's global variables."""
        path = self._file_of(function)
        pattern = r"(?m)^[^%\n]*(\bglobal\b.*\b(M_|options_)|\bset_param_value|\bassignin)"
        return path.is_file() and bool(re.search(pattern, read_text(path)))

    def _refusal(self, statement: Span, word: str) -> ModelError:
        known = [*KEYWORDS, *self._workspace.declared.kinds]
        offer = did_you_mean(word, known) if word not in ("", "load", "run", *known) else ""
        if not re.match(r"[A-Za-z_!\[]", statement.text):
            return statement.error(
                f"Unexpected '{statement.excerpt}' outside any block. Comments start with // or %."
            )
        return statement.error(
            f"'{statement.excerpt}' is MATLAB code, which is not run, and it could change the "
            "parameters or shocks. Write its values as plain assignments, such as alpha = 0.3; or "
            f"remove it if it changes nothing. {offer}".strip()
        )
