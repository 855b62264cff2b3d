"""A model file as one tape: parameters, steady state, residuals, then first-order coefficients."""

import pickle
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from dsge.equations.covariance import Covariance, record_covariance
from dsge.equations.layout import Layout, first_order_layout
from dsge.equations.tape import Call, Tape
from dsge.equations.timing import Timing, read_timing
from dsge.errors import ModelError
from dsge.language.source import Assignment, ModelFile, names_in


@dataclass(frozen=True, eq=False)
class Program:
    """The tape and the meaning of its slots. It serves every choice of parameter values.

    A slot of `given` is NaN unless the user sets that parameter, which then ignores its formula.
    With a numerical steady state, `steady` are inputs, to be found from `guess`; only the steps
    from `static_start` on depend on them. The residuals are known at `static_stop`.

    If the steady state is `delegated` to functions outside the tape, `steady` are copies of their
    answer, so that the static equations can correct its derivatives.
    """

    source: ModelFile
    steps: np.ndarray
    blank: np.ndarray
    given: dict[str, int]
    parameters: dict[str, int]
    assignments: tuple[tuple[Assignment, int], ...]
    unknowns: tuple[str, ...]
    guess: np.ndarray
    steady: np.ndarray
    residuals: np.ndarray
    static_start: int
    static_stop: int
    layout: Layout
    timing: Timing
    covariance: Covariance
    calls: tuple[Call, ...]
    delegated: bool
    failure_flag: int | None
    trends: dict[str, int]

    @property
    def numerical(self) -> bool:
        return self.source.steady_state is None

    @cached_property
    def computed(self) -> dict[str, Assignment]:
        """The names that the steady state's block assigns before it reads them, with the lines."""
        computed: dict[str, Assignment] = {}
        read: set[str] = set()
        for line in self.source.steady_state or ():
            read |= names_in([line.value])
            if line.name not in read:
                computed.setdefault(line.name, line)
        return computed

    @cached_property
    def _packed(self) -> bytes:
        return pickle.dumps([getattr(self, field.name) for field in fields(self)])

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self._packed,)


@lru_cache(maxsize=8)
def _unpack(packed: bytes) -> Program:
    """A worker that is sent the same model with every task unpacks it once."""
    return Program(*pickle.loads(packed))


def compile_model(source: ModelFile, correlations: frozenset[str] = frozenset()) -> Program:
    """`correlations` names any `corr(e1,e2)` that may be set although the file does not."""
    unknowns = source.variables + tuple(line.name for line in source.auxiliary)
    if len(source.equations) != len(unknowns) or not unknowns:
        raise ModelError(
            f"{source.name} has {len(source.equations)} equations for {len(unknowns)} variables. "
            "A model needs one equation for each variable, and at least one."
        )
    tape = Tape(source.functions)
    given, assignments = _record_calibration(source, tape)

    def assign(lines: tuple[Assignment, ...]) -> None:
        for line in lines:
            tape.bind(line.name, tape.record(line.value, line.place))
            assignments.append((line, tape.names[line.name]))

    for name in unknowns + source.shocks:
        tape.bind(name, tape.zero)
    assign(source.initial_values)
    earlier_calls = len(tape.calls)
    assign(source.steady_state or ())
    delegated = len(tape.calls) > earlier_calls
    # The block becomes a MATLAB function in Dynare, and info is its flag of failure.
    has_flag = delegated and "info" not in (*unknowns, *source.shocks, *source.parameters)
    assign(source.auxiliary)
    guess = [tape.names[name] for name in unknowns]
    for name in unknowns if delegated else ():
        tape.bind(name, tape.copy(tape.names[name]))
    static_start = len(tape)
    if source.steady_state is None:
        for name in unknowns:
            tape.bind(name, tape.input())
    residuals = [
        tape.record(line.residual if line.static is None else line.static, line.place)
        for line in source.equations
    ]
    static_stop = len(tape)
    layout = first_order_layout(source, unknowns, tape)
    covariance = record_covariance(source, tape, correlations)
    trends = {line.name: tape.record(line.value, line.place) for line in source.observation_trends}
    steps, blank = tape.arrays()
    return Program(
        source=source,
        steps=steps,
        blank=blank,
        given=given | covariance.given,
        parameters={name: tape.names[name] for name in source.parameters},
        assignments=tuple(assignments),
        unknowns=unknowns,
        guess=np.array(guess, dtype=np.int64),
        steady=np.array([tape.names[name] for name in unknowns], dtype=np.int64),
        residuals=np.array(residuals, dtype=np.int64),
        static_start=static_start,
        static_stop=static_stop,
        layout=layout,
        timing=read_timing(source, layout),
        covariance=covariance,
        calls=tuple(tape.calls),
        delegated=delegated,
        failure_flag=tape.names.get("info") if has_flag else None,
        trends=trends,
    )


def _record_calibration(
    source: ModelFile, tape: Tape
) -> tuple[dict[str, int], list[tuple[Assignment, int]]]:
    """A parameter that the file leaves unset takes its start or prior mean in estimated_params."""
    given = {name: tape.input() for name in source.parameters}
    for name, slot in given.items():
        tape.bind(name, slot)
    for estimated in source.estimated:
        start = estimated.prior_mean if estimated.start is None else estimated.start
        if estimated.name in given and start is not None:
            tape.bind(estimated.name, tape.unless_given(given[estimated.name], tape.number(start)))
    assignments = []
    for line in source.calibration:
        slot = tape.record(line.value, line.place)
        if line.name in given:
            slot = tape.unless_given(given[line.name], slot)
        tape.bind(line.name, slot)
        assignments.append((line, slot))
    return given, assignments
