"""Equations with long lags of many variables, which the layout carries as partial sums."""

from pathlib import Path

import numpy as np
import pytest

import dsge
from dsge.equations import layout
from dsge.likelihood.function import log_likelihood

STICKY = Path(__file__).parents[2] / "scripts/benchmarks/sticky_information.mod"
FREE = ["lambda", "phi_pi", "rho_u"]


def sticky(lags):
    return STICKY.read_text(encoding="utf-8").replace("lags = 150", f"lags = {lags}")


def both_forms(text, monkeypatch):
    summed = dsge.parse_model(text)
    monkeypatch.setattr(layout, "_WORTH_SUMMING", 10**6)
    chained = dsge.parse_model(text)
    assert len(summed.state_space().states) < len(chained.state_space().states) - 99
    return summed, chained


def test_mankiw_and_reis_closed_form():
    """After a lasting change in demand, prices follow the share of firms that know of it."""
    terms = "".join(f"+ 0.25*0.75^{k}*EXPECTATION(-{k})(p + 0.1*y)" for k in range(1, 151))
    model = dsge.parse_model(
        f"var p y m; varexo e; model(linear); p = 0.25*(p + 0.1*y) {terms}; y = m - p;"
        "m = m(-1) + e; end; shocks; var e = 1; end;"
    )
    informed = 1 - 0.75 ** np.minimum(np.arange(1, 201), 151)
    expected = 0.1 * informed / (1 - 0.9 * informed)
    np.testing.assert_allclose(model.responses(200)["e", "p"], expected, atol=1e-11)
    assert len(model.state_space().states) == 152


@pytest.mark.parametrize("tags", ["", "[decides='pi', before='e_v']"])
def test_the_form_changes_no_result(monkeypatch, tags):
    text = sticky(17).replace("\npi = ", f"\n{tags} pi = e_g(-3) + 0.01*y(-2) + ")
    theta, found = np.array([0.3, 1.4, 0.6]), []
    for model in both_forms(text, monkeypatch):
        function = model.response_function(FREE, horizon=25)
        found.append([*function.with_jacobian(theta), model.moments().covariance])
        assert (abs(model.responses(1)["e_v", "pi"][0]) < 1e-14) == bool(tags)
    for ours, theirs in zip(*found, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)


def test_margins_find_the_taylor_principle():
    function = dsge.parse_model(sticky(40)).response_function(["phi_pi", "phi_y"])
    inside, outside = (function.margins(np.array([phi, 0.0])).min() for phi in (1.01, 0.99))
    assert inside > 0 > outside
    with pytest.raises(dsge.SolutionError, match="indeterminacy"):
        function([0.99, 0.0])


def test_a_short_sum_keeps_its_states():
    assert "expectation.4(-3)" in dsge.parse_model(sticky(4)).solve().transition


def test_a_bad_coefficient_is_named_as_written():
    text = sticky(20).replace("model(linear)", "model").replace("\npi = ", "\npi = sqrt(g(-7)) + ")
    with pytest.raises(dsge.SolutionError, match=r"equation 2.* in g\(-7\) is not finite"):
        dsge.parse_model(text).solve()


def test_frames_of_responses_share_no_labels():
    model = dsge.load_model("nk")
    first = model.responses(3)
    first.columns.names, first.index.name = ["a", "b"], "c"
    second = model.responses(3)
    assert (*second.columns.names, second.index.name) == ("shock", "variable", "horizon")
    assert second.columns.levels[0].name == "shock"


def test_the_likelihood_is_that_of_dynares_states(monkeypatch):
    summed, chained = both_forms(sticky(17) + "varobs y pi;", monkeypatch)
    data = summed.simulate(30, variables=["y", "pi"])
    assert log_likelihood(summed, data) == pytest.approx(log_likelihood(chained, data))
