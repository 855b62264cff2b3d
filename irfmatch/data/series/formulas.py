"""The series of a study: formulas of the files' columns and of each other."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from irfcore import formula
from irfcore.formula import FormulaError
from irfmatch.data.cells.grid import shown
from irfmatch.data.dates.calendar import PER_YEAR
from irfmatch.data.series.merging import Merged
from irfmatch.data.series.timeline import Timeline
from irfmatch.data.series.traced import Cause, Traced, combine
from irfmatch.errors import DataError

MAX_CHAIN = 50

# A series, a number, or a period as it was written.
Value = Traced | float | str

_PERIOD = r"\d{4}[qQmM]\d\d?"
_BARE_PERIOD = re.compile(rf"`[^`]*`|\b({_PERIOD})\b")
_ELEMENTWISE = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_UNARY = {"neg": np.negative, "log": np.log, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs}
# 1600 for quarters, scaled by the fourth power of the frequency.
_SMOOTHING = {"Y": 6.25, "Q": 1600.0, "M": 129_600.0}


class _FormulaError(DataError):
    """An error that already names its formula, so that those which use it need not."""


def _parse(text: str) -> formula.Node:
    return formula.parse(_BARE_PERIOD.sub(lambda m: f"`{m[1]}`" if m[1] else m[0], text))


def columns_behind(names: Iterable[str], formulas: Mapping[str, str]) -> set[str]:
    """The columns that some series need. A bad formula is reported when it is computed."""
    pending, followed, columns = list(names), set(), set()
    while pending:
        if (name := pending.pop()) not in formulas:
            columns.add(name)
        elif name not in followed:
            followed.add(name)
            with suppress(FormulaError):
                used = formula.names(_parse(str(formulas[name])))
                columns |= {name} & set(used)
                pending += used
    return columns


class SeriesBook:
    """Computes series when they are asked for. `window` is the sample, as positions."""

    def __init__(self, merged: Merged, formulas: Mapping[str, str], window: slice) -> None:
        self._merged, self._formulas, self._window = merged, formulas, window
        self._computed: dict[str, Traced] = {}

    def series(self, name: str, chain: tuple[str, ...] = ()) -> Traced:
        """A formula's result, or else a column. Within its own formula a name is the column."""
        if name not in self._formulas or chain[-1:] == (name,):
            return self._column(name)
        if name in chain or len(chain) >= MAX_CHAIN:
            problem = "in a circle" if name in chain else f"more than {MAX_CHAIN} deep"
            raise _FormulaError(
                f"Series are defined by each other {problem}: {' -> '.join((*chain, name))}. "
                "Write one of them in terms of the data's columns."
            )
        if name not in self._computed:
            self._computed[name] = self._compute(name, (*chain, name))
        return self._computed[name]

    def _column(self, name: str) -> Traced:
        if name == "trend" and not self._merged.has(name):
            positions = np.arange(self._merged.timeline.length)
            return Traced.complete(positions - self._window.start + 1)
        return self._merged.read(*self._merged.find(name, list(self._formulas)))

    def _compute(self, name: str, chain: tuple[str, ...]) -> Traced:
        text = self._formulas[name]
        if not isinstance(text, str):
            raise _FormulaError(f"The series '{name}' needs a formula in quotes, not {text!r}.")
        library = _Functions(self._merged.timeline, self._window, name)
        try:
            tree = _parse(text)
            inputs = {
                used: used if re.fullmatch(_PERIOD, used) else self.series(used, chain)
                for used in formula.names(tree)
            }
            return library.series(formula.evaluate(tree, inputs.__getitem__, library.table()))
        except _FormulaError:
            raise
        except (FormulaError, DataError) as error:
            raise _FormulaError(f'In the series {name} = "{text[:200]}": {error}') from None


