"""All that `irfmatch var` can say of a target's VAR."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import var
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.writers.var import add_analyses
from irfmatch.study.data_section import input_files
from irfmatch.study.plans.targets import EstimatedTarget, VarPlan


def with_best_lags(plan: VarPlan, criterion: str) -> tuple[VarPlan, var.LagSelection]:
    series = plan.data.load().drop(columns=list(plan.identification.instrument_names))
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
        svar, how, seed = self.svar, self._plan.estimation, self._plan.seed
        draws: dict[str, Any] = {"draws": how.draws, "seed": seed, "jobs": jobs}
        resampling: dict[str, Any] = draws | {
            "bootstrap": how.bootstrap,
            "block_length": how.block_length,
        }
        shares: dict[str, Any] = resampling | {"report": how.report, "level": how.level}
        null = "wild" if how.bootstrap == "wild" else "residual"
        makers: dict[str, Callable[[], Any]] = {
            "responses": partial(how.estimate, svar, seed, jobs),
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
        if isinstance(scheme, var.ExternalInstrument):
            makers["first-stage"] = lambda: svar.first_stage
        if isinstance(scheme, var.Fisher) and scheme.policy is not None:
            makers["overidentification"] = partial(var.overidentification_test, svar, **resampling)
        return makers

    def __getitem__(self, name: str) -> Any:
        if name not in self._makers:
            needs = "instrument" if name == "first-stage" else "fisher with a policy --shock"
            raise var.VarError(f"--table {name} needs --identify {needs}.")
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
                "largest_root": svar.largest_root,
                "failed_draws": responses.failed_draws,
                "warnings": self.warnings,
            }
        )
