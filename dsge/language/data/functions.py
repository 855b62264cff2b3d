"""MATLAB's operators, and the few functions with which people prepare data."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from dsge.language.data.values import Data, aligned, limited, matrix, numbers, size_text, whole
from dsge.language.syntax import functions as scalar

MAX_INVERTED = 2000
MAX_ONE_BY_ONE = 100_000

CONSTANTS = {"pi": math.pi, "eps": 2.0**-52, "true": True, "false": False}


def _real(function: Callable[..., Any]) -> Callable[..., np.ndarray]:
    """Refuse a result that is complex in MATLAB, since numpy's NaN would look like missing data."""

    def apply(*arguments: np.ndarray) -> np.ndarray:
        result = function(*arguments)
        if (np.isnan(result) & ~np.isnan(sum(map(np.abs, arguments)))).any():
            raise ValueError("the result is not a real number")
        return result

    return apply


def _each(function: Callable[..., Any]) -> Callable[[Data], np.ndarray]:
    return lambda value: function(numbers(value))


def _pairwise(function: Callable[..., Any]) -> Callable[[Data, Data], np.ndarray]:
    return lambda left, right: function(*aligned(left, right))


def _times(left: Data, right: Data) -> np.ndarray:
    one, other = numbers(left), numbers(right)
    if 1 in (one.size, other.size):
        return one * other
    if max(one.ndim, other.ndim) > 2 or one.shape[1] != other.shape[0]:
        raise ValueError(
            f"a {size_text(one)} matrix cannot multiply a {size_text(other)} one. To multiply "
            "element by element, write .*"
        )
    limited((len(one), other.shape[1]))
    return one @ other


def _with_number(symbol: str, left: Data, right: Data) -> np.ndarray:
    if numbers(right).size != 1 or (symbol == "^" and numbers(left).size != 1):
        raise ValueError(f"{symbol} acts on whole matrices. For each element, write .{symbol}")
    return OPERATORS[f".{symbol}"](left, right)


_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, ".*": operator.mul, "./": operator.truediv},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "~=": operator.ne, "!=": operator.ne},
    **{"&": np.logical_and, "|": np.logical_or, ".^": _real(np.power)},
}
OPERATORS: dict[str, Callable[[Data, Data], np.ndarray]] = {
    **{symbol: _pairwise(function) for symbol, function in _ELEMENTWISE.items()},
    **{symbol: partial(_with_number, symbol) for symbol in "/^"},
    "*": _times,
}


def transposed(value: Data) -> np.ndarray:
    if not isinstance(value, np.ndarray) or value.ndim > 2:
        raise ValueError("only a matrix can be transposed")
    return value.T


def steps(*ends: Data) -> np.ndarray:
    """`first:last` or `first:step:last`."""
    first, *step, last = (numbers(end).item() for end in ends)
    size = step[0] if step else 1.0
    count = max(math.floor((last - first) / size * (1 + 1e-15) + 1e-12) + 1, 0) if size else 0
    return first + size * np.arange(*limited((count,)), dtype=float)[None]


def _axis(array: np.ndarray, dimension: Data) -> int:
    if dimension is None:
        return next((axis for axis, length in enumerate(array.shape) if length != 1), 0)
    if not 1 <= whole(dimension) <= array.ndim:
        raise ValueError(f"a {size_text(array)} array has no dimension {whole(dimension)}")
    return whole(dimension) - 1


def _along(function: Callable[..., Any], **options: Any) -> Callable[..., np.ndarray]:
    def apply(value: Data, dimension: Data = None) -> np.ndarray:
        if not numbers(value).size:
            raise ValueError("the array is empty")
        return function(numbers(value), axis=_axis(value, dimension), **options)

    return apply


def _variance(value: Data, weight: Data = None, dimension: Data = None) -> np.ndarray:
    is_plain_mean = weight is not None and numbers(weight).size and whole(weight) == 1
    is_one = numbers(value).shape[_axis(value, dimension)] == 1
    return _along(np.var, keepdims=True, ddof=int(not (is_plain_mean or is_one)))(value, dimension)


def _extreme(pick: np.ufunc, value: Data, other: Data = None, dimension: Data = None) -> np.ndarray:
    if other is not None and dimension is None:
        return pick(*aligned(value, other))
    return _along(pick.reduce, keepdims=True)(value, dimension)


def _shape(sizes: tuple[Data, ...]) -> tuple[int, ...]:
    lengths = [max(whole(matrix(each)), 0) for size in sizes for each in numbers(size).flat] or [1]
    return limited(tuple(lengths * 2 if len(lengths) == 1 else lengths))


