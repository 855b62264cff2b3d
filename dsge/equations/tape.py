"""Flatten expressions into steps for the interpreter, computing each repeated part once.

A steady_state_model block is a chain of assignments. Substituting it into the equations, as
symbolic derivatives in the parameters would need, can grow without limit; a tape stays linear.
"""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import symengine

from dsge.equations import interpreter as op
from dsge.errors import ModelError
from dsge.language.source import RESULT, Expression, Place, split_symbol
from dsge.language.syntax.functions import to_float
from dsge.octave.external import External

_PRIMITIVES = {
    "log": op.LOG,
    "sin": op.SIN,
    "cos": op.COS,
    "asin": op.ASIN,
    "atan": op.ATAN,
    "tanh": op.TANH,
    "erf": op.ERF,
    "erfc": op.ERFC,
    "StrictLessThan": op.LESS,
    "Equality": op.EQUAL,
}


class Call(NamedTuple):
    """A function outside the tape, which fills the slots `outputs` from the slots `inputs`."""

    function: External
    inputs: np.ndarray
    outputs: slice


class Tape:
    """Steps under construction. A name stands for one slot, whatever its lead or lag."""

    def __init__(self, functions: Mapping[str, External]) -> None:
        self._functions = functions
        self.calls: list[Call] = []
        self._steps: list[tuple[int, int, int, int]] = []
        self._values: list[float] = []
        self._repeated: dict[object, int] = {}
        self._recorded: dict[Expression, int] = {}
        self.names: dict[str, int] = {}
        self.zero, self.one = self.number(0.0), self.number(1.0)

    def __len__(self) -> int:
        return len(self._steps)

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """The steps, and the values to start from: constants in place and NaN elsewhere."""
        return np.array(self._steps, dtype=np.uint32), np.array(self._values)

    def input(self, value: float = math.nan) -> int:
        """A new slot that the caller fills."""
        self._steps.append((op.INPUT, 0, 0, 0))
        self._values.append(value)
        return len(self._steps) - 1

    def copy(self, slot: int) -> int:
        """A slot of its own with the same value."""
        self._steps.append((op.ADD, slot, self.zero, 0))
        self._values.append(math.nan)
        return len(self._steps) - 1

    def number(self, value: float) -> int:
        if value not in self._repeated:
            self._repeated[value] = self.input(value)
        return self._repeated[value]

    def step(self, operation: int, a: int, b: int = 0, c: int = 0) -> int:
        if operation == op.MULTIPLY and self.one in (a, b):
            return a + b - self.one
        if operation == op.ADD and self.zero in (a, b):
            return a + b - self.zero
        step = (operation, a, b, c)
        if step not in self._repeated:
            self._repeated[step] = len(self._steps)
            self._steps.append(step)
            self._values.append(math.nan)
        return self._repeated[step]

    def subtract(self, a: int, b: int) -> int:
        return self.step(op.ADD, a, self.step(op.MULTIPLY, self.number(-1.0), b))

    def root(self, a: int) -> int:
        return self.step(op.POWER, a, self.number(0.5))

    def unless_given(self, given: int, default: int) -> int:
        """The slot `given` if the caller filled it, and `default` otherwise."""
        return self.step(op.CHOOSE, self.step(op.IS_NUMBER, given), given, default)

    def bind(self, name: str, slot: int) -> None:
        """Make `name` stand for `slot` in whatever is recorded from now on."""
        self.names[name] = slot
        self._recorded.clear()

    def record(self, expression: Expression, place: Place) -> int:
        """The slot that will hold the value of `expression`."""
        try:
            return self._record(expression)
        except RecursionError:
            raise ModelError(
                f"{place}: this expression is nested too deeply. Split it with a new variable."
            ) from None
        except ModelError as error:
            raise ModelError(f"{place}: {error}") from None

    def _record(self, expression: Expression) -> int:
        slot = self._recorded.get(expression)
        if slot is None:
            slot = self._recorded[expression] = self._translate(expression)
        return slot

    def _translate(self, expression: Expression) -> int:
        kind = type(expression).__name__
        if kind == "Symbol":
            name = split_symbol(expression)[0]
            if name not in self.names:
                raise ModelError(f"'{name}' is used before it has a value. Assign it first.")
            return self.names[name]
        if kind in ("BooleanTrue", "BooleanFalse"):
            return self.one if kind == "BooleanTrue" else self.zero
        parts = expression.args
        if kind in ("AppliedUndef", "FunctionSymbol"):
            if expression.get_name() == RESULT:
                return self._record(parts[0]) + int(parts[1])
            return self._call(expression.get_name(), parts)
        if kind in ("Derivative", "Subs"):
            return self._slope(*(parts if kind == "Subs" else (expression, parts[1], parts[1])))
        if not parts:
            return self.number(to_float(expression))
        if kind == "Pow":
            return self._power(*parts)
        slots = [self._record(part) for part in (_join_logs(parts) if kind == "Add" else parts)]
        if kind in ("Add", "Mul"):
            operation = op.ADD if kind == "Add" else op.MULTIPLY
            return reduce(lambda a, b: self.step(operation, a, b), sorted(slots))
        if kind in _PRIMITIVES:
            return self.step(_PRIMITIVES[kind], *slots)
        if kind == "Piecewise":
            result = self.number(math.nan)
            for value, condition in reversed(list(zip(slots[::2], slots[1::2], strict=True))):
                result = self.step(op.CHOOSE, condition, value, result)
            return result
        return self._derived(kind, slots[0])

    def _call(self, name: str, arguments: Sequence[Expression]) -> int:
        """The first of the slots, all in a row, that hold a function's results."""
        key = (name, *map(self._record, arguments))
        if key not in self._repeated:
            function, first = self._functions[name], len(self)
            for _ in range(function.outputs):
                self.input()
            self.calls.append(Call(function, np.array(key[1:], np.int64), slice(first, len(self))))
            self._repeated[key] = first
        return self._repeated[key]

    def _slope(self, derivative: Expression, symbol: Expression, point: Expression) -> int:
        """symengine writes a function's slope with a `symbol` in place of one argument."""
        call = derivative.args[0]
        arguments = [point if each == symbol else each for each in call.args]
        return self._call(f"{call.get_name()}'", arguments) + call.args.index(symbol)

    def _power(self, base: Expression, exponent: Expression) -> int:
        if type(base).__name__ == "Exp1":
            return self.step(op.EXP, self._record(exponent))
        slot = self._record(base)
        power = to_float(exponent) if exponent.is_Number else math.nan
        if abs(power) not in (1.0, 2.0):
            return self.step(op.POWER, slot, self._record(exponent))
        if abs(power) == 2.0:
            slot = self.step(op.MULTIPLY, slot, slot)
        return slot if power > 0 else self.step(op.DIVIDE, self.one, slot)

    def _derived(self, kind: str, x: int) -> int:
        """Functions that are short formulas in the interpreter's own."""
        step, half = self.step, self.number(0.5)
        if kind == "tan":
            return step(op.DIVIDE, step(op.SIN, x), step(op.COS, x))
        if kind == "acos":
            return self.subtract(self.number(math.pi / 2), step(op.ASIN, x))
        if kind in ("cosh", "sinh"):
            rising = step(op.EXP, x)
            cosh = step(op.MULTIPLY, half, step(op.ADD, rising, step(op.DIVIDE, self.one, rising)))
            return cosh if kind == "cosh" else step(op.MULTIPLY, cosh, step(op.TANH, x))
        if kind in ("asinh", "acosh"):
            shift = self.number(1.0 if kind == "asinh" else -1.0)
            root = self.root(step(op.ADD, step(op.MULTIPLY, x, x), shift))
            return step(op.LOG, step(op.ADD, x, root))
        if kind == "atanh":
            ratio = step(op.DIVIDE, step(op.ADD, self.one, x), self.subtract(self.one, x))
            return step(op.MULTIPLY, half, step(op.LOG, ratio))
        raise ModelError(f"the function {kind} is not supported. Rewrite it with other functions.")


def _join_logs(terms: tuple[Expression, ...]) -> list[Expression]:
    """log(a) - log(b) as log(a/b). If both are negative, Dynare's imaginary parts cancel too."""
    joined: list[Expression] = []
    waiting: dict[float, list[Expression]] = {}
    for term in terms:
        factors = term.args if term.is_Mul else (symengine.Integer(1), term)
        if len(factors) != 2 or not factors[0].is_Number or type(factors[1]).__name__ != "log":
            joined.append(term)
        elif partners := waiting.get(-to_float(factors[0])):
            partner = partners.pop()
            below = (partner.args[1] if partner.is_Mul else partner).args[0]
            joined.append(factors[0] * symengine.log(factors[1].args[0] / below))
        else:
            waiting.setdefault(to_float(factors[0]), []).append(term)
    return joined + [term for unpaired in waiting.values() for term in unpaired]
