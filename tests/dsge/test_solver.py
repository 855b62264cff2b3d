import numpy as np
import pytest
from hypothesis import given, strategies as st

from dsge import ModelError, SolutionError, load_model, parse_model
from dsge.solver import first_order
from tests.dsge.plain import assert_exact_jacobian, linear_model, plain_qz, plain_responses
from tests.dynare import dynare_responses

SHOCK = "shocks; var e; stderr 1; end;"
LONG = """
var x y z; varexo e u v; parameters a b c size;
a = 0.5; b = a/2; c = 0.3; size = 0.2;
model;
  x = a*x(-1) + b*x(-3) + e + c*e(-2) + u(+1);
  y = c*y(+3) + 0.2*y(+1) + exp(x(+2)) + u(-1) + v - 0.1*steady_state(y)*x;
  log(z) = 0.5*log(z(-2)) + 0.1*y*exp(u);
end;
initval; y = 2; z = 1; v = 0.1; end;
shocks; var e; stderr size; var u = 0.09; var v; stderr 0.5; var e, u = 0.02; corr u, v = -0.4; end;
"""


def system_with_roots(seed, stable, explosive, conditioning=1.0):
    """(lambda F - I)(lambda - P) = 0, with its equations mixed."""
    rng, size = np.random.default_rng(seed), len(stable)

    def with_roots(roots):
        basis = np.eye(size) + 0.3 * rng.uniform(-1, 1, (size, size))
        return basis @ np.diag(roots) @ np.linalg.inv(basis)

    transition, feedback = with_roots(stable), with_roots(1 / np.array(explosive))
    left, right = (np.linalg.qr(rng.normal(size=(size, size)))[0] for _ in range(2))
    mix = left @ np.diag(np.geomspace(1, conditioning, size)) @ right
    parts = feedback, -np.eye(size) - feedback @ transition, transition, rng.normal(size=(size, 2))
    return [mix @ part for part in parts]


def assert_matches_plain_qz(system, tolerance):
    ours = parse_model(linear_model(*system)).response_function([], horizon=30)([])
    expected = plain_responses(*plain_qz(*system), 30)
    np.testing.assert_allclose(ours, expected, rtol=0, atol=tolerance * np.abs(expected).max())


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_sparse_random_models_get_the_verdict_and_the_answer_of_plain_qz(seed, size):
    rng = np.random.default_rng(seed)
    lead, lag = rng.normal(0, 0.5, (2, size, size)) * (rng.random((2, 1, size)) < 0.6)
    system = lead, np.eye(size) + rng.normal(0, 0.3, (size, size)), lag, rng.normal(size=(size, 2))
    if plain_qz(*system) is None:
        with pytest.raises(SolutionError, match="explosive root"):
            parse_model(linear_model(*system)).responses()
    else:
        assert_matches_plain_qz(system, 1e-9)


