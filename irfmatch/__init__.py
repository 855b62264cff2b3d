"""Estimate DSGE models by matching the impulse responses of a structural VAR.

The public interface is listed in __init__.pyi. Each name is imported when it is first used.
"""

from lazy_loader import attach_stub as _attach_stub

from irfmatch.installation import check_installation as _check_installation

_find, __dir__, __all__ = _attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name in __all__:
        _check_installation()
    return _find(name)
