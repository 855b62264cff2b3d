import numpy as np
import pytest

import irfmatch

GAP = {"flexible": {"rigid": 0}}


def test_indeterminacy_follows_the_taylor_principle(model):
    grid = {"p": np.linspace(0.05, 1.95, 20), "x": [0, 1.3, 4.6]}
    found = irfmatch.loss_surface(model, grid, loss={"pi": 1}, rule="r = p*pi + x*y")
    table = found.table
    unique = 0.2 * (table["p"] - 1) + 0.01 * table["x"] > 0
    assert table["status"].tolist() == np.where(unique, "unique", "indeterminate").tolist()
    assert table["loss"].notna().equals(unique)
    assert "edge of the grid for p" in found.warnings[0]
    legend = irfmatch.plot(found).legends[0]
    assert "indeterminate" in [text.get_text() for text in legend.get_texts()]


def test_the_best_rule_under_cost_push_shocks_is_the_known_one(model):
    """With white noise, pi = u/(1 + kappa p) and y = -p pi, so the best p is kappa/weight."""
    noise = model.with_parameters({"rho_u": 0, "stderr(e_a)": 0, "stderr(e_r)": 0})
    loss, values = {"pi": 1, "y": 0.07}, np.array([0.5, 1.5, 2.5, 4])
    own = irfmatch.loss_surface(noise, {"phi": values}, loss=loss)
    written = irfmatch.loss_surface(noise, {"p": values}, loss=loss, rule="r = p*pi")
    expected = 0.2**2 * (1 + 0.07 * values**2) / (1 + 0.2 * values) ** 2
    for found in (own, written):
        assert found.table["loss"][1:].tolist() == pytest.approx(expected[1:])
        assert found.best.iloc[0] == pytest.approx(0.2 / 0.07, abs=1e-3)
        assert found.warnings == ()
    assert irfmatch.plot(own).axes[0].get_xlabel() == "phi"


def test_tracking_the_natural_rate_closes_the_gap(model):
    found = irfmatch.loss_surface(
        model.with_parameters({"stderr(e_u)": 0}),
        {"n": [0, 0.7, 2]},
        rule="r = 1.5*pi + n*(lead(flexible(y)) - flexible(y))",
        loss={"pi": 1, "y - flexible(y)": 1},
        **GAP,
    )
    assert found.best["n"] == pytest.approx(1, abs=1e-3)
    assert found.best_loss < 1e-7


def test_lags_and_differences_in_the_loss(model):
    loss = {"diff(a)": 1, "a + lag(a, 2)": 2}
    found = irfmatch.loss_surface(model, {"phi": [2]}, loss=loss)
    assert found.best_loss == pytest.approx(0.49 / 0.36 * (2 * 0.2 + 2 * 2 * 1.64))


def test_restating_edo2005s_rule_changes_nothing():
    model, loss = irfmatch.load_model("edo2005"), {"gdp_inflation": 1, "gdp_growth": 1}
    rule = """interest_rate = rho_R*lag(interest_rate) + (1 - rho_R)*p*gdp_inflation
        + phi_dpi*diff(gdp_inflation) + phi_h*gdp_growth + phi_dh*diff(gdp_growth) + sig_R*e_R"""
    found = irfmatch.loss_surface(model, {"p": [2.871]}, loss=loss, rule=rule)
    assert found.best_loss == pytest.approx(
        0.4063**2 + model.moments().std["gdp_growth"] ** 2, 1e-4
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule": "p*pi"}, "needs one '='"),
        ({"rule": "r = p*pie"}, "Did you mean 'pi'"),
        ({"rule": "r = 2*pi"}, "'p' is in the grid, but not in the rule"),
        ({"rule": "r = p*lag(pi, 0.5)"}, "whole number"),
        ({"rule": "r = p*lag(lead(pi))"}, "lag of a lead"),
        ({"rule": "r = p*flexible(y)"}, "remove the rigidities"),
        ({"rule": "r = 0.1*p*pi"}, "No point of the grid"),
        ({"rule": None}, "'p' is not a parameter"),
        ({"replaces": "taylor"}, "equations are: policy"),
        ({"loss": {"pi": -1}}, "positive or zero"),
        ({"grid": {"p": []}}, "finite numbers"),
        ({"grid": {"y": [1]}}, "not a parameter"),
        ({"grid": {"kappa": [1]}, **GAP}, "solved once"),
    ],
)
def test_mistakes_are_explained(model, options, message):
    options = {"grid": {"p": [2]}, "loss": {"pi": 1}, "rule": "r = p*pi"} | options
    with pytest.raises(ValueError, match=message):
        irfmatch.loss_surface(model, **options)
