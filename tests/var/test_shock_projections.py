"""Local projections on an observed shock and LP-IV, against statsmodels and a known truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose
from statsmodels.api import OLS
from statsmodels.stats.sandwich_covariance import S_hac_simple

from tests.var.cases import cube, instrumented
from var import VarError, fit_projections

DATA = instrumented(200, missing=30)
IV = {"impulse": "b", "instruments": ["z"]}


def regression(h, lagged="abc", current=""):
    """The rows that have the instrument and an outcome, and their controls with two lags."""
    rows = np.arange(30, 200 - h)
    parts = [DATA[list(lagged)].to_numpy()[rows - lag] for lag in (1, 2)]
    controls = np.c_[np.ones(len(rows)), *parts, DATA[list(current)].to_numpy()[rows]]
    return rows, controls


def test_an_observed_shock_gives_least_squares_with_robust_errors():
    fit = fit_projections(
        DATA, impulse="z", lags=2, size=0.25, controls=["a", "c"], contemporaneous=["a"], hac_lags=0
    )
    found = fit.responses(6, report={"a": "a", "level": "cum(c)"}, draws=100)
    for h in range(6):
        rows, controls = regression(h, "ac", "a")
        summed = sum(DATA["c"].to_numpy()[rows + j] for j in range(h + 1))
        peer = OLS(summed, np.c_[DATA["z"].to_numpy()[rows], controls]).fit(cov_type="HC2")
        assert found.values.loc[h, ("z", "level")] == pytest.approx(peer.params[0] / 4)
        assert found.std_errors.loc[h, ("z", "level")] == pytest.approx(peer.bse[0] / 4)
    assert found.values.loc[0, ("z", "a")] == found.std_errors.loc[0, ("z", "a")] == 0


def two_stages(h, variable):
    """The slope, and each period's share of its error."""
    rows, controls = regression(h)
    z, x, y = DATA["z"].to_numpy()[rows], DATA["b"].to_numpy()[rows], DATA[variable].to_numpy()
    first, second = np.c_[z, controls], np.c_[x, controls]
    weights = np.linalg.solve(first.T @ second, first.T)
    slopes = weights @ y[rows + h]
    leverage = OLS(x, first).fit().get_influence().hat_matrix_diag
    scores = weights[0] * (y[rows + h] - second @ slopes) / np.sqrt(1 - leverage)
    return slopes[0], np.pad(scores, (0, h))


@pytest.mark.parametrize("hac_lags", [0, 5])
def test_lp_iv_is_two_stage_least_squares_with_a_joint_covariance(hac_lags):
    fit = fit_projections(DATA, lags=2, controls=list("abc"), hac_lags=hac_lags, **IV)
    found, cells = fit.responses(5, draws=50), [("b", "a", 1), ("b", "c", 4), ("b", "b", 2)]
    slopes, scores = zip(*(two_stages(h, name) for _, name, h in cells), strict=True)
    assert_allclose([found.values.loc[h, (s, name)] for s, name, h in cells], slopes)
    assert_allclose(found.covariance.loc[cells, cells], S_hac_simple(np.array(scores).T, hac_lags))
    assert found.unit_effect == {"b": ("b", 1.0)} and found.std_errors.loc[0, ("b", "b")] == 0
    assert not found.bootstrapped and not found.origin.truncates_lags
    rows, controls = regression(0)
    peer = OLS(DATA["b"].to_numpy()[rows], np.c_[DATA["z"].to_numpy()[rows], controls]).fit()
    assert fit.first_stage.f == pytest.approx(peer.tvalues[0] ** 2)


def test_without_lags_of_every_series_the_covariance_is_newey_wests():
    chosen = ({"lags": 1}, {"lags": 0}, {"lags": 1, "controls": ["a"]})
    assert [fit_projections(DATA, **IV, **options).hac_lags for options in chosen] == [0, 13, 13]


def test_several_instruments_are_combined_by_their_first_stage():
    data = DATA.assign(w=DATA["z"] + np.cos(np.arange(200.0) ** 2))
    fit = fit_projections(data, impulse="b", instruments=["z", "w"], lags=2, controls=list("abc"))
    rows, controls = regression(3)
    x = OLS(data["b"].to_numpy()[rows], np.c_[data[["z", "w"]].to_numpy()[rows], controls]).fit()
    peer = OLS(data["c"].to_numpy()[rows + 3], np.c_[x.fittedvalues, controls]).fit()
    assert cube(fit.responses(4, draws=0))[3, 0, 2] == pytest.approx(peer.params[0])
    with pytest.raises(VarError, match="single instrument"):
        fit.responses(4, band="anderson-rubin")


