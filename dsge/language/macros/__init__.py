"""Dynare's macro processor."""

from dsge.language.macros.directives import Expanded, expand

__all__ = ["Expanded", "expand"]
