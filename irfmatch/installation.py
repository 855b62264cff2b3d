"""A check that `var`, `dsge` and `montecarlo` are ours: unrelated projects use the same names."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

_MARK = b"Part of irfmatch."  # in the docstring of each package


@cache
def check_installation() -> None:
    for package in ("irfcore", "var", "dsge", "montecarlo"):
        spec = find_spec(package)
        origin = Path(spec.origin) if spec and spec.origin else None
        if origin is None or not origin.is_file():
            raise ImportError(
                f"irfmatch's package '{package}' is missing. It may have been removed with "
                "another project of that name. Reinstall irfmatch, preferably in a virtual "
                "environment of its own."
            )
        if _MARK not in origin.read_bytes():
            raise ImportError(
                f"irfmatch has a package named '{package}', but Python finds {origin} under that "
                "name. If that file is yours, rename it. If it belongs to another project, "
                "install irfmatch in a virtual environment of its own."
            )
