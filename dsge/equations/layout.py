"""Put equations with leads and lags of any length into first-order form.

    A y(+1)[forward] + B y + C y(-1)[states] + D e = 0

Longer leads and lags, and lagged shocks, become chains of extra variables. A future shock has
expectation zero, so at first order it drops out.

A chain usually carries one variable. An equation with long lags of many variables, such as a sum of
n lagged expectations, would need n^2 / 2 links. Its own chain of partial sums needs only n.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dsge.equations.tape import Tape
from dsge.errors import ModelError
from dsge.language.source import ModelFile, split_symbol, steady, timed

LARGEST_SYSTEM = 5000  # the solver's matrices are dense: beyond this they take gigabytes each
PARTIAL_SUM = "sum."  # begins the name of one; no declared name has a dot
_WORTH_SUMMING = 100  # links saved; short of that, states keep the meaning they have in Dynare

_Term = tuple[int, str, int, int]  # equation, name, shift, slot of the coefficient


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each coefficient goes in the matrix [B A C D].

    `names` orders y for elimination: static variables come first, the rarest leading, so that
    Gaussian elimination removes them with little fill. `states` and `forward` index into it.
    """

    names: tuple[str, ...]
    states: np.ndarray
    forward: np.ndarray
    shock_count: int
    entries: np.ndarray  # rows of (equation, column, slot)
    written: tuple[_Term, ...]  # the coefficients as the file has them

    def positions(self, names: Sequence[str]) -> np.ndarray:
        position = {name: index for index, name in enumerate(self.names)}
        return np.array([position[name] for name in names], dtype=np.int64)


def first_order_layout(source: ModelFile, unknowns: Sequence[str], tape: Tape) -> Layout:
    """Differentiate each equation, and record the coefficients on the tape."""
    written = _coefficients(source, unknowns, tape)
    terms, sums = _sum_lags(written, len(unknowns), tape)
    terms, declared = _shorten(terms, source, [*unknowns, *sums], tape)
    if len(declared) > LARGEST_SYSTEM:
        raise ModelError(
            f"{source.name} has {len(declared)} variables, counting one for each lead or lag "
            f"beyond the first, and the limit is {LARGEST_SYSTEM}. Shorten the longest leads and "
            "lags."
        )
    states = {name for _, name, shift, _ in terms if shift < 0}
    forward = {name for _, name, shift, _ in terms if shift > 0}
    uses = Counter(name for _, name, shift, _ in terms if shift == 0)
    names = sorted(declared, key=lambda name: (name in states, name in forward, uses[name]))
    state_names = [name for name in declared if name in states]
    forward_names = [name for name in declared if name in forward]
    columns = [
        *((name, 0) for name in names),
        *((name, 1) for name in forward_names),
        *((name, -1) for name in state_names),
        *((name, 0) for name in source.shocks),
    ]
    column = {key: index for index, key in enumerate(columns)}
    entries = sorted((row, column[name, shift], slot) for row, name, shift, slot in terms)
    return Layout(
        names=tuple(names),
        states=np.array([column[name, 0] for name in state_names], dtype=np.int64),
        forward=np.array([column[name, 0] for name in forward_names], dtype=np.int64),
        shock_count=len(source.shocks),
        entries=np.array(entries, dtype=np.int64).reshape(-1, 3),
        written=tuple(written),
    )


def _coefficients(source: ModelFile, unknowns: Sequence[str], tape: Tape) -> list[_Term]:
    shocks = set(source.shocks)
    varying = shocks.union(unknowns)
    in_logs = set(source.variables) if source.loglinear else set()
    terms = []
    for row, equation in enumerate(source.equations):
        for symbol in sorted(equation.residual.free_symbols, key=lambda symbol: symbol.name):
            name, shift = split_symbol(symbol)
            if name not in varying or shift is None or (name in shocks and shift > 0):
                continue
            slope = equation.residual.diff(symbol)
            if name in in_logs:
                slope *= steady(name)
            terms.append((row, name, shift, tape.record(slope, equation.place)))
    return terms


def _links(terms: Iterable[_Term]) -> int:
    """The extra variables that carry these terms' lags, with one chain for each variable."""
    longest: Counter[str] = Counter()
    for _, name, shift, _ in terms:
        longest[name] = max(longest[name], -shift - 1)
    return longest.total()


def _sum_lags(terms: list[_Term], size: int, tape: Tape) -> tuple[list[_Term], list[str]]:
    """Terms in which crowded equations carry their long lags as partial sums, and the sums' names.

    The terms c_k x_k(-k) add up to s_1(-1), where s_k = c_k x_k + s_(k+1)(-1).
    """
    long: dict[int, list[_Term]] = {}
    for term in terms:
        if term[2] < -1:
            long.setdefault(term[0], []).append(term)
    depths = {row: max(-shift for _, _, shift, _ in own) for row, own in long.items()}
    depths = {row: n for row, n in depths.items() if _links(long[row]) - n >= _WORTH_SUMMING}
    kept = [term for term in terms if term[2] >= -1 or term[0] not in depths]
    if _links(terms) - _links(kept) - sum(depths.values()) < _WORTH_SUMMING:
        return terms, []
    sums: list[str] = []
    for row, depth in depths.items():
        rows = [row, *range(size + len(sums), size + len(sums) + depth)]
        for k in range(1, depth + 1):
            sums.append(f"{PARTIAL_SUM}{row + 1}.{k}")
            kept += [(rows[k - 1], sums[-1], -1, tape.one), (rows[k], sums[-1], 0, tape.number(-1))]
        kept += [(rows[-shift], name, 0, slot) for _, name, shift, slot in long[row]]
    return kept, sums


def _shorten(
    terms: list[_Term], source: ModelFile, unknowns: Sequence[str], tape: Tape
) -> tuple[list[_Term], list[str]]:
    """Terms with shifts of at most one, and the variables that they need."""
    shocks = set(source.shocks)
    rows = dict(zip(unknowns, range(len(unknowns)), strict=True))
    short = []
    for row, name, shift, slot in terms:
        direction = (shift > 0) - (shift < 0)
        link = (name, 0 if name in shocks else direction)
        for distance in range(abs(link[1]), abs(shift)):
            carrier = timed(name, direction * distance).name if distance else f"{name}(0)"
            if carrier not in rows:
                rows[carrier] = len(rows)
                short.append((rows[carrier], carrier, 0, tape.one))
                short.append((rows[carrier], *link, tape.number(-1.0)))
            link = (carrier, direction)
        short.append((row, *link, slot))
    return short, list(rows)
