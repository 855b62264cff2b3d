"""Values as flat lists of doubles, the form in which they travel. m/irfmatch_serve.m mirrors it.

Each value is its kind, its number of dimensions, its size, and then its elements by columns.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

_REAL, _COMPLEX, _LOGICAL, _TEXT, _CELL, _STRUCT, _OTHER = range(7)


def pack(value: Any) -> np.ndarray:
    """A dict is a struct, a list a cell column, a vector a column, and None the empty matrix."""
    if isinstance(value, str):
        letters = np.frombuffer(value.encode("utf-8", "surrogateescape"), np.uint8)
        return _joined(_TEXT, (1, len(letters)) if value else (0, 0), letters)
    if isinstance(value, Mapping):
        return _joined(_STRUCT, (1, 1), pack(list(value)), pack(list(value.values())))
    if isinstance(value, list | tuple):
        return _joined(_CELL, (len(value), 1), *map(pack, value))
    array = np.zeros((0, 0)) if value is None else np.asarray(value)
    shape, flat = (*array.shape, 1, 1)[: max(array.ndim, 2)], array.ravel(order="F")
    if array.dtype == object:
        return _joined(_CELL, shape, *map(pack, flat))
    if np.iscomplexobj(array):
        return _joined(_COMPLEX, shape, flat.real, flat.imag)
    return _joined(_LOGICAL if array.dtype == bool else _REAL, shape, flat)


def _joined(kind: int, shape: tuple[int, ...], *parts: np.ndarray) -> np.ndarray:
    return np.concatenate([[kind, len(shape), *shape], *parts], dtype=np.float64)


def unpack(numbers: np.ndarray, at: int = 0) -> tuple[Any, int]:
    """The value that begins at `at`, and where it ends.

    Numbers are arrays of two or more dimensions, a row of text is a str, a struct is a dict, and
    cells, struct arrays and rows of text are arrays of objects. A function handle is None.
    """
    kind, start = numbers[at], at + 2 + int(numbers[at + 1])
    shape = tuple(int(size) for size in numbers[at + 2 : start])
    count = math.prod(shape)
    if kind == _OTHER:
        return None, start
    if kind == _CELL:
        items = []
        for _ in range(count):
            item, start = unpack(numbers, start)
            items.append(item)
        return _objects(items, shape), start
    if kind == _STRUCT:
        names, start = unpack(numbers, start)
        fields, start = unpack(numbers, start)
        columns = fields.reshape((names.size, count), order="F").T
        items = [dict(zip(names.flat, column, strict=True)) for column in columns]
        return items[0] if count == 1 else _objects(items, shape), start
    array, stop = numbers[start : start + count].reshape(shape, order="F").copy(), start + count
    if kind == _COMPLEX:
        return array + 1j * numbers[stop : stop + count].reshape(shape, order="F"), stop + count
    if kind == _TEXT:
        rows = [bytes(row).decode("utf-8", "surrogateescape") for row in array.astype(np.uint8)]
        return "".join(rows) if len(rows) < 2 else _objects(rows, (len(rows), 1)), stop
    return array.astype(bool) if kind == _LOGICAL else array, stop


def _objects(items: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(items, object, len(items)).reshape(shape, order="F")
