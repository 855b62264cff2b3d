"""The shocks block, and Dynare 4's Sigma_e."""

import math
from dataclasses import replace

import numpy as np
import symengine

from dsge.language.data.formulas import matrix_rows
from dsge.language.scopes import DynareScope
from dsge.language.source import Expression, ShockMoment
from dsge.language.syntax.functions import number
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import NAME, Span
from dsge.language.workspace import Workspace

_FORMS = "var e; stderr X;  var e = X;  var e, u = X;  corr e, u = X;"


class Shocks:
    """The entries of the covariance matrix that the blocks so far have set."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._moments: dict[frozenset[str], ShockMoment] = {}
        self._as_correlations: dict[ShockMoment, ShockMoment] = {}
        self.has_deterministic = False

    @property
    def moments(self) -> list[ShockMoment]:
        """List the moments with the variances first, since the correlations need them."""
        return sorted(self._moments.values(), key=lambda moment: len(moment.names))

    def read(self, block: Statement) -> None:
        if block.options.keys() & {"surprise", "learnt_in"}:
            self.has_deterministic = True
            return
        if "overwrite" in block.options:
            self._moments.clear()
        given: dict[frozenset[str], ShockMoment] = {}
        rows = iter(block.rows)
        for row in rows:
            if row.match(r"(?:periods|values)\b.*"):
                continue
            if parts := row.match(rf"var\s+({NAME})"):
                following = next(rows, row)
                if following.match(r"periods\b.*"):
                    self.has_deterministic = True
                    continue
                value = following.match(r"stderr\b(.*)")
                if not value:
                    raise row.error(f"Expected 'stderr VALUE;' after '{row.excerpt};'.")
                moment = self._moment("stderr", parts, value[0])
            else:
                moment = self._one_row_moment(row)
            if given.setdefault(frozenset(moment.names), moment) is not moment:
                raise row.error(f"This block sets {', '.join(moment.names)} twice. Remove one.")
        self._fix_covariances(given)
        self._moments |= given

    def read_matrix(self, statement: Statement) -> None:
        """`Sigma_e = [...]` gives the upper or lower triangle of the covariance matrix."""
        shocks = self._workspace.declared.names("varexo")
        inside = statement.span.match(r"Sigma_e\s*=\s*\[(.*)\][\s;]*")
        rows = matrix_rows(inside[0]) if inside else []
        lengths, rising = [len(row) for row in rows], list(range(1, len(shocks) + 1))
        if lengths not in (rising, rising[::-1]):
            raise statement.span.error(
                f"Sigma_e needs a triangular matrix for {len(shocks)} shock(s)."
            )
        self._moments.clear()
        for index, row in enumerate(rows):
            for other, entry in zip(shocks[0 if lengths == rising else index :], row, strict=False):
                names = tuple(dict.fromkeys((shocks[index], other)))
                kind = "variance" if len(names) == 1 else "covariance"
                moment = ShockMoment(kind, names, self._value(entry), entry.place)
                self._moments[frozenset(names)] = moment

    def matrix(self) -> np.ndarray:
        """Dynare's M_.Sigma_e."""
        at = {name: index for index, name in enumerate(self._workspace.declared.names("varexo"))}
        matrix = np.zeros((len(at), len(at)))
        for moment in (moment for moment in self.moments if moment.names[0] in at):
            row, column = at[moment.names[0]], at[moment.names[-1]]
            amount = self._workspace.amount(moment.value)
            if moment.kind == "correlation":
                amount *= math.sqrt(abs(matrix[row, row] * matrix[column, column]))
            matrix[row, column] = matrix[column, row] = amount ** (1 + (moment.kind == "stderr"))
        return matrix

    def change(self, old: np.ndarray, new: np.ndarray, code: Span) -> None:
        """Take over the entries of M_.Sigma_e that MATLAB code has changed."""
        shocks, changed = self._workspace.declared.names("varexo"), {}
        for row, column in np.argwhere(~np.isclose(old, new, 0, 0, equal_nan=True)):
            if not math.isclose(new[row, column], new[column, row], rel_tol=1e-9):
                raise code.error(f"After '{code.excerpt}', M_.Sigma_e is not a covariance matrix.")
            names = tuple(dict.fromkeys((shocks[row], shocks[column])))
            kind, value = "covariance" if names[1:] else "variance", float(new[row, column])
            changed[frozenset(names)] = ShockMoment(kind, names, number(value), code.place)
        self._fix_covariances(changed)
        self._moments |= changed

    def _one_row_moment(self, row: Span) -> ShockMoment:
        if parts := row.match(rf"var\s+({NAME})\s*=(.*)"):
            return self._moment("variance", parts[:1], parts[1])
        if parts := row.match(rf"(var|corr)\s+({NAME})[\s,]+({NAME})\s*=(.*)"):
            kind = "covariance" if parts[0].text.lower() == "var" else "correlation"
            return self._moment(kind, parts[1:3], parts[3])
        raise row.error(f"Cannot read '{row.excerpt}'. A shocks block takes: {_FORMS}")

    def _moment(self, kind: str, names: list[Span], value: Span) -> ShockMoment:
        declared = self._workspace.declared
        first = declared.require(names[0], "varexo", "var")
        others = [declared.require(name, declared.kinds[first]) for name in names[1:]]
        if first in others:
            raise names[1].error(f"A {kind} needs two different shocks.")
        return ShockMoment(kind, (first, *others), self._value(value), names[0].place)

    def _value(self, span: Span) -> Expression:
        formula = DynareScope(self._workspace).expression(span)
        computable = all(symbol in self._workspace.history for symbol in formula.free_symbols)
        if computable and not math.isfinite(self._workspace.amount(formula)):
            raise span.error(f"'{span.excerpt}' is not a finite real number.")
        return formula

    def _fix_covariances(self, changed: dict[frozenset[str], ShockMoment]) -> None:
        """Dynare stores a correlation as a covariance, which later variances leave as it is."""
        for pair, moment in self._moments.items():
            if moment.kind == "correlation" and any(frozenset([name]) in changed for name in pair):
                scale = symengine.sqrt(symengine.Mul(*map(self._variance, pair)))
                self._moments[pair] = replace(moment, kind="covariance", value=moment.value * scale)
                self._as_correlations[self._moments[pair]] = moment

    def restore_correlations(self) -> None:
        """When Dynare estimates a moment, it builds the matrix from the correlations again."""
        for pair, moment in self._moments.items():
            self._moments[pair] = self._as_correlations.get(moment, moment)

    def _variance(self, name: str) -> Expression:
        moment = self._moments.get(frozenset([name]))
        if moment is None:
            return 0
        return moment.value**2 if moment.kind == "stderr" else moment.value
