"""Tell the user what was skipped, and where our answer is not the one the file asks for."""

import math
import re
from collections import Counter
from difflib import get_close_matches

from dsge.language.options import NOTICED, option_notices
from dsge.language.script import Script
from dsge.language.source import Command, ModelFile
from dsge.language.syntax.statements import EQUALS
from dsge.language.syntax.text import NAME
from dsge.language.workspace import Workspace


def summarize(workspace: Workspace, script: Script, source: ModelFile) -> tuple[str, ...]:
    notices = [*_skipped(script), *_likely_typos(workspace, script, source.text)]
    notices += workspace.notices + _about_matlab(workspace, script)
    for command in filter(None, (source.simulation, source.command)):
        notices += option_notices(command, linear=source.linear)
    if workspace.options.get("relative_irf") and not script.command:
        notices.append(f"options_.relative_irf is ignored: {NOTICED['relative_irf']}.")
    return tuple(dict.fromkeys(notices))


def several_commands(commands: tuple[Command, ...], chosen: int | None) -> list[str]:
    if len(commands) < 2:
        return []
    listed = ", ".join(f"{each.kind} at line {each.place.line}" for each in commands)
    return [
        f"The file has {len(commands)} estimation commands ({listed}), and number {chosen or 1} "
        "is used. Choose another with --command N, or command=N in Python."
    ]


def _skipped(script: Script) -> list[str]:
    parts = list(dict.fromkeys(script.skipped))
    if script.shocks.has_deterministic:
        parts.append("deterministic shocks")
    if matlab := script.matlab.skipped:
        parts.append(f"{len(matlab)} MATLAB statement(s), from line {matlab[0].place.line} on")
    sentences = [f"Skipped, and not run: {', '.join(parts)}."] if parts else []
    if script.command and script.late_changes:
        sentences.append(
            f"Parameters and shocks have the values that they have at {script.command.keyword} "
            f"(line {script.command.span.place.line}). The changes from line "
            f"{script.late_changes[0].place.line} on are ignored."
        )
    return [" ".join(sentences)] if sentences else []


def _likely_typos(workspace: Workspace, script: Script, text: str) -> list[str]:
    """Find assignments to mistyped parameters, which Dynare accepts as lines of MATLAB."""
    declared, notices = workspace.declared, []
    end = script.command.span.offset if script.command else len(text)
    code = re.sub(r"(?://|%).*", "", text)
    assigned = Counter(re.findall(rf"\b({NAME})\s*{EQUALS}", code))
    mentioned = Counter(re.findall(NAME, code))
    parameters = declared.names("parameters")
    lacking = [name for name in parameters if not (assigned[name] or name in script.parameters)]
    by_letters = {_letters(name): name for name in parameters}
    unused = [
        value.name
        for name, value in workspace.matlab.items()
        if 0 < mentioned[name] <= assigned[name]
        and name not in declared.kinds
        and value.name.offset < end
    ]
    for name in unused[:200]:
        close = get_close_matches(name.text, lacking, n=1, cutoff=0.8)
        if not close and name.text.isalpha() and len(name.text) > 3:
            close = list(filter(None, [by_letters.get(_letters(name.text))]))
        if close:
            notices.append(
                f"{name.place}: '{name.text}' is not a parameter, and nothing uses it. "
                f"Did you mean '{close[0]}'?"
            )
    return notices


def _letters(name: str) -> str:
    """Reduce a name to a form that ignores the order and the doubling of its letters."""
    return "".join(sorted(re.sub(r"(.)\1+", r"\1", name)))


def _about_matlab(workspace: Workspace, script: Script) -> list[str]:
    notices, values = [], workspace.matlab
    if ran := script.octave.ran:
        notices.append(
            f"Octave ran MATLAB code from line {ran[0].place.line} on, once. As in Dynare, the "
            "results of that code are not computed again when the parameters change."
        )
    end = script.command.span.offset if script.command else math.inf
    differing = [
        name
        for name in workspace.declared.names("parameters")
        if name in values and values[name].name.offset < end and not values[name].problem
        if name not in script.parameters
        or (
            script.parameters[name].name.offset < values[name].name.offset
            and script.parameters[name].amount != values[name].amount
        )
    ]
    if differing:
        notices.append(
            f"MATLAB code or a loaded file sets {', '.join(differing)}. As in Dynare, that does "
            "not change the parameter of the same name. To change the parameter, use "
            "set_param_value."
        )
    for name in sorted(values.keys() & {"estim_params_", "bayestopt_"}):
        notices.append(f"{values[name].name.place}: changes to {name} are ignored.")
    return notices
