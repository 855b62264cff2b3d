"""Each of a fit's targets, with the population that the fitted model gives it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import IrfmatchError
from irfcore.frames import response_frame
from irfmatch.errors import EstimationError
from irfmatch.problem.joint_model import JointModel
from irfmatch.problem.link import Link
from irfmatch.problem.models import require_simulation
from irfmatch.problem.problem import Problem
from irfmatch.problem.stacking import own, unstacked
from montecarlo import ModelPlusVarProcess, ModelProcess
from montecarlo.limits import limit_of
from montecarlo.processes.fitted_var import DAMPED_ROOT, model_suffices
from montecarlo.processes.population import population_of
from var import Responses
from var.methods import generating_var

_CONTAMINATED = 0.01


class Design:
    """One target. Its samples are those of indirect inference and of a Monte Carlo study.

    `name` is the target's among several, and otherwise empty.
    """

    def __init__(self, name: str, target: Responses, link: Link) -> None:
        self._name, self._target, self.fitted = name, target, target.origin.fitted
        self.source, self.warnings = "the fitted model", list[str]()
        with self._explained():
            process = self._process(link)
            self._shocks, self.population = process.shocks, population_of(process)
        self.warnings += getattr(process.state_space, "warnings", ())
        if (correlation := self.population.contamination) > _CONTAMINATED:
            self.warnings.append(
                f"In the simulated samples, an instrument has a correlation of {correlation:.2f} "
                "with the VAR's other shocks, since it is one of several. That may be "
                "chance in the data, and may cause all of the bias."
            )

    def limit(self, lags: int | None) -> tuple[pd.DataFrame, pd.Series]:
        """The target and the shocks' recoverable shares, by default with the target's own lags."""
        fitted, target, variables = self.fitted, self._target, self.fitted.variables
        lags = fitted.lags if lags is None else lags
        with self._explained("In an infinite sample from the fitted model, "):
            paths, shares = limit_of(
                self.population, fitted, lags, target.horizon, projected=target.svar is None
            )
        if target.report:
            paths, variables = target.report.bind(variables)(paths), target.report.names
        frame = response_frame(paths, [self._own(shock) for shock in fitted.shocks], variables)
        return frame, pd.Series(shares, [self._own(shock) for shock in self._shocks])

    def _process(self, link: Link) -> ModelProcess:
        if self.fitted is None:
            raise EstimationError(
                "The target is a table, so the VAR behind it is not known. Estimate the target "
                "from the data."
            )
        if self._target.origin.step > 1:
            raise EstimationError(
                f"The target is estimated by {self.fitted.period}, and the model gives samples "
                f"only by {self._target.origin.period}. Aggregate the data, not the responses."
            )
        model, svar = require_simulation(link.model, "It"), generating_var(self.fitted)
        if lacking := [x for x in svar.variables if x not in (*link.observables, *model.variables)]:
            raise EstimationError(
                f"The model lacks the series {', '.join(lacking)}. Define each in `observables`."
            )
        options: dict[str, Any] = {"observables": link.observables or None, "shocks": link.shocks}
        if model_suffices(alone := ModelProcess(model, svar.variables, **options), svar):
            return alone
        self.source = "the fitted model with the VAR's other shocks"
        if svar.largest_root >= 1:
            self.warnings.append(
                f"The VAR's largest root is {svar.largest_root:.3f}. It was damped to "
                f"{DAMPED_ROOT:g}, so that the VAR's other shocks have a finite variance."
            )
        return ModelPlusVarProcess(model, svar, **options)

    def _own(self, shock: str) -> str:
        return own(shock, self._name) if self._name else shock

    @contextmanager
    def _explained(self, opening: str = "") -> Iterator[None]:
        try:
            yield
        except (IrfmatchError, np.linalg.LinAlgError) as error:
            text, place = str(error), f" for the target {self._name}" * bool(self._name)
            if opening and text[1:2].islower():
                text = text[0].lower() + text[1:]
            raise EstimationError(
                f"The design bias cannot be computed{place}. {opening}{text}"
            ) from None


def designs_of(problem: Problem, theta: np.ndarray) -> list[Design]:
    """One for each target, with the model at `theta`."""
    link, cells = problem.link, problem.cells
    model = link.model.with_parameters(dict(zip(problem.box.names, theta, strict=True)))
    if not isinstance(model, JointModel):
        return [Design("", cells.target, replace(link, model=model))]
    designs = []
    for name, target in unstacked(cells.target).items():
        # These links also pair the shocks that are only shown.
        pairs: Mapping[str, str] = model.links[name].shocks
        matched = {shock: pairs[shock] for shock in pairs if own(shock, name) in cells.shocks}
        designs.append(Design(name, target, replace(model.links[name], shocks=matched)))
    return designs
