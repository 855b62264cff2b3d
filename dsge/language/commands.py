"""A file's commands, with their options as plain values."""

from dsge.language.source import Command, OptionValue
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import Span

ESTIMATING = ("estimation", "method_of_moments")


def plain_command(statement: Statement) -> Command:
    written = statement.written_options
    options = {name: _plain(value) if value.text else True for name, value in written.items()}
    return Command(statement.keyword, statement.span.place, options)


def estimation_commands(statements: list[Statement]) -> tuple[Command, ...]:
    """As in Dynare, `estimation` keeps the options of an earlier one. The other kind does not."""
    commands, lasting = [], dict[str, OptionValue]()
    for statement in statements:
        if statement.keyword in ESTIMATING:
            command = plain_command(statement)
            if command.kind == "estimation":
                lasting = {**lasting, **command.options}
                command = Command(command.kind, command.place, lasting)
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
