"""MATLAB's values, in the forms that `dsge.octave` gives them too, and their indexing.

Numbers are arrays of two or more dimensions, text is a str and a struct is a dict. Cells and struct
arrays are arrays of objects. What cannot be represented is None. Faults raise ValueError.
"""

import math
from typing import Any, TypeAlias

import numpy as np

Data: TypeAlias = Any

MAX_ELEMENTS = 20_000_000
ALL = slice(None)  # the index `:`


def limited(shape: tuple[int, ...]) -> tuple[int, ...]:
    if math.prod(shape) > MAX_ELEMENTS or max(shape, default=0) > MAX_ELEMENTS:
        raise ValueError(f"an array may have at most {MAX_ELEMENTS:,} elements")
    return shape


def is_numeric(value: Data) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "bf"


def is_plain(value: Data) -> bool:
    """Whether this form keeps the whole value, so that it could be given to Octave again."""
    if isinstance(value, dict):
        return all(map(is_plain, value.values()))
    return is_numeric(value) or isinstance(value, str)


def numbers(value: Data) -> np.ndarray:
    if not is_numeric(value):
        raise ValueError("real numbers are needed here, not text, a struct or a cell")
    return value.astype(float, copy=False)


def matrix(value: Any) -> np.ndarray:
    """At least two dimensions, and no trailing ones of length 1."""
    array = np.atleast_2d(value)
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return array if array.dtype.kind in "bOc" else array.astype(float, copy=False)


def whole(value: Data) -> int:
    amounts = numbers(value)
    if amounts.size != 1 or not amounts.item().is_integer():
        raise ValueError("one whole number is needed here")
    return int(amounts.item())


def size_text(array: np.ndarray) -> str:
    return "x".join(map(str, array.shape))


def aligned(left: Data, right: Data) -> tuple[np.ndarray, np.ndarray]:
    """Both with the same dimensions. MATLAB adds them at the end, and numpy at the front."""
    one, other = numbers(left), numbers(right)
    count = max(one.ndim, other.ndim)
    one, other = (each.reshape(each.shape + (1,) * (count - each.ndim)) for each in (one, other))
    if any(len({1, one.shape[axis], other.shape[axis]}) > 2 for axis in range(count)):
        raise ValueError(f"the sizes {size_text(one)} and {size_text(other)} do not agree")
    limited(np.broadcast_shapes(one.shape, other.shape))
    return one, other


def joined(parts: list[Data], axis: int) -> Data:
    """`[a; b]` for axis 0, and `[a, b]` for axis 1."""
    parts = [part for part in parts if not (is_numeric(part) and part.shape == (0, 0))]
    if len(parts) < 2:
        return parts[0] if parts else np.zeros((0, 0))
    if axis == 1 and all(isinstance(part, str) for part in parts):
        limited((sum(map(len, parts)),))
        return "".join(parts)
    limited((sum(numbers(part).size for part in parts),))
    if len({part.shape[:axis] + part.shape[axis + 1 :] for part in parts}) > 1:
        sizes = ", ".join(dict.fromkeys(map(size_text, parts)))
        raise ValueError(f"parts of the sizes {sizes} cannot be joined")
    return np.concatenate(parts, axis)


def seen_through(array: np.ndarray, count: int) -> tuple[int, ...]:
    """The shape that `count` indices see: the last one runs over all remaining dimensions."""
    shape = array.shape + (1,) * count
    return (*shape[: count - 1], math.prod(shape[count - 1 :]))


def indexed(array: np.ndarray, indices: list[Data]) -> np.ndarray:
    if not indices:
        return array
    shape = seen_through(array, len(indices))
    positions = [_positions(index, length) for index, length in zip(indices, shape, strict=True)]
    for found, length in zip(positions, shape, strict=True):
        if found.size and found.max() >= length:
            raise ValueError(f"the index {found.max() + 1} is outside a {size_text(array)} array")
    limited(tuple(map(len, positions)))
    chosen = array.reshape(shape, order="F")[np.ix_(*positions)]
    if len(indices) > 1:
        return matrix(chosen)
    index = indices[0]
    if index is ALL:
        return chosen[:, None]
    if _is_vector(array) and (_is_vector(index) or index.dtype == bool):
        return matrix(chosen.reshape([-1 if length > 1 else 1 for length in array.shape]))
    if index.dtype == bool:
        return chosen[None] if index.shape[0] == 1 else chosen[:, None]
    return chosen.reshape(index.shape, order="F")


def with_part(array: Data, indices: list[Data], part: Data) -> np.ndarray:
    """A copy after `array(indices) = part`. It grows if it must."""
    array, part = numbers(array), numbers(part)
    if not indices or 1 < len(indices) < array.ndim:
        raise ValueError(f"a {size_text(array)} array needs one index for each dimension")
    shape = seen_through(array, len(indices))
    if array.shape == (0, 0) and len(indices) > 1:  # `:` then takes its length from the part
        lengths = iter(part.shape if len(indices) == part.ndim > 2 else _long_sides(part))
        spans = [index is ALL or index.size > 1 for index in indices]
        sizes = [next(lengths, 1) if is_span else 1 for is_span in spans]
        shape = tuple(n if index is ALL else 0 for n, index in zip(sizes, indices, strict=True))
        array = np.zeros(limited(shape))
    positions = [_positions(index, length) for index, length in zip(indices, shape, strict=True)]
    needed = [int(found.max(initial=-1)) + 1 for found in positions]
    result = np.zeros(limited(tuple(map(max, shape, needed))))
    result[tuple(map(slice, shape))] = array.reshape(shape, order="F")
    counts = limited(tuple(map(len, positions)))
    fits = part.size == counts[0] if len(counts) == 1 else _long_sides(part) == _longer(counts)
    if part.size != 1 and not fits:
        raise ValueError(f"a {size_text(part)} array does not fit in {math.prod(counts)} place(s)")
    result[np.ix_(*positions)] = part.item() if part.size == 1 else part.reshape(counts, order="F")
    if len(indices) > 1 or result.size == array.size:
        return matrix(result if len(indices) > 1 else result.reshape(array.shape, order="F"))
    if array.ndim > 2 or min(array.shape) > 1:
        raise ValueError(f"the index {result.size} is outside a {size_text(array)} array")
    return result[:, None] if array.shape[0] > 1 else result[None]


def _longer(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]


def _long_sides(array: np.ndarray) -> list[int]:
    return _longer(array.shape)


def _is_vector(array: np.ndarray) -> bool:
    return len(_long_sides(array)) == 1 and array.size > 0


def _positions(index: Data, length: int) -> np.ndarray:
    if index is ALL:
        return np.arange(length)
    flat = numbers(index).ravel(order="F")
    if index.dtype == bool:
        return np.flatnonzero(flat)
    if not ((flat >= 1) & (flat <= MAX_ELEMENTS) & (flat == np.floor(flat))).all():
        raise ValueError(f"an index must be a whole number from 1 to {MAX_ELEMENTS:,}")
    return flat.astype(int) - 1
