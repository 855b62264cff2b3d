"""A file's commands, with their options as plain values."""

from collections.abc import Mapping

from dsge.language.source import Command, OptionValue
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import Span

ESTIMATING = ("estimation", "method_of_moments")


def plain_command(statement: Statement, lasting: Mapping[str, OptionValue]) -> Command:
    """`lasting` is Dynare's options_, which method_of_moments does not read."""
    written = statement.written_options
    options = {name: _plain(value) if value.text else True for name, value in written.items()}
    inherited = {} if statement.keyword == "method_of_moments" else lasting
    return Command(statement.keyword, statement.span.place, {**inherited, **options})


def estimation_commands(
    statements: list[Statement], chosen: Statement | None, assigned: Mapping[str, OptionValue]
) -> tuple[Command, ...]:
    """An `estimation` keeps the options of earlier ones, and those `assigned` before `chosen`."""
    commands, lasting = [], dict[str, OptionValue]()
    for statement in statements:
        if statement.keyword in ESTIMATING:
            command = plain_command(
                statement, {**lasting, **(assigned if statement is chosen else {})}
            )
            lasting = dict(command.options) if command.kind == "estimation" else lasting
            commands.append(command)
    return tuple(commands)


def _plain(value: Span) -> OptionValue:
    if quoted := value.match(r"'([^']*)'") or value.match(r'"([^"]*)"'):
        return quoted[0].text
    if ends := value.match(r"\[?\s*([0-9]{1,5})\s*:\s*([0-9]{1,5})\s*\]?"):
        return tuple(range(int(ends[0].text), int(ends[1].text) + 1))
    if inside := value.match(r"[(\[]([^()\[\]]*)[)\]]"):
        return tuple(map(_plain, inside[0].items()))
    if value.match(r"[-+]?[0-9]{1,18}"):
        return int(value.text)
    if value.match(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?|inf)"):
        return float(value.text.lower().replace("d", "e"))
    return {"true": True, "false": False}.get(value.text.lower(), value.one_line)
