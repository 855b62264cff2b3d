import pickle

import numpy as np
import pandas as pd
import pytest

import irfmatch


def test_the_smoother_recovers_hidden_series_and_shocks(model, data):
    found = irfmatch.smooth(model, data, variables=["a", "u", "r"])
    assert found.values.to_numpy() == pytest.approx(data[["a", "u", "r"]].to_numpy(), abs=1e-8)
    true_shocks = (data["a"] - 0.8 * data["a"].shift()) / 0.7
    assert found.shocks["e_a"][1:].tolist() == pytest.approx(true_shocks[1:].tolist(), abs=1e-8)
    assert found.forecasts["a"][1:].tolist() == pytest.approx((0.8 * data["a"][:-1]).tolist())
    assert found.forecast_std["a"].iloc[[0, -1]].tolist() == pytest.approx([0.7 / 0.6, 0.7])
    assert found.data.count().to_dict() == {"a": 0, "u": 0, "r": 40}
    assert found.log_likelihood == pytest.approx(irfmatch.log_likelihood(model, data))


def test_bands_open_only_where_data_are_missing(model, data):
    gappy = data.copy()
    gappy.iloc[20] = np.nan
    found = irfmatch.smooth(model, gappy, variables=["a"], draws=400)
    width = (found.upper - found.lower)["a"]
    assert width.iloc[20] == pytest.approx(2 * 1.96 * 0.7 / np.sqrt(1 + 0.8**2), rel=0.12)
    assert width.drop(data.index[20]).max() < 1e-6


def test_gaps_have_their_closed_forms(model, data):
    variables = {
        "flexible": "y - flexible(y)",
        "trend": "beveridge_nelson(growth)",
        "annual": "4*(r - 1)/2 + 2^2",
    }
    found = irfmatch.smooth(model, data, variables=variables, flexible={"rigid": 0}).values
    expected = np.column_stack([data["y"] - data["a"], data["y"], 2 * data["r"] + 2])
    assert found.to_numpy() == pytest.approx(expected, abs=1e-8)


def test_a_forecast_of_an_autoregression(model, data):
    found = irfmatch.forecast(model, data, 6, variables=["a"], level=0.9)
    steps = np.arange(1, 7)
    assert found.values["a"].to_numpy() == pytest.approx(0.8**steps * data["a"].iloc[-1])
    std = 0.7 * np.sqrt((1 - 0.64**steps) / 0.36)
    assert (found.upper - found.values)["a"].to_numpy() == pytest.approx(1.644854 * std)
    assert found.values.index.equals(pd.period_range("2010Q1", periods=6, freq="Q"))


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.RangeIndex(40), 40),
        (pd.date_range("2000", periods=40, freq="QS"), pd.Timestamp("2010")),
        (pd.Index([f"row {row}" for row in range(40)]), "+1"),
    ],
)
def test_forecasts_continue_any_index(model, data, index, following):
    found = irfmatch.forecast(model, data.set_axis(index), 2)
    assert found.values.index[0] == following
    assert len(found.to_frame()) == 6


def test_posterior_bands_are_near_those_at_the_mode(model, data, posterior):
    fixed = irfmatch.forecast(model.with_parameters(posterior.mode.to_dict()), data, 4, level=0.8)
    drawn = irfmatch.forecast(model, data, 4, posterior=posterior, level=0.8)
    pd.testing.assert_frame_equal(drawn.values, fixed.values)
    ratio = (drawn.upper - drawn.lower) / (fixed.upper - fixed.lower)
    assert ratio.to_numpy() == pytest.approx(1.05, abs=0.15)


def test_contributions_add_up_and_go_to_the_right_shocks(model, data):
    options = {"variables": ["y", "a", "r"], "observed": ["y", "r"]}
    found = irfmatch.shock_contributions(
        model, data, groups={"supply": "e_a"}, horizon=4, **options
    )
    smoothed = irfmatch.smooth(model, data, **options).values
    expected = pd.concat([smoothed, irfmatch.forecast(model, data, 4, **options).values])
    for name in expected:
        assert found.values[name].sum(axis=1).tolist() == pytest.approx(expected[name].tolist())
    assert list(found.values["a"]) == ["supply", "other shocks", "initial state", "steady state"]
    assert found.values["a", "other shocks"].abs().max() < 1e-12
    inherited = found.values["a", "initial state"].to_numpy()
    assert inherited[1:] == pytest.approx(0.8 * inherited[:-1])
    assert found.values["r", "steady state"].tolist() == pytest.approx([1] * 44)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": {"g": ["e_x"]}}, "unknown shock 'e_x'"),
        ({"groups": {"g": ["e_a"], "h": ["e_a"]}}, "in both 'g' and 'h'"),
        ({"groups": {"total": ["e_a"]}}, "Rename that group"),
        ({"variables": ["y*pi"]}, "not linear"),
        ({"variables": ["1/y"]}, "not linear"),
        ({"variables": ["grwth"]}, "Did you mean 'growth'"),
        ({"variables": ["3"]}, "no variable"),
        ({"variables": []}, "empty"),
        ({"variables": ["flexible(y)"]}, "remove the rigidities"),
        ({"variables": ["flexible(2*y)"], "flexible": {"rigid": 0}}, "name of a variable"),
        ({"variables": ["flexible(y)"], "flexible": {"phi": 0}}, "With the `flexible` parameters"),
        ({"observed": ["y", "pi", "r", "a"]}, "more observables"),
        ({"horizon": -1}, "whole number"),
    ],
)
def test_mistakes_are_explained(model, data, options, message):
    with pytest.raises(ValueError, match=message):
        irfmatch.shock_contributions(model, data, **options)


def test_results_print_and_pickle_and_keep_text_as_text(model, data):
    variables = {"<b>$y$": "y"}
    for function in (irfmatch.smooth, irfmatch.forecast, irfmatch.shock_contributions):
        result = pickle.loads(pickle.dumps(function(model, data, variables=variables)))
        assert "<b>$y$" in repr(result)
        assert "<b>" not in result._repr_html_()
        title = irfmatch.plot(result).axes[0].title
        assert (title.get_text(), title.get_parse_math()) == ("<b>$y$", False)


def test_options_for_draws_are_named_where_there_are_none():
    model = irfmatch.load_model("nk")
    data = model.simulate(30)
    assert "draws and seed have no" in irfmatch.forecast(model, data, draws=9, seed=1).warnings[-1]
    assert "level has no" in irfmatch.smooth(model, data, level=0.5).warnings[-1]
    assert "draws has no" in irfmatch.variance_shares(model, draws=9).warnings[-1]
