import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from statsmodels.regression.linear_model import OLS
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.vector_ar.var_model import VAR

import var
from tests.support import SHIPPED_DATA
from tests.var import plain
from tests.var.cases import (
    ACEL_REPORT,
    ACEL_SCHEME,
    COEFFICIENTS,
    IMPACT,
    acel_data,
    cube,
    instrumented,
    simulated,
)

DATA = simulated()[0]
SVAR = var.fit_svar(DATA, lags=2)
THEIRS = VAR(DATA.to_numpy()).fit(2)
ACEL = var.fit_svar(acel_data(), lags=4, identification=ACEL_SCHEME)


def test_forecast_error_shares_agree_with_statsmodels():
    ours = var.forecast_error_shares(SVAR, 12, draws=0).percent.to_numpy().reshape(12, 3, 3)
    assert_allclose(ours / 100, THEIRS.fevd(12).decomp.transpose(1, 2, 0), atol=1e-9, rtol=0)


def test_shares_of_some_shocks_are_of_the_whole_variance_in_each_draw():
    options = {"report": {"x": "cum(c)", "known": "lag(a)"}, "draws": 40}
    partial = var.fit_svar(DATA, lags=2, identification=var.Recursive(shocks=["b"]))
    shares = var.forecast_error_shares(partial, 5, **options)
    variance = (SVAR.responses(5, **options).draws[:, :, ::2] ** 2).cumsum(axis=1)
    drawn = 100 * variance[:, :, 1] / variance.sum(axis=2)
    assert_allclose(shares.std_errors["b", "x"], drawn.std(axis=0, ddof=1))
    assert_allclose(shares.upper["b", "x"], np.quantile(drawn, 0.975, axis=0))
    assert shares.percent.loc[0, ("b", "known")] == 0


@pytest.mark.parametrize("radius", [0.5, 0.999])
def test_spectral_shares_equal_adaptive_integrals_even_at_a_sharp_peak(radius):
    cycle = radius * np.array([[[np.cos(0.5), -np.sin(0.5)], [np.sin(0.5), np.cos(0.5)]]])
    data = simulated(1500, coefficients=cycle, impact=IMPACT[:2, :2])[0]
    svar = var.fit_svar(data, lags=1)

    def density(w, shock):
        z = np.exp(-1j * w)
        transfer = np.linalg.solve(np.eye(2) - svar.coefficients[0] * z, svar.impact)
        return abs(transfer[0, shock] / (1 - z) + transfer[1, shock]) ** 2

    parts = np.array([quad(density, np.pi / 16, np.pi / 4, (j,), points=[0.5])[0] for j in (0, 1)])
    ours = var.spectral_shares(svar, report={"x": "cum(a) + b"}, draws=0)
    assert_allclose(ours.percent.loc["x"], 100 * parts / parts.sum(), atol=2e-3)


def test_hp_weighted_shares_equal_those_of_filtered_responses():
    path = SVAR.responses(400, report={"x": "cum(c)"}, draws=0).values.to_numpy()
    cycles = [hpfilter(np.r_[np.zeros(400), column], 1600)[0] for column in path.T]
    parts = (np.array(cycles) ** 2).sum(axis=1)
    ours = var.spectral_shares(SVAR, report={"x": "cum(c)"}, hp_lambda=1600, draws=0)
    assert_allclose(ours.percent.loc["x"], 100 * parts / parts.sum(), atol=2e-3)


def test_business_cycles_are_measured_in_years():
    monthly = DATA.set_axis(pd.period_range("1990-01", periods=200, freq="M"))
    assert "24 to 96" in var.spectral_shares(var.fit_svar(monthly, lags=1), draws=0).frequencies


def test_acel_variance_shares_are_near_the_papers_table_1():
    ours = var.spectral_shares(ACEL, report=ACEL_REPORT, draws=0).to_frame()
    both = pd.read_csv(SHIPPED_DATA / "acel_published_variance_shares.csv").merge(
        ours, on=["shock", "variable"]
    )
    assert ((both["percent_x"] - both["percent_y"]).abs() <= 2 * both["std_error"]).sum() == 31
    assert_allclose(ours.query("variable == 'output'")["percent"], [4.6, 19.1, 8.3], atol=0.1)


