"""The efficient estimator, its interval, and the test of fit that shares its samples."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import irfmatch
from irfmatch import EstimationError, fit_projections, fit_svar, match
from irfmatch.estimators.efficient import shrunk_weights
from irfmatch.estimators.fit import at_estimate
from irfmatch.problem.imitation import Imitation, lost_samples
from tests.irfmatch.cases import NK_TRUTH, ar1, nk, nk_target, target_of

QUICK = {"estimator": "efficient", "interval": "sandwich", "starts": 1, "jobs": 1}
TWO = """
var y x m; varexo e u; parameters rho link size; rho = 0.7; link = 0.5; size = 1;
model(linear); m = size*e; y = rho*y(-1) + m; x = link*y + 0.5*x(-1) + u; end;
shocks; var e; stderr 1; var u; stderr 1; end;
"""
FIRST = irfmatch.Recursive(shocks={"e": "y"})
UNIT = {"e": ("y", 0.25)}
PROXY = irfmatch.ExternalInstrument(instruments=["z"], variable="y", shock="e", unit_effect=UNIT)
NAMED = {"shock": "e", "variables": ["y", "x"], "lags": 1}


@cache
def two():
    return irfmatch.parse_model(TWO)


@cache
def efficient_nk(jobs=1):
    derived = {"half_life": "log(0.5)/log(rho)"}
    options = {"estimator": "efficient", "refits": 79, "starts": 1, "jobs": jobs}
    return match(nk(), nk_target(), list(NK_TRUTH), derived=derived, **options)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 12), st.integers(3, 30))
def test_the_weights_invert_the_mean_of_the_covariance_and_its_diagonal(cells, count):
    rng = np.random.default_rng([cells, count])
    responses = rng.normal(size=(count, cells)).cumsum(axis=1) * 10.0 ** rng.integers(-4, 4, cells)
    covariance = np.atleast_2d(np.cov(responses.T))
    whitened = shrunk_weights(responses).factor
    product = whitened.T @ (covariance + np.diag(covariance.diagonal())) @ whitened
    np.testing.assert_allclose(product, 2 * np.eye(cells), atol=1e-9)


def test_it_removes_the_known_bias_of_an_autoregression():
    """Least squares gives rho less (1 + 3 rho) / T on average (Kendall 1954)."""
    model = ar1().with_parameters({"rho": 0.6})
    data = model.simulate(61, seed=3)[["y"]]
    target = fit_svar(data, lags=1, identification=FIRST).responses(2, draws=50, jobs=1)
    direct, efficient = (
        match(model, target, ["rho", "size"], **QUICK | {"estimator": name}).parameters["rho"]
        for name in ("direct", "efficient")
    )
    assert efficient - direct == pytest.approx((1 + 3 * efficient) / 60, abs=0.012)


def test_its_intervals_hold_a_simulated_truth():
    fit = efficient_nk()
    table = fit.estimates.loc[list(NK_TRUTH)]
    truth = np.array(list(NK_TRUTH.values()))
    assert ((table["lower"] < truth) & (truth < table["upper"])).all()
    assert len(fit.draws) == 79 and "efficient" in fit.summary()


def test_other_levels_need_no_refit_and_survive_saving(tmp_path):
    fit = efficient_nk()
    loaded = irfmatch.load_result(fit.save(tmp_path, formats=()))
    widths = [np.diff(loaded.intervals(level)).ravel() for level in (0.68, 0.9, 0.95)]
    assert (np.diff(widths, axis=0) > 0).all()
    names = ("estimator", "weights", "interval")
    assert [loaded.settings[name] for name in names] == ["efficient", "shrunk", "simulated"]


def test_the_numbers_do_not_depend_on_the_workers():
    assert efficient_nk(2).estimates.equals(efficient_nk().estimates)


TARGETS = {
    "projected": lambda data: irfmatch.local_projections(
        fit_svar(data[["y", "x"]], lags=1, identification=FIRST), 4, draws=99, jobs=1
    ),
    "proxy": lambda data: fit_svar(data[["y", "x", "z"]], lags=1, identification=PROXY),
    "prior": lambda data: fit_svar(
        data[["y", "x"]], lags=2, identification=FIRST, prior=irfmatch.Minnesota(persistence=0.5)
    ),
    "lp-iv": lambda data: fit_projections(data, impulse="y", instruments=["z"], **NAMED),
    "observed": lambda data: fit_projections(data, impulse="m", size=0.2, **NAMED),
}


@pytest.mark.parametrize("name", TARGETS)
def test_samples_from_the_model_vary_as_the_target_does(name):
    """Also where the target has a unit effect or a size, so that the model's shock is far off."""
    data = two().simulate(300, seed=1)
    data["z"] = data["m"] + np.random.default_rng(0).standard_normal(300)
    data.loc[data.index[:60], "z"] = np.nan
    target = TARGETS[name](data)
    target = target if name == "projected" else target.responses(4, draws=99, jobs=1)
    model = two().with_parameters({"size": {"proxy": 9, "lp-iv": 9, "observed": 0.2}.get(name, 1)})
    problem, theta = at_estimate(
        match(model, target, ["rho", "link"], **QUICK | {"estimator": "direct"})
    )
    found = Imitation(problem, theta).responses(theta, 60, np.random.default_rng(0))
    ratios = found.std(axis=0) / problem.cells.std_errors
    assert 0.7 < np.median(ratios) < 1.4
    assert (np.abs(found.mean(axis=0) - problem.predictor(theta)) < found.std(axis=0)).all()


