"""Dynare's operators and functions, in forms that symengine can differentiate and evaluate.

Kinks have Dynare's derivatives: abs and sign have slope 0 at 0, and at a tie max and min follow
their second argument.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import symengine

from dsge.language.source import Expression


def number(value: float) -> Expression:
    """Floating point, but for 0 and +-1: exact arithmetic would take for ever on 9^(9^9)."""
    return symengine.Integer(int(value)) if value in (0, 1, -1) else symengine.RealDouble(value)


def to_float(constant: Expression) -> float:
    """The value of an expression without symbols: NaN if it is complex or undefined."""
    try:
        return float(constant)
    except (RuntimeError, TypeError):
        return math.nan


def evaluate(formula: Expression, amounts: Mapping[Expression, float]) -> float:
    """The value of a formula: NaN if it is not real, or if a symbol has no amount."""
    symbols = list(formula.free_symbols)
    if formula.is_Symbol:
        return amounts.get(formula, math.nan)
    if not symbols:
        return to_float(formula)
    try:
        function = symengine.Lambdify(symbols, [formula], backend="lambda")
    except RuntimeError:  # a complex constant
        return math.nan
    return float(function([amounts.get(symbol, math.nan) for symbol in symbols])[0])


def folded(expression: Expression) -> Expression:
    return number(to_float(expression)) if expression.is_Number else expression


def _floating(expression: Expression) -> Expression:
    return symengine.RealDouble(to_float(expression)) if expression.is_Number else expression


def power(base: Expression, exponent: Expression) -> Expression:
    if not (exponent.is_Number and to_float(exponent).is_integer()):
        return folded(_floating(base) ** _floating(exponent))
    # A whole exponent stays exact, or symengine would make a negative number's square complex.
    # The base's coefficient then must not be exact.
    coefficient = base.args[0] if base.is_Mul and base.args[0].is_Number else number(1)
    base = _floating(base if coefficient == 1 else symengine.Mul(*base.args[1:]))
    whole = symengine.Integer(int(to_float(exponent)))
    return folded(folded(_floating(coefficient) ** whole) * base**whole)


def _choose(condition: Expression, chosen: Expression, otherwise: Expression) -> Expression:
    return symengine.Piecewise((chosen, condition), (otherwise, True))


def _indicator(relation: Callable[..., Expression]) -> Callable[..., Expression]:
    return lambda left, right: _choose(relation(_floating(left), _floating(right)), 1, 0)


def _unless(relation: Callable[..., Expression]) -> Callable[..., Expression]:
    return lambda left, right: 1 - _indicator(relation)(left, right)


def _sign(x: Expression) -> Expression:
    return symengine.Piecewise((1, x > 0), (-1, x < 0), (0, True))


def _normcdf(x: Expression, mean: Expression = 0, std: Expression = 1) -> Expression:
    return 0.5 * symengine.erfc((mean - x) / std / math.sqrt(2))


def _normpdf(x: Expression, mean: Expression = 0, std: Expression = 1) -> Expression:
    return symengine.exp(-0.5 * ((x - mean) / std) ** 2) / std / math.sqrt(2 * math.pi)


def _logncdf(x: Expression, mean: Expression = 0, std: Expression = 1) -> Expression:
    return _choose(x > 0, _normcdf(symengine.log(_choose(x > 0, x, 1.0)), mean, std), 0)


def _lognpdf(x: Expression, mean: Expression = 0, std: Expression = 1) -> Expression:
    positive = _choose(x > 0, x, 1.0)
    return _choose(x > 0, _normpdf(symengine.log(positive), mean, std) / positive, 0)


def _norminv(probability: float, mean: float = 0, std: float = 1) -> float:
    from statistics import NormalDist

    return NormalDist(mean, std).inv_cdf(probability)


COMPARISONS = {
    "<": _indicator(symengine.Lt),
    ">": _indicator(symengine.Gt),
    "<=": _unless(symengine.Gt),
    ">=": _unless(symengine.Lt),
    "==": _indicator(symengine.Eq),
    "!=": _unless(symengine.Eq),
    "~=": _unless(symengine.Eq),
}


class Function(NamedTuple):
    build: Callable[..., Expression]
    argument_counts: tuple[int, ...] = (1,)

    def __call__(self, *arguments: Expression) -> Expression:
        return folded(self.build(*map(_floating, arguments)))


_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
FUNCTIONS = {
    **{name: Function(getattr(symengine, name)) for name in ("exp", "log", "sqrt", "erf", "erfc")},
    **{name: Function(getattr(symengine, name)) for name in _TRIGONOMETRIC},
    **{f"a{name}": Function(getattr(symengine, f"a{name}")) for name in _TRIGONOMETRIC},
    "ln": Function(symengine.log),
    "log10": Function(lambda x: symengine.log(x) / math.log(10)),
    "cbrt": Function(lambda x: _sign(x) * (x * _sign(x)) ** (1 / 3)),
    "sign": Function(_sign),
    "abs": Function(lambda x: x * _sign(x)),
    "max": Function(lambda a, b: _choose(a > b, a, b), (2,)),
    "min": Function(lambda a, b: _choose(a < b, a, b), (2,)),
    "normcdf": Function(_normcdf, (1, 3)),
    "normpdf": Function(_normpdf, (1, 3)),
    "logncdf": Function(_logncdf, (1, 2, 3)),
    "lognpdf": Function(_lognpdf, (1, 2, 3)),
}

# For macros and calibration, where no derivative is needed.
NUMERIC_FUNCTIONS: dict[str, Callable[..., float]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "fix": math.trunc,
    "trunc": math.trunc,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "mod": lambda x, y: x % y,
    "log2": math.log2,
    "gamma": math.gamma,
    "gammaln": math.lgamma,
    "lgamma": math.lgamma,
    "norminv": _norminv,
    "logninv": lambda *arguments: math.exp(_norminv(*arguments)),
}
