"""Structural VARs: from data to identified shocks, responses, bands and decompositions.

Part of irfmatch.
"""

from collections.abc import Mapping

from var.analysis.history import HistoricalDecomposition, historical_decomposition
from var.analysis.lags import LagSelection, Stability, select_lags, stability
from var.analysis.specification import (
    OveridentificationTest,
    ResidualTests,
    overidentification_test,
    residual_tests,
)
from var.analysis.variance import (
    ForecastErrorShares,
    SpectralShares,
    forecast_error_shares,
    spectral_shares,
)
from var.bands import BANDS
from var.errors import VarError
from var.estimation.deterministic import TRENDS
from var.estimation.dynamics import simulate_var
from var.estimation.minnesota import Minnesota
from var.estimation.resampling import BOOTSTRAPS
from var.identification.fisher import Fisher
from var.identification.instrument import ExternalInstrument, FirstStage
from var.identification.max_share import MaxShare
from var.identification.scheme import Scheme
from var.identification.signs import SignRestrictions
from var.identification.triangular import LongRun, Recursive
from var.identification.zeros import ZeroRestrictions
from var.projections import local_projections
from var.report import LinearMap, Report
from var.responses import Responses
from var.shock_projections import Projections, fit_projections
from var.svar import SVAR, fit_svar

SCHEMES: Mapping[str, type[Scheme]] = {
    "recursive": Recursive,
    "long-run": LongRun,
    "fisher": Fisher,
    "zeros": ZeroRestrictions,
    "instrument": ExternalInstrument,
    "signs": SignRestrictions,
    "max-share": MaxShare,
}

__all__ = [
    "BANDS",
    "BOOTSTRAPS",
    "SCHEMES",
    "SVAR",
    "TRENDS",
    "ExternalInstrument",
    "FirstStage",
    "Fisher",
    "ForecastErrorShares",
    "HistoricalDecomposition",
    "LagSelection",
    "LinearMap",
    "LongRun",
    "MaxShare",
    "Minnesota",
    "OveridentificationTest",
    "Projections",
    "Recursive",
    "Report",
    "ResidualTests",
    "Responses",
    "Scheme",
    "SignRestrictions",
    "SpectralShares",
    "Stability",
    "VarError",
    "ZeroRestrictions",
    "fit_projections",
    "fit_svar",
    "forecast_error_shares",
    "historical_decomposition",
    "local_projections",
    "overidentification_test",
    "residual_tests",
    "select_lags",
    "simulate_var",
    "spectral_shares",
    "stability",
]
