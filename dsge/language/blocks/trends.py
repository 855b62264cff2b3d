"""Make a model stationary from its deflators and trends (var(deflator=...), trend_var)."""

from dataclasses import replace

import symengine

from dsge.language.blocks.model import ModelBlock
from dsge.language.source import Equation, Expression
from dsge.language.syntax.text import Span

_OPTIONS = {
    "var": ("deflator", "log_deflator"),
    "trend_var": ("growth_factor",),
    "log_trend_var": ("log_growth_factor",),
}


def detrended(equations: tuple[Equation, ...], model: ModelBlock) -> tuple[Equation, ...]:
    """Write each variable as its stationary part times its deflator, with today's trends at 1."""
    declared = model.declared
    # Deflators bring in trends, so the trends go last.
    for name in reversed(declared.names("trend_var", "log_trend_var") + declared.names("var")):
        for option, span in declared.trend_options.get(name, {}).items():
            if option not in _OPTIONS[declared.kinds[name]]:
                raise span.error(f"{declared.kinds[name]} has no option '{option}'.")
            equations = _remove_trend(equations, model, name, option, span)
    return equations


def _remove_trend(
    equations: tuple[Equation, ...], model: ModelBlock, name: str, option: str, span: Span
) -> tuple[Equation, ...]:
    formula = model.expression(span)
    combine = symengine.Add if option.startswith("log") else symengine.Mul

    def at(symbol: Expression, shift: int) -> Expression:
        if option.endswith("deflator"):
            return combine(symbol, model.shifted(formula, shift, span))
        periods = range(min(shift, 0) + 1, max(shift, 0) + 1)
        growth = combine(*(model.shifted(formula, k, span) for k in periods))
        if shift >= 0:
            return growth
        return -growth if combine is symengine.Add else 1 / growth

    def remove(side: Expression | None) -> Expression | None:
        if side is None:
            return None
        moving = model.moving_symbols(side).items()
        return side.xreplace({old: at(old, shift) for old, (base, shift) in moving if base == name})

    return tuple(
        replace(row, residual=remove(row.residual), static=remove(row.static)) for row in equations
    )
