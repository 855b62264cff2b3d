"""Which of several header rows names the columns."""

import re

from irfmatch.data.cells.names import DATE_WORDS, loose

_CODE_TITLES = {"series_id", "series_code", "code", "mnemonic", "cdid"}
_UNIT = re.compile(
    r"[(\[].*|.*[%$\u20ac\u00a3=].*|(percent|pct|index|units?|usd|eur|gbp|bn|mn|[bm]illions?"
    r"|thousands?|logs?|level|ratio|rate|n?sa|saar)\b.*",
    re.IGNORECASE,
)


def choose_names(rows: list[list[str]], numeric: list[int]) -> tuple[list[str], list[list[str]]]:
    """Each column's name, and what the other rows call it. `numeric` are the columns of series."""

    def distinct(labels: list[str]) -> int:
        return len({labels[column] for column in numeric} - {""})

    def merit(labels: list[str]) -> tuple[int, ...]:
        own = [labels[column] for column in numeric]
        return (
            distinct(labels),
            any(loose(text) in DATE_WORDS for text in labels) or loose(labels[0]) in _CODE_TITLES,
            2 * sum(bool(_UNIT.fullmatch(text)) for text in own) <= len(own),
            sum(text.isidentifier() for text in own),
        )

    # Of equally good rows the lowest wins: short names usually stand under long ones.
    names = max(reversed(rows), key=merit)
    others = [labels for labels in rows if labels is not names]
    aliases = [[labels[c] for labels in others if labels[c]] for c in range(len(names))]
    if len(others) == 1:
        names = [name or other for name, other in zip(names, others[0], strict=True)]
        joined = _joined(*rows)
        if distinct(names) < distinct(joined) == len(numeric):
            names = [joined[c] if c in numeric else name for c, name in enumerate(names)]
    return names, aliases


def _joined(groups: list[str], names: list[str]) -> list[str]:
    """Names under group titles, each of which reaches to the next."""
    joined, current = [], ""
    for group, name in zip(groups, names, strict=True):
        current = group or current
        joined.append(f"{current} {name}".strip())
    return joined