@pytest.mark.parametrize(
    "svar",
    [
        ACEL,
        var.fit_svar(DATA, lags=3, trend="linear", exogenous=["a"], dummies=["seasonal", "1720Q1"]),
        var.fit_svar(DATA, lags=1, trend="none", identification=var.LongRun(shocks={"other": "b"})),
    ],
)
def test_baseline_plus_contributions_is_the_data(svar):
    history = var.historical_decomposition(svar)
    total = history.to_frame().pivot_table("value", "period", "variable", aggfunc="sum")
    assert_allclose(total[list(svar.variables)], svar.data[svar.lags :], atol=1e-10, rtol=0)


def test_a_contribution_is_the_shocks_convolved_with_the_responses():
    response = SVAR.responses(198, draws=0).values["b", "c"]
    expected = np.convolve(SVAR.structural_shocks["b"], response)[:198]
    assert_allclose(
        var.historical_decomposition(SVAR).contributions["b", "c"], expected, atol=1e-12
    )


@pytest.mark.parametrize(("trend", "code"), [("constant", "c"), ("linear", "ct")])
def test_lag_criteria_agree_with_statsmodels(trend, code):
    theirs = VAR(DATA.to_numpy()).select_order(6, trend=code)
    for ours in (
        var.select_lags(DATA, 6, trend=trend),
        var.select_lags(var.fit_svar(DATA, lags=1, trend=trend), 6),
    ):
        for name, key in (("aic", "aic"), ("hq", "hqic"), ("bic", "bic")):
            assert_allclose(ours.criteria[name], theirs.ics[key][1:], atol=1e-9, rtol=0)
            assert ours.best[name] == theirs.selected_orders[key]


def test_lag_criteria_find_the_truth_and_say_when_they_reach_the_limit():
    data = simulated(4000)[0]
    assert var.select_lags(data, dummies=["1700Q3"]).best == {"aic": 2, "hq": 2, "bic": 2}
    assert "longest VAR tried" in var.select_lags(data, 2).warnings[0]


def test_roots_agree_with_statsmodels():
    stability = var.stability(SVAR)
    assert_allclose(np.sort(stability.roots), np.sort(1 / THEIRS.roots), atol=1e-9)
    assert stability.stable
    assert not var.stability(ACEL).stable


def test_residual_tests_agree_with_statsmodels():
    table = var.residual_tests(SVAR, lags=[5, 9], draws=0).table
    for label, theirs in [
        (("portmanteau", 5), THEIRS.test_whiteness(5)),
        (("portmanteau", 9), THEIRS.test_whiteness(9)),
        (("normality", 0), THEIRS.test_normality()),
    ]:
        assert_allclose(
            table.loc[label], [theirs.test_statistic, theirs.df, theirs.pvalue], rtol=1e-9
        )


def test_acel_portmanteau_statistics_are_of_least_squares_residuals():
    table = var.residual_tests(ACEL, draws=99).table.loc["portmanteau"]
    assert table["statistic"].round().to_dict() == {4: 162, 6: 373, 8: 562, 10: 806}
    assert table.loc[6, "p_value"] < 1e-6 < 0.1 < table.loc[6, "bootstrap_p_value"]


def test_residual_tests_detect_a_missing_lag_and_changing_volatility():
    short = var.fit_svar(simulated(coefficients=[0 * IMPACT, 0.6 * np.eye(3)])[0], lags=1)
    assert var.residual_tests(short, lags=4, draws=99).table["bootstrap_p_value"].iloc[0] == 0.01
    calmer = var.fit_svar((DATA - 1).mul(np.repeat([4, 1], 100), axis=0), lags=2)
    tests = var.residual_tests(calmer, lags=4, draws=99).table
    assert tests.loc[("volatility", 4), "bootstrap_p_value"] == 0.01


def restricted_process(leak):
    """c moves a on impact by `leak`; otherwise Fisher's restrictions hold."""
    current = np.array([[1, -0.3, -leak], [0.2, 1, 0], [-0.4, 0.3, 1]])
    lagged = np.array([[0.3, -0.3, -leak], [0.1, 0.5, 0.1], [0.1, 0.2, 0.4]])
    impact = np.linalg.inv(current)
    return {"coefficients": [impact @ lagged], "impact": impact}


