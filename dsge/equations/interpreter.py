"""Run a list of arithmetic steps, and carry derivatives forward through it.

Step i is (operation, a, b, c): it fills slot i from the slots a, b and c. The two kernels are
compiled once and serve every model, so that loading a model never waits for a compiler.
"""

import math
from typing import Any

import numpy as np
from numba import uintp

from irfcore.kernels import compiled, compiled_inside

INPUT, ADD, MULTIPLY, DIVIDE, POWER, EXP, LOG, SIN, COS, ASIN, ATAN, TANH = range(12)
ERF, ERFC, LESS, EQUAL, IS_NUMBER, CHOOSE = range(12, 18)

_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}
kernel, inner = compiled(**_OPTIONS), compiled_inside(**_OPTIONS)
unsigned: Any = uintp  # the cast for indices inside kernels


@kernel
def run(steps: np.ndarray, values: np.ndarray, start: int, stop: int) -> None:  # noqa: C901
    """Fill values[start:stop]. What is undefined is NaN, and NaN survives comparisons."""
    for slot in range(start, stop):
        operation = steps[slot, 0]
        if operation == INPUT:
            continue
        a, b = values[steps[slot, 1]], values[steps[slot, 2]]
        if operation == MULTIPLY:
            value = a * b
        elif operation == ADD:
            value = a + b
        elif operation == DIVIDE:
            value = a / b
        elif operation == POWER:
            value = a**b
        elif operation == EXP:
            value = math.exp(a)
        elif operation == LOG:
            value = math.log(a)
        elif operation == IS_NUMBER:
            value = 0.0 if math.isnan(a) else 1.0
        elif math.isnan(a):
            value = a
        elif operation == CHOOSE:
            value = b if a != 0.0 else values[steps[slot, 3]]
        elif math.isnan(b):
            value = b
        elif operation == LESS:
            value = 1.0 if a < b else 0.0
        elif operation == EQUAL:
            value = 1.0 if a == b else 0.0
        elif operation == SIN:
            value = math.sin(a)
        elif operation == COS:
            value = math.cos(a)
        elif operation == ASIN:
            value = math.asin(a)
        elif operation == ATAN:
            value = math.atan(a)
        elif operation == TANH:
            value = math.tanh(a)
        elif operation == ERF:
            value = math.erf(a)
        else:
            value = math.erfc(a)
        values[slot] = value


@inner
def _slopes(operation: int, a: float, b: float, value: float) -> tuple[float, float]:
    """The derivatives of one step's value in its operands a and b."""
    if operation == MULTIPLY:
        return b, a
    if operation == ADD:
        return 1.0, 1.0
    if operation == DIVIDE:
        return 1.0 / b, -value / b
    if operation == POWER:
        in_base = 0.0 if b == 0.0 else b * a ** (b - 1.0)
        return in_base, 0.0 if value == 0.0 else value * math.log(a)
    slope = 0.0
    if operation == EXP:
        slope = value
    elif operation == LOG:
        slope = 1.0 / a
    elif operation == SIN:
        slope = math.cos(a)
    elif operation == COS:
        slope = -math.sin(a)
    elif operation == ASIN:
        slope = 1.0 / math.sqrt(1.0 - a * a)
    elif operation == ATAN:
        slope = 1.0 / (1.0 + a * a)
    elif operation == TANH:
        slope = 1.0 - value * value
    elif operation <= ERFC:
        slope = (2.0 if operation == ERF else -2.0) / math.sqrt(math.pi) * math.exp(-a * a)
    return slope, 0.0


@kernel
def carry(
    steps: np.ndarray,
    values: np.ndarray,
    tangents: np.ndarray,
    moves: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """The chain rule: fill tangents[start:stop, direction] from those of the inputs.

    `moves` marks the slots whose tangents may be nonzero. The rows of the others are left alone.
    """
    directions = tangents.shape[1]
    for slot in range(start, stop):
        operation, a, b = steps[slot, 0], steps[slot, 1], steps[slot, 2]
        if operation == INPUT:
            continue
        if operation == CHOOSE:
            a = b = b if values[a] != 0.0 else steps[slot, 3]
        moves[slot] = (moves[a] or moves[b]) and not LESS <= operation <= IS_NUMBER
        if not moves[slot]:
            continue
        in_a, in_b = 1.0, 0.0
        if operation != CHOOSE:
            in_a, in_b = _slopes(operation, values[a], values[b], values[slot])
        if not moves[a]:
            a, in_a = b, 0.0
        if not moves[b]:
            b, in_b = a, 0.0
        if math.isfinite(in_a + in_b):
            for k in range(directions):
                tangents[slot, k] = in_a * tangents[a, k] + in_b * tangents[b, k]
        else:  # an infinite slope spoils only the directions in which its operand moves
            for k in range(directions):
                left, right = tangents[a, k], tangents[b, k]
                tangents[slot, k] = (in_a * left if left else 0) + (in_b * right if right else 0)
