import re

import numpy as np
import pytest

from dsge import ModelError, SolutionError, built_in_models, load_model, parse_model
from dsge.equations.anchors import dynare_anchors
from tests.dsge.plain import assert_exact_jacobian
from tests.dynare import run_dynare

GROWTH = """var c k z; varexo e; parameters alpha beta delta scale;
alpha = 0.33; beta = 0.99; delta = 0.025; scale = 1;
model;
[name='saving'] c^(-2) = beta*c(+1)^(-2)*(alpha*scale*z(+1)*k^(alpha - 1) + 1 - delta);
[name='resources'] c + k = scale*z*k(-1)^alpha + (1 - delta)*k(-1);
log(z) = 0.9*log(z(-1)) + e;
end;
shocks; var e; stderr 0.01; end;
"""
CLOSED_FORM = """steady_state_model; z = 1; rental = 1/beta - 1 + delta;
k = (alpha*scale/rental)^(1/(1 - alpha)); c = scale*k^alpha - delta*k; end;"""
BONDS = """var c b; varexo e; parameters beta income b_start; beta = 0.96; income = 1; b_start = 2;
model; 1/c = 1/c(+1); c + b = income*exp(e) + b(-1)/beta; end;
initval; b = b_start; c = 0.7; end; shocks; var e = 1; end;"""


@pytest.mark.parametrize("start", ["", "k = 30; c = 2; z = 1;", "k = 0.01; c = 50;", "k = 1e4;"])
@pytest.mark.parametrize("scale", [1, 1000])
def test_the_search_finds_the_closed_form_from_poor_starts_and_in_any_units(start, scale):
    exact = parse_model(GROWTH + CLOSED_FORM).with_parameters({"scale": scale})
    found = parse_model(GROWTH + f"initval; {start} end;" * bool(start))
    found = found.with_parameters({"scale": scale})
    np.testing.assert_allclose(found.steady_state(), exact.steady_state(), rtol=1e-11)
    np.testing.assert_allclose(found.responses(), exact.responses(), rtol=1e-8)


def test_derivatives_through_the_search_equal_those_of_the_closed_form():
    found, exact = (
        parse_model(GROWTH + block).response_function(["alpha", "beta", "delta"])
        for block in ("initval; k = 10; c = 1; z = 1; end;", CLOSED_FORM)
    )
    theta = [0.4, 0.98, 0.05]
    np.testing.assert_allclose(
        found.with_jacobian(theta)[1], exact.with_jacobian(theta)[1], rtol=1e-8, atol=1e-12
    )


def test_under_a_unit_root_one_variable_keeps_its_initial_value():
    model = parse_model(BONDS)
    assert model.steady_state().to_dict() == pytest.approx({"b": -7.2, "c": 0.7})  # Dynare's
    assert "1 unit root" in model.solve().warnings[0]
    in_logs = parse_model(BONDS + "initval; c = b_start; end; stoch_simul(order=1, loglinear);")
    assert_exact_jacobian(in_logs, ["beta", "income", "b_start"])


def test_a_static_equation_replaces_its_dynamic_twin():
    text = BONDS.replace("1/c = 1/c(+1);", "[static] b = 5*income; [dynamic] 1/c = 1/c(+1);")
    model = parse_model(text + "stoch_simul(order=1, loglinear);")
    assert model.steady_state()["b"] == pytest.approx(5)
    assert_exact_jacobian(model, ["beta", "income"])


def test_loglinear_equals_dynare():
    text = GROWTH + CLOSED_FORM + "stoch_simul(order=1, loglinear);"
    model, dynare = parse_model(text), run_dynare(text)
    np.testing.assert_allclose(model.responses(20), dynare.responses, atol=1e-10)
    np.testing.assert_allclose(model.state_space().mean, np.log(model.steady_state()))


def test_loglinear_needs_positive_levels():
    text = "var x; varexo e; model; x = e; end; stoch_simul(order=1, loglinear);"
    with pytest.raises(SolutionError, match="steady state of 'x' is 0, but the option loglinear"):
        parse_model(text).responses()


def test_a_difference_of_logs_of_negative_numbers_is_real_as_in_dynare():
    model = parse_model(
        "var debt g; varexo e; model; debt = -2 + e; g = 100*log(debt) - 100*log(debt(-1)); end;"
        "initval; debt = -1; end; shocks; var e = 1; end;"
    )
    assert model.responses(3)["e", "g"].tolist() == pytest.approx([-50, 50, 0])


def test_a_start_at_which_the_equations_are_undefined():
    model = parse_model("var h; model; log(1 - h) = log(2*h); end; initval; h = 1; end;")
    assert model.steady_state()["h"] == pytest.approx(1 / 3)


def test_a_linear_model_with_constants():
    model = parse_model(
        "var x p; varexo e; model(linear); x = 1 + 0.5*x(-1) + e; p = p(-1) + x - 2; end;"
    )
    assert model.steady_state().to_dict() == pytest.approx({"x": 2, "p": 0})


