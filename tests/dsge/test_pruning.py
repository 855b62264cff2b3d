"""The responses to some shocks must be those that the whole model gives for all of them."""

import numpy as np
import pytest

from dsge import SolutionError, load_model, parse_model

MODEL = """var y c z a g b; varexo ez ea eg eb; parameters beta rho phi r;
beta = 0.9; rho = 0.5; phi = 0.6; r = 0;
model(linear);
y = beta*y(+1) + z + a(+1) + g(-1) + b + c;
[decides='c', before='ez'] c = 0.5*c(-1) - 0.2*y;
z = rho*z(-1) + ez;
a = phi*a(-1) + 0.2*a(-2) + ea + 0.3*ea(-1);
g = 0.5*g(-1) + 0.1*z(-1) + eg;
b = 0.7*b(-1) + eb;
end;
shocks; var ez = 1; var ea = 1; var eg = 1; var eb = 1; corr ez, eb = r; end;"""
FREE = ["beta", "rho", "phi", "r"]


def assert_same_as_whole(model, free, theta, shock, variables):
    part = model.response_function(free, shocks=[shock], variables=variables)
    whole = model.response_function(free, variables=variables)
    column = model.shocks.index(shock)
    for ours, theirs in zip(part.with_jacobian(theta), whole.with_jacobian(theta), strict=True):
        np.testing.assert_allclose(ours[..., 0, :], theirs[..., column, :], rtol=1e-8, atol=1e-11)
    return part


@pytest.mark.parametrize("shock", ["ez", "ea", "eg", "eb"])
@pytest.mark.parametrize("variables", [["y", "c"], ["a", "y"]])
@pytest.mark.parametrize("theta", [[0.8, 0.5, 0.6, 0], [0.8, 0.5, 0.6, 0.4], [0.8, 0.3, 0.1, 0.4]])
def test_one_shock_alone(shock, variables, theta):
    assert_same_as_whole(parse_model(MODEL), FREE, np.array(theta), shock, variables)


def test_edo_is_solved_without_its_other_shocks():
    model = load_model("edo2010")
    theta = np.array([0.7, 1.4])
    part = assert_same_as_whole(model, ["h", "phi_pi"], theta, "e_R", ["gdp_growth", "hours"])
    assert part._solve(theta).point.transition.shape[1] < model.solve().transition.shape[1]


@pytest.mark.parametrize("calibrated", [0.6, 1.5])
def test_a_process_that_is_left_out_must_still_be_stable(calibrated):
    model = parse_model(MODEL).with_parameters({"phi": calibrated})
    function = model.response_function(["phi"], shocks=["ez"], variables=["y"])
    assert np.isfinite(function([0.6])).all()
    with pytest.raises(SolutionError, match="no stable solution"):
        function([1.5])
