"""Anderson-Rubin bands: their limits are where the test just rejects, and they cover."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.api import OLS

from irfmatch import read_responses, write_csv
from tests.var.cases import COEFFICIENTS, IMPACT, cube, instrumented, recursion
from var import ExternalInstrument, Minnesota, Responses, VarError, fit_projections, fit_svar

SCHEME = ExternalInstrument(instruments=["z"], variable="b", unit_effect={"b": ("b", 0.5)})
BAND = {"band": "anderson-rubin", "draws": 0}
CRITICAL = 1.959963984540054


def test_at_lp_ivs_limits_the_instrument_is_just_significant():
    data = instrumented(200, noise=3)
    fit = fit_projections(data, impulse="b", instruments=["z"], lags=1, size=0.5)
    found, rows = fit.responses(4, report={"y": "cum(c)"}, **BAND), np.arange(1, 197)
    b, c, z = (data[name].to_numpy() for name in "bcz")
    regressors = np.c_[z[rows], data.to_numpy()[rows - 1], np.ones(len(rows))]
    for limit in (found.lower, found.upper):
        gap = sum(c[rows + j] for j in range(4)) - 2 * limit.iloc[3, 0] * b[rows]
        assert abs(OLS(gap, regressors).fit(cov_type="HC2").tvalues[0]) == pytest.approx(CRITICAL)
    assert found.warnings == () and "Anderson-Rubin" in repr(found)


def test_the_vars_band_is_that_of_the_numerical_delta_method():
    data = instrumented(120, noise=1.5, missing=20)
    y, z = data[list("abc")].to_numpy(), data["z"].to_numpy()[2:]
    x, seen = np.c_[y[1:-1], y[:-2], np.ones(118)], np.isfinite(z)

    def moments(weights):
        """cum(c) at horizon 4 and b on impact, per unit of the instrument, with rows weighted."""
        slopes = np.linalg.solve(x.T * weights @ x, x.T * weights @ y[2:])
        centred = z[seen] - np.average(z[seen], weights=weights[seen])
        products = (y[2:] - x @ slopes)[seen] * centred[:, None]
        impact = np.average(products, axis=0, weights=weights[seen])
        path = recursion([slopes[:3].T, slopes[3:6].T], np.r_[[impact], np.zeros((4, 3))])
        return np.array([path[:, 2].sum(), impact[1]])

    centre = moments(np.ones(118))
    scores = np.array([moments(1 + 1e-6 * row) - centre for row in np.eye(118)]) / 1e-6
    svar = fit_svar(data, lags=2, identification=SCHEME)
    found = svar.responses(5, report={"y": "cum(c)", "b": "b"}, **BAND)
    for limit in (found.lower, found.upper):
        contrast = np.array([1, -2 * limit.iloc[4, 0]])
        statistic = abs(centre @ contrast) / np.linalg.norm(scores @ contrast)
        assert statistic == pytest.approx(CRITICAL, rel=1e-4)
        assert limit.loc[0, ("b", "b")] == 0.5


def test_the_bands_cover_when_the_instrument_is_nearly_useless():
    truth = recursion(COEFFICIENTS, np.r_[[IMPACT[:, 1] * 0.5 / 0.8], np.zeros((2, 3))])
    hits = []
    for seed in range(100):
        data = instrumented(200, seed, noise=7)
        fits = [
            fit_svar(data, lags=2, identification=SCHEME),
            fit_projections(data, impulse="b", instruments=["z"], lags=2, size=0.5),
        ]
        bands = [fit.responses(3, **BAND) for fit in fits]
        hits.append([((x.lower <= truth) & (truth <= x.upper)).to_numpy()[1:] for x in bands])
    assert_allclose(np.mean(hits, axis=(0, 2, 3)), 0.95, atol=0.035)


def test_an_unbounded_band_is_said_and_survives_a_table(tmp_path):
    svar = fit_svar(instrumented(200, 1, noise=1e3), lags=2, identification=SCHEME)
    found = svar.responses(3, draws=50, band="anderson-rubin")
    assert np.isinf(found.upper.iloc[1:]).all(axis=None) and "unbounded" in found.warnings[-1]
    write_csv(found.to_frame(), tmp_path / "band.csv")
    for again in (Responses.from_frame(found.to_frame()), read_responses(tmp_path / "band.csv")):
        assert_allclose(again.lower, found.lower)
    assert len(found.plot().axes[0].patches) == 3  # the whole panel is shaded
    plain = found.with_band("percentile")
    assert plain.warnings == found.warnings[:-1] and (cube(plain) == cube(found)).all()


@pytest.mark.parametrize(
    ("fitting", "options"),
    [
        ({}, {}),
        ({"identification": ExternalInstrument(instruments=["z"], variable="b")}, {}),
        ({"identification": SCHEME, "prior": Minnesota()}, {}),
        ({"identification": SCHEME}, {"bias_correction": True}),
    ],
)
def test_the_band_is_refused_where_it_does_not_apply(fitting, options):
    with pytest.raises(VarError, match="single instrument and a unit effect"):
        fit_svar(instrumented(), lags=1, **fitting).responses(band="anderson-rubin", **options)
