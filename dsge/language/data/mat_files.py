"""The variables of a .mat file, of any version."""

import io
import warnings
from typing import Any

import numpy as np

from dsge.language.data.values import Data, limited, matrix
from dsge.octave import HOW_TO_ALLOW

_HDF5 = b"\x89HDF"
_MAX_NESTING = 20
_NUMERIC = {b"double", b"single"}
_NUMERIC |= {b"%bint%d" % (sign, bits) for sign in (b"", b"u") for bits in (8, 16, 32, 64)}


def mat_variables(content: bytes) -> dict[str, Data]:
    if content.startswith(b"version https://git-lfs"):
        raise ValueError("it is a Git LFS pointer, not the data. Fetch them with `git lfs pull`")
    if content.startswith((b"# Created by Octave", b"# name:", b"Octave-1-", _HDF5)):
        raise ValueError(f"it has one of Octave's own formats. Use save -v7. {HOW_TO_ALLOW[:-1]}")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _version_73(content) if content[512:516] == _HDF5 else _earlier_version(content)
    except Exception as error:  # The libraries raise almost anything for a damaged file.
        raise ValueError(f"it is damaged, too large or not a .mat file ({error})") from None


def _earlier_version(content: bytes) -> dict[str, Data]:
    from scipy.io import loadmat, whosmat  # slow to import

    classes = {}
    for name, shape, kind in whosmat(io.BytesIO(content)):
        limited(shape)
        classes[name] = kind
    stored = loadmat(io.BytesIO(content))
    found = {name: _converted(stored.get(name)) for name in classes if name[:1].isalpha()}
    return {
        name: value.astype(bool) if classes[name] == "logical" and value is not None else value
        for name, value in found.items()
    }


def _converted(value: Any) -> Data:
    if hasattr(value, "toarray"):
        limited(value.shape)
        value = value.toarray()
    if type(value) is not np.ndarray:  # an object or a function handle
        return None
    if value.dtype.kind == "U":
        return "".join(value.flat) if value.size < 2 else value.astype(object).reshape(-1, 1)
    if value.dtype.kind not in "OV":
        return matrix(value)
    fields, items = value.dtype.names, np.empty(value.shape, object)
    for at, item in np.ndenumerate(value):
        items[at] = (
            {name: _converted(item[name]) for name in fields} if fields else _converted(item)
        )
    return items.item() if fields and items.size == 1 else items


def _version_73(content: bytes) -> dict[str, Data]:
    import h5py  # slow to import

    def convert(node: Any, depth: int) -> Data:
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.encode() if isinstance(kind, str) else kind
        if depth > _MAX_NESTING:
            return None
        if isinstance(node, h5py.Group):
            if depth and kind != b"struct":
                return None
            own = (key for key in node if isinstance(node.get(key, getlink=True), h5py.HardLink))
            return {key: convert(node[key], depth + 1) for key in own if key[0].isalpha()}
        if node.attrs.get("MATLAB_empty"):
            return "" if kind == b"char" else np.zeros((0, 0))
        if node.external or node.is_virtual or node.dtype.names:
            return None
        limited(node.shape)
        array = np.atleast_2d(node[()]).T
        if kind == b"cell":
            return np.frompyfunc(lambda item: convert(file[item], depth + 1), 1, 1)(array)
        if kind == b"char":
            return "".join(map(chr, array.flat)) if len(array) == 1 else None
        if kind == b"logical":
            return matrix(array.astype(bool))
        return matrix(array) if kind in _NUMERIC else None

    with h5py.File(io.BytesIO(content)) as file:
        return convert(file, 0)
