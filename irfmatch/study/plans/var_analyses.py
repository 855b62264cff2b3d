"""All that `irfmatch var` can say of a target's VAR."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import var
from irfcore.seeds import Seed
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.writers.var import add_analyses
from irfmatch.study.data_section import input_files
from irfmatch.study.plans.targets import EstimatedTarget, VarPlan

_NEEDS = {
    "first-stage": "--identify instrument or lp-iv",
    "overidentification": "--identify fisher with a policy --shock",
}


def with_best_lags(plan: VarPlan, criterion: str) -> tuple[VarPlan, var.LagSelection]:
    series = plan.data.load().drop(columns=list(plan.data.ragged))
    selection = var.select_lags(series, **plan.terms)
    return replace(plan, lags=selection.best[criterion]), selection


class VarAnalyses:
    """Each analysis is computed when it is first asked for."""

    def __init__(self, plan: EstimatedTarget, jobs: int | None, notes: tuple[str, ...]) -> None:
        self._plan, self.svar = plan, plan.var.fit()
        self._notes = [*notes, *self.svar.warnings]
        self._done: dict[str, Any] = {}
        self._makers = self._analyses(jobs)

    @property
    def warnings(self) -> list[str]:
        own = (note for result in self._done.values() for note in result.warnings)
        return list(dict.fromkeys([*self._notes, *own]))

    def _analyses(self, jobs: int | None) -> dict[str, Callable[[], Any]]:
        svar, how = self.svar, self._plan.estimation
        seed = self._plan.seed if how.draws else 0
        makers: dict[str, Callable[[], Any]] = {
            "responses": partial(how.estimate, svar, seed, jobs)
        }
        if svar.first_stage:
            makers["first-stage"] = lambda: svar.first_stage
        return makers | self._of_var(svar, seed, jobs) if isinstance(svar, var.SVAR) else makers

    def _of_var(self, svar: var.SVAR, seed: Seed, jobs: int | None) -> dict[str, Callable[[], Any]]:
        how = self._plan.estimation
        draws: dict[str, Any] = {"draws": how.draws, "seed": seed, "jobs": jobs}
        resampling: dict[str, Any] = draws | {
            "bootstrap": how.bootstrap,
            "block_length": how.block_length,
        }
        shares: dict[str, Any] = (
            resampling | {"report": how.report} | ({"level": how.level} if how.draws else {})
        )
        null = "wild" if how.bootstrap == "wild" else "residual"
        makers: dict[str, Callable[[], Any]] = {
            "forecast-error-shares": partial(
                var.forecast_error_shares, svar, how.horizon, **shares
            ),
            "spectral-shares": partial(var.spectral_shares, svar, **shares),
            "history": partial(var.historical_decomposition, svar),
            "shocks": lambda: svar,
            "lags": partial(var.select_lags, svar),
            "roots": partial(var.stability, svar),
            "residual-tests": partial(var.residual_tests, svar, bootstrap=null, **draws),
        }
        scheme = svar.identification
        if isinstance(scheme, var.Fisher) and scheme.policy is not None:
            makers["overidentification"] = partial(var.overidentification_test, svar, **resampling)
        return makers

    def description(self) -> str:
        fitted = self.svar
        names = ", ".join(fitted.variables)
        if isinstance(fitted, var.Projections):
            first, last = fitted.periods_used[[0, -1]]
            return (
                f"Local projections of {names}, with {fitted.lags} lags and {fitted.hac_lags} "
                f"Newey-West lags, on {first} to {last}."
            )
        text = (
            f"VAR({fitted.lags}) of {names}, on {fitted.index[fitted.lags]} to {fitted.index[-1]}."
        )
        return f"Bayesian {text} Tightness: {fitted.tightness:.3g}." if fitted.prior else text

    def __getitem__(self, name: str) -> Any:
        if name not in self._makers:
            needs = _NEEDS.get(name, "a VAR, and --identify lp and lp-iv have none")
            raise var.VarError(f"--table {name} needs {needs}.")
        if name not in self._done:
            self._done[name] = self._makers[name]()
        return self._done[name]

    def save(self, out: RunFolder, settings: Mapping[str, Any]) -> None:
        """Write every table and figure, and a record of how they were made."""
        svar, responses, data = self.svar, self["responses"], self._plan.var.data
        for name in self._makers:
            try:
                self[name]
            except var.VarError as error:
                self._notes.append(f"The table {name} was left out. {error}")
        if responses.origin.step > 1 and isinstance(svar, var.SVAR):
            self._notes.append(
                f"Only the responses are aggregated by {responses.origin.period}. The other "
                f"tables, with their horizons and reported variables, are by {svar.period}."
            )
        add_analyses(out, self._done)
        sources = input_files(data.section, data.folder)
        out.protect(sources)
        used = {name: getattr(responses, name) for name in ("bootstrap", "block_length", "band")}
        out.write(
            {
                "data": [
                    {"file": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
                    for path in sources
                ],
                "settings": {**settings, **used, "identification": asdict(svar.identification)},
                "variables": svar.variables,
                "shocks": svar.shocks,
                "lags": svar.lags,
                "sample": [str(svar.index[0]), str(svar.index[-1])],
                **{name: getattr(svar, name, None) for name in ("largest_root", "tightness")},
                "failed_draws": responses.failed_draws,
                "warnings": self.warnings,
            }
        )