@pytest.mark.parametrize(
    ("stable", "explosive", "conditioning", "tolerance"),
    [
        ([0.999999, 0.5, 0], [1.01, 2, np.inf], 1, 1e-10),
        ([1, 1, -1], [1.001, 3, 50], 1, 1e-9),
        ([0.99999, 0.9, 0.1], [1.00001, 1.5, 1e6], 1, 1e-8),
        ([1.0000005, 0.9, 0.1], [1.000002, 1.5, 9], 1, 1e-6),
        ([0.9, 0.5, 0.1], [1.1, 2, 3], 1e-8, 1e-6),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_near_unit_roots_and_near_singularity(seed, stable, explosive, conditioning, tolerance):
    assert_matches_plain_qz(system_with_roots(seed, stable, explosive, conditioning), tolerance)


@pytest.mark.parametrize(
    ("stable", "explosive", "message"),
    [
        ([1.00001, 0.5], [1.5, 2], "no stable solution: 3 explosive roots for 2 forward"),
        ([0.9, 0.5], [0.99999, 2], "many stable solutions.*1 explosive root for 2 forward"),
        ([0.9, 0.5], [1, 2], "many stable solutions"),
    ],
)
def test_roots_just_across_the_boundary_are_counted(stable, explosive, message):
    with pytest.raises(SolutionError, match=message):
        parse_model(linear_model(*system_with_roots(0, stable, explosive))).responses()


def test_the_units_of_variables_and_equations_do_not_matter():
    system = system_with_roots(1, [0.9, 0.5, 0.1], [1.1, 2, 3])
    rows, units = np.array([[1e7], [1], [1e-6]]), np.array([1e-5, 1, 1e5])
    scaled = [rows * part * units for part in system[:3]] + [rows * system[3]]
    ours = parse_model(linear_model(*scaled)).response_function([], horizon=9)([])
    np.testing.assert_allclose(ours * units, plain_responses(*plain_qz(*system), 9), atol=1e-9)


def test_doubling_agrees_with_qz_over_the_parameter_space_and_rarely_needs_it(monkeypatch):
    free = ["xi_w", "gamma", "sigma_a", "b", "S2", "epsilon", "rho_z", "rho_xups"]
    function, rng = load_model("acel").response_function(free), np.random.default_rng(0)
    points = rng.uniform(0.01, 0.99, (40, 8))
    points[:, [1, 2, 4]] = 10 ** rng.uniform(-3, 3, (40, 3))

    def outcome(theta):
        try:
            responses = function(theta)
        except SolutionError:
            return np.full((40, 3, 36), np.nan)
        return responses / np.abs(responses).max()

    calls, qz = [], first_order.solve_by_qz
    monkeypatch.setattr(first_order, "solve_by_qz", lambda *args: calls.append(1) or qz(*args))
    fast = np.array([outcome(theta) for theta in points])
    failures = np.isnan(fast[:, 0, 0, 0]).sum()
    assert failures <= len(calls) <= failures + 3 < 20
    monkeypatch.setattr(first_order.doubling, "find_rule", lambda _, guess, *rest: (guess, False))
    np.testing.assert_allclose(fast, [outcome(theta) for theta in points], rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_fallback_alone_equals_plain_qz(monkeypatch, seed):
    monkeypatch.setattr(first_order.doubling, "find_rule", lambda _, guess, *rest: (guess, False))
    assert_matches_plain_qz(system_with_roots(seed, [1, 0.5, 0], [1.001, 2, np.inf]), 1e-9)


def test_the_roots_are_those_built_in():
    model = parse_model(linear_model(*system_with_roots(0, [0.9, -0.5], [1.5, -4])))
    np.testing.assert_allclose(model.solve().roots, [-0.5, 0.9, 1.5, -4])


def test_a_bad_point_raises_and_leaves_the_function_usable():
    function = load_model("nk").response_function(["phi_pi"])
    before = function([1.5])
    for value, message in [(0.2, "many stable"), (np.nan, "'phi_pi' is not a finite")]:
        with pytest.raises(SolutionError, match=message):
            function.with_jacobian([value])
    np.testing.assert_array_equal(function([1.5]), before)


def test_a_calibration_without_a_solution_does_not_stop_the_search():
    model = load_model("nk")
    function = model.with_parameters({"phi_pi": 0.2}).response_function(["phi_pi"])
    np.testing.assert_allclose(function([1.5]).reshape(40, -1), model.responses(), atol=1e-12)


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ("x = 2*x(-1) + e; y = 2*y(+1);", "rank condition"),
        ("x + y = e; 2*x + 2*y = 2*e;", "singular.*1, 2.*x, y"),
        ("x + y = 0.5*(x(-1) + y(-1)); x + y = 0.5*(x(+1) + y(+1)) + e;", "singular"),
        ("x = sqrt(y); y = e;", r"derivative of equation 1 at <text>:1.* in y is not finite"),
    ],
)
def test_degenerate_models_say_what_is_wrong(equations, message):
    with pytest.raises(SolutionError, match=message):
        parse_model(f"var x y; varexo e; model; {equations} end; {SHOCK}").responses()


@given(st.lists(st.integers(1, 30), min_size=5, max_size=5))
def test_a_model_that_determines_only_a_sum_is_singular_however_it_is_rounded(tenths):
    a, b, c, d, w = (number / 10 for number in tenths)
    equations = f"x + {w}*y = {a}*(x(-1) + {w}*y(-1)) + {c}*e;"
    equations += f"{d}*(x + {w}*y) = {b}*(x(+1) + {w}*y(+1)) + e;"
    with pytest.raises(SolutionError, match="singular"):
        parse_model(f"var x y; varexo e; model; {equations} end; {SHOCK}").responses()


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("x = a*e", [0.5, 0, 0]),
        ("x = a*x(-1) + e", [1, 0.5, 0.25]),
        ("x = a*x(+1) + e", [1, 0, 0]),
        ("x = a*x(+1) + e(-2)", [0.25, 0.5, 1]),
        ("x = x(-1) + a*e", [0.5, 0.5, 0.5]),
        ("x = a*e(+1)", [0, 0, 0]),
    ],
)
def test_closed_forms_without_states_or_without_leads(equation, expected):
    model = parse_model(f"var x; varexo e; parameters a; a = 0.5; model; {equation}; end; {SHOCK}")
    np.testing.assert_allclose(model.responses(3)["e", "x"], expected, atol=1e-14)
    assert_exact_jacobian(model, ["a", "stderr(e)"])
    assert model.check().solves
    assert len(model.simulate(2)) == 2
    assert len(model.moments().to_frame()) == len(model.variance_decomposition().to_frame()) == 1


