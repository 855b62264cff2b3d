"""estimated_params, and its _init, _bounds and _remove blocks."""

import math
from dataclasses import replace

from dsge.language.scopes import DynareScope
from dsge.language.source import EstimatedParameter
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import NAME, Span
from dsge.language.workspace import UnknownValueError, Workspace
from irfcore.errors import suggestion

_SHAPES = ("beta", "gamma", "normal", "uniform", "weibull", "inv_gamma", "inv_gamma1", "inv_gamma2")
PRIORS = tuple(f"{shape}_pdf" for shape in _SHAPES)
_FORM = "NAME [, START [, LOWER, UPPER]] [, SHAPE, MEAN, STD [, THIRD [, FOURTH [, SCALE]]]];"


class EstimatedParameters:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.entries: dict[str, EstimatedParameter] = {}
        self.use_calibration = False
        self.initialized: set[str] = set()
        self.unknown: dict[str, str] = {}  # why a row lacks a number that the file gives

    def read(self, block: Statement) -> None:
        if "overwrite" in block.options:
            self.entries.clear()
            self.initialized.clear()
            self.unknown.clear()
        self.use_calibration |= "use_calibration" in block.options
        for row in block.rows:
            if row.match(r"dsge_prior_weight\b.*"):
                self._lacks("dsge_prior_weight", f"{row.place}: DSGE-VAR is not supported.")
                continue
            name, fields = self._split(row)
            if block.keyword == "estimated_params":
                if name in self.entries:
                    raise row.error(f"'{name}' is listed twice. Remove one of the lines.")
                self.entries[name] = self._entry(name, row, fields)
            elif name not in self.entries:
                problem = f"'{name}' is not in an earlier estimated_params block"
                if block.keyword == "estimated_params_remove":
                    raise row.error(f"{problem}. {suggestion(name, self.entries)}")
                self._workspace.notices.append(f"{row.place}: {problem}, so this row is ignored.")
            elif block.keyword == "estimated_params_remove":
                del self.entries[name]
                self.unknown.pop(name, None)
            else:
                self._amend(name, row, fields, block.keyword)

    def _split(self, row: Span) -> tuple[str, list[Span]]:
        declared = self._workspace.declared
        first, *fields = row.split(",")
        if parts := first.match(rf"stderr\s+({NAME})"):
            return f"stderr({declared.require(parts[0], 'varexo', 'var')})", fields
        if (parts := first.match(rf"corr\s+({NAME})")) and fields:
            one = declared.require(parts[0], "varexo", "var")
            other = declared.require(fields[0], declared.kinds[one])
            swapped = f"corr({other},{one})"
            return swapped if swapped in self.entries else f"corr({one},{other})", fields[1:]
        return declared.require(first, "parameters"), fields

    def _entry(self, name: str, row: Span, fields: list[Span]) -> EstimatedParameter:
        shapes = [index for index, field in enumerate(fields) if field.match(r"\w+_pdf")]
        split = shapes[0] if shapes else len(fields)
        search, moments = fields[:split], fields[split + 1 :]
        if len(search) not in (0, 1, 3) or (shapes and not 2 <= len(moments) <= 5):
            raise row.error(f"Cannot read '{row.excerpt}'. Expected {_FORM}")
        prior = fields[split].text.lower() if shapes else None
        if prior and prior not in PRIORS:
            raise fields[split].error(f"Unknown prior '{prior}'. Choose from {', '.join(PRIORS)}.")
        start, lower, upper = self._numbers(name, search, 3)
        mean, std, third, fourth, _ = self._numbers(name, moments, 5)
        entry = EstimatedParameter(
            name, row.place, start, lower, upper, prior, mean, std, third, fourth
        )
        return _with_ordered_bounds(entry, row)

    def _amend(self, name: str, row: Span, fields: list[Span], block: str) -> None:
        if block == "estimated_params_init" and len(fields) == 1:
            self.entries[name] = replace(
                self.entries[name], start=self._numbers(name, fields, 1)[0]
            )
            self.initialized.add(name)
        elif block == "estimated_params_bounds" and len(fields) == 2:
            lower, upper = self._numbers(name, fields, 2)
            entry = replace(self.entries[name], lower=lower, upper=upper)
            self.entries[name] = _with_ordered_bounds(entry, row)
        else:
            form = "NAME, START;" if block == "estimated_params_init" else "NAME, LOWER, UPPER;"
            raise row.error(f"Cannot read '{row.excerpt}'. Expected {form}")

    def _numbers(self, name: str, fields: list[Span], count: int) -> list[float | None]:
        """Empty, absent and NaN fields are None."""
        amounts = [self._number(name, field) if field.text else math.nan for field in fields]
        amounts += [math.nan] * (count - len(fields))
        return [None if math.isnan(amount) else amount for amount in amounts]

    def _number(self, name: str, field: Span) -> float:
        try:
            return DynareScope(self._workspace).constant(field)
        except UnknownValueError as error:
            self._lacks(
                name, f"{error} As a result, '{field.excerpt}' is left out of the row of {name}."
            )
            return math.nan

    def _lacks(self, name: str, reason: str) -> None:
        self.unknown.setdefault(name, reason)
        self._workspace.notices.append(reason)


def _with_ordered_bounds(entry: EstimatedParameter, row: Span) -> EstimatedParameter:
    if entry.lower is not None and entry.upper is not None and entry.lower > entry.upper:
        raise row.error(f"The lower bound of '{entry.name}' is above its upper bound.")
    return entry
