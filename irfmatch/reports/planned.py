"""The files that each kind of result may write, so that a clash is found before the work."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import NamedTuple

from irfmatch.reports.staging import file_stems

COMMANDS = {
    "fit": "irfmatch run",
    "posterior": "irfmatch run",
    "likelihood": "irfmatch run",
    "table": "irfmatch run --all-variants",
    "design bias": "DesignBias.save",
    "var": "irfmatch var",
    "var accuracy": "irfmatch montecarlo",
    "estimator accuracy": "irfmatch montecarlo --estimator",
}


class _Outputs(NamedTuple):
    """File names, separated by spaces. In a figure's name, * stands for each shock."""

    tables: str
    figures: str
    others: str = "report.html"


_ESTIMATES = "report.html estimates.tex"
_ANALYSES = "smoothed smoothed_shocks contributions forecast variance_shares cumulated_shares"
_OF_VAR = "shocks forecast_error_shares spectral_shares history lags roots residual_tests"
_OF_MATCH = "responses_* counterfactuals_* changes_* design_bias"
_OF_BIAS = "design_bias design_bias_shocks design_bias_responses"
_OUTPUTS = {
    "fit": _Outputs(
        "estimates responses counterfactuals covariance draws boundary_draws better_fit_test "
        + _OF_BIAS,
        f"estimates better_fit_test {_OF_MATCH}",
        _ESTIMATES,
    ),
    "posterior": _Outputs(
        f"estimates responses counterfactuals draws {_OF_BIAS}",
        f"estimates posterior chains {_OF_MATCH}",
        _ESTIMATES,
    ),
    "likelihood": _Outputs(
        f"estimates draws {_ANALYSES}",
        f"estimates posterior chains smoothed_forecasts {_ANALYSES}",
        _ESTIMATES,
    ),
    "design bias": _Outputs(_OF_BIAS, "design_bias_*"),
    "table": _Outputs("table", "", "table.txt table.tex"),
    "var": _Outputs(f"responses {_OF_VAR}", f"responses_* bands_* {_OF_VAR}", ""),
    "var accuracy": _Outputs("accuracy overview failures", "responses_* coverage_*"),
    "estimator accuracy": _Outputs("accuracy overview failures estimates", "accuracy"),
}


def planned_files(kind: str, shocks: Iterable[str], formats: Iterable[str]) -> list[str]:
    return _names(kind, list(file_stems(shocks).values()), list(formats))


def resembles_ours(kind: str, name: str) -> bool:
    """Whether some result of the same command could have written a file of this name."""
    kinds = [other for other in _OUTPUTS if COMMANDS[other] == COMMANDS[kind]]
    patterns = (one for other in kinds for one in _names(other, ["*"], ["png", "pdf", "svg"]))
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _names(kind: str, stems: list[str], formats: list[str]) -> list[str]:
    tables, figures, others = map(str.split, _OUTPUTS[kind])
    drawn = (
        name.replace("*", stem) for name in figures for stem in (stems if "*" in name else "*")
    )
    pictures = [f"{name}.{suffix}" for name in drawn for suffix in formats]
    return [*(f"{name}.csv" for name in tables), *pictures, *others]
