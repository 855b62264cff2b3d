from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import irfmatch
from irfmatch import Responses, match
from irfmatch.figures.style import render
from irfmatch.intervals import corrected
from tests.irfmatch.cases import (
    NK_TRUTH,
    ar1,
    correlated,
    labelled,
    nk,
    nk_fit,
    nk_target,
    noisy_table,
    table_of,
)


def gaussian_target(table=None):
    table = noisy_table() if table is None else table
    return Responses.from_frame(table, covariance=labelled(correlated(table), table))


def linear_fit(**options):
    model = ar1().with_parameters({"rho": 0.8})
    return match(model, gaussian_target(), ["size"], weights="full", starts=1, jobs=1, **options)


def test_released_refits_start_from_the_first_set_and_end_where_they_would_have(monkeypatch):
    def fit():
        free = {"size": (0.01, 10), "rho": (0, 0.7)}
        return match(ar1(), gaussian_target(), free, starts=1, refits=39, jobs=1)

    warm, refit = fit(), corrected.refit
    monkeypatch.setattr(
        corrected, "refit", lambda *given: refit(*given[:3], replace(given[3], kept={}))
    )
    cold = fit()
    assert not warm.boundary_draws.equals(cold.boundary_draws)
    np.testing.assert_allclose(warm.boundary_draws, cold.boundary_draws, atol=1e-3)


def with_draws(table, draws):
    target = Responses.from_frame(table)
    shaped = draws.reshape(len(draws), -1, len(target.values)).swapaxes(1, 2)
    return replace(target, draws=shaped)


def test_in_a_linear_gaussian_problem_the_methods_agree():
    expected = linear_fit(interval="sandwich").estimates.loc["size"]
    for method in ("hessian", "percentile", "bootstrap"):
        found = linear_fit(interval=method, refits=999).estimates.loc["size"]
        for end in ("lower", "upper"):
            assert found[end] == pytest.approx(expected[end], abs=0.25 * expected["std_error"])


def test_the_bootstrap_undoes_a_known_shrinkage():
    # The truth is 2 * 0.6^h. The estimate is 0.7 * 0.9^h of it, and the draws as much of that.
    table = table_of(ar1().with_parameters({"size": 1.4, "rho": 0.54}), std_error=0.02)
    noise = 0.02 * np.random.default_rng(0).standard_normal((199, len(table)))
    shrunk = (0.7 * 0.9 ** table["horizon"] * table["value"]).to_numpy()
    target = with_draws(table, shrunk + noise - noise.mean(axis=0))
    corrected, plain = (
        match(ar1(), target, ["size", "rho"], interval=method, jobs=1)
        for method in ("auto", "percentile")
    )
    assert plain.draws.mean().to_dict() == pytest.approx({"size": 0.98, "rho": 0.486}, abs=0.005)
    assert corrected.draws.mean().to_dict() == pytest.approx({"size": 2, "rho": 0.6}, abs=0.005)
    assert corrected.settings["interval"] == "corrected"


def test_the_default_allows_for_a_var_with_too_few_lags():
    model = irfmatch.parse_model(
        "var y; varexo e; parameters a b; a = 0.2; b = 0.5;"
        "model(linear); y = a*y(-1) + b*y(-2) + e; end; shocks; var e = 1; end;"
    )
    scheme = irfmatch.Recursive(shocks={"e": "y"})
    target = irfmatch.fit_svar(model.simulate(2000), lags=1, identification=scheme).responses(6)
    default, own_lags = (
        match(model, target, ["a", "b"], interval=method, refits=199, jobs=1).estimates.loc["b"]
        for method in ("auto", "corrected")
    )
    assert own_lags["upper"] < 0.2
    assert default["lower"] < 0.5 < default["upper"]


def test_a_sample_too_short_for_more_lags_is_reported():
    fit = match(nk(), nk_target(periods=15), ["sigma_monetary"], refits=39, jobs=1)
    assert fit.settings["interval"] == "corrected"
    assert any("15 rows are too few" in warning for warning in fit.warnings)


def test_interval_ends_are_order_statistics_of_the_draws():
    fit = nk_fit()
    ordered = np.sort(fit.draws.to_numpy(), axis=0)
    np.testing.assert_allclose(fit.estimates[["lower", "upper"]].T, ordered[[1, -2]])
    np.testing.assert_allclose(fit.draws["half_life"], np.log(0.5) / np.log(fit.draws["rho"]))


def test_too_few_draws_and_undefined_quantities_are_reported():
    size = linear_fit(interval="sandwich").parameters["size"]
    fit = linear_fit(refits=20, derived={"root": f"sqrt(size - {size - 1e-3})"})
    assert any("too few for a 95% interval" in warning for warning in fit.warnings)
    assert any("root does not exist in" in warning for warning in fit.warnings)


