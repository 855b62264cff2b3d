from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.regression.linear_model import OLS

from tests.support import reference
from tests.var import plain
from tests.var.cases import (
    ACEL_REPORT,
    ACEL_SCHEME,
    IMPACT,
    acel_data,
    cube,
    instrumented,
    simulated,
)
from var import (
    ExternalInstrument,
    Fisher,
    LongRun,
    Recursive,
    SignRestrictions,
    VarError,
    ZeroRestrictions,
    fit_svar,
)

DATA = simulated()[0]
PROXY = ExternalInstrument(instruments=["z"], variable="b", shock="e")
SIGNS = SignRestrictions(
    restrictions={"e": {"a": "+", "cum(b)": "+"}, "u": {"a": "+", "b": "-"}},
    periods=2,
    rotations=2000,
)
MIXED = ZeroRestrictions(impact={"e": ["a"], "u": [], "v": []}, long_run={"e": ["a"], "u": ["b"]})
SCHEMES = [
    Recursive(shocks={"e": "b"}),
    LongRun(shocks={"e": "b"}),
    Fisher(long_run={"e": "+"}, policy="c"),
    MIXED,
    PROXY,
    SIGNS,
]


def fit(scheme, data=None, lags=2):
    if data is None:
        data = instrumented(200) if scheme.instrument_names else DATA
    return fit_svar(data, lags=lags, identification=scheme)


def long_run(svar):
    return np.linalg.solve(np.eye(len(svar.impact)) - svar.coefficients.sum(axis=0), svar.impact)


def test_acel_responses_equal_the_reference():
    responses = fit(ACEL_SCHEME, acel_data(), 4).responses(report=ACEL_REPORT, draws=50)
    expected = reference("acel_var_responses")
    assert_allclose(responses.values[expected.columns], expected, atol=1e-7, rtol=0)
    assumed = responses.to_frame().query("std_error == 0")
    assert len(assumed) == 8
    assert (assumed[["value", "lower", "upper", "horizon"]] == 0).all().all()
    assert "largest root is 1.0039" in responses.warnings[0]


@given(st.data())
def test_fisher_equals_equation_by_equation_instrumental_variables(data):
    n, lags = data.draw(st.integers(1, 6)), data.draw(st.integers(1, 4))
    shocks = data.draw(st.integers(1, n))
    policy = data.draw(st.integers(shocks, n))
    rng = np.random.default_rng(data.draw(st.integers(0, 99)))
    y = simulated(
        120,
        coefficients=rng.normal(0, 0.15, (2, n, n)),
        impact=np.eye(n) + rng.normal(0, 0.2, (n, n)),
    )[0]
    scheme = Fisher(
        long_run={f"e{j}": "+" for j in range(shocks)},
        policy=y.columns[policy] if policy < n else None,
        policy_sign="+",
    )
    svar = fit(scheme, y, lags)
    coefficients, impact = plain.shapiro_watson(y.to_numpy(), lags, shocks, policy)
    order = sorted(range(n), key=lambda j: j >= shocks and j != policy)
    assert_allclose(svar.coefficients, coefficients, atol=1e-9)
    assert_allclose(svar.impact, impact[:, order], atol=1e-9)


def test_fisher_without_a_policy_variable_is_blanchard_quah():
    fisher, plainly = fit(Fisher(long_run={"e": "+", "u": "-"})), fit(LongRun())
    scale = np.sqrt(plainly.divisor / fisher.divisor) * np.array([1, -1])
    assert_allclose(fisher.impact[:, :2], plainly.impact[:, :2] * scale, atol=1e-12)


def test_long_run_effects_are_the_cholesky_factor_of_the_long_run_covariance():
    effects = long_run(fit(Recursive()))
    assert_allclose(long_run(fit(LongRun())), np.linalg.cholesky(effects @ effects.T), atol=1e-12)


@pytest.mark.parametrize("kind", [Recursive, LongRun])
def test_some_shocks_can_be_named_and_the_rest_left(kind):
    svar = fit(kind(shocks={"policy": "c", "supply": "a"}))
    assert list(svar.structural_shocks) == ["policy", "supply", "other_1"]
    assert_array_equal(svar.impact, fit(kind()).impact[:, [2, 0, 1]])


def test_zero_patterns_contain_both_triangular_schemes():
    triangle = {"a": [], "b": ["a"], "c": ["a", "b"]}
    assert_allclose(
        fit(ZeroRestrictions(impact=triangle)).impact, fit(Recursive()).impact, atol=1e-12
    )
    ours = fit(ZeroRestrictions(long_run=triangle, signs={x: f"+{x}@long-run" for x in "abc"}))
    assert_allclose(ours.impact, fit(LongRun()).impact, atol=1e-12)


