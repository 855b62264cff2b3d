"""Bands on the model, intervals at other levels, counterfactuals and the test of equal fit."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import irfmatch
from tests.irfmatch.cases import AR1, ar1, correlated, labelled, nk, nk_target, noisy_table

TABLE = noisy_table()
TARGET = irfmatch.Responses.from_frame(TABLE, covariance=labelled(correlated(TABLE), TABLE))
POWERS = np.r_[0.6 ** np.arange(8), 2 * 0.6 ** np.arange(8)]  # the responses over `size`
BAND = ["model_lower", "model_upper"]


def fitted(free=("size",), model=None, target=TARGET, **options):
    options = {"refits": 39, "starts": 1, "jobs": 1} | options
    return irfmatch.match(model or ar1(), target, free, **options)


@pytest.mark.parametrize("interval", ["percentile", "sandwich", "hessian", "worst case"])
def test_a_linear_models_band_is_its_parameters_interval_also_where_not_matched(interval):
    given = {"interval": interval}
    if interval == "worst case":
        given = {"target": irfmatch.Responses.from_frame(TABLE)}
    fit = fitted(variables=["y"], horizons=5, **given)
    table = fit.comparison.table
    np.testing.assert_allclose(table[BAND], np.outer(POWERS, fit.intervals().loc["size"]))
    assert table["matched"].tolist() == [True] * 5 + [False] * 11
    assert fit.comparison.models == ("model",)
    assert [panel.get_title() for panel in fit.plot().axes] == ["y", "z (not matched)"]


def test_there_is_no_band_where_the_parameters_are_not_known():
    assert fitted(["rho", "size"], interval="robust").comparison.table[BAND].isna().all(axis=None)
    model = irfmatch.parse_model(AR1.replace("z = 2*y", "z = spare*y"))
    fit = fitted(["size", "spare"], model, variables=["y"])
    assert fit.comparison.table["model_lower"].isna().tolist() == [False] * 8 + [True] * 8


@pytest.mark.parametrize("interval", ["percentile", "sandwich", "hessian"])
def test_another_level_equals_a_fit_at_that_level_on_a_bound_and_from_disk(interval, tmp_path):
    free, derived = {"rho": (0, 0.7), "size": (0, 9), "spare": (0, 2)}, {"twice": "2*rho"}
    fit, other = (fitted(free, interval=interval, derived=derived, level=p) for p in (0.95, 0.68))
    assert (fit.boundary_draws is not None) == (interval == "percentile")
    loaded = irfmatch.load_result(fit.save(tmp_path))
    assert_frame_equal(loaded.intervals(0.68), other.intervals())


@pytest.mark.parametrize("interval", ["percentile", "sandwich"])
def test_a_counterfactual_and_its_change_follow_each_draw(interval):
    tagged = AR1.replace("z = 2*y", "[name='policy'] z = 2*y")
    fit = fitted(model=irfmatch.parse_model(tagged), interval=interval)
    band = fit.comparison.table[BAND].to_numpy()
    ends = ["counterfactual_change_lower", "counterfactual_change_upper"]
    np.testing.assert_allclose(irfmatch.counterfactual(fit, {"twin": 3}).table[ends], 2 * band)
    other = irfmatch.parse_model(AR1.replace("2*y", "3*y"))
    for change in ({"rule": "z = 3*y"}, {"model": other}):
        found = irfmatch.counterfactual(fit, **change)
        np.testing.assert_allclose(found.table[ends][8:], band[8:] / 2)
        assert found.models == ("model", "counterfactual")
    fixed = irfmatch.counterfactual(fit, {"size": 1}).table
    np.testing.assert_allclose(fixed["counterfactual_upper"], POWERS)
    with pytest.raises(irfmatch.SolutionError, match="at the estimate"):
        irfmatch.counterfactual(fit, {"rho": 2})


def test_indirect_inference_shows_what_it_did_not_match():
    options = {"estimator": "indirect", "simulations": 3, "variables": ["output"]}
    table = fitted(["sigma_monetary"], nk(), nk_target(draws=20), **options).comparison.table
    assert table.groupby("variable")["matched"].sum().tolist() == [0, 0, 11]
    assert (table["model_upper"] > table["model"])[table["horizon"] > 0].all()


def test_a_posterior_has_derived_quantities_and_bands(tmp_path):
    derived = {"twice": "2*size", "four times": "2*twice", "rare": "log(-size)"}
    priors = {"size": irfmatch.Prior("normal", 2, 1)}
    sampling = {"draws": 100, "warmup": 100, "chains": 2, "jobs": 1}
    found = irfmatch.match_bayesian(ar1(), TARGET, priors=priors, derived=derived, **sampling)
    rows = found.estimates[["estimate", "std_error", "lower", "upper"]]
    np.testing.assert_allclose(rows.loc["four times"], 4 * rows.loc["size"])
    assert any("rare does not exist in 200 of 200" in text for text in found.warnings)
    band = irfmatch.counterfactual(found, {"twin": 2}).table["counterfactual_upper"]
    np.testing.assert_allclose(band, 2 * POWERS * rows["upper"]["size"], rtol=0.02)
    assert_frame_equal(irfmatch.load_result(found.save(tmp_path)).estimates, found.estimates)


def two_responses(y, z):
    """y and z with independent standard normal errors, for a model in which y = a and z = b."""
    labels = {"shock": "e", "variable": ["y", "z"], "horizon": 0}
    table = pd.DataFrame(labels | {"value": [y, z]})
    return irfmatch.Responses.from_frame(table, covariance=labelled(np.eye(2), table))


TWO = """var y z; varexo e; parameters a b; a = 0; b = 0;
model(linear); y = a*e; z = b*e; end; shocks; var e; stderr 1; end;"""


@pytest.mark.parametrize("nested", [True, False])
def test_the_p_value_is_chi_square_if_nested_and_normal_if_not(nested):
    model, target = irfmatch.parse_model(TWO), two_responses(0.3, 1.2)
    sides = [(["a"], 0), (["a", "b"], 0)] if nested else [(["a"], -5), (["a"], 5)]
    fits = [
        fitted(f, model.with_parameters({"b": b}), target, interval="sandwich") for f, b in sides
    ]
    test = irfmatch.better_fit_test(*fits, refits=400, jobs=1)
    assert test.difference == pytest.approx(1.2**2 if nested else 20 * 1.2)
    assert test.p_value == pytest.approx(2 * stats.norm.sf(1.2), abs=0.06)
    assert np.mean(test.draws) == pytest.approx(1.0 * nested, abs=0.2 if nested else 3)


@pytest.mark.parametrize("other", [{"horizons": 3}, {"weights": "identity"}])
def test_criteria_of_different_problems_are_not_compared(other):
    with pytest.raises(irfmatch.EstimationError, match="cannot be compared"):
        irfmatch.better_fit_test(fitted(interval="sandwich"), fitted(interval="sandwich", **other))
