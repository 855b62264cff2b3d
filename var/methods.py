"""One way from whatever was fitted to its responses, for studies and for simulations."""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from irfcore.errors import IrfmatchError
from var.errors import VarError, check
from var.estimator import Estimator
from var.identification.impulse import Impulse
from var.identification.instrument import ExternalInstrument
from var.identification.triangular import Recursive
from var.projections import local_projections
from var.responses import Responses
from var.shock_projections import Projections
from var.svar import SVAR, fit_sample
from var.unused import unused

METHODS = ("var", "local-projections")

Fitted: TypeAlias = SVAR | Projections


def require_fitted(fitted: object, error: type[IrfmatchError] = VarError) -> None:
    if not isinstance(fitted, Fitted):
        raise error(
            "Expected the SVAR that fit_svar gives, or the Projections of fit_projections, not "
            f"{type(fitted).__name__}."
        )


def responses_of(fitted: Fitted, method: str, **options: Any) -> Responses:
    """`options` are all those of `SVAR.responses`. Any that do not apply are named in a warning."""
    check.choice("method", method, METHODS)
    if isinstance(fitted, Projections):
        idle = {x: options.pop(x) for x in ("bootstrap", "block_length", "bias_correction")}
        notes = unused("projections with no VAR have normal draws, not a bootstrap", **idle)
        if method != "var":
            notes += (
                "The method local-projections has no effect, because it applies only to the "
                "shocks of a VAR.",
            )
        found = fitted.responses(**options)
        return replace(found, covariance=None, warnings=found.warnings + notes) if notes else found
    if method == "var":
        return fitted.responses(**options)
    if options.pop("bias_correction"):
        raise VarError("bias_correction is for the VAR, not for local projections. Leave it out.")
    return local_projections(fitted, **options)


def generating_var(fitted: Fitted) -> SVAR:
    """A VAR that can generate samples for `fitted`: itself, or one with the same shock and lags."""
    if isinstance(fitted, SVAR):
        return fitted
    design, series = fitted.identification, fitted.series
    outside, scheme = design.outside(fitted.variables), None
    if outside:
        moved = design.impulse if design.instruments else series[0]
        scheme = ExternalInstrument(instruments=outside, variable=moved, shock=design.name)
    else:
        series = tuple(dict.fromkeys([*design.contemporaneous, design.impulse, *series]))
    identification = scheme or Recursive(shocks={design.name: design.impulse})
    estimator = Estimator(series, max(fitted.lags, 1), fitted.deterministic, identification)
    sample = np.array(fitted.data[estimator.columns], order="C")
    try:
        svar = fit_sample(estimator, sample, fitted.index, fitted.notes, fitted.period)
    except VarError as error:
        raise VarError(f"Samples for projections come from a VAR, which failed: {error}") from None
    return _with_exact_shock(svar, design.size) if outside and not design.instruments else svar


def shock_sizes(fitted: Fitted) -> dict[str, float]:
    """One standard deviation of each shock whose responses have another size, in units of that."""
    svar = generating_var(fitted)
    design = fitted.identification
    if isinstance(design, Impulse) and design.size and not fitted.unit_effect:
        return {design.name: fitted.data[design.impulse].std() / design.size}
    return {
        shock: svar.impact[svar.variables.index(variable), svar.shocks.index(shock)] / size
        for shock, (variable, size) in fitted.unit_effect.items()
    }


def _with_exact_shock(svar: SVAR, size: float | None) -> SVAR:
    """An observed shock is the shock itself, so the VAR's takes the place of the data's."""
    sample, impact = svar.sample.copy(), svar.impact.copy()
    observed, own = sample[svar.lags :, -1], svar.structural_shocks.to_numpy()[:, 0]
    seen = np.isfinite(observed)
    sign, spread = np.sign(np.cov(observed[seen], own[seen])[0, 1]), observed[seen].std()
    impact[:, 0] *= sign
    observed[seen] = sign * own[seen] * (size or spread)
    notes = svar.notes
    if size:
        notes += (
            f"In the samples, the shock's standard deviation is its size, {size:g}, and in the "
            f"data it is {spread:.3g}. The true responses are to one standard deviation.",
        )
    return replace(svar, sample=sample, impact=impact, notes=notes)
