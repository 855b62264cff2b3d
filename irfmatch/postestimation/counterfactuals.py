"""An estimated model's responses under other parameter values or another policy rule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dsge import Model
from irfcore.errors import IrfmatchError
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.comparison import TARGET_COLUMNS, Comparison, band_columns, side_by_side
from irfmatch.estimators.fit import Fit, uncertainty_of
from irfmatch.estimators.posterior import Posterior
from irfmatch.estimators.records import Context
from irfmatch.estimators.shown import as_frame, is_matched, widened
from irfmatch.postestimation.rules import with_rule
from irfmatch.problem.cells import LEVELS, Cells
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.link import Link, build_link
from irfmatch.problem.models import Matchable, has_parameter, require_model
from irfmatch.resources import Resources


@dataclass(frozen=True, eq=False)
class Scenario:
    """The arguments of `counterfactual` that say what changes."""

    values: Mapping[str, float] = field(default_factory=dict)
    rule: str | None = None
    replaces: str = "policy"
    model: Matchable | None = None

    def applied_to(self, fitted: Matchable) -> Matchable:
        if not self.values and self.rule is None and self.model is None:
            raise EstimationError("Say what changes: parameter values, a rule or the model.")
        model = fitted if self.model is None else require_model(self.model)
        if self.rule is not None:
            if not isinstance(model, Model):
                raise EstimationError(
                    f"{model.name} has no equations that a rule could replace. Pass a model with "
                    "the other rule as `model`."
                )
            model, _ = with_rule(model, self.rule, self.replaces, (), (), None)
        elif self.replaces != Scenario.replaces:
            raise EstimationError(
                "`replaces` names the equation that `rule` replaces. Give a rule."
            )
        return model.with_parameters(self.values)


@check.types
def counterfactual(
    result: Fit | Posterior,
    values: Mapping[str, float] | None = None,
    *,
    rule: str | None = None,
    replaces: str = "policy",
    model: Matchable | None = None,
    level: float | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Comparison:
    """Give an estimated model's responses after a change of parameters or of the policy rule.

    The bands come from the same draws or the same covariance as the estimate's intervals. Judge an
    effect by the band of the change, since the other two bands share their draws.

    Parameters
    ----------
    result
        The result of `match`, of `match_bayesian`, or of a study that matches responses.
    values
        The parameters to set, by name. The other estimated ones keep their value in each draw.
    rule
        An equation, such as ``"r = 0.8*lag(r) + 0.4*pi + e_r"``, written as for `loss_surface`.
    replaces
        The name tag of the model's equation that `rule` replaces.
    model
        Another model, which takes the estimated parameters by name.
    level
        The level of the bands. The default is that of the result's intervals.
    jobs
        The most cores to use, by default all. The numbers do not depend on it.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Comparison
        Its table has the columns `model`, `counterfactual` and `counterfactual_change`, which is
        the second minus the first. Each has a band, such as `model_lower` and `model_upper`.
        ``plot(changes=True)`` draws the change.

    Raises
    ------
    EstimationError
        If nothing is changed, or the result was loaded from disk and so lacks its model.
    SolutionError
        If the changed model has no unique stable solution at the estimate.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> hawkish = irfmatch.counterfactual(fit, {"phi_pi": 3})
    >>> hawkish.models
    ('model', 'counterfactual')
    """
    scenario = Scenario(values or {}, rule, replaces, model)
    resources = Resources(jobs=jobs, progress=progress)
    return under_scenarios(result, {"counterfactual": scenario}, resources, level)


def under_scenarios(
    result: Fit | Posterior,
    scenarios: Mapping[str, Scenario],
    resources: Resources,
    level: float | None = None,
    *,
    tolerant: bool = False,
) -> Comparison:
    """The model's own responses, also after indirect inference, and those of each scenario.

    If `tolerant`, a scenario that fails is left out with a warning.
    """
    check.kind("result", result, Fit | Posterior, "a Fit or a Posterior")
    problem, uncertainty = uncertainty_of(result)
    if problem is None or uncertainty is None:
        raise EstimationError(
            "A counterfactual needs a result of matching that still has its model. A result that "
            "was loaded from disk has none. Run the study again, perhaps with a [counterfactuals] "
            "table."
        )
    if level is not None:
        uncertainty = replace(uncertainty, level=check.level(level))
    theta, free = uncertainty.theta, problem.box.names
    link, cells = widened(problem, theta)
    fitted = Counterpart(link, cells, free)
    own = uncertainty.band(fitted, resources, is_matched(problem, cells))
    curves, warnings = {"model": (own.values, own.lower, own.upper)}, list(own.warnings)
    for name, scenario in scenarios.items():
        try:
            changed = _Changed(fitted, scenario, link, cells, free)
            band = uncertainty.band(changed, resources)
        except IrfmatchError as error:
            if not tolerant:
                raise type(error)(f"In the counterfactual, at the estimate: {error}") from None
            warnings.append(f"{name} is left out, because at the estimate: {error}")
            continue
        halves = np.array([band.values, band.lower, band.upper]).reshape(3, 2, -1)
        curves |= {name: tuple(halves[:, 0]), f"{name}_change": tuple(halves[:, 1])}
        notes = [*changed.notes(), *band.warnings]
        if np.nanmax(np.abs(halves[0, 1])) <= 1e-10 * np.nanmax(np.abs(own.values)):
            notes.append("The change has no effect on these responses.")
        warnings += [f"{name}: {text}" for text in notes]
    if scaled := [shock for shock in cells.target.unit_effect if shock in cells.shocks]:
        warnings.append(
            f"The target fixes the impact of {', '.join(scaled)}. The counterfactual therefore "
            "keeps that impact, and the size of its shock may differ."
        )
    if np.isnan(own.lower).all():
        warnings.append("There are no bands: this estimate has neither draws nor Wald intervals.")
    frames = {
        column: as_frame(cells, values)
        for name, curve in curves.items()
        for column, values in zip((name, *band_columns(name)), curve, strict=True)
    }
    models = {name: frames.pop(name) for name in ("model", *scenarios) if name in frames}
    like: Comparison = result.comparison  # type: ignore[assignment]
    context = Context(labels=like.labels, units=like.units, period=like.period)
    found = side_by_side(cells.target, models, context, tuple(warnings), frames)
    return replace(found, model_level=uncertainty.level)


def check_names(names: Sequence[str]) -> None:
    """Refuse the last scenario's name if it would give two columns of the table one name."""
    curves = ["model", *names, *(f"{name}_change" for name in names)]
    columns = [*LEVELS, *TARGET_COLUMNS, "matched", *curves]
    columns += [end for curve in curves for end in band_columns(curve)]
    if len(set(columns)) < len(columns):
        raise EstimationError(
            f"The name '{names[-1]}' clashes with a column of the table. Rename it."
        )


