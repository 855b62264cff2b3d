"""What ties a checkpoint to one run: a record of all that its results depend on.

A plan is recorded by a walk over its fields, so a new field counts without being listed here. Give
it a default: checkpoints from before it existed then resume for as long as it has that value.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass, replace
from functools import singledispatch
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from dsge.model import set_values
from irfcore.seeds import describe_seed

# The metadata of a field that changes nothing in a checkpoint, such as the number of replications.
INCIDENTAL = MappingProxyType({"incidental": True})
_DIGITS = 11  # beyond these, another machine's rounding shows


@dataclass(frozen=True, eq=False)
class Identity:
    """What a checkpoint records about its run.

    `settings` are JSON values, which every format records. The objects of the `plan` are recorded
    since format 2, and `format1` is what format 1 recorded in their place.
    """

    settings: Mapping[str, Any] = field(default_factory=dict)
    plan: Mapping[str, Any] = field(default_factory=dict)
    format1: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, given: "Mapping[str, Any] | Identity", **more: Any) -> "Identity":
        """The identity with `more` settings."""
        identity = given if isinstance(given, Identity) else cls(given)
        return replace(identity, settings={**identity.settings, **more})


@singledispatch
def essence(value: Any) -> Any:
    """What is recorded in place of a value: for a file, say, its content and not its path."""
    if hasattr(value, "response_function"):
        return _model(value)
    return value


def _model(model: Any) -> dict[str, Any]:
    values = dict(model.parameters)
    if source := getattr(model, "source", None):
        sizes = [f"stderr({name})" for name in (*model.shocks, *model.variables)]
        values |= {name: size for name in sizes if (size := model.value(name))}
        values |= sorted(set_values(model).items())
    return {"text": _hash((source.text if source else model.name).encode()), "values": values}


@essence.register
def _table(table: pd.DataFrame | pd.Series) -> str:
    numbers = table.to_numpy()
    labels = [axis.astype(object).tolist() for axis in table.axes]
    return _hash(repr([labels, essence(numbers)]).encode())


@essence.register
def _array(array: np.ndarray) -> str:
    if array.dtype.kind not in "biuf":
        return _hash(repr(array.tolist()).encode())
    fractions, exponents = np.frexp(array.astype(float))
    rounded = np.ldexp(np.round(fractions * 2**34), exponents) + 0.0
    return _hash(repr(array.shape).encode() + np.where(array == array, rounded, np.nan).tobytes())


essence.register(np.random.SeedSequence, describe_seed)
essence.register(np.generic, np.generic.item)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@dataclass(frozen=True)
class Record:
    """A plan's values by their dotted paths, and the paths of those that are at their defaults."""

    values: dict[str, Any]
    defaults: frozenset[str]

    @classmethod
    def of(cls, plan: Mapping[str, Any]) -> "Record":
        entries = [entry for name, part in plan.items() for entry in _walk(part, name, False)]
        values = json.loads(json.dumps({path: value for path, value, _ in entries}))
        return cls(values, frozenset(path for path, _, default in entries if default))

    def known_to(self, earlier: Mapping[str, Any]) -> dict[str, Any]:
        """The values, without fields that are newer than `earlier` and are at their defaults."""
        return {k: v for k, v in self.values.items() if k in earlier or k not in self.defaults}


def _walk(value: Any, path: str, default: bool) -> Iterator[tuple[str, Any, bool]]:
    value = essence(value)
    if is_dataclass(value) and not isinstance(value, type):
        yield path, type(value).__name__, default
        for one in fields(value):
            if one.name != "warnings" and not one.metadata.get("incidental"):
                part = getattr(value, one.name)
                yield from _walk(part, f"{path}.{one.name}", default or _is_default(one, part))
    elif isinstance(value, Mapping):
        yield path, list(map(str, value)), default  # Their order can change a result.
        for key, part in value.items():
            yield from _walk(part, f"{path}.{key}", default)
    elif isinstance(value, list | tuple | range):
        parts = [[one for _, one, _ in _walk(part, "", False)] for part in value]
        yield path, [part if part[1:] else part[0] for part in parts], default
    elif isinstance(value, set | frozenset):
        yield path, sorted(map(str, value)), default
    elif isinstance(value, float):
        yield path, float(f"{value:.{_DIGITS}g}"), default
    elif value is None or isinstance(value, str | int):
        yield path, value, default
    elif callable(value):
        yield path, getattr(value, "__qualname__", type(value).__name__), default
    else:
        yield path, str(value), default


def _is_default(one: Field[Any], value: Any) -> bool:
    if one.default_factory is not MISSING:
        usual = one.default_factory()
    elif one.default is not MISSING:
        usual = one.default
    else:
        return value is None or value is False or (isinstance(value, tuple | dict) and not value)
    return list(_walk(value, "", False)) == list(_walk(usual, "", False))