def test_mixed_zeros_hold_in_the_estimate_and_in_each_draw():
    svar = fit(MIXED)
    assert_allclose(long_run(svar)[[0, 1], [0, 1]], 0, atol=1e-12)
    responses = svar.responses(300, report={"a": "cum(a)", "b": "cum(b)"}, draws=20)
    assert (responses.draws[:, 0, 0] == 0).all()
    assert_allclose(responses.draws[:, -1, [0, 3]], 0, atol=1e-9)


@pytest.mark.parametrize("scheme", [s for s in SCHEMES if not isinstance(s, Fisher)])
def test_exactly_identified_impacts_factor_the_residual_covariance(scheme):
    impact, cholesky = fit(scheme).impact, fit(Recursive()).impact
    assert_allclose(impact @ impact.T, cholesky @ cholesky.T, atol=1e-12)


def test_a_redundant_zero_fails_the_rank_condition():
    # Rows that alternate with zeros are uncorrelated with their lags, so that the long-run effect
    # is the impact and the two zeros say the same.
    spaced = np.zeros((401, 3))
    spaced[1::2] = DATA - DATA.mean()
    with pytest.raises(VarError, match="rank condition fails"):
        fit(ZeroRestrictions(impact={"e": ["y1"]}, long_run={"e": ["y1"]}), spaced, 1)


@pytest.mark.parametrize("scheme", [LongRun(), Fisher(long_run={"e": "+"}), MIXED])
def test_a_unit_root_under_long_run_restrictions_suggests_differencing(scheme):
    # Choose the last observation so that the estimated I - A(1) is exactly singular.
    def determinant(last):
        data = DATA.assign(a=DATA["a"].cumsum())
        data.iloc[-1, 0] = last
        return np.linalg.det(np.eye(3) - fit(Recursive(), data).coefficients.sum(axis=0)), data

    data = determinant(determinant(0)[0] / (determinant(0)[0] - determinant(1)[0]))[1]
    with pytest.raises(VarError, match=r"singular.*first differences.*'a'"):
        fit(scheme, data)


def test_levels_under_long_run_restrictions_are_flagged():
    assert "'a' is so persistent" in fit(LongRun(), DATA.assign(a=DATA["a"].cumsum())).warnings[0]
    assert fit(LongRun()).warnings == ()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_units_a_million_apart_only_rescale_the_responses(scheme):
    data = instrumented(200) if scheme.instrument_names else DATA
    units = np.array([1e6, 1, 1e-6, 1e6])
    usual = fit(scheme, data).responses(8, draws=10)
    scaled = fit(scheme, data * units[: data.shape[1]]).responses(8, draws=10)
    columns = np.tile(units[:3], len(usual.shocks))
    assert_allclose(scaled.values / columns, usual.values, atol=1e-9)
    assert_allclose(scaled.draws / columns, usual.draws, atol=1e-9)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_unit_effect_holds_in_each_draw(scheme):
    svar = fit(replace(scheme, unit_effect={"e": ["b", -0.25]}))
    responses = svar.responses(4, draws=30)
    assert (responses.draws[:, 0, 1] == -0.25).all()
    assert responses.std_errors.loc[0, ("e", "b")] == 0
    assert responses.unit_effect == {"e": ("b", -0.25)}
    usual = cube(fit(scheme).responses(4, draws=0))[:, 0]
    assert_allclose(cube(responses)[:, 0], usual * -0.25 / usual[0, 1], atol=1e-12)
    assert svar.impact[1, 0] < 0


@pytest.mark.parametrize(
    ("rule", "row", "sign"), [("-", 0, -1), ("+c", 0, 1), ("-c@long-run", -1, -1)]
)
def test_sign_rules_hold_in_each_draw(rule, row, sign):
    svar = fit(
        LongRun(signs={"b": rule}) if len(rule) > 1 else Recursive(signs={"b": rule}), DATA[:60]
    )
    draws = svar.responses(400, report={"x": f"cum({rule[1:2] or 'b'})"}, draws=100).draws
    assert (np.sign(draws[:, row, 1]) == sign).all()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_failed_sample_is_missing_and_spoils_no_other(scheme):
    svar = fit(scheme)
    samples = np.array([svar.sample] * 5)
    samples[0, 7, 1], samples[2, :, 0], samples[3, 9, 0] = np.nan, 1.0, np.inf
    responses = svar.estimate_responses(samples, 6)
    assert np.isnan(responses[[0, 2, 3]]).all()
    assert_allclose(responses[[1, 4]], [cube(svar.responses(6, draws=0))] * 2, atol=1e-12)


