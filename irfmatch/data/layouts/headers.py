"""Which of several labels names a series."""

import re
from collections import Counter

from irfmatch.data.cells.names import DATE_WORDS, loose
from irfmatch.data.cells.numbers import is_number

_CODE_TITLES = {"series_id", "series_code", "code", "mnemonic", "cdid"}
_UNIT = re.compile(
    r"[(\[].*|.*[%$\u20ac\u00a3=].*|(percent|pct|index|units?|usd|eur|gbp|bn|mn|[bm]illions?"
    r"|thousands?|logs?|level|ratio|rate|n?sa|saar)\b.*",
    re.IGNORECASE,
)
_KEY = re.compile(r"[A-Z][A-Z0-9_]+(\.[\w-]+)+")
_DETAIL = re.compile(r"(.*_)?(einheit|dimension|format|decimals|dezimalstellen|multiplier)(_.*)?")


def choose_names(
    rows: list[list[str]], stack: list[list[str]], numeric: list[int]
) -> tuple[list[str], list[list[str]]]:
    """Each column's name, and what the other header `rows` call it. `numeric` are the series.

    A long name may be broken over the rows of `stack`, so that its last word is not its own.
    """

    def distinct(labels: list[str]) -> int:
        return len({labels[column] for column in numeric} - {""})

    def merit(labels: list[str]) -> tuple[int, ...]:
        titled = any(loose(text) in DATE_WORDS for text in labels)
        return _merit(labels[0], [labels[column] for column in numeric], titled=titled)

    # Of equally good rows the lowest wins: short names usually stand under long ones.
    names = max(reversed(rows), key=merit)
    if (
        len(rows) > 2
        and loose(rows[-1][0]) == "date"
        and distinct(rows[-1]) > 0.7 * len(numeric) > 2
    ):
        names = rows[-1]
    others = [labels for labels in rows if labels is not names]
    aliases = [[labels[c] for labels in others if labels[c]] for c in range(len(names))]
    if len(others) == 1:
        names = [name or other for name, other in zip(names, others[0], strict=True)]
        joined = _joined(*rows)
        if distinct(names) < distinct(joined) == len(numeric):
            names = [joined[c] if c in numeric else name for c, name in enumerate(names)]
    counts = Counter(names[column] for column in numeric)
    whole = [" ".join(filter(None, words)) for words in zip(*stack, strict=False)]
    if whole and distinct(whole) > distinct(names):
        names = [
            whole[c] if (counts[name] > 1 or not name) and c in numeric else name
            for c, name in enumerate(names)
        ]
    return names, aliases


def distinct_names(
    titles: list[str], labels: list[list[str]], count: int
) -> tuple[list[str], list[list[str]]]:
    """The names and aliases of `count` rows: their best label, joined with others if need be."""
    ranked = sorted(
        range(len(titles)),
        key=lambda c: (not all(map(is_number, labels[c])), _merit(titles[c], labels[c]), c),
        reverse=True,
    )
    chosen, names = list[int](), [""] * count
    for column in ranked:
        order = sorted([*chosen, column])
        joined = [" ".join(filter(None, (labels[c][i] for c in order))) for i in range(count)]
        if not chosen or len(set(joined)) > len(set(names)):
            # Where only a few names repeat, as Goods does under exports and imports, the rest stay.
            repeats, few = Counter(names), chosen and len(set(names)) > 0.75 * count
            names = [
                old if few and repeats[old] == 1 else new
                for old, new in zip(names, joined, strict=True)
            ]
            chosen.append(column)
    return names, [[each[i] for each in labels if each[i]] for i in range(count)]


def _merit(title: str, own: list[str], *, titled: bool = False) -> tuple[int, ...]:
    return (
        not _DETAIL.fullmatch(loose(title)),
        len(set(own) - {""}),
        titled or loose(title) in _CODE_TITLES,
        2 * sum(bool(_UNIT.fullmatch(text)) for text in own) <= len(own),
        sum(text.isidentifier() or bool(_KEY.fullmatch(text)) for text in own),
        sum(bool(_KEY.fullmatch(text)) for text in own),
    )


def _joined(groups: list[str], names: list[str]) -> list[str]:
    """Names under group titles, each of which reaches to the next."""
    joined, current = [], ""
    for group, name in zip(groups, names, strict=True):
        current = group or current
        joined.append(f"{current} {name}".strip())
    return joined
