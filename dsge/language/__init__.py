"""Dynare's model language. Reading a file runs none of the code in it."""

from dsge.language.blocks.matched_irfs import format_matched_irfs
from dsge.language.data.variables import read_variables
from dsge.language.reader import parse_model_text, read_model_file
from dsge.language.source import ModelFile

__all__ = [
    "ModelFile",
    "format_matched_irfs",
    "parse_model_text",
    "read_model_file",
    "read_variables",
]
