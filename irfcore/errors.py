"""The root of every error that is raised on purpose."""

import difflib
import unicodedata
from collections.abc import Iterable

_MOST_LISTED = 20


class IrfmatchError(ValueError):
    """The base class of every error that irfmatch raises on purpose.

    It is a `ValueError`. Its message says what is wrong, where, and what you can do about it.
    """


def nearest(name: object, known: Iterable[object]) -> str | None:
    """The known name that `name` may be a misspelling of."""
    choices = {_folded(choice): str(choice) for choice in known}
    close = difflib.get_close_matches(_folded(name), choices, n=1)
    return choices[close[0]] if close else None


def _folded(name: object) -> str:
    """Return the name in lower case, with full-width letters replaced by plain ones."""
    return unicodedata.normalize("NFKC", str(name)).casefold()


def did_you_mean(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    return f"Did you mean '{close}'?" if (close := nearest(name, known)) else ""


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists the choices."""
    choices = list(dict.fromkeys(map(str, known)))
    if offer := did_you_mean(name, choices):
        return offer
    shown = ", ".join(choices[:_MOST_LISTED]) + (", ..." if choices[_MOST_LISTED:] else "")
    return f"Choose from: {shown}." if choices else "There are none to choose from."
