"""Tell the user what was skipped, and where our answer is not the one the file asks for."""

from collections.abc import Iterable
from difflib import get_close_matches

from dsge.language.options import NOTICED, option_notices
from dsge.language.script import Script
from dsge.language.source import Command
from dsge.language.workspace import Workspace


def summarize(
    workspace: Workspace, script: Script, commands: Iterable[Command | None], *, linear: bool
) -> tuple[str, ...]:
    """`commands` are those whose options count."""
    notices = [*_skipped(script), *_likely_typos(workspace, script), *workspace.notices]
    for command in filter(None, commands):
        notices += option_notices(command, linear=linear)
    if value := workspace.matlab.get("options_.relative_irf"):
        notices.append(f"{value.name.place}: relative_irf is ignored: {NOTICED['relative_irf']}.")
    return tuple(dict.fromkeys(notices))


def several_commands(commands: tuple[Command, ...], chosen: int | None) -> list[str]:
    if len(commands) < 2:
        return []
    listed = ", ".join(f"{each.kind} at line {each.place.line}" for each in commands)
    return [
        f"The file has {len(commands)} estimation commands ({listed}), and number {chosen or 1} "
        "counts. Choose another with --command N, or command=N in Python."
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
            f"Parameters and shocks count as they stand at {script.command.keyword} (line "
            f"{script.command.span.place.line}): changes from line "
            f"{script.late_changes[0].place.line} on are ignored."
        )
    return [" ".join(sentences)] if sentences else []


def _likely_typos(workspace: Workspace, script: Script) -> list[str]:
    """To Dynare, an assignment to a mistyped parameter is a harmless line of MATLAB."""
    declared, notices = workspace.declared, []
    end = script.command.span.offset if script.command else float("inf")
    unused = [
        value.name
        for name, value in workspace.matlab.items()
        if name not in workspace.used and name not in declared.kinds and value.name.offset < end
    ]
    for name in unused[:20]:
        for close in get_close_matches(name.text, declared.names("parameters"), n=1, cutoff=0.8):
            notices.append(
                f"{name.place}: '{name.text}' is not a parameter, and nothing uses it. "
                f"Did you mean '{close}'?"
            )
    return notices
