"""The tables and figures that `irfmatch var` can print or save."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

import var
from irfcore.errors import IrfmatchError
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems


class VarResults:
    """Each analysis of one VAR under the command's `options`, computed when first needed."""

    def __init__(self, svar: var.SVAR, options: Mapping[str, Any], notes: Sequence[str]) -> None:
        self.svar, self.options = svar, options
        self._notes = [*notes, *svar.warnings]
        self._done: dict[str, Any] = {}
        self._makers = self._analyses()

    @property
    def warnings(self) -> list[str]:
        own = (note for result in self._done.values() for note in result.warnings)
        return list(dict.fromkeys([*self._notes, *own]))

    def _analyses(self) -> dict[str, Callable[[], Any]]:
        svar, options = self.svar, self.options
        draws = {name: options[name] for name in ("draws", "seed", "jobs")}
        resampling = draws | {name: options[name] for name in ("bootstrap", "block_length")}
        shares = resampling | {name: options[name] for name in ("report", "level")}
        horizon, banded = options["horizon"], shares | {"band": options["band"]}
        null = "wild" if options["bootstrap"] == "wild" else "residual"
        makers: dict[str, Callable[[], Any]] = {
            "responses": lambda: (
                var.local_projections(svar, horizon, **banded)
                if options["local_projections"]
                else svar.responses(horizon, bias_correction=options["bias_correction"], **banded)
            ),
            "forecast-error-shares": lambda: var.forecast_error_shares(svar, horizon, **shares),
            "spectral-shares": lambda: var.spectral_shares(svar, **shares),
            "history": lambda: var.historical_decomposition(svar),
            "shocks": lambda: svar,
            "lags": lambda: var.select_lags(svar),
            "roots": lambda: var.stability(svar),
            "residual-tests": lambda: var.residual_tests(svar, bootstrap=null, **draws),
        }
        scheme = svar.identification
        if isinstance(scheme, var.ExternalInstrument):
            makers["first-stage"] = lambda: svar.first_stage
        if isinstance(scheme, var.Fisher) and scheme.policy is not None:
            makers["overidentification"] = lambda: var.overidentification_test(svar, **resampling)
        return makers

    def _result(self, name: str) -> Any:
        if name not in self._makers:
            needs = "instrument" if name == "first-stage" else "fisher with a policy --shock"
            raise IrfmatchError(f"--table {name} needs --identify {needs}.")
        if name not in self._done:
            self._done[name] = self._makers[name]()
        return self._done[name]

    def table(self, name: str) -> pd.DataFrame:
        result = self._result(name)
        if name == "shocks":
            series = result.structural_shocks[list(result.shocks)]
            return series.unstack().rename_axis(["shock", "period"]).reset_index(name="value")
        frame = result.to_frame()
        return frame.reset_index(drop=frame.index.names == [None])

    def _figures(self, name: str) -> Iterator[tuple[str, Any]]:
        from irfmatch.figures import plot
        from irfmatch.figures.var_analysis import plot_bands

        result = self._result(name)
        if name == "responses":
            for shock, stem in file_stems(result.shocks).items():
                yield f"responses_{stem}", plot(result, shock=shock)
                if result.draws is not None:
                    yield f"bands_{stem}", plot_bands(result, shock=shock)
        elif name != "first-stage":
            yield name.replace("-", "_"), plot(result)

    def save(self, out: RunFolder, sources: Sequence[Path], reading: Mapping[str, Any]) -> None:
        """Write every table and figure, and a record of how they were made."""
        self._result("responses")
        for name in self._makers:
            try:
                table = self.table(name)
            except var.VarError as error:
                self._notes.append(f"The table {name} was left out. {error}")
                continue
            out.add_table(name.replace("-", "_"), table)
            for stem, figure in self._figures(name):
                out.add_figure(stem, figure)
        out.protect(sources)
        out.write(self._record(sources, reading))

    def _record(self, sources: Sequence[Path], reading: Mapping[str, Any]) -> dict[str, Any]:
        svar, responses = self.svar, self._result("responses")
        unrecorded = ("out", "table", "formats", "jobs")
        used = ("bootstrap", "block_length", "band")
        return {
            "data": [
                {"file": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
                for path in sources
            ],
            "settings": {
                **{name: value for name, value in self.options.items() if name not in unrecorded},
                **{name: getattr(responses, name) for name in used},
                "identification": asdict(svar.identification),
                "reading": dict(reading),
            },
            "variables": svar.variables,
            "shocks": svar.shocks,
            "lags": svar.lags,
            "sample": [str(svar.index[0]), str(svar.index[-1])],
            "largest_root": svar.largest_root,
            "failed_draws": responses.failed_draws,
            "warnings": self.warnings,
        }