def test_a_wrong_steady_state_names_the_equation_and_its_place():
    model = parse_model(GROWTH + CLOSED_FORM.replace("- delta*k", ""))
    with pytest.raises(
        SolutionError, match=r"equation 2 'resources' at <text>:5:\d+: residual 0.7"
    ):
        model.responses()


def test_nocheck_lets_a_wrong_steady_state_pass_with_a_warning():
    model = parse_model(GROWTH + CLOSED_FORM.replace("- delta*k", "") + "steady(nocheck);")
    assert "nocheck" in model.solve().warnings[0]


@pytest.mark.parametrize("equation", ["x = x(-1) + 0.1 + e", "x^2 + 1 = e", "exp(x) = e"])
def test_no_steady_state_is_reported(equation):
    with pytest.raises(SolutionError, match="no steady state was found(?s:.*)equation 1"):
        parse_model(f"var x; varexo e; model; {equation}; end;").steady_state()


def test_an_undefined_assignment_is_blamed():
    model = parse_model(GROWTH + CLOSED_FORM).with_parameters({"beta": 1.5})
    with pytest.raises(SolutionError, match=r"<text>:10:\d+: 'k' comes out as nan"):
        model.steady_state()


@pytest.mark.parametrize("block", ["", CLOSED_FORM])
def test_a_parameter_without_a_value_is_named_and_can_be_supplied(block):
    model = parse_model(GROWTH.replace("delta = 0.025;", "") + block)
    with pytest.raises(ModelError, match="no value is given for the parameter delta"):
        model.responses()
    assert model.with_parameters({"delta": 0.025}).check().solves


def test_acel_needs_no_closed_form():
    """36 equations, from a start at which most variables are zero or one."""
    exact = load_model("acel")
    values = "".join(f"{name} = {exact.value(name)!r};" for name in ("phi", "eta1", "eta2"))
    text = built_in_models()["acel"].read_text(encoding="utf-8")
    # With steady_state() in them, these two equations say nothing about the steady state.
    for name, level in (("rk", "u = 1;"), ("w", "h = 1;")):
        pattern = rf"\[name='[^']*', decides='{'u' if name == 'rk' else name}'"
        text = re.sub(
            pattern, lambda tag, level=level: f"[static] {level} [dynamic, {tag[0][1:]}", text
        )
    ones = "".join(f"{name} = 1;" for name in exact.variables[:17] + exact.variables[20:24])
    start = f"{values} initval; {ones} y = 3; c = 2; k = 20; q = 5; m = 7; rk = 0.04; end;"
    found = parse_model(re.sub(r"steady_state_model;.*?end;", start, text, flags=re.S))
    np.testing.assert_allclose(found.steady_state(), exact.steady_state(), atol=1e-7)


def test_the_log_of_a_rounding_error_is_not_a_steady_state():
    model = parse_model(
        "var b x; varexo e; model; b = 1e-14 + b(-1)/2 + e; exp(x) = b; end; initval; b = 1; end;"
    )
    with pytest.raises(SolutionError, match="'x' has no finite steady state"):
        model.steady_state()


MANY = """
var {order}; varexo e;
model;
d = 0.8*d(-1) + 2*(f - 1);
f = 0.1*steady_state(f) + 0.9*f(-1) + e;
y = f^2*exp(d);
end;
initval; d = 0.3; f = 1.01; y = 1; end;
shocks; var e; stderr 0.1; end;
"""


def test_a_steady_state_that_is_not_unique_is_reported():
    model = parse_model(MANY.format(order="d f y"))
    assert model.responses(2)["e", "y"].tolist() == pytest.approx([0.448721, 0.584231], abs=1e-6)
    for notes in (model.notices, model.solve().warnings, model.check().warnings):
        assert "not unique. The one that is used has f = 1.01 (its initial value)" in notes[-1]


@pytest.mark.parametrize("order", ["d f y", "f d y"])
def test_the_same_variable_keeps_its_initial_value_as_in_dynare(order):
    text = MANY.format(order=order)
    theirs = run_dynare(text, commands="stoch_simul(order=1, irf=0);").steady_state
    np.testing.assert_allclose(parse_model(text).steady_state(), theirs, rtol=1e-5)


def test_terms_that_cancel_do_not_change_which_variable_keeps_its_value():
    jacobian = np.array([[1.0, 0, 0, 0], [1, 1, 1, 0], [0, 1, 1, 2], [0, 0, 0, 0]])
    rounded = jacobian + np.outer([1, 0, 0, 0], [0, 0, 0, 7e-16])
    anchors = [dynare_anchors(one[:, ::-1], np.zeros(4)).tolist() for one in (jacobian, rounded)]
    assert anchors[0] == anchors[1] != []
