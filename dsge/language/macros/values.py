"""The values of the macro language, and the operations on them.

A value is a bool, a float, a str, a tuple, or a list (an array). A wrong type raises TypeError.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from dsge.language.syntax.functions import FUNCTIONS, NUMERIC_FUNCTIONS, number, to_float
from dsge.language.syntax.parsing import MAX_NESTING

Value: TypeAlias = Any

MAX_LENGTH = 100_000

_TYPES = {bool: "boolean", float: "real", str: "string", tuple: "tuple", list: "array"}
_ORDERINGS = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}


def type_name(value: Value) -> str:
    return _TYPES[type(value)]


def weight(value: Value, depth: int = 0) -> int:
    """The elements or characters in a value, at all levels. Raises past the limits."""
    if not isinstance(value, list | tuple):
        total = 1 + len(value) // 10 if isinstance(value, str) else 1
    elif depth > MAX_NESTING:
        raise ValueError(f"arrays are nested more than {MAX_NESTING} deep")
    else:
        total = 0
        for element in value:
            total = _limited(total + max(weight(element, depth + 1), 1))
    return _limited(total)


def _limited(length: float) -> int:
    if not length <= MAX_LENGTH:
        raise ValueError(f"a value is limited to {MAX_LENGTH:,} elements")
    return int(length)


def render(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        return value
    inside = ", ".join(map(render, value))
    return f"[{inside}]" if isinstance(value, list) else f"({inside})"


def truth(value: Value) -> bool:
    if not isinstance(value, bool | float):
        raise TypeError(f"a condition must be a boolean or a real, not of type {type_name(value)}")
    return bool(value)


def _key(value: Value) -> object:
    """Equal only for values of one type: to Dynare, true is not 1."""
    return type(value), tuple(map(_key, value)) if isinstance(value, list | tuple) else value


def make_range(first: Value, last: Value, step: Value = 1.0) -> list[float]:
    if {type(first), type(last), type(step)} != {float} or step == 0:
        raise TypeError("a range needs real numbers, and a step other than 0")
    _limited(max((last - first) / step, 0))
    values: list[float] = []
    while (first <= last if step > 0 else first >= last) and _limited(len(values) + 1):
        values.append(first)
        first += step
    return values


def binary(symbol: str, left: Value, right: Value) -> Value:
    types = type(left), type(right)
    if symbol in ("==", "!="):
        return (_key(left) == _key(right)) == (symbol == "==")
    if symbol == "in" and isinstance(right, list | tuple):
        return _key(left) in map(_key, right)
    if symbol in _ORDERINGS and types in ((float, float), (str, str)):
        return _ORDERINGS[symbol](left, right)
    if symbol in _ARITHMETIC and types == (float, float):
        return _ARITHMETIC[symbol](left, right)
    if symbol == "+" and types in ((str, str), (list, list)):
        return left + right
    if symbol in ("-", "*", "|", "&") and types == (list, list):
        return _set_operation(symbol, left, right)
    if symbol == "^" and types == (list, float) and right in range(1, MAX_NESTING):
        result = left
        for _ in range(int(right) - 1):
            result = _set_operation("*", result, left)
            weight(result)
        return result
    raise TypeError(f"'{symbol}' does not apply to {type_name(left)} and {type_name(right)} values")


def _set_operation(symbol: str, left: list[Value], right: list[Value]) -> list[Value]:
    if symbol == "*":
        _limited(weight(left) * len(right) + weight(right) * len(left))
        return [_parts(a) + _parts(b) for a in left for b in right]
    if symbol == "-":
        removed = set(map(_key, right))
        return [element for element in left if _key(element) not in removed]
    present = set(map(_key, left))
    if symbol == "&":
        return [element for element in right if _key(element) in present]
    added = {_key(element): element for element in right if _key(element) not in present}
    return [*left, *added.values()]


def _parts(value: Value) -> tuple[Value, ...]:
    return value if isinstance(value, tuple) else (value,)


def index(value: Value, positions: list[Value]) -> Value:
    """Positions count from 1. Several of them, or an array of them, give a part of the value."""
    if not isinstance(value, str | list | tuple):
        raise TypeError(f"a {type_name(value)} has no elements")
    flat = [p for position in positions for p in cast("array", position)]
    for position in flat:
        if type(position) is not float or position % 1 != 0 or not 0 < position <= len(value):
            raise ValueError(f"there is no element {render(position)} among {len(value)}")
    chosen = [value[int(position) - 1] for position in flat]
    if isinstance(value, str):
        return "".join(chosen)
    return chosen[0] if len(chosen) == 1 else chosen


def cast(kind: str, value: Value) -> Value:
    is_sequence = isinstance(value, list | tuple)
    if kind == "string":
        return render(value)
    if kind in ("array", "tuple"):
        return (list if kind == "array" else tuple)(value if is_sequence else [value])
    if is_sequence:
        if len(value) != 1:
            raise TypeError(f"only a single element can be cast to {kind}")
        return cast(kind, value[0])
    if kind == "bool" and isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    return float(value) if kind == "real" else bool(float(value))


def apply(name: str, arguments: list[Value]) -> Value:
    """Call a built-in function. Raises KeyError if there is none of this name."""
    if name.removeprefix("is") in _TYPES.values() and len(arguments) == 1:
        return type_name(arguments[0]) == name.removeprefix("is")
    if name in ("length", "empty", "isempty", "sum"):
        if len(arguments) != 1 or isinstance(arguments[0], bool | float):
            raise TypeError(f"{name} takes one array, tuple or string")
        elements = arguments[0]
        if name == "sum":
            return math.fsum(elements)
        return float(len(elements)) if name == "length" else not elements
    function = math.fmod if name == "mod" else NUMERIC_FUNCTIONS.get(name) or FUNCTIONS[name]
    if any(type(argument) is not float for argument in arguments):
        raise TypeError(f"{name} takes real numbers")
    if name in NUMERIC_FUNCTIONS:
        return float(function(*arguments))
    if len(arguments) not in FUNCTIONS[name].argument_counts:
        raise TypeError(f"{name} does not take {len(arguments)} argument(s)")
    return to_float(function(*map(number, arguments)))
