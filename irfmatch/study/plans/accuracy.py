"""A study's Monte Carlo: its VAR or its whole estimator on each simulated sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from dsge import Model
from irfcore.seeds import child_seed
from irfmatch.errors import EstimationError
from irfmatch.estimators.point import Estimator, estimate
from irfmatch.estimators.records import Context
from irfmatch.estimators.unused import unused_arguments
from irfmatch.intervals.method import Request
from irfmatch.intervals.registry import choose_method, find_intervals
from irfmatch.problem.posing import Choices, pose
from irfmatch.problem.problem import Problem
from irfmatch.resources import Resources
from irfmatch.study.plans.labels import noting_strays
from irfmatch.study.plans.processes import ProcessPlan, Truth
from irfmatch.study.plans.targets import ResponsePlan, VarPlan
from montecarlo import EstimatorAccuracy, VarAccuracy, estimator_accuracy, var_accuracy
from montecarlo.batch import reason_for
from montecarlo.checkpoint import format1_settings
from montecarlo.identity import INCIDENTAL, Identity
from var.methods import Fitted

_NO_FIT: dict[str, Any] = dict.fromkeys(
    ["estimate", "std_error", "at_bound", "converged", "lower", "upper"], np.nan
)


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Each pair of periods and lags has a checkpoint of its own."""

    replications: int = field(metadata=INCIDENTAL)
    periods: int | tuple[int, ...] | None = field(metadata=INCIDENTAL)
    lags: int | tuple[int, ...] | None = field(metadata=INCIDENTAL)
    seed: int

    def options(self, svar: Fitted, resources: Resources) -> dict[str, Any]:
        sizes = {"periods": self.periods or len(svar.data), "lags": self.lags or svar.lags}
        where = {name: value for name, value in vars(resources).items() if name != "plan"}
        return vars(self) | sizes | where


@dataclass(frozen=True, eq=False)
class VarAccuracyPlan:
    KIND = "The Monte Carlo of the VAR"

    var: VarPlan
    estimation: ResponsePlan
    process: ProcessPlan
    truth: Truth | None
    grid: Grid

    def run(self, resources: Resources, context: Context) -> VarAccuracy:
        svar, options = self.var.fit(), dict(vars(self.estimation))
        process = self.process.build(svar, self.truth.model(resources.jobs) if self.truth else None)
        shown = list(self.estimation.report or svar.variables)
        process.warnings += noting_strays(context, shocks=svar.shocks, variables=shown).warnings
        return var_accuracy(process, svar, **options, **self.grid.options(svar, resources))


