"""The options of Dynare's `estimation`, and the starts of the filter."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from dsge import ModelError, SolutionError, parse_model
from dsge.likelihood import KalmanFilter, likelihood_function, log_likelihood
from dsge.likelihood.start import Start
from irfmatch import forecast, shock_contributions, smooth
from tests.dsge.likelihood.test_kalman import random_space, sample
from tests.dsge.likelihood.trending import TRENDS, data, model_text

WINDOW = "diffuse_filter, first_obs=4, nobs=20, presample=2"
# From Dynare 5.3: the log likelihood, y smoothed in the second period, and its two-step forecast.
DYNARE = [
    ("common", "diffuse_filter", False, "", -245.69868961, 2.69727900, 2.92109311),
    ("common", "kalman_algo=4", True, "", -227.89498159, 2.62123601, 2.92109311),
    ("common", "lik_init=2", False, "", -242.68504481, 2.69727900, 2.92109311),
    ("twice", "lik_init=3", False, "", -63.56215814, 2.69727900, 1.56131561),
    ("twice", "diffuse_filter, presample=1", False, "", -57.65302291, 2.69727900, 1.56131561),
    ("twice", "lik_init=2, presample=3", True, "", -56.31790041, 2.95108971, 1.56131561),
    ("seasonal", "diffuse_filter", False, "", -3378.27384022, 2.69727900, 0.80741194),
    ("seasonal", "diffuse_filter", True, "", -3337.45189231, 6.16808887, 0.80741194),
    ("stationary", "lik_init=2", False, "", -825.81021678, 2.60276615, -3.64277529),
    ("stationary", "lik_init=4", False, "", -862.20140045, 3.45285928, -3.64277529),
    (
        "stationary",
        "prefilter=1, first_obs=5",
        True,
        TRENDS,
        -454.50215526,
        1.47966638,
        -1.56905179,
    ),
    (
        "stationary",
        "first_obs=3, presample=4",
        False,
        TRENDS,
        -1851.1008998,
        2.77404808,
        -4.7119319,
    ),
    ("common", WINDOW, False, TRENDS, -257.40470963, 2.55341655, 4.23818028),
    ("stationary", "diffuse_filter", False, "", -836.05607963, 3.01329569, -3.64277529),
]


def load(name, options, blocks=""):
    return parse_model(model_text(name, options, blocks))


@pytest.mark.parametrize(("name", "options", "gaps", "blocks", "value", "second", "ahead"), DYNARE)
def test_the_filter_agrees_with_dynare(name, options, gaps, blocks, value, second, ahead):
    model, table = load(name, options, blocks), data(gaps)
    function = pickle.loads(pickle.dumps(likelihood_function(model, table, ["rho"])))
    assert function(np.array([0.7])) == pytest.approx(value, abs=1e-7)
    smoothed = smooth(model, table, variables={"y": "y", "more": "4*y + 1"})
    assert smoothed.log_likelihood == pytest.approx(value, abs=1e-7)
    assert smoothed.values["y"].iloc[1] == pytest.approx(second, abs=1e-7)
    assert smoothed.values["more"].to_numpy() == pytest.approx(4 * smoothed.values["y"] + 1)
    assert forecast(model, table, 2).values["y"].iloc[-1] == pytest.approx(ahead, abs=1e-7)
    parts = shock_contributions(model, table, horizon=2)
    assert parts.values["y"].sum(axis=1).to_numpy() == pytest.approx(parts.series["y"])


def test_a_trend_follows_its_parameters_and_the_steady_state_block():
    text = """var y; varexo e; parameters g slope; g = 0.1;
    model; y = 1 + e; end; steady_state_model; slope = 2*g; y = 1; end;
    shocks; var e = 1; end; varobs y; observation_trends; y (slope + g); end;"""
    table = data()[["y"]]
    function = likelihood_function(parse_model(text), table, ["g"])
    expected = stats.norm(1 + 3 * 0.02 * np.arange(1, 31)).logpdf(table["y"]).sum()
    assert function(np.array([0.02])) == pytest.approx(expected)


def diffuse_peer(space, table, roots):
    """statsmodels on the state (x_{t-1}, e_t), in which the first states are random walks."""
    from statsmodels.tsa.statespace.initialization import Initialization
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    states, shocks = space.impact.shape
    peer = KalmanSmoother(table.shape[1], states + shocks, shocks, tolerance=0)
    peer.bind(np.ascontiguousarray(table))
    peer["design"] = np.hstack([space.state_loading, space.shock_loading])
    peer["obs_intercept"], peer["obs_cov"] = space.mean, np.diag(space.error_variance)
    peer["transition"] = np.pad(np.hstack([space.transition, space.impact]), [(0, shocks), (0, 0)])
    peer["selection"], peer["state_cov"] = np.eye(states + shocks)[:, states:], np.eye(shocks)
    start = Initialization(states + shocks)
    start.set((0, roots), "diffuse")
    start.set((roots, states + shocks), "stationary")
    peer.initialize(start)
    peer.filter_univariate = True
    return peer.smooth()


def trending_space(rng, roots, variables):
    space = random_space(rng, roots + 2, variables, 3)
    transition = space.transition.copy()
    transition[:, :roots] = np.eye(roots + 2, roots)
    transition[roots:, roots:] = [[0.5, 0.2], [-0.3, 0.6]]
    return replace(space, transition=transition)


@given(st.integers(0, 2**32), st.integers(1, 2), st.integers(2, 3), st.booleans())
def test_the_diffuse_filter_agrees_with_statsmodels(seed, roots, variables, gaps):
    rng = np.random.default_rng(seed)
    space = trending_space(rng, roots, variables)
    table = sample(space, 12, rng)
    table[:6][gaps & (rng.random((6, variables)) < 0.4)] = np.nan
    peer, kalman = diffuse_peer(space, table, roots), KalmanFilter(space, table, Start.DIFFUSE)
    found = kalman.smooth()
    assert kalman.log_likelihood() == pytest.approx(peer.llf, abs=1e-5)
    assert found.shocks == pytest.approx(peer.smoothed_state[roots + 2 :].T, abs=1e-5)
    expected = space.mean + (peer.design[..., 0] @ peer.smoothed_state).T
    assert found.values == pytest.approx(expected, abs=1e-5)
    assert np.isnan(found.forecasts[0]).all()
    assert np.isfinite(found.forecast_variances[-1]).all()


def test_histories_drawn_from_a_diffuse_start_have_the_smoothers_variance():
    rng = np.random.default_rng(3)
    space = trending_space(rng, 1, 3)
    table = sample(space, 5, rng)
    table[0] = np.nan
    peer, kalman = diffuse_peer(space, table, 1), KalmanFilter(space, table, Start.DIFFUSE)
    draws = np.array([kalman.draw(rng) for _ in range(1500)])
    design = peer.design[..., 0]
    variance = np.einsum("vi,ijt,vj->tv", design, peer.smoothed_state_cov, design)
    assert draws.var(axis=0) == pytest.approx(variance, rel=0.15, abs=1e-9)


def test_a_history_drawn_from_the_wide_start_passes_through_exact_data():
    found = smooth(load("twice", "lik_init=2"), data(gaps=True), draws=400)
    assert found.lower.iloc[2].to_numpy() == pytest.approx(data().iloc[2])
    assert found.upper["x"][0] == pytest.approx(data()["x"][0])
    assert (found.lower.iloc[1] + 0.1 < found.values.iloc[1]).all()


def test_a_user_can_choose_the_diffuse_filter_without_a_command():
    walk = parse_model("var y; varexo e; model; y = y(-1) + e; end; shocks; var e = 4; end;")
    table = data()[["y"]]
    with pytest.raises(SolutionError, match="diffuse_filter"):
        log_likelihood(walk, table)
    expected = stats.norm(0, 2).logpdf(np.diff(table["y"])).sum() + stats.norm.logpdf(0)
    assert log_likelihood(walk.with_estimation_options(lik_init=3), table) == pytest.approx(
        expected
    )
    with pytest.raises(ModelError, match="Did you mean 'lik_init'"):
        walk.with_estimation_options(likinit=3)


def test_the_files_options_can_be_overruled():
    model = load("stationary", "first_obs=5, nobs=10, presample=2, diffuse_filter")
    plain = model.with_estimation_options(first_obs=None, nobs=None, presample=0, lik_init=1)
    assert log_likelihood(plain, data()) == pytest.approx(-836.05607963)
    expected = log_likelihood(plain, data()[4:14], presample=3)
    assert log_likelihood(model, data(), presample=3) == pytest.approx(expected)
    assert "rows 5 to 14 of the 30" in smooth(model, data()).warnings[-1]


@pytest.mark.parametrize(
    ("options", "same", "note"),
    [("nobs=[10:12]", "nobs=12", "3 estimations"), ("lik_init=5", "lik_init=3", "not Dynare's")],
)
def test_what_is_not_done_as_asked_is_named(options, same, note):
    found = smooth(load("stationary", options), data())
    assert found.log_likelihood == pytest.approx(log_likelihood(load("stationary", same), data()))
    assert note in found.warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("first_obs=25, nobs=10", "up to row 34, but there are only 30"),
        ("first_obs=31", "up to row 31"),
        ("first_obs=0", "first_obs must be a whole number"),
        ("nobs=many", "nobs must be a whole number"),
        ("presample=30", "from 0 to 29"),
        ("prefilter=2", "0 or 1"),
        ("lik_init=6", "from 1 to 5"),
        ("lik_init=2, diffuse_filter", "contradicts"),
        ("loglinear", "'x' is -0.* add the option logdata"),
    ],
)
def test_impossible_options_are_explained_at_their_place(options, message):
    with pytest.raises(ModelError, match=rf"<text>:\d+:1: .*{message}"):
        log_likelihood(load("stationary", options), data() - [0, 1.5])


def test_another_width_of_the_wide_start_is_named():
    model = load("stationary", "lik_init=2", "options_.Harvey_scale_factor = 1e6;\n")
    assert any("harvey_scale_factor" in text for text in smooth(model, data()).warnings)


def test_the_diffuse_filter_needs_enough_data():
    with pytest.raises(SolutionError, match="too few observations to determine the model's 2"):
        log_likelihood(load("twice", "diffuse_filter"), data()[:1])