def test_the_overidentification_test_has_the_right_size_and_some_power():
    scheme = var.Fisher(long_run={"e": "+"}, policy="c")
    process = restricted_process(0)
    svar = var.fit_svar(simulated(400, **process)[0], lags=1, identification=scheme)
    test = var.overidentification_test(svar, draws=2000)
    assert test.df == 1
    assert test.draws.mean() == pytest.approx(1, abs=0.15)
    assert test.bootstrap_p_value == pytest.approx(test.p_value, abs=0.05)
    wrong = svar.refit(simulated(400, **restricted_process(0.8))[0])
    assert var.overidentification_test(wrong, draws=99).bootstrap_p_value == 0.01


def test_local_projections_are_one_regression_for_each_horizon():
    svar = var.fit_svar(
        DATA, lags=2, trend="linear", dummies=["1749Q3"], identification=var.LongRun()
    )
    ours, y = cube(var.local_projections(svar, 6, draws=0)), DATA.to_numpy()
    rows = np.arange(2, 200)
    x = np.c_[y[2:], y[1:-1], y[:-2], np.ones(198), rows, rows == 198]
    for h in range(6):
        kept = rows + h < 198  # the dummy's period is in no error
        slopes = OLS(y[rows[kept] + h], x[kept, :11]).fit().params[:3]
        assert_allclose(ours[h], svar.impact.T @ slopes, atol=1e-9, rtol=0)


def test_local_projections_recover_the_truth_with_the_right_spread():
    responses = var.local_projections(var.fit_svar(simulated(600)[0], lags=2), 6, draws=300)
    truth = plain.responses(COEFFICIENTS, IMPACT, 6).reshape(6, 9)
    assert (np.abs(responses.values - truth) <= 3.5 * responses.std_errors).all().all()
    assert_allclose(responses.draws.mean(axis=0), responses.values, atol=0.02)
    # Far from the impact the error is that of a regression of the series on noise.
    assert responses.std_errors.loc[5, ("a", "a")] == pytest.approx(
        DATA["a"].std() / 600**0.5, rel=0.2
    )
    assert responses.svar is None


def test_every_result_prints_pickles_and_escapes_its_labels():
    data = instrumented().rename(columns={"a": "<b>$a$"})
    proxy = var.ExternalInstrument(instruments="z", variable="b")
    svar = var.fit_svar(data, lags=2, identification=proxy)
    for result in [
        svar,
        svar.first_stage,
        svar.responses(draws=5),
        var.local_projections(svar, 3, draws=5),
        var.forecast_error_shares(svar, draws=5),
        var.spectral_shares(svar, draws=5),
        var.historical_decomposition(svar),
        var.select_lags(svar),
        var.stability(svar),
        var.residual_tests(svar, draws=5),
        var.overidentification_test(ACEL, draws=5),
    ]:
        copy = pickle.loads(pickle.dumps(result))
        assert repr(copy) == repr(result)
        assert copy.to_frame().equals(result.to_frame())
        assert "<b>" not in result._repr_html_()
        assert isinstance(result.warnings, tuple)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (var.spectral_shares, {"periods": (32, 8)}, "shortest cycle"),
        (var.spectral_shares, {"periods": (8, np.inf)}, "finite"),
        (var.spectral_shares, {"periods": (8, 32), "hp_lambda": 1600}, "not both"),
        (var.spectral_shares, {"hp_lambda": 0}, "positive"),
        (var.select_lags, {"max_lags": 60}, "largest feasible lag is 49"),
        (var.residual_tests, {"lags": [500]}, "lags must be"),
        (var.residual_tests, {"bootstrap": "block"}, "block bootstrap cannot"),
        (var.overidentification_test, {}, "no over-identifying"),
        (var.local_projections, {"horizon": 195}, "allow 188 periods"),
    ],
)
def test_bad_options_are_explained(function, options, message):
    with pytest.raises(var.VarError, match=message):
        function(SVAR, **options)
