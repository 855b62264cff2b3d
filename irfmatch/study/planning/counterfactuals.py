"""The tables [counterfactuals.NAME], and how their result joins that of the estimation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from irfcore.errors import IrfmatchError
from irfmatch.errors import StudyError
from irfmatch.postestimation.counterfactuals import Scenario, check_names, under_scenarios
from irfmatch.resources import Resources
from irfmatch.study.planning.keys import Keys
from irfmatch.study.reading import merge


def scenarios_of(keys: Keys) -> dict[str, Scenario]:
    """Read the counterfactuals, and apply each now so that a mistake is found before estimating."""
    study, scenarios = keys.study, dict[str, Scenario]()
    for name, spec in keys.take("counterfactuals").items():
        try:
            check_names([*scenarios, name])
            model = None
            if other := spec.model_dump(include={"file", "defines"}, exclude_defaults=True):
                model = replace(study, tables=merge(study.tables, {"model": other})).model()
            scenarios[name] = Scenario(spec.set, spec.rule, spec.replaces, model)
            scenarios[name].applied_to(study.model())
        except IrfmatchError as error:
            raise StudyError(f"{study.source}, [counterfactuals.{name}]: {error}") from None
    return scenarios


def with_counterfactuals(
    result: Any, scenarios: Mapping[str, Scenario], resources: Resources
) -> Any:
    """Add the counterfactuals to a result. A failure is only a warning, so the estimate is kept."""
    if not scenarios:
        return result
    found = under_scenarios(result, scenarios, resources, tolerant=True)
    notes = [
        f"In the counterfactuals, {text}" for text in found.warnings if text not in result.warnings
    ]
    analyses = {"counterfactuals": found} if found.models[1:] else {}
    return replace(result, analyses=result.analyses | analyses, warnings=(*result.warnings, *notes))