def test_the_errors_hold_where_no_var_is_right():
    """y is a moving average that its own past cannot invert."""
    truth, found, variances = np.array([0.3, 1.0, 2.0, 0.0]), [], []
    for shock, noise in np.random.default_rng(0).standard_normal((150, 2, 250)):
        data = pd.DataFrame({"e": shock, "y": np.convolve(shock, truth)[:250] + noise})
        responses = fit_projections(data, impulse="e", lags=2).responses(4, draws=10)
        found.append(cube(responses).ravel())
        variances.append(responses.covariance.to_numpy())
    assert_allclose(np.mean(found, axis=0), truth, atol=0.04)
    stated = np.mean(variances, axis=0)
    scale = np.sqrt(np.outer(stated.diagonal(), stated.diagonal()))
    assert_allclose(np.cov(found, rowvar=False) / scale, stated / scale, atol=0.25)


@settings(max_examples=10, deadline=None)
@given(st.floats(1e-4, 1e4), st.floats(-1e4, 1e4), st.integers(0, 99))
def test_units_levels_and_seeds_change_no_standard_error(scale, level, seed):
    base = fit_projections(DATA, lags=1, **IV).responses(3, draws=5)
    moved = DATA.assign(z=scale * (DATA["z"] + level), c=DATA["c"] + level)
    found = fit_projections(moved, lags=1, **IV).responses(3, draws=5, seed=seed)
    assert_allclose(found.values, base.values, atol=1e-7)
    assert_allclose(found.std_errors, base.std_errors, atol=1e-7)


def test_a_dummy_keeps_an_outlier_out_of_every_horizon():
    spiked = DATA.copy()
    spiked.iloc[120, 2] += 1e4
    options = {"lags": 1, "controls": ["a"], "dummies": [str(DATA.index[120])], **IV}
    clean, found = (fit_projections(x, **options).responses(6, draws=9) for x in (DATA, spiked))
    assert_allclose(found.to_frame()["upper"], clean.to_frame()["upper"], atol=1e-7)


def test_a_shock_may_be_one_of_the_variables_and_other_columns_may_be_controls_only():
    fit = fit_projections(DATA, impulse="b", lags=2, variables=["c", "b"], contemporaneous=["a"])
    again = pickle.loads(pickle.dumps(fit)).refit(fit.data.to_numpy())
    assert again.variables == ("c", "b") and again.period == "quarter"
    assert_allclose(again.to_frame()["b"], [0.4, 0.8], atol=0.15)
    assert "Local projections on b" in repr(fit)


def test_gaps_few_shocks_and_idle_options_are_named():
    sparse = DATA.assign(z=np.isin(np.arange(200), [40, 90, 150]) * 1.0)
    sparse.iloc[60, 3] = np.nan
    found = fit_projections(sparse, impulse="z", lags=1).responses(2, draws=0, level=0.9)
    assert all(x in " ".join(found.warnings) for x in ("1 period(s)", "about 3", "level has no"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"impulse": "zz"}, "Did you mean 'z'"),
        ({"impulse": "z", "instruments": ["z"]}, "its own instrument"),
        ({"impulse": "z", "contemporaneous": ["z"]}, "absorb the whole shock"),
        ({"impulse": "z", "size": 0}, "size must be"),
        ({"impulse": "z", "lags": 60}, "fewer lags"),
        ({"impulse": "z", "lags": -1}, "lags must be"),
        ({"impulse": "z", "hac_lags": 10**9}, "hac_lags must be"),
        ({"impulse": "z", "exogenous": ["z"]}, "another role"),
        ({"impulse": "flat"}, "cannot identify"),
        ({**IV, "variables": ["a"]}, "Add it to the variables"),
        ({**IV, "horizon": 180}, "these data allow"),
    ],
)
def test_mistakes_are_explained(options, message):
    options = {"lags": 1} | options
    horizon, data = options.pop("horizon", 2), DATA.assign(flat=2.0)
    with pytest.raises(VarError, match=message):
        fit_projections(data, **options).responses(horizon)