def test_a_system_too_large_for_memory_is_refused():
    names = [f"x{index}" for index in range(101)]
    equations = "".join(f"{name} = 0.5*{name}(-50);" for name in names)
    with pytest.raises(ModelError, match="5050 variables.*limit is 5000"):
        parse_model(f"var {' '.join(names)}; model; {equations} end;")


def test_a_model_without_shocks_solves():
    model = parse_model("var x; model; x = 0.5*x(-1) + 1; end;")
    assert model.solve().transition.loc["x", "x"] == pytest.approx(0.5)
    assert model.responses(3).shape == (3, 0)
    assert model.simulate(2)["x"].tolist() == pytest.approx([2, 2])


def test_long_leads_lags_and_correlated_shocks_equal_dynare():
    expected = dynare_responses(LONG, commands="steady(tolf=1e-13); stoch_simul(order=1);")
    np.testing.assert_allclose(parse_model(LONG).responses(20), expected, atol=1e-9)


def test_derivatives_through_followers_the_steady_state_and_the_covariance():
    model = parse_model(LONG).with_parameters({"corr(v, e)": 0.1})
    assert_exact_jacobian(model, ["a", "c", "size", "stderr(v)", "corr(u,v)", "corr(e,v)"])
    assert_exact_jacobian(model, ["b", "stderr(u)"], shocks=["v", "e"], variables=["z", "x"])


def test_perfect_and_impossible_correlations():
    text = "var x y; varexo e u; model; x = e; y = u; end; shocks; var e = 4; var u = 9; end;"
    model = parse_model(text)
    impact = model.with_parameters({"corr(e,u)": -1}).solve().impact
    np.testing.assert_allclose(impact, [[2, 0], [-3, 0]])
    impact = model.with_parameters({"corr(e,u)": 0.5, "stderr(e)": 0}).solve().impact
    np.testing.assert_allclose(impact, [[0, 0], [0, 3]])
    with pytest.raises(SolutionError, match="not positive semidefinite"):
        model.with_parameters({"corr(e,u)": 1.01}).responses()
    with pytest.raises(ModelError, match="variance"):
        parse_model(text.replace("= 4", "= -4")).responses()


@pytest.mark.parametrize(
    "formula",
    [
        *(f"{name}(a*x)" for name in ("sin", "cos", "tan", "asin", "acos", "atan", "erf", "erfc")),
        *(f"{name}(a*x)" for name in ("sinh", "cosh", "tanh", "asinh", "atanh", "sqrt", "log10")),
        *("acosh(1 + a*x)", "normcdf(x, a, 2)", "normpdf(a*x)", "abs(-a*x)", "x^(a*x)", "(-x)^2*a"),
        *("max(a*x, 0.1)", "min(a, x^2)*x", "(x >= a)*a*x + (x != a)*x + (x == a)"),
    ],
)
def test_each_function_and_its_first_two_derivatives(formula):
    model = parse_model(
        f"var x y; varexo e; parameters a level; a = 0.6; level = 0.9; model; x = level + e;"
        f"y = {formula}; end; steady_state_model; x = level; y = {formula}; end; {SHOCK}"
    )
    above, below = (model.with_parameters({"level": 0.9 + step}) for step in (1e-6, -1e-6))
    slope = (above.steady_state()["y"] - below.steady_state()["y"]) / 2e-6
    assert model.responses(1)["e", "y"][0] == pytest.approx(slope, rel=1e-7)
    assert_exact_jacobian(model, ["a", "level"])