class _Functions:
    """What the functions of a formula do. Their parameters' names appear in messages."""

    def __init__(self, timeline: Timeline, window: slice, name: str) -> None:
        self._timeline, self._window, self._name = timeline, window, name
        self._positions = np.arange(timeline.length)

    def table(self) -> dict[str, Callable[..., Any]]:
        own = (self.lag, self.lead, self.diff, self.cum, self.moving_average, self.in_sample)
        fitted = (self.mean, self.std, self.demean, self.detrend, self.hp_trend, self.hp_cycle)
        dummies = (self.dummy, self.step, self.season)
        return (
            {symbol: partial(self._binary, symbol) for symbol in _ELEMENTWISE}
            | {name: partial(self._unary, name) for name in _UNARY}
            | {function.__name__: function for function in (*own, *fitted, *dummies)}
        )

    def series(self, x: Value) -> Traced:
        if isinstance(x, str):
            raise DataError(f"The period {x} can be used only inside dummy() or step().")
        if isinstance(x, Traced):
            return x
        if not np.isfinite(x):
            raise DataError("A number in it is infinite or undefined. Correct the formula.")
        return Traced.complete(np.full(self._timeline.length, x))

    def _binary(self, symbol: str, x: Value, y: Value) -> Value:
        return self._apply(_ELEMENTWISE[symbol], f"{{:g}} {symbol} {{:g}}", x, y)

    def _unary(self, name: str, x: Value) -> Value:
        return self._apply(_UNARY[name], f"{name}({{:g}})", x)

    def _apply(self, function: Callable[..., np.ndarray], written: str, *values: Value) -> Value:
        operands = [self.series(value) for value in values]

        def undefined(row: int) -> Cause:
            attempt = written.format(*(operand.values[row] for operand in operands))
            return Cause(
                f"The formula for '{self._name}' needs {attempt} in {self._timeline.label(row)}, "
                "which is not a finite number. Correct the data or the formula.",
                "fault",
            )

        result = combine(function, operands, undefined)
        return result if any(isinstance(x, Traced) for x in values) else float(result.values[0])

    def _count(self, periods: Value, least: int) -> int:
        most = self._timeline.length - 1
        if not (isinstance(periods, float) and periods.is_integer() and least <= periods <= most):
            raise DataError(f"A number of periods must be a whole number from {least} to {most}.")
        return int(periods)

    def _shifted(self, x: Value, periods: int) -> Traced:
        timeline = self._timeline
        end = timeline.label(0 if periods > 0 else timeline.length - 1)
        side = "before" if periods > 0 else "after"
        cause = Cause(f"The formula for '{self._name}' needs data from {side} {end}.")
        sources = self._positions - periods
        inside = (sources >= 0) & (sources < timeline.length)
        return Traced.absent(timeline.length, cause).put(
            inside, self.series(x).take(sources[inside])
        )

    def lag(self, x: Value, periods: Value = 1.0) -> Traced:
        return self._shifted(x, self._count(periods, 0))

    def lead(self, x: Value, periods: Value = 1.0) -> Traced:
        return self._shifted(x, -self._count(periods, 0))

    def diff(self, x: Value, periods: Value = 1.0) -> Value:
        return self._binary("-", x, self._shifted(x, self._count(periods, 1)))

    def moving_average(self, x: Value, periods: Value) -> Value:
        count, total = self._count(periods, 1), x
        for back in range(1, count):
            total = self._binary("+", total, self._shifted(x, back))
        return self._binary("/", total, float(count))

    def in_sample(self, x: Value) -> Traced:
        cause = Cause(f"The formula for '{self._name}' needs in_sample() outside the sample.")
        blank = Traced.absent(self._timeline.length, cause)
        return blank.put(self._window, self.series(x).take(self._window))

    def _fitted(self, x: Value, fit: Callable[[np.ndarray, np.ndarray], Any]) -> Traced:
        """`fit(positions, values)` on the values in the sample, extended to every period."""
        inside = self.series(x).take(self._window)
        observed = ~np.isnan(inside.values)
        cause = inside.fault()
        if cause is None and observed.sum() < 2:
            cause = inside.worst_cause() or Cause("The sample has only one period.")
        if cause:
            return Traced.absent(self._timeline.length, cause)
        fitted = fit(self._positions[self._window][observed], inside.values[observed])
        return Traced.complete(np.broadcast_to(fitted, self._positions.shape))

    def mean(self, x: Value) -> Traced:
        return self._fitted(x, lambda _, values: values.mean())

    def std(self, x: Value) -> Traced:
        return self._fitted(x, lambda _, values: values.std(ddof=1))

    def demean(self, x: Value) -> Value:
        return self._binary("-", x, self.mean(x))

    def detrend(self, x: Value, degree: Value = 1.0) -> Value:
        if isinstance(degree, Traced) or degree not in (1, 2, 3, 4):
            raise DataError("The degree of a trend must be 1, 2, 3 or 4.")

        def polynomial(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
            order = min(int(degree), len(values) - 1)
            return np.polynomial.Polynomial.fit(positions, values, order)(self._positions)

        return self._binary("-", x, self._fitted(x, polynomial))

    def _over_span(self, x: Value, function: Callable[[np.ndarray], np.ndarray]) -> Traced:
        """A function of all of a series, from its first value to its last, with none missing."""
        series = self.series(x)
        observed = np.flatnonzero(~np.isnan(series.values))
        if not observed.size:
            return series
        span = slice(observed[0], observed[-1] + 1)
        if cause := series.fault() or series.take(span).worst_cause():
            advice = (
                " cum() and the HP filter use all periods of a series. To use only the sample, "
                "put the series inside in_sample()."
            )
            return Traced.absent(len(series.values), Cause(cause.message + advice, "fault"))
        result = Traced(series.values.copy(), series.causes)
        result.values[span] = function(series.values[span])
        return result

    def cum(self, x: Value) -> Traced:
        return self._over_span(x, np.cumsum)

    def hp_trend(self, x: Value, smoothing: Value | None = None) -> Traced:
        from statsmodels.tsa.filters.hp_filter import hpfilter

        weight = _SMOOTHING.get(self._timeline.frequency) if smoothing is None else smoothing
        if not isinstance(weight, float) or not 0 < weight <= 1e10:
            raise DataError(
                "Give a smoothing parameter between 0 and 1e10, as in hp_trend(x, 1600)."
            )
        return self._over_span(x, lambda y: hpfilter(y, weight)[1] if len(y) > 2 else y)

    def hp_cycle(self, x: Value, smoothing: Value | None = None) -> Value:
        return self._binary("-", x, self.hp_trend(x, smoothing))

    def _located(self, period: Value) -> tuple[int, int]:
        timeline = self._timeline
        span = None if isinstance(period, Traced) else timeline.locate(shown(period))
        if span is None or span[1] < 0 or span[0] >= timeline.length:
            raise DataError(
                f"A dummy needs a period from {timeline.label(0)} to "
                f"{timeline.label(timeline.length - 1)}."
            )
        return span

    def dummy(self, first: Value, last: Value | None = None) -> Traced:
        start, end = self._located(first)[0], self._located(first if last is None else last)[1]
        if start > end:
            raise DataError("The dummy ends before it begins. Write dummy(first, last).")
        return Traced.complete((self._positions >= start) & (self._positions <= end))

    def step(self, first: Value) -> Traced:
        return Traced.complete(self._positions >= self._located(first)[0])

    def season(self, number: Value) -> Traced:
        seasons = PER_YEAR.get(self._timeline.frequency, 1)
        if seasons == 1 or isinstance(number, Traced) or number not in range(1, seasons + 1):
            raise DataError(
                "season() takes the number of a quarter or a month, and needs data with dates."
            )
        return Traced.complete((self._timeline.first + self._positions) % seasons + 1 == number)
