"""Long tables, as in SDMX and panels: dates repeat, and other columns tell the series apart."""

import re

import numpy as np

from irfmatch.data.cells.names import label, loose
from irfmatch.data.cells.numbers import loose_number
from irfmatch.data.dates.calendar import by_spacing
from irfmatch.data.dates.column import Dates
from irfmatch.data.layouts.body import Body
from irfmatch.data.layouts.column import Column, spots
from irfmatch.data.options import ReadOptions, listed

_VALUES = ("obs_value", "value", "observation_value", "datavalue", "values", "valeur", "wert")
# These describe an observation, and may change within a series.
_ATTRIBUTE = re.compile(r"^obs(ervation)?_|status|flag|note|comment|decimals|unit_mult|^label$")
_CODE = re.compile(r"(^|_)(id|code|country|state|region|sector|firm|series)($|_)|(id|code|fips)$")


def long(body: Body, dates: Dates, labelling: set[int], options: ReadOptions) -> list[Column]:
    words = [loose(name) for name in body.names]
    value = next(([words.index(word)] for word in _VALUES if word in words), [])
    others = [
        c for c, word in enumerate(words) if c not in labelling and not _ATTRIBUTE.search(word)
    ]
    labels = {c: [label(cell) for cell in cells] for c, cells in enumerate(body.columns)}
    if (stated := options.use("pivot")) is not None:
        keys = body.find(listed(stated), "to pivot by")
    else:
        keys = _keys(body, dates, labels, [c for c in others if c not in value], value, labelling)
    if not keys and not (value and body.selected):
        return []
    values = value or [c for c in others if body.kinds[c] == "number" and c not in keys]
    values = [c for c in values if c not in body.selected]
    groups: dict[tuple[str, ...], list[int]] = {}
    for position in range(len(body.rows)):
        groups.setdefault(tuple(labels[c][position] for c in keys), []).append(position)
    texts = [c for c in body.of_kind("text") if c in others]
    spellings: dict[str, str] = {}
    for key in map(" ".join, groups):
        if (other := spellings.setdefault(loose(key), key)) != key:
            options.notices.append(
                f"{body.grid.name} has '{other}' and '{key}', which are read as two series. If "
                "they are the same series, spell them in the same way."
            )
    columns = []
    for rows in map(np.array, groups.values()):
        calendars, first = dates.calendars(rows), rows[0]
        # The codes, the codes with those that were selected, and each text on its own.
        ways = [keys or body.selected, sorted({*keys, *body.selected}), *zip(texts), ()]
        stems = [" ".join(labels[c][first].partition(": ")[0] for c in way) for way in ways]
        stems += [labels[c][first] for c in texts]
        for c in values:
            names = [f"{stem} {body.names[c] or f'column_{c + 1}'}".strip() for stem in stems]
            name, *aliases = filter(None, [*stems, *names] if len(values) == 1 else names)
            where = f"the series at {body.grid.position(body.rows[first], c)}"
            cells = spots([body.rows[row] for row in rows], c)
            columns.append(Column(name, aliases, body.grid, cells, calendars, where))
    return columns


def _keys(
    body: Body,
    dates: Dates,
    labels: dict[int, list[str]],
    others: list[int],
    value: list[int],
    labelling: set[int],
) -> list[int]:
    """The first columns that tell apart the rows of one date."""
    count, is_sdmx = len(body.rows), any(loose(body.names[c]) == _VALUES[0] for c in value)
    rows = list(zip(dates.units.tolist(), dates.ordinals.tolist(), strict=True))
    repeated = count - len(set(rows))
    if not is_sdmx and repeated < count / 5:
        # A few repeats are slips, or two meetings on one day.
        whole = by_spacing(dates.units[0], np.unique(dates.ordinals), dates.ordinals)
        if not (repeated and value and whole and whole.frequency != "E" and whole.days is None):
            return []

    def is_code(column: int) -> bool:
        likely = value or column < max(labelling) or _CODE.search(loose(body.names[column]))
        return bool(likely) and all((loose_number(c) or 0) % 1 == 0 for c in body.columns[column])

    texts = [c for c in others if body.kinds[c] == "text" or (is_sdmx and body.kinds[c] == "date")]
    numbers = [c for c in others if body.kinds[c] == "number" and is_code(c)]
    keys: list[int] = []
    series: list[tuple] = [()] * count
    for column in texts + numbers:
        finer = [(*key, text) for key, text in zip(series, labels[column], strict=True)]
        parts_rows = len({*zip(finer, rows, strict=True)}) > len({*zip(series, rows, strict=True)})
        # SDMX's dimensions come before its dates, and part series even if those do not overlap.
        is_dimension = is_sdmx and column < value[0] and "freq" not in loose(body.names[column])
        is_new = len(set(series)) < len(set(finer)) and (is_sdmx or len(set(finer)) <= count / 2)
        if is_new and (parts_rows or is_dimension):
            keys, series = [*keys, column], finer
    return sorted(keys)