def test_what_it_cannot_do_is_refused_with_the_reason():
    svar = fit_svar(two().simulate(80, seed=0)[["y", "x"]], lags=1, identification=FIRST)
    target = svar.responses(3, draws=20, jobs=1)
    with pytest.raises(EstimationError, match="not estimated here.*'direct' does not need"):
        match(ar1(), target_of(ar1()), ["rho"], **QUICK)
    with pytest.raises(EstimationError, match="the model lacks x"):
        match(ar1(), target, ["rho"], variables=["y"], **QUICK)
    with pytest.raises(EstimationError, match="Turn bias_correction off"):
        match(two(), svar.responses(3, draws=20, bias_correction=True, jobs=1), ["rho"], **QUICK)
    with pytest.raises(EstimationError, match="needs the target's draws"):
        match(two(), svar.responses(3, draws=0), ["rho"], weights="identity", **QUICK)
    with pytest.raises(EstimationError, match="only by the estimator 'direct'"):
        match(two(), {"a": target, "b": target}, ["rho"], **QUICK)
    with pytest.raises(EstimationError, match="belongs to the estimator 'efficient'"):
        match(two(), target, ["rho"], interval="simulated")
    with pytest.raises(EstimationError, match="weights that depend on the model"):
        irfmatch.better_fit_test(efficient_nk(), efficient_nk())
    with pytest.raises(EstimationError, match="on 6 of 10 samples"):
        lost_samples(4, 10)
    assert "1 of 10" in lost_samples(9, 10)[0]


def test_idle_settings_and_a_model_unlike_the_data_are_reported():
    svar = fit_svar(two().simulate(80, seed=0)[["y", "x"]], lags=1, identification=FIRST)
    target, model = svar.responses(3, draws=50, jobs=1), two().with_parameters({"size": 9})
    fit = match(model, target, ["rho"], weights="identity", simulations=7, **QUICK)
    for part in ("weights has little", "simulations has no", "as known", "differ widely"):
        assert any(part in text for text in fit.warnings), part


@pytest.mark.parametrize("estimator", ["direct", "efficient"])
def test_the_test_of_fit_accepts_a_biased_var_and_rejects_a_wrong_model(estimator):
    """With 30 periods, the VAR's responses die out far sooner than the true ones."""
    truth = two().with_parameters({"rho": 0.95})
    p_values = []
    for periods, link in ((30, 0.5), (300, -0.5)):
        data = truth.simulate(periods, seed=0)[["y", "x"]]
        target = fit_svar(data, lags=1, identification=FIRST).responses(10, draws=50, jobs=1)
        model = truth.with_parameters({"link": link})
        fit = match(model, target, ["size"], **QUICK | {"estimator": estimator})
        p_values.append(irfmatch.fit_test(fit, refits=39, jobs=1).p_value)
    assert p_values[0] > 0.1 and p_values[1] == 1 / 40


def test_a_monte_carlo_study_gives_it_its_own_interval():
    keys = {"estimators": ["direct", "efficient"], "replications": 1, "draws": 30}
    study = irfmatch.load_study("nk").with_changes({"montecarlo": keys, "match": {"refits": 5}})
    result = irfmatch.run_montecarlo(study, estimator=True, jobs=1)
    assert list(result.table["method"].unique()) == ["direct", "efficient"]
    assert not any("as known" in text for text in result.warnings)


@pytest.mark.parametrize("estimator", ["efficient", "indirect"])
def test_several_optima_of_the_first_search_are_reported(estimator):
    data = ar1().with_parameters({"rho": -0.8}).simulate(200, seed=0)[["y"]]
    target = fit_svar(data, lags=1, identification=FIRST).responses(5, draws=100, jobs=1)
    free = {"rho": irfmatch.Free(start=0.7, lower=-0.99, upper=0.99)}
    options = QUICK | {"estimator": estimator, "starts": 4}
    weights = target.to_frame().set_index(["shock", "variable", "horizon"])["value"] * 0 + 1
    weights.iloc[1::2] = 1e-3
    fit = match(ar1(), target, free, weights=weights, **options)
    assert "2 optima of the direct criterion" in " ".join(fit.warnings)
    assert fit.settings["starts"] == 4
