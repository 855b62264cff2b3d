"""What holds throughout a file: its declarations, its equations and its steady-state formulas."""

from pathlib import Path

from dsge.language.blocks.edits import EDITS, edited
from dsge.language.blocks.model import ModelBlock
from dsge.language.blocks.steady_state import SteadyStateBlock
from dsge.language.blocks.trends import detrended
from dsge.language.declarations import Declarations
from dsge.language.externals import Externals
from dsge.language.source import Assignment, ModelFile, names_in_equations
from dsge.language.syntax.functions import number
from dsge.language.syntax.keywords import DECLARATIONS, REFUSED
from dsge.language.syntax.statements import Scanner, Statement
from dsge.language.syntax.text import Span
from dsge.octave import Octave
from dsge.octave.steady_state import PythonFunction

_BLOCKS = ("model", "model_options", "steady_state_model", "external_function")


class Structure:
    """The parts of a file whose order does not matter. `statements` holds the rest, in order."""

    def __init__(
        self,
        source: Span,
        name: str,
        path: Path | None,
        octave: Octave | None,
        steady_state: PythonFunction | None,
    ) -> None:
        self._name, self._text = name, source.text
        self.declared = declared = Declarations()
        statements = _declare(source, declared)
        blocks = [each for each in statements if each.keyword in _BLOCKS]
        self.statements = [each for each in statements if each.keyword not in _BLOCKS]
        self.externals = externals = Externals(
            declared, name, path.parent if path else Path(), octave
        )
        model, self.steady = ModelBlock(declared, externals), SteadyStateBlock(declared, externals)
        self._has_steady_block = any(block.keyword == "steady_state_model" for block in blocks)
        externals.find_steady_state(path, steady_state, has_block=self._has_steady_block)
        readers = {"external_function": externals.declare, "steady_state_model": self.steady.read}
        for block in blocks:
            readers.get(block.keyword, model.read)(block)
        start = next((block.span for block in blocks if block.keyword == "model"), None)
        if start is None and path and path.suffix.lower() == ".toml":
            raise source.error(
                "This is a study, not a model. Name the .mod file in its [model] table."
            )
        if start is None:
            raise source.error(
                "There is no model block. Put the equations between 'model;' and 'end;'."
            )
        self.start = start
        self._equations = detrended(model.equations(start), model)
        self._auxiliary = tuple(model.auxiliary)
        self.linear = any("linear" in block.options for block in blocks)

    def needed(self) -> set[str]:
        """The names whose values the model takes from the file."""
        self.steady.read_function(self.start.place)
        return (names_in_equations(self._equations) - self.steady.assigned) | self.steady.inputs

    def with_values(
        self, calibration: tuple[Assignment, ...], initial_values: tuple[Assignment, ...]
    ) -> ModelFile:
        declared, steady, place = self.declared, self.steady, self.start.place
        steady.read_function(place)
        given = {row.name for row in calibration}
        at_zero = (name for name in declared.names("varexo_det") if name not in given)
        has_formulas = self._has_steady_block or steady.assignments
        return ModelFile(
            name=self._name,
            text=self._text,
            variables=declared.names("var"),
            shocks=declared.names("varexo"),
            parameters=declared.names("parameters", "varexo_det"),
            calibration=(*(Assignment(name, number(0), place) for name in at_zero), *calibration),
            equations=self._equations,
            auxiliary=self._auxiliary,
            steady_state=tuple(steady.assignments) if has_formulas else None,
            initial_values=initial_values,
            linear=self.linear,
            long_names=declared.long_names,
            tex_names=declared.tex_names,
            functions=self.externals.functions,
            steady_state_origin=self.externals.origin,
        )

    def with_amounts(self, amounts: dict[str, float]) -> ModelFile:
        """Build the model's file with these parameter values and these initial values."""
        rows = [Assignment(name, number(each), self.start.place) for name, each in amounts.items()]
        constants = set(self.declared.names("parameters", "varexo_det"))
        return self.with_values(
            tuple(row for row in rows if row.name in constants),
            tuple(row for row in rows if row.name not in constants),
        )


def _declare(source: Span, declared: Declarations) -> list[Statement]:
    """Read the declarations, and return the other statements."""
    others: list[Statement] = []
    for statement in Scanner(source, declared.kinds):
        if statement.keyword in REFUSED:
            raise statement.span.error(f"{statement.keyword} {REFUSED[statement.keyword]}.")
        if statement.keyword in DECLARATIONS:
            declared.read(statement)
        elif statement.keyword in EDITS:
            others = edited(others, statement, declared)
        elif statement.keyword == "model":
            others.append(declared.read_inline(statement))
        else:
            others.append(statement)
    return others
