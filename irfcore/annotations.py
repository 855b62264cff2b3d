"""Finding the argument of the wrong type, after a call has failed with one of Python's errors."""

import inspect
import os
import types
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from reprlib import repr as short
from typing import Any, Literal, Union, get_args, get_origin

_ABSTRACT = {float: Real, int: Integral}
_WORDS = {
    float: "a number",
    int: "a whole number",
    str: "text",
    bool: "True or False",
    os.PathLike: "a path",
    Callable: "a function",
    Literal: "text",
}


def wrong_argument(function: Callable[..., Any], arguments: Any, options: Any) -> str | None:
    """A sentence about the first argument that does not fit its annotation, if there is one."""
    signature = inspect.signature(function)
    try:
        given = signature.bind(*arguments, **options).arguments
    except TypeError:
        return None
    for name, value in given.items():
        one = signature.parameters[name]
        if one.kind is not one.VAR_KEYWORD and not _fits(value, one.annotation):
            return f"{name} must be {_in_words(one.annotation)}, not {short(value)}."
    return None


def _fits(value: Any, annotation: Any) -> bool:
    """Whether the value fits. The test is lenient, so that a valid argument is never blamed."""
    kind, parts = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, types.UnionType):
        return any(_fits(value, part) for part in parts)
    if kind is Literal:
        return isinstance(value, type(parts[0]))
    if not isinstance(kind, type) or kind in (Any, inspect.Parameter.empty):
        return True
    if issubclass(kind, Mapping) and parts:
        return hasattr(value, "items") and all(_fits(one, parts[1]) for _, one in value.items())
    if issubclass(kind, Iterable) and parts:
        items = value if isinstance(value, Collection) and kind is not tuple else ()
        listed = isinstance(value, Iterable) and not isinstance(value, Mapping)
        return listed and all(_fits(item, parts[0]) for item in items)
    return isinstance(value, _ABSTRACT.get(kind, kind))


def _in_words(annotation: Any) -> str:
    kind, parts = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, types.UnionType):
        return " or ".join(dict.fromkeys(_in_words(x) for x in parts if x is not types.NoneType))
    if kind is Any or not isinstance(kind, type) or kind in _WORDS:
        return _WORDS.get(kind, "anything")
    if issubclass(kind, Mapping) and parts:
        return f"a dict (each value {_in_words(parts[1])})"
    if issubclass(kind, Iterable) and parts:
        return f"a list (each item {_in_words(parts[0])})"
    return f"a {kind.__name__}"