def test_one_worker_or_two_give_the_same_numbers(monkeypatch):
    monkeypatch.setattr("montecarlo.workers.WORTH_WORKERS_SECONDS", 0)
    one, two = (match(nk(), nk_target(), list(NK_TRUTH), refits=39, jobs=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.draws, two.draws, check_exact=True)
    pd.testing.assert_frame_equal(one.estimates, two.estimates, check_exact=True)


def test_the_robust_set_of_a_linear_problem_is_known():
    fit = linear_fit(interval="robust")
    row = fit.estimates.loc["size"]
    reach = row["std_error"] * np.sqrt(stats.chi2.ppf(0.95, 16) - fit.criterion)
    assert row["upper"] - row["estimate"] == pytest.approx(reach, rel=0.08)
    assert row["estimate"] - row["lower"] == pytest.approx(reach, rel=0.08)


def test_a_wrong_model_has_an_empty_robust_set_and_fails_the_test_of_fit():
    fit = match(
        ar1().with_parameters({"rho": -0.5}), gaussian_target(), ["size"], interval="robust"
    )
    assert fit.estimates[["lower", "upper"]].isna().all().all()
    assert any("set is empty" in warning for warning in fit.warnings)
    assert irfmatch.fit_test(fit, refits=99, jobs=1).p_value == 0.01


def test_the_test_of_fit_is_chi_square_where_that_is_exact():
    fit = linear_fit(interval="sandwich")
    test = irfmatch.fit_test(fit, refits=999, jobs=1)
    assert test.p_value == pytest.approx(stats.chi2.sf(fit.criterion, 15), abs=0.05)
    assert render(irfmatch.plot(test), "png").startswith(b"\x89PNG")


def test_the_profile_of_a_linear_problem_is_a_parabola():
    fit = linear_fit(interval="sandwich")
    row, table = fit.estimates.loc["size"], irfmatch.profile(fit, points=5).table
    rise = ((table["value"] - row["estimate"]) / row["std_error"]) ** 2
    np.testing.assert_allclose(table["criterion"], fit.criterion + rise)


def test_profiles_estimate_the_other_parameters_again():
    fit = nk_fit()
    profiles = irfmatch.profile(fit, ["kappa"], points=3)
    _, value, criterion = profiles.table.iloc[-1]
    others = [name for name in NK_TRUTH if name != "kappa"]
    held = match(nk().with_parameters({"kappa": value}), nk_target(), others, interval="sandwich")
    assert criterion == pytest.approx(held.criterion, rel=1e-5)
    assert len(irfmatch.plot(profiles).axes) == 1
    assert len(irfmatch.plot(irfmatch.sensitivity(fit)).axes) == 6


def test_indirect_inference_recovers_a_model_that_breaks_the_vars_zeros():
    model = irfmatch.parse_model(
        nk().source.text.replace("decides=", "a=").replace("before=", "b=")
    )
    target = nk_target(periods=4000, model=model, draws=60)
    options = {"free": ["habit", "sigma_monetary"], "starts": 1, "interval": "sandwich"}
    direct = match(model, target, **options)
    indirect = match(model, target, estimator="indirect", simulations=10, **options)
    errors = [
        ((fit.estimates["estimate"] - pd.Series(NK_TRUTH)) / fit.estimates["std_error"]).abs().max()
        for fit in (direct, indirect)
    ]
    assert errors[0] > 6
    assert errors[1] < 3
    assert not any("zero by assumption" in warning for warning in indirect.warnings)


def test_indirect_inference_adds_the_vars_other_shocks_to_a_model_with_too_few():
    model = nk().with_parameters({"stderr(demand)": 0, "stderr(cost_push)": 0})
    fit = match(
        model,
        nk_target(periods=3000, draws=60),
        list(NK_TRUTH),
        estimator="indirect",
        simulations=10,
    )
    table = fit.estimates
    assert ((table["estimate"] - pd.Series(NK_TRUTH)).abs() < 3 * table["std_error"]).all()


def test_bayesian_matching_of_a_linear_problem_is_conjugate():
    table, model = noisy_table(), ar1().with_parameters({"rho": 0.8})
    priors = {"size": irfmatch.Prior("normal", 1.5, 0.1)}
    posterior = irfmatch.match_bayesian(
        model, Responses.from_frame(table), priors=priors, draws=1500, warmup=300, chains=2, jobs=1
    )
    x, y, errors = table_of(model)["value"], table["value"], table["std_error"]
    precision = 100 + ((x / errors) ** 2).sum()
    mean = (150 + (x * y / errors**2).sum()) / precision
    row = posterior.to_frame().loc["size"]
    assert row["mode"] == pytest.approx(mean, abs=1e-5)
    assert row["std"] == pytest.approx(precision**-0.5, rel=0.1)
    marginal = stats.multivariate_normal(1.5 * x, np.diag(errors**2) + 0.01 * np.outer(x, x))
    assert posterior.log_marginal_likelihood == pytest.approx(marginal.logpdf(y), abs=0.1)
