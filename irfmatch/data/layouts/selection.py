"""The option `select`: keeping the rows that have given labels."""

from collections.abc import Sequence

from irfcore.errors import suggestion
from irfmatch.data.cells.grid import Cell, shown
from irfmatch.data.cells.names import loose
from irfmatch.data.options import ReadOptions, listed
from irfmatch.errors import DataError


def select(
    titles: list[str], labels: Sequence[Sequence[Cell]], count: int, file: str, options: ReadOptions
) -> tuple[list[int], list[int]]:
    """The positions of the rows that are kept, and the columns that chose them."""
    kept, choosing = list(range(count)), []
    for title, wanted in options.select.items():
        alike = [c for c, own in enumerate(titles) if loose(own) == loose(title)]
        if not alike:
            continue
        options.used.add(("select", title))
        choosing.append(column := titles.index(title) if title in titles else alike[0])
        texts = {row: shown(labels[column][row]) for row in kept}
        known, chosen = dict.fromkeys(texts.values()), set()
        values = [shown(v) if isinstance(v, float) else str(v) for v in listed(wanted)]
        for value in values:
            # A flag lists values with commas, and SDMX writes a code as "US: United States".
            for one in [value] if value in known else value.split(","):
                key = one.strip().casefold()
                found = {t for t in known if key in (t.casefold(), t.casefold().partition(":")[0])}
                if not found:
                    raise DataError(
                        f"{file} has no row {'left ' * (len(kept) < count)}with '{one}' under "
                        f"'{title}' to select. {suggestion(one, known)}"
                    )
                chosen |= {one} if one in found else found
        kept = [row for row in kept if texts[row] in chosen]
        if not kept:
            raise DataError(f"select lists no value for '{title}'. Give one, or remove it.")
    return kept, choosing
