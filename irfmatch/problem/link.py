"""How a target's shocks and variables are found in a model: always by name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from irfcore import formula
from irfcore.errors import suggestion
from irfmatch.errors import EstimationError
from irfmatch.problem.cells import Cells
from irfmatch.problem.derived import by_name, names_in
from irfmatch.problem.models import Matchable, ResponseFunction
from irfmatch.problem.observed import ObservedResponses
from irfmatch.problem.periods import require_same_period
from montecarlo.processes.observables import Observation, observation
from var import LinearMap, Report, Responses


@dataclass(frozen=True, eq=False)
class Link:
    """The path from a model's responses to a target's variables.

    `observe` turns `model_variables` into the VAR's variables (`sources`) and into those reported
    variables that the model gives directly. The target's own map, `report`, does the rest.
    Observables that need more than the responses are an `observation` instead, which
    `response_function` applies: `model_variables` are then its outputs.
    """

    model: Matchable
    shocks: Mapping[str, str]  # the target's name -> the model's
    observables: Mapping[str, str]
    model_variables: tuple[str, ...]
    observe: LinearMap | None
    sources: tuple[str, ...]
    report: LinearMap | None
    direct: tuple[str, ...]
    observation: Observation | None = None

    def response_function(self, free: Sequence[str], horizon: int) -> ResponseFunction:
        """The response function of `model_variables`, for the paired shocks."""
        seen = self.observation
        function = self.model.response_function(
            list(free),
            variables=seen.variables if seen else self.model_variables,
            shocks=list(self.shocks.values()),
            horizon=horizon + (seen.leads[-1] if seen else 0),
        )
        return ObservedResponses(function, seen) if seen else function

    @property
    def observed(self) -> tuple[str, ...]:
        """The names along the last axis after `observe`."""
        return self.observe.outputs if self.observe else self.model_variables

    @property
    def variables(self) -> tuple[str, ...]:
        """The names along the last axis of `reported`."""
        reported = self.report.outputs if self.report else ()
        return (*("" if name in self.direct else name for name in reported), *self.direct)

    def reported(self, observed: np.ndarray) -> np.ndarray:
        parts = [self.report(observed[..., : len(self.sources)])] if self.report else []
        if self.direct:
            parts.append(observed[..., [self.observed.index(name) for name in self.direct]])
        return np.concatenate(parts, axis=-1) if len(parts) > 1 else parts[0]


def build_link(
    model: Matchable,
    cells: Cells,
    shocks: Iterable[str] | Mapping[str, str] | None,
    observables: Mapping[str, str] | None,
) -> Link:
    """Line the target up with the model, or say what is missing."""
    target, given = cells.target, by_name(observables, "observables")
    require_same_period(model, target.origin.period)
    needed = {name for shock, (name, _) in target.unit_effect.items() if shock in cells.shocks}
    available, sources = {*model.variables, *given}, _sources(target)
    # The model may know the variable of a unit effect only by its reported name.
    for name, text in target.report.formulas.items() if target.report else ():
        if name in available and (source := text.strip(" `")) in needed - available:
            given, available = given | {source: f"`{name}`"}, available | {source}
    _check_observables(given, [*sources, *target.variables])
    needs = target.report.inputs(sources) if target.report else {}
    direct = [name for name in needed if name not in sources]
    for name in cells.variables:
        own = name not in sources
        if name in needs and available.issuperset(needs[name]) and not (own and name in given):
            needed.update(needs[name])
        elif name in available and (own or name not in needs):
            direct.append(name)
            needed.add(name)
        else:
            lacking = next(used for used in needs.get(name, [name]) if used not in available)
            raise _missing_variable(model, lacking, name)
    if absent := sorted(needed - available):
        raise _missing_variable(model, absent[0], None)
    direct = list(dict.fromkeys(direct))

    observe, seen, used = None, None, tuple(dict.fromkeys([*sources, *direct]))
    if given or not needed.issuperset(sources):
        # A source that no matched variable needs may be absent from the model.
        unused = f"0*`{model.variables[0]}`"
        formulas = {
            name: given.get(name, name if name in model.variables else unused) for name in used
        }
        report = Report(formulas | given)
        if seen := observation(report.formulas, model):
            used = seen.outputs
        else:
            texts = report.formulas.values()
            named = {name for text in texts for name in _names(text, model)}
            used = tuple(name for name in model.variables if name in named)
            observe = report.bind(used)
    return Link(
        model,
        _pair_shocks(model, cells.shocks, shocks),
        given,
        used,
        observe,
        sources,
        target.report.bind(sources) if target.report else None,
        tuple(direct),
        seen,
    )


def _names(text: str, model: Matchable) -> tuple[str, ...]:
    """The names that a formula uses. A variable's name, such as "real GDP", is not parsed."""
    return (text,) if text in model.variables else formula.names(formula.parse(text))


def _sources(target: Responses) -> tuple[str, ...]:
    """The variables that the target's report starts from."""
    if target.report is None:
        return ()
    if target.origin.series:
        return target.origin.series
    formulas = target.report.formulas
    uses = {name: formula.names(formula.parse(text)) for name, text in formulas.items()}
    return tuple(
        dict.fromkeys(
            used for names in uses.values() for used in names if used in uses.get(used, [used])
        )
    )


def _check_observables(observables: Mapping[str, str], wanted: Sequence[str]) -> None:
    used: set[str] = set()
    for name, text in observables.items():
        used |= set(names_in(text, f"The observable '{name}'")) - {name}
    for name in observables:
        if name not in wanted and name not in used:
            raise EstimationError(
                f"`observables` defines '{name}', which the target does not have. "
                f"{suggestion(name, wanted)}"
            )


def _missing_variable(model: Matchable, name: str, reported: str | None) -> EstimationError:
    purpose = "" if name == reported else f", which the reported variable '{reported}' needs"
    remedy = f" Or leave '{reported}' out with `variables`."
    if reported is None:
        purpose, remedy = ", whose impact fixes the size of the target's shock", ""
    return EstimationError(
        f"The model {model.name} has no variable '{name}'{purpose}. "
        f"{suggestion(name, model.variables)} Define it in `observables` as a linear formula "
        f"of the model's variables. For 100*log(Y), write 100*Y/steady_state(Y).{remedy}"
    )


def _pair_shocks(
    model: Matchable, names: Sequence[str], shocks: Iterable[str] | Mapping[str, str] | None
) -> dict[str, str]:
    pairs = {name: shocks[name] if isinstance(shocks, Mapping) else name for name in names}
    for name, in_model in pairs.items():
        if in_model not in model.shocks:
            raise EstimationError(
                f"The model {model.name} has no shock '{in_model}'. "
                f"{suggestion(in_model, model.shocks)} Choose the shocks to match with `shocks`, "
                f"as a list or as pairs such as {{'{name}': 'its name in the model'}}."
            )
        if list(pairs.values()).count(in_model) > 1:
            raise EstimationError(
                f"Several of the target's shocks are paired with the model's '{in_model}'. "
                "Pair each with a shock of its own."
            )
    return pairs
