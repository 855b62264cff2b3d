"""Run a tape on which some slots are filled by functions outside it, MATLAB's or Python's."""

from collections.abc import Iterator

import numpy as np

from dsge.equations import interpreter
from dsge.equations.program import Program
from dsge.equations.tape import Call
from dsge.errors import ModelError, SolutionError
from dsge.octave.steady_state import SteadyState, differ


def run(program: Program, values: np.ndarray, start: int, stop: int) -> None:
    """Fill values[start:stop]. A function that fails leaves NaN."""
    for call in program.calls and _between(program, start, stop):
        interpreter.run(program.steps, values, start, call.outputs.start)
        values[call.outputs] = call.function.at(values[call.inputs]).values[0]
        start = call.outputs.stop
    interpreter.run(program.steps, values, start, stop)


def carry(
    program: Program,
    values: np.ndarray,
    tangents: np.ndarray,
    moves: np.ndarray,
    start: int = 0,
    held: Call | None = None,
) -> None:
    """Apply the chain rule from the slot `start` to the end of `moves`.

    `held` is a steady-state function whose variables are held fixed, and whose parameters pass
    through unchanged.
    """
    for call in program.calls and _between(program, start, len(moves)):
        interpreter.carry(program.steps, values, tangents, moves, start, call.outputs.start)
        directions = np.where(moves[call.inputs, None], tangents[call.inputs], 0.0)
        if call is held:
            inputs, outputs = _parameter_slots(call)
            tangents[outputs] = directions[: len(inputs)]
        else:
            tangents[call.outputs] = call.function.along(values[call.inputs], directions.T).T
        moves[call.outputs] = tangents[call.outputs].any(axis=1)
        start = call.outputs.stop
    interpreter.carry(program.steps, values, tangents, moves, start, len(moves))


def sets_no_parameter(program: Program, values: np.ndarray) -> Call | None:
    """The call of the steady-state function, if it gives nothing but the steady state."""
    for call in program.calls:
        function = call.function
        if isinstance(function, SteadyState) and function.is_examined and not len(function.sets):
            inputs, outputs = _parameter_slots(call)
            return None if differ(values[inputs], values[outputs]).any() else call
    return None


def raise_if_failed(program: Program, values: np.ndarray) -> None:
    """Report the first function that failed, or that overruled a value of the user's."""
    source = program.source
    for call in program.calls:
        if problem := call.function.at(values[call.inputs]).problem:
            raise SolutionError(f"{source.name}: {problem}")
        if isinstance(call.function, SteadyState):
            names = call.function.parameters[call.function.reads]
            given = values[[program.given[name] for name in names]]
            overruled = ~np.isnan(given) & differ(given, values[_parameter_slots(call)[1]])
            if overruled.any():
                raise ModelError(
                    f"'{names[overruled][0]}' cannot be set or estimated, because "
                    f"{call.function.name} computes it. Choose the parameters it is computed from."
                )
    if program.failure_flag is not None and values[program.failure_flag] != 0:
        raise SolutionError(
            f"{source.name}: steady_state_model reports a failure at these parameter values, by "
            f"setting info to {values[program.failure_flag]:g}."
        )


def _between(program: Program, start: int, stop: int) -> Iterator[Call]:
    return (call for call in program.calls if start <= call.outputs.start < stop)


def _parameter_slots(call: Call) -> tuple[np.ndarray, np.ndarray]:
    """Where the parameters that a steady-state function reads go in, and where they come out."""
    assert isinstance(call.function, SteadyState)
    count, first = len(call.function.reads), call.outputs.start + len(call.function.variables)
    return call.inputs[:count], first + np.arange(count)