def test_a_short_instrument_recovers_the_true_shock():
    svar = fit(PROXY, instrumented(8000, missing=3000))
    assert_allclose(svar.impact[:, 0], IMPACT[:, 1], atol=0.04)
    assert (svar.variables, svar.first_stage.observations) == (("a", "b", "c"), 5000)


def test_several_instruments_give_two_stage_least_squares_and_its_f():
    data = instrumented(missing=100).assign(w=instrumented(noise=3)["z"] ** 3)
    data.iloc[150, 3] = np.nan
    svar = fit(replace(PROXY, instruments=["z", "w"]), data)
    both = svar.residuals.join(data[["z", "w"]]).dropna().assign(one=1.0)
    model = OLS(both["b"], both[["one", "z", "w"]])
    first = model.fit()
    assert svar.first_stage.f == pytest.approx(first.fvalue, rel=1e-9)
    assert svar.first_stage.robust_f == pytest.approx(model.fit(cov_type="HC0").fvalue, rel=1e-9)
    slopes = plain.fit(np.c_[both["one"], first.fittedvalues], both[["a", "b", "c"]].to_numpy())
    assert_allclose(svar.impact[:, 0] / svar.impact[1, 0], slopes[1], atol=1e-10)


def test_weak_and_empty_instruments_are_reported():
    assert "instrument is weak" in fit(PROXY, instrumented(noise=50)).warnings[0]
    for values in (np.nan, 0.3):
        with pytest.raises(VarError, match="constant, collinear or missing"):
            fit(PROXY, DATA.assign(z=values))


def test_sign_restrictions_hold_in_the_estimate_and_in_each_draw():
    responses = fit(SIGNS).responses(2, draws=60)
    paths = np.concatenate([responses.draws, responses.values.to_numpy()[None]])
    assert (paths[:, :, [0, 3]] > 0).all()
    assert (paths[:, :, 1].cumsum(axis=1) > 0).all()
    assert (paths[:, :, 4] < 0).all()
    assert (responses.set_identified, responses.band) == (True, "percentile")


def test_rotations_are_uniform():
    # On the sphere in three dimensions, each coordinate is uniform.
    svar = fit(SignRestrictions(restrictions={"e": {"a": "+"}}), simulated(1000)[0], 1)
    shares = svar.responses(1, draws=400).draws[:, 0, 0] / np.linalg.norm(svar.impact[0])
    assert_allclose(np.quantile(shares, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.06)


@pytest.mark.parametrize(
    ("kind", "fields", "message"),
    [
        (Recursive, {"shocks": {"e": "aa"}}, "no variable 'aa'. Did you mean 'a'"),
        (Recursive, {"shocks": {"e": "a", "u": "a"}}, "variable of its own"),
        (Recursive, {"signs": {"e": "-"}}, "no shock 'e'"),
        (Recursive, {"signs": {"a": "up"}}, "sign rule 'up'"),
        (Recursive, {"signs": {"c": "+a"}}, "zero by assumption"),
        (LongRun, {"signs": {"c": "+a@long-run"}}, "zero by assumption"),
        (Recursive, {"unit_effect": {"c": ("a", 1)}}, "'c', because that response is zero"),
        (Recursive, {"unit_effect": {"a": ("a", 0)}}, "other than zero"),
        (Recursive, {"unit_effect": {"a": ("a", 1)}, "signs": {"a": "-"}}, "Keep one"),
        (Fisher, {"long_run": {}}, "needs a long-run shock"),
        (Fisher, {"long_run": ["e"]}, "must map names to text"),
        (Fisher, {"long_run": {"e": "up"}}, "must be '\\+' or '-'"),
        (Fisher, {"long_run": {"e": "+"}, "policy": "a"}, "comes after them"),
        (Fisher, {"long_run": {"monetary": "+"}, "policy": "c"}, "names both"),
        (ZeroRestrictions, {"impact": {"e": ["a"], "u": ["b"], "v": ["c"]}}, "under-identify"),
        (ZeroRestrictions, {"impact": {"e": ["a", "b"], "u": ["b", "c"]}}, "over-identify"),
        (ZeroRestrictions, {"impact": {"e": ["a", "a"]}}, "'a' twice"),
        (ExternalInstrument, {"instruments": "z", "variable": "a"}, "no column 'z'"),
        (SignRestrictions, {"restrictions": {"e": {"a": "+", "cum(a)": "-"}}}, "no rotation met"),
        (
            SignRestrictions,
            {"restrictions": {"e": {"a": "+"}}, "unit_effect": {"e": ("b", 1)}},
            "Restrict 'b'",
        ),
        (SignRestrictions, {"restrictions": {"e": {}}}, "no sign restriction"),
    ],
)
def test_bad_schemes_are_explained(kind, fields, message):
    with pytest.raises(VarError, match=message):
        fit(kind(**fields), DATA)
