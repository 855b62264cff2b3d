"""Inputs that once gave a wrong number, or had no effect, without a word."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import irfmatch
import var
from tests.var.cases import COEFFICIENTS, IMPACT, cube, instrumented, simulated
from var import ExternalInstrument, Fisher, LongRun, Recursive, Responses, VarError, fit_svar

SVAR = fit_svar(simulated()[0], lags=2)
AR = "var b; varexo m; parameters rho; rho = 0.5; model; b = rho*b(-1) + m; end;"


def weakly_instrumented():
    scheme = ExternalInstrument(
        instruments=["z"], variable="b", shock="m", unit_effect={"m": ("b", 1)}
    )
    return fit_svar(instrumented(200, 0, noise=4.0), lags=2, identification=scheme)


def test_the_scale_of_a_ratio_does_not_depend_on_the_seed():
    svar, model = weakly_instrumented(), irfmatch.parse_model(AR + "shocks; var m = 1; end;")
    assert 5 < svar.first_stage.f < 20
    runs = [svar.responses(6, seed=seed, band="percentile") for seed in range(8)]
    raw = [run.draws[:, 1, 2].std() for run in runs]
    ours = [run.std_errors.iloc[1, 2] for run in runs]
    fits = [
        irfmatch.match(model, run, ["rho"], variables=["b"], interval="sandwich", starts=1)
        for run in runs
    ]
    errors = [fit.estimates.loc["rho", "std_error"] for fit in fits]
    assert max(raw) > 2 * min(raw)
    assert max(ours) < 1.4 * min(ours) and max(errors) < 1.4 * min(errors)
    first = runs[0]
    assert_allclose(first.std_errors, (first.upper - first.lower) / 3.919928, atol=1e-7)
    assert_allclose(np.diag(first.covariance), first.to_frame()["std_error"] ** 2, atol=1e-12)
    assert first.std_errors.loc[0, ("m", "b")] == 0


@pytest.mark.parametrize(
    ("scheme", "ratios"),
    [
        (Recursive(unit_effect={"a": ("a", 1), "b": ("c", 1)}), ("b",)),
        (LongRun(unit_effect={"a": ("a", 1)}), ("a",)),
        (Fisher(long_run={"t": "+"}, policy="b", unit_effect={"monetary": ("b", 1)}), ()),
    ],
)
def test_only_a_division_by_noise_is_trimmed(scheme, ratios):
    found = fit_svar(simulated()[0], lags=2, identification=scheme).responses(3, draws=50)
    assert found.origin.ratios == ratios
    plain = ~found.values.columns.isin(ratios, level="shock")
    assert_allclose(found.std_errors.loc[:, plain], found.draws.std(0, ddof=1)[:, plain], atol=1e-9)


def test_a_vars_covariance_can_be_written_and_read_back(tmp_path):
    target = SVAR.responses(4, draws=100)
    target.to_frame().to_csv(tmp_path / "responses.csv", index=False)
    target.covariance.to_csv(tmp_path / "covariance.csv")
    again = irfmatch.read_responses(
        tmp_path / "responses.csv", covariance=tmp_path / "covariance.csv"
    )
    expected = np.cov(target.draws[:, 1, 0], target.draws[:, 3, 5])[0, 1]
    assert again.covariance.loc[("a", "a", 1), ("b", "c", 3)] == pytest.approx(expected)


def test_a_covariance_of_draws_never_passes_for_a_given_one():
    target = SVAR.responses(4, draws=100)
    doubled = replace(target, draws=2 * target.draws)
    assert_allclose(doubled.covariance, 4 * target.covariance)
    assert pickle.loads(pickle.dumps(doubled)).given_covariance is None
    assert replace(target, draws=None).covariance is None
    assert replace(target, covariance=2 * target.covariance).given_covariance is not None
    assert Responses(target.values, covariance=target.covariance).given_covariance is not None


@pytest.mark.parametrize("by_name", [True, False])
def test_a_dummy_takes_an_outlier_out_of_local_projections(by_name):
    data, shocks = simulated(200)
    found = []
    for size in (0, 300):
        shocks[120, 2] = size
        data = pd.DataFrame(
            var.simulate_var(COEFFICIENTS, shocks @ IMPACT.T), data.index, data.columns
        )
        dummy = pd.Series(np.arange(200) == 120, data.index, float, "outlier")
        terms = {"dummies": [str(data.index[120])]} if by_name else {"exogenous": dummy}
        svar = fit_svar(data, lags=2, **terms)
        found.append(cube(var.local_projections(svar, 8, draws=0)))
    assert np.abs(found[0] - found[1]).max() < 0.2
    y, h = data.to_numpy(), 5
    rows = np.array([t for t in range(2, 200 - h) if not t <= 120 <= t + h])
    regressors = np.c_[y[rows], y[rows - 1], y[rows - 2], np.ones(len(rows))]
    slopes = np.linalg.lstsq(regressors, y[rows + h])[0][:3]
    assert_allclose(found[1][h], svar.impact.T @ slopes, atol=1e-7)


def test_missing_values_in_a_table_are_named():
    long = SVAR.responses(3, draws=0).to_frame()
    long.loc[[4, 7], "value"] = np.nan
    (note,) = Responses.from_frame(long).warnings
    assert "2 row(s)" in note and "'b' to 'a' at horizon 1" in note


@pytest.mark.parametrize("value", ["no", "False", 2, None, [False]])
def test_a_switch_must_be_true_or_false(value):
    with pytest.raises(VarError, match="bias_correction must be True or False"):
        SVAR.responses(3, draws=10, bias_correction=value)


@pytest.mark.parametrize(
    ("call", "options"),
    [
        (var.SVAR.responses, {"band": "hall", "level": 0.9, "seed": 3, "bootstrap": "wild"}),
        (var.local_projections, {"band": "hall", "block_length": 4}),
        (var.forecast_error_shares, {"level": 0.9, "bootstrap": "wild"}),
        (var.spectral_shares, {"seed": 1}),
        (var.residual_tests, {"bootstrap": "wild"}),
    ],
)
def test_options_of_draws_are_named_when_there_are_none(call, options):
    assert call(SVAR, draws=0).warnings == ()
    (note,) = call(SVAR, draws=0, **options).warnings
    assert all(name in note for name in options)


def test_other_unused_arguments_are_named():
    found = var.select_lags(SVAR, trend="linear")
    assert "trend has no effect" in found.warnings[0]
    assert_array_equal(found.criteria, var.select_lags(SVAR).criteria)
    scheme = Fisher(long_run={"t": "+"}, policy_sign="+")
    assert "policy_sign has" in fit_svar(SVAR.data, lags=2, identification=scheme).warnings[0]


def test_cointegrated_levels_are_noticed_and_growth_rates_are_not():
    def warned(data):
        notes = fit_svar(data, lags=2, identification=LongRun()).warnings
        return any("looks like a level" in note for note in notes)

    noise = np.random.default_rng(0).standard_normal((50, 200, 3))
    levels = noise[:, :, :1].cumsum(axis=1) + noise[:, :, 1:]
    assert sum(map(warned, levels)) >= 47
    assert sum(warned(simulated(200, seed)[0]) for seed in range(50)) <= 1
