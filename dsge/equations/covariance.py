"""The shocks' covariance, recorded as its lower Cholesky factor in declared order, as in Dynare."""

import re
from dataclasses import dataclass

import numpy as np

from dsge.equations import interpreter as op
from dsge.equations.tape import Tape
from dsge.errors import ModelError, check
from dsge.language.source import ModelFile

_ROUNDING = 1e-12  # a conditional variance this close to zero is perfect correlation


@dataclass(frozen=True, eq=False)
class Covariance:
    """Slots of the shocks' moments.

    `given` are inputs that override the file, and `moments` the values in force; both are keyed
    by `stderr(e)` and `corr(e1,e2)`. `factor[S, S]` is NaN if the correlations are impossible.
    """

    given: dict[str, int]
    moments: dict[str, int]
    factor: np.ndarray


def moment_name(name: str, source: ModelFile) -> str | None:
    """The standard spelling of `stderr(e)` or `corr(e1,e2)`, or None for any other name."""
    match = re.fullmatch(r"(stderr|corr)\((.*)\)", re.sub(r"\s", "", name))
    if match is None:
        return None
    names, known = match[2].split(","), source.shocks + source.variables
    check.among(names, known, f"In '{name}', the model has no shock")
    if len(set(names)) != len(names) or len(names) != (1 if match[1] == "stderr" else 2):
        raise ModelError(
            f"'{name}' is not valid. Write stderr(e) for one shock, or corr(e1,e2) for two shocks."
        )
    if len({part in source.shocks for part in names}) > 1:
        raise ModelError(f"'{name}' pairs a shock with a variable. Name two shocks.")
    return f"{match[1]}({','.join(sorted(names, key=known.index))})"


def record_covariance(source: ModelFile, tape: Tape, extra: frozenset[str]) -> Covariance:
    """`extra` names the correlations to allow for, besides those that the file sets."""
    defaults = dict.fromkeys(sorted(extra), tape.zero)
    defaults |= {f"stderr({name})": tape.zero for name in source.shocks + source.variables}
    for line in source.estimated:
        if name := moment_name(line.name, source):
            start = line.prior_mean if line.start is None else line.start
            defaults[name] = tape.number(start or 0.0)
    covariances: dict[str, tuple[int, tuple[str, ...]]] = {}
    for moment in sorted(source.shock_moments, key=lambda moment: len(moment.names)):
        slot = tape.record(moment.value, moment.place)
        kind = "stderr" if len(moment.names) == 1 else "corr"
        name = str(moment_name(f"{kind}({','.join(moment.names)})", source))
        if moment.kind == "variance":
            slot = tape.root(slot)
        elif moment.kind == "covariance":
            covariances[name] = slot, moment.names
            without_size = tape.step(op.CHOOSE, slot, tape.number(np.nan), tape.zero)
            slot = _correlation(tape, *covariances[name], defaults, without_size)
        defaults[name] = slot
    given = {name: tape.input() for name in defaults}
    moments = {name: tape.unless_given(given[name], slot) for name, slot in defaults.items()}
    # As in Dynare, a covariance stays as it is when a standard deviation is set or estimated.
    for name, covariance in covariances.items():
        slot = _correlation(tape, *covariance, moments, defaults[name])
        moments[name] = tape.unless_given(given[name], slot)
    return Covariance(given, moments, _cholesky(source.shocks, moments, tape))


def _correlation(
    tape: Tape, covariance: int, names: tuple[str, ...], moments: dict[str, int], without_size: int
) -> int:
    product = tape.step(op.MULTIPLY, *(_size(tape, moments[f"stderr({name})"]) for name in names))
    return tape.step(op.CHOOSE, product, tape.step(op.DIVIDE, covariance, product), without_size)


def _size(tape: Tape, slot: int) -> int:
    """An absolute value: Dynare squares a standard error, so its sign is lost."""
    negative = tape.step(op.LESS, slot, tape.zero)
    return tape.step(op.CHOOSE, negative, tape.subtract(tape.zero, slot), slot)


def _cholesky(shocks: tuple[str, ...], moments: dict[str, int], tape: Tape) -> np.ndarray:
    """diag(stderr) chol(correlation), in which a shock of size zero correlates with nothing."""
    step, zero, undefined = tape.step, tape.zero, tape.number(np.nan)
    sizes = [_size(tape, moments[f"stderr({shock})"]) for shock in shocks]
    rows: list[dict[int, int]] = []
    factor = np.full((len(shocks), len(shocks)), zero, dtype=np.int64)

    def less_products(total: int, first: dict[int, int], second: dict[int, int]) -> int:
        for k in sorted(first.keys() & second.keys()):
            total = tape.subtract(total, step(op.MULTIPLY, first[k], second[k]))
        return total

    def negligible(slot: int) -> int:
        return step(op.LESS, _size(tape, slot), tape.number(_ROUNDING))

    for i, shock in enumerate(shocks):
        row: dict[int, int] = {}
        for j in range(i):
            correlation = moments.get(f"corr({shocks[j]},{shock})", zero)
            if correlation != zero:
                both = step(op.MULTIPLY, sizes[i], sizes[j])
                correlation = step(op.CHOOSE, both, correlation, zero)
            left = less_products(correlation, row, rows[j])
            if left != zero:
                degenerate = step(op.CHOOSE, negligible(left), zero, undefined)
                row[j] = step(op.CHOOSE, rows[j][j], step(op.DIVIDE, left, rows[j][j]), degenerate)
        left = less_products(tape.one, row, row)
        row[i] = step(op.CHOOSE, negligible(left), zero, tape.root(left)) if row else tape.one
        rows.append(row)
        for j, slot in row.items():
            factor[i, j] = step(op.MULTIPLY, sizes[i], slot)
    return factor