class _Changed:
    """A scenario's responses, then their change from the fitted ones, as a function of theta."""

    def __init__(
        self, fitted: Counterpart, scenario: Scenario, link: Link, cells: Cells, free: Sequence[str]
    ) -> None:
        self._fitted, self._before, self._free, self._set = (
            fitted,
            link.model,
            free,
            scenario.values,
        )
        self._after = model = scenario.applied_to(link.model)
        fixed = {_standard(name) for name in scenario.values}
        self._kept = [n for n, name in enumerate(free) if _standard(name) not in fixed]
        self._lacking = [free[n] for n in self._kept if not has_parameter(model, free[n])]
        self._kept = [n for n in self._kept if free[n] not in self._lacking]
        relinked = build_link(model, cells, link.shocks, link.observables)
        self._changed = Counterpart(relinked, cells, [free[n] for n in self._kept])
        self._is_other = scenario.model is not None

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        values = self._changed(theta[self._kept])
        return np.concatenate([values, values - self._fitted(theta)])

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        before = self._fitted.with_jacobian(theta)[1]
        after = np.zeros_like(before)
        if self._kept:
            after[self._kept] = self._changed.with_jacobian(theta[self._kept])[1]
        return self(theta), np.hstack([after, after - before])

    def notes(self) -> Iterator[str]:
        if self._lacking:
            yield f"Its model has no {', '.join(self._lacking)}, so those estimates are not used."
        if self._is_other:
            point = {self._free[n]: self._before.value(self._free[n]) for n in self._kept}
            before, after = self._before.parameters, self._after.with_parameters(point).parameters
            shared = [name for name in before if name in after and name not in self._set]
            if differ := [n for n in shared if not np.isclose(before[n], after[n], equal_nan=True)]:
                yield f"Its model also has other values of {', '.join(differ)}."


def _standard(name: str) -> tuple[str, ...]:
    """The same for "corr(a,b)" and "corr(b, a)"."""
    kind, _, inside = name.replace(" ", "").rstrip(")").partition("(")
    return (kind, *sorted(inside.split(",")))
