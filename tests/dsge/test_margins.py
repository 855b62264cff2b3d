"""The distance from the edge of determinacy, and its derivative."""

import numpy as np
import pytest

from dsge import load_model, parse_model

TAYLOR = """
var y pi r u v level; varexo e; parameters beta kappa phi_pi phi_y rho1 rho2;
beta = 0.99; kappa = 0.1; phi_pi = 1.5; phi_y = 0.5; rho1 = 0.5; rho2 = 0.6;
model(linear);
  y = y(+1) - (r - pi(+1)) + u; pi = beta*pi(+1) + kappa*y + v; r = phi_pi*pi + phi_y*y;
  u = rho1*u(-1) + e; v = rho2*v(-1) + e; level = level(-1) + pi;
end;
shocks; var e = 1; end;
"""


def test_the_margin_changes_sign_at_the_taylor_principle():
    function = parse_model(TAYLOR).response_function(["phi_pi"])
    edge = 1 - (1 - 0.99) * 0.5 / 0.1  # Bullard and Mitra (2002)
    below, at, above = (function.margins(np.array([edge + step]))[1] for step in (-0.01, 0, 0.01))
    assert below < -1e-4 < at < 1e-4 < above


def test_a_repeated_root_has_a_gradient_for_each_occurrence_and_a_unit_root_none():
    function = parse_model(TAYLOR).response_function(["rho1", "rho2"])
    margins, gradients = function.linearised_margins(np.array([0.99, 0.99]))
    assert margins == pytest.approx([0.01, 0.01])
    np.testing.assert_allclose(sorted(gradients.round(6).tolist()), [[-1, 0], [0, -1]], atol=1e-5)


@pytest.mark.parametrize(
    ("name", "free"),
    [("nk", ["habit", "kappa", "rho"]), ("acel", ["beta", "gamma", "b", "sigma_a", "lambda_f"])],
)
def test_the_gradients_agree_with_differences(name, free):
    model = load_model(name)
    function, theta = model.response_function(free), np.array([model.value(one) for one in free])
    margins, gradients = function.linearised_margins(theta)
    nearest = function.margins(theta)[1]
    differences = [
        (function.margins(theta + step)[1] - function.margins(theta - step)[1]) / 2e-6
        for step in 1e-6 * np.eye(len(free))
    ]
    found = gradients[np.abs(margins - nearest).argmin()]
    np.testing.assert_allclose(found, differences, rtol=1e-4, atol=1e-6)