def _filled(amount: float) -> Callable[..., np.ndarray]:
    return lambda *sizes: np.full(_shape(sizes), amount)


def _size(value: Data, dimension: Data = None) -> Any:
    shape = (1, len(value)) if isinstance(value, str) else numbers(value).shape
    if dimension is None:
        return shape
    if whole(dimension) < 1:
        raise ValueError("dimensions count from 1")
    return shape[whole(dimension) - 1] if whole(dimension) <= len(shape) else 1


def _reshape(value: Data, *sizes: Data) -> np.ndarray:
    if len(sizes) == 1:
        return numbers(value).reshape(_shape(sizes), order="F")
    lengths = [whole(size) if numbers(size).size else -1 for size in sizes]
    return numbers(value).reshape(lengths, order="F")


def _repmat(value: Data, *sizes: Data) -> np.ndarray:
    rows, columns = _shape(sizes)
    limited((numbers(value).size, rows, columns))
    return np.tile(value, (rows, columns) + (1,) * (value.ndim - 2))


def _squeeze(value: np.ndarray) -> np.ndarray:
    if value.ndim == 2:
        return value
    return value.reshape(-1, 1) if value.squeeze().ndim < 2 else value.squeeze()


def _diag(value: np.ndarray) -> np.ndarray:
    if 1 not in value.shape:
        return np.diag(value)[:, None]
    limited((value.size, value.size))
    return np.diag(value.ravel())


def _inverse(value: np.ndarray) -> np.ndarray:
    if value.ndim > 2 or len(value) > MAX_INVERTED:
        raise ValueError(f"only a matrix of at most {MAX_INVERTED:,} rows can be inverted")
    inverse = np.linalg.inv(value)
    scale = np.sqrt(np.abs(np.diag(value)))  # different units do no harm
    if not np.linalg.cond(value / np.outer(scale, scale) if scale.all() else value) < 1e15:
        raise ValueError("the matrix is singular")
    return inverse


def _one_by_one(function: Callable[..., Any]) -> Callable[..., np.ndarray]:
    """One of the functions of numbers that models and calibrations can use."""

    def apply(*arguments: Data) -> np.ndarray:
        if np.broadcast(*map(numbers, arguments)).size > MAX_ONE_BY_ONE:
            raise ValueError(f"this function takes at most {MAX_ONE_BY_ONE:,} numbers")
        return np.vectorize(function, otypes=[float])(*arguments)

    return _real(apply)


def _numerically(function: scalar.Function, *amounts: float) -> float:
    return scalar.to_float(function(*map(scalar.number, map(float, amounts))))


_PLAIN = ("exp", "abs", "sign", "floor", "ceil", "fix", "isnan", "isinf", "isfinite", "flipud")
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _one_by_one(partial(_numerically, each)) for name, each in scalar.FUNCTIONS.items()},
    **{name: _one_by_one(each) for name, each in scalar.NUMERIC_FUNCTIONS.items()},
    **{name: _each(getattr(np, name)) for name in (*_PLAIN, "fliplr")},
    **{name: _each(_real(getattr(np, name))) for name in ("log", "log2", "log10", "sqrt")},
    **{
        name: _along(getattr(np, name), keepdims=True) for name in ("sum", "prod", "mean", "median")
    },
    **{name: _along(getattr(np, name)) for name in ("cumsum", "cumprod")},
    **{name: _filled(float(name)) for name in ("nan", "NaN", "inf", "Inf")},
    "round": _each(lambda x: np.copysign(np.floor(np.abs(x) + 0.5), x)),
    "diff": lambda value: _along(np.diff)(value),
    "demean": lambda value: numbers(value) - _along(np.nanmean, keepdims=True)(value),  # Dynare's
    "var": _variance,
    "std": lambda *arguments: np.sqrt(_variance(*arguments)),
    "max": partial(_extreme, np.fmax),
    "min": partial(_extreme, np.fmin),
    "zeros": _filled(0.0),
    "ones": _filled(1.0),
    "eye": lambda *sizes: np.eye(_shape(sizes)[0], _shape(sizes)[1]),
    "size": _size,
    "numel": lambda value: math.prod(_size(value)),
    "length": lambda value: max(_size(value)) if min(_size(value)) else 0,
    "reshape": _reshape,
    "repmat": _repmat,
    "squeeze": _each(_squeeze),
    "transpose": transposed,
    "diag": _each(_diag),
    "inv": _each(_inverse),
    "double": numbers,
    "fullfile": lambda *parts: "/".join(filter(len, parts)),
}