@dataclass(frozen=True, eq=False, kw_only=True)
class Replication:
    """Runs each estimator and each interval method on one sample, by the stages of a run."""

    model: Model
    estimation: ResponsePlan
    choices: Choices
    estimator: Estimator
    rivals: Mapping[str, Estimator] = field(default_factory=dict)
    intervals: tuple[str, ...]
    level: float
    refits: int

    @property
    def estimators(self) -> list[Estimator]:
        return [self.estimator, *self.rivals.values()]

    def problem(self, svar: Fitted, seed: np.random.SeedSequence) -> Problem:
        return pose(self.model, self.estimation.estimate(svar, seed, 1), self.choices)

    def check(self, problem: Problem) -> list[str]:
        """Refuse what would fail in every replication, and return warnings of idle settings."""
        methods: dict[str, None] = {}
        for how in self.estimators:
            methods |= dict.fromkeys(self._methods(problem, how).values())
            how.require(problem)
        asked = list(methods), self.refits, self.level
        notes = [unused_arguments(problem, how, *asked) for how in self.estimators]
        return list(dict.fromkeys(chain(*notes)))

    def __call__(
        self, svar: Fitted, sample: pd.DataFrame, lags: int, seed: np.random.SeedSequence
    ) -> pd.DataFrame:
        problem = self.problem(svar.refit(sample, lags=lags), child_seed(seed, 0))
        rows: dict[str, dict[str, Any]] = {}
        for how in self.estimators:
            methods = self._methods(problem, how)
            try:
                rows |= self._rows(problem, how, methods, seed)
            except (ValueError, ArithmeticError) as error:
                if not self.rivals:
                    raise
                rows |= dict.fromkeys(methods, _NO_FIT | {"reason": reason_for(error)})
        return pd.concat({label: pd.DataFrame(row, problem.names) for label, row in rows.items()})

    def _methods(self, problem: Problem, how: Estimator) -> dict[str, str]:
        """An estimator's interval methods, by the labels of their rows."""
        methods = {}
        for name in self.intervals:
            try:
                method = choose_method(problem, name, how.estimator)
            except EstimationError as error:
                raise EstimationError(
                    f"The {how.estimator} estimator cannot be studied with the interval '{name}', "
                    f"which montecarlo.intervals or --interval sets. {error}"
                ) from None
            methods[name if name == "auto" else method] = method
        if not self.rivals:
            return methods
        if len(set(methods.values())) == 1:
            return {how.estimator: method}
        return {f"{how.estimator}/{name}": method for name, method in methods.items()}

    def _rows(
        self,
        problem: Problem,
        how: Estimator,
        methods: dict[str, str],
        seed: np.random.SeedSequence,
    ) -> dict[str, dict[str, Any]]:
        """One estimator's columns, for each kind of interval."""
        found = estimate(problem, how, child_seed(seed, 1))
        problem, best = found.problem, found.best
        at_bound = np.full(len(problem.names), np.nan)
        at_bound[: len(best.point)] = problem.box.binding(best.point) != 0
        shared = {
            "estimate": problem.quantities(best.point),
            "std_error": found.errors.values,
            "at_bound": at_bound,
            "converged": float(best.converged),
        }
        request = Request(level=self.level, refits=self.refits, seed=child_seed(seed, 2), jobs=1)
        rows = {}
        for label, method in methods.items():
            try:
                ends = find_intervals(problem, found.local, method, request)
                # An empty set is a miss, not a failure: crossed limits cover nothing.
                lower, upper = (np.inf, -np.inf) if ends.empty else (ends.lower, ends.upper)
                limits = {"lower": lower, "upper": upper, "reason": ""}
            except ValueError as error:
                limits = {"lower": np.nan, "upper": np.nan, "reason": reason_for(error)}
            rows[label] = shared | limits
        return rows


@dataclass(frozen=True, eq=False)
class EstimatorAccuracyPlan:
    KIND = "The Monte Carlo of the estimator"

    var: VarPlan
    replication: Replication
    process: ProcessPlan
    truth: Truth
    grid: Grid
    format1: Mapping[str, Any] = field(metadata=INCIDENTAL)

    def run(self, resources: Resources, context: Context) -> EstimatorAccuracy:
        # A built-in study may have gained derived quantities since its checkpoint was written.
        ours, folder = self.format1.get("derived", {}), resources.checkpoint
        known = format1_settings(folder).get("derived", ours) if folder else ours
        if not known.items() < ours.items():
            return self._run(resources, context)
        note = (
            f"The checkpoint lacks {', '.join(name for name in ours if name not in known)}, so "
            "the results lack them too. To get all the derived quantities, start again with "
            "--restart."
        )
        choices = replace(self.replication.choices, derived=known)
        replication = replace(self.replication, choices=choices)
        former = replace(self, replication=replication, format1={**self.format1, "derived": known})
        return former._run(resources, replace(context, warnings=(*context.warnings, note)))

    def _run(self, resources: Resources, context: Context) -> EstimatorAccuracy:
        svar = self.var.fit()
        # A fault in the study should be one error now, not a failure in every replication.
        problem = self.replication.problem(svar, np.random.SeedSequence(0))
        idle = self.replication.check(problem)

        model, box = self.truth.model(resources.jobs), problem.box
        theta = np.array([model.value(name) for name in box.names])
        derived = replace(problem.derived, model=model)(theta)
        process = self.process.build(svar, model)
        process.warnings += (*context.warnings, *idle)
        process.warnings += tuple(
            f"The true {name}, {value:g}, lies outside its bounds, so no interval can cover it."
            for name, value, low, high in zip(box.names, theta, box.lower, box.upper, strict=True)
            if not low <= value <= high
        )
        if self.process.process == "var":
            process.warnings += (
                "No model generates the samples, so the estimates on the data are used as the "
                "true values.",
            )
        return estimator_accuracy(
            process,
            partial(self.replication, svar),
            dict(zip(problem.names, [*theta, *derived], strict=True)),
            level=self.replication.level,
            settings=Identity(plan={"study": self}, format1=self.format1),  # type: ignore[arg-type]
            **self.grid.options(svar, resources),
        )
