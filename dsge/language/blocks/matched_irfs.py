"""Dynare 6's matched_irfs and matched_irfs_weights, in which period 1 is the impact."""

import math
import re

import pandas as pd

from dsge.errors import ModelError
from dsge.language.scopes import DynareScope
from dsge.language.source import MatchedResponse, MatchedWeight
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import NAME, Span
from dsge.language.workspace import Workspace

MAX_PERIOD = 10_000

_FORM = "var NAME; varexo NAME; periods ...; values ...; and optionally weights ...;"
_Point = tuple[str, str, int]


class MatchedIrfs:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.responses: dict[_Point, MatchedResponse] = {}
        self._weights: dict[frozenset[_Point], MatchedWeight] = {}

    def weights(self) -> tuple[MatchedWeight, ...]:
        """Each pair once. As in Dynare, weights on points that are not matched play no part."""
        kept = [w for pair, w in self._weights.items() if pair <= self.responses.keys()]
        if unused := len(self._weights) - len(kept):
            self._workspace.notices.append(
                f"matched_irfs_weights has {unused} weight(s) on responses that matched_irfs does "
                "not give. They are ignored."
            )
        return tuple(kept)

    def read_responses(self, block: Statement) -> None:
        if "overwrite" in block.options:
            self.responses.clear()
        entries: list[dict[str, Span]] = []
        for row in block.rows:
            parts = row.match(r"(varexo|var|periods|values|weights)\b(.*)")
            if not parts:
                raise row.error(f"Cannot read '{row.excerpt}'. Each entry is {_FORM}")
            key = parts[0].text.lower()
            if not entries or key in entries[-1] or ("var" in key and "periods" in entries[-1]):
                entries.append({})
            entries[-1][key] = parts[1]
        for entry in entries:
            self._add(entry)

    def read_weights(self, block: Statement) -> None:
        if "overwrite" in block.options:
            self._weights.clear()
        for row in block.rows:
            fields = row.split(",")
            if len(fields) != 5:
                raise row.error(
                    "Expected VARIABLE(PERIODS), SHOCK, VARIABLE(PERIODS), SHOCK, WEIGHT;"
                )
            first, second = self._points(*fields[:2]), self._points(*fields[2:4])
            if len(first) != len(second):
                raise row.error(
                    f"The first response has {len(first)} period(s) and the second has "
                    f"{len(second)}. Give both the same number of periods."
                )
            weights = self._amounts(fields[4], len(first))
            for one, other, weight in zip(first, second, weights, strict=True):
                self._weights[frozenset((one, other))] = MatchedWeight(one, other, weight)

    def _add(self, entry: dict[str, Span]) -> None:
        if missing := [key for key in ("var", "varexo", "periods", "values") if key not in entry]:
            raise next(iter(entry.values())).error(f"This entry lacks '{missing[0]}'. Give {_FORM}")
        variable = self._workspace.declared.require(entry["var"], "var")
        shock = self._workspace.declared.require(entry["varexo"], "varexo")
        groups = _horizons(entry["periods"])
        horizons = [horizon for group in groups for horizon in group]
        values = self._for_groups(entry["values"], groups)
        weighted = "weights" in entry
        weights = self._for_groups(entry["weights"], groups) if weighted else [1.0] * len(values)
        for horizon, value, weight in zip(horizons, values, weights, strict=True):
            if (shock, variable, horizon) in self.responses:
                raise entry["periods"].error(
                    f"Period {horizon + 1} of the response of {variable} to {shock} is given twice."
                )
            if weight < 0:
                raise entry["weights"].error("A weight cannot be negative.")
            point = shock, variable, horizon
            self.responses[point] = MatchedResponse(*point, value, weight)

    def _for_groups(self, span: Span, groups: list[range]) -> list[float]:
        """Give each period its item. There may be one for each range or period, or one for all."""
        items, count = span.items(), sum(map(len, groups))
        if len(items) == len(groups):
            lengths = [len(group) for group in groups]
        elif len(items) in (1, count):
            lengths = [count // len(items)] * len(items)
        else:
            raise span.error(
                f"There are {len(items)} item(s) here, but periods has {len(groups)}. Give one "
                "for each, and put formulas in parentheses."
            )
        pairs = zip(items, lengths, strict=True)
        return [amount for item, length in pairs for amount in self._amounts(item, length)]

    def _amounts(self, span: Span, count: int) -> list[float]:
        amounts = DynareScope(self._workspace).amounts(span)
        if len(amounts) not in (1, count):
            raise span.error(f"'{span.excerpt}' has {len(amounts)} values for {count} period(s).")
        if not all(map(math.isfinite, amounts)):
            raise span.error(f"'{span.excerpt}' is not a finite real number.")
        return amounts * (count // len(amounts))

    def _points(self, response: Span, shock: Span) -> list[_Point]:
        parts = response.match(rf"({NAME})\s*\((.*)\)")
        if not parts:
            raise response.error("Expected a variable with its periods, such as y(1) or y(1:4).")
        declared = self._workspace.declared
        names = declared.require(shock, "varexo"), declared.require(parts[0], "var")
        return [(*names, horizon) for group in _horizons(parts[1]) for horizon in group]


def _horizons(periods: Span) -> list[range]:
    groups = []
    for item in periods.split(r",|(?<=\d)\s+(?=\d)"):
        ends = item.match(r"([0-9]{1,9})(?:\s*:\s*([0-9]{1,9}))?")
        first, last = (int(end.text or ends[0].text) for end in ends) if ends else (0, 0)
        if not 1 <= first <= last <= MAX_PERIOD:
            raise item.error(
                f"Cannot use the period '{item.excerpt}'. Give whole numbers or rising ranges, "
                f"from 1 (the impact) to {MAX_PERIOD:,}."
            )
        groups.append(range(first - 1, last))
    return groups


def format_matched_irfs(targets: pd.DataFrame) -> str:
    """Write targets as a matched_irfs block, which reads back to the same numbers.

    `targets` has the columns shock, variable, horizon (0 is the impact), value and optionally
    weight. Rows with no value are left out.
    """
    needed = ["shock", "variable", "horizon", "value"]
    if missing := [column for column in needed if column not in targets.columns]:
        raise ModelError(f"The targets lack the column(s) {', '.join(missing)}.")
    lists = {"value": "values"} | ({"weight": "weights"} if "weight" in targets.columns else {})
    targets = targets.dropna(subset="value")
    _check_targets(targets, list(lists))
    lines = ["matched_irfs;"]
    for (shock, variable), rows in targets.groupby(needed[:2], sort=False, observed=True):
        ordered = rows.sort_values("horizon")
        lines.append(f"  var {variable}; varexo {shock};")
        lines.append(f"  periods {', '.join(str(int(h) + 1) for h in ordered['horizon'])};")
        for column, keyword in lists.items():
            lines.append(f"  {keyword} {', '.join(repr(float(x)) for x in ordered[column])};")
    return "\n".join([*lines, "end;", ""])


def _check_targets(targets: pd.DataFrame, amounts: list[str]) -> None:
    if targets.empty:
        raise ModelError("There are no targets to write.")
    seen = set()
    for row in targets.to_dict("records"):
        point = shock, variable, horizon = row["shock"], row["variable"], row["horizon"]
        for name in (shock, variable):
            if not (isinstance(name, str) and re.fullmatch(NAME, name)):
                raise ModelError(
                    f"{name!r} cannot be a name in a .mod file. Rename it with ASCII letters, "
                    "digits and underscores, starting with a letter."
                )
        target = f"The response of {variable} to {shock} at horizon {horizon}"
        if horizon not in range(MAX_PERIOD):
            raise ModelError(f"{target} needs a whole horizon from 0 to {MAX_PERIOD - 1:,}.")
        if point in seen:
            raise ModelError(f"{target} is given twice.")
        seen.add(point)
        for column in amounts:
            amount = row[column]
            finite = isinstance(amount, int | float) and math.isfinite(amount)
            if not finite or (column == "weight" and amount < 0):
                raise ModelError(f"{target} cannot have the {column} {amount!r}.")
