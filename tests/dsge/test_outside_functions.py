"""Steady states and helpers in MATLAB or Python, against the same model in closed form."""

import math
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from joblib import Parallel, delayed
from scipy.optimize import brentq

import irfmatch
from dsge import ModelError, SolutionError, load_model, parse_model
from dsge.octave import Octave
from dsge.octave.external import External, Results
from irfcore.frames import long_form

needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")

GROWTH = """var c k z; varexo e; parameters alpha beta delta rho level;
alpha = 0.33; beta = 0.99; delta = 0.025; rho = 0.9; level = 1;
model;
1/c = beta/c(+1)*(alpha*exp(z(+1))*k^(alpha - 1) + 1 - delta);
c + k = exp(z)*k(-1)^alpha + (1 - delta)*k(-1);
z = rho*z(-2) + level*e;
end;
shocks; var e; stderr 0.01; end;
"""
CAPITAL = "k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));"
REST = "c = k^alpha - delta*k; z = 0;"
SOLVED = "k = fsolve(@(k) 100*(beta*(alpha*k^(alpha - 1) + 1 - delta) - 1), 25);"
NEW = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
for j = 1:M_.param_nbr, eval([M_.param_names{j} ' = M_.params(j);']); end
check = beta > 1; params = M_.params;
BODY
for j = 1:M_.param_nbr, params(j) = eval(M_.param_names{j}); end
for j = 1:M_.orig_endo_nbr, ys(j) = eval(M_.endo_names{j}); end
"""
OLD = """function [ys, check] = m_steadystate(ys, exo)
global M_ options_ oo_
for j = 1:M_.param_nbr, eval([deblank(M_.param_names(j, :)) ' = M_.params(j);']); end
check = beta > 1;
BODY
for j = 1:M_.param_nbr, M_.params(j) = eval(M_.param_names(j, :)); end
ys = [c; k; z; 0];
"""
FREE, THETA = ["alpha", "beta", "delta", "rho"], [0.35, 0.985, 0.03, 0.8]


def project(folder, text=GROWTH, **functions):
    for name, code in functions.items():
        (folder / f"{name}.m").write_text(code)
    (folder / "m.mod").write_text(text)
    return folder / "m.mod"


def with_file(folder, body, form=NEW):
    return load_model(project(folder, m_steadystate=form.replace("BODY", body)), octave=True)


def closed_form(extra=""):
    return parse_model(f"{GROWTH} steady_state_model; {CAPITAL} {REST} {extra} end;")


def assert_same(model, exact, free=FREE, theta=THETA, tolerance=1e-7):
    ours, theirs = (
        m.response_function(free, horizon=9).with_jacobian(theta) for m in (model, exact)
    )
    for found, expected in zip([ours[0], *ours[1]], [theirs[0], *theirs[1]], strict=True):
        np.testing.assert_allclose(found, expected, atol=tolerance * np.abs(expected).max())


@pytest.fixture
def batches(monkeypatch):
    """The number of points in each call to Octave."""
    sizes, call = [], Octave.call

    def counting(self, function, *arguments, **options):
        if function == "irfmatch_evaluate":
            sizes.append(arguments[1].shape[1])
        return call(self, function, *arguments, **options)

    monkeypatch.setattr(Octave, "call", counting)
    return sizes


@needs_octave
@pytest.mark.parametrize("form", [NEW, OLD], ids=["new", "old"])
def test_a_steady_state_file_sets_parameters_and_has_derivatives(tmp_path, form):
    model = with_file(tmp_path, SOLVED + REST + "level = c/k;", form)
    assert_same(model, closed_form("level = c/k;"), tolerance=1e-5)
    assert model.value("level") == pytest.approx(closed_form("level = c/k;").value("level"), 1e-5)
    with pytest.raises(ModelError, match="'level' cannot be set .* m_steadystate computes it"):
        model.with_parameters({"level": 2})
    with pytest.raises(SolutionError, match="m_steadystate .*(failure|failed)"):
        model.with_parameters({"beta": 1.01}).solve()


@needs_octave
def test_octave_is_asked_only_when_the_answer_may_change(tmp_path, batches):
    only_levels = with_file(tmp_path, CAPITAL + REST)
    function = only_levels.response_function(FREE)
    batches.clear()
    function.with_jacobian(THETA)
    function.with_jacobian([*THETA[:3], 0.5])
    assert batches == [1]  # The static equations give the derivatives.
    assert_same(only_levels, closed_form(), tolerance=1e-11)
    function = with_file(tmp_path, CAPITAL + REST + "level = c/k;").response_function(FREE)
    batches.clear()
    function.with_jacobian(THETA)
    assert batches == [1, 7]


@needs_octave
def test_a_parameter_that_is_read_without_its_name_still_counts(tmp_path):
    body = CAPITAL + REST + "p = M_.params; if p(end - 1) > 0.95, level = 2; end"
    model = with_file(tmp_path, body)
    assert model.with_parameters({"rho": 0.96}).value("level") == 2
    with pytest.raises(ModelError, match="'level' cannot be set"):
        model.with_parameters({"rho": 0.96, "level": 3}).solve()


@needs_octave
def test_results_do_not_depend_on_earlier_calls_threads_or_workers(tmp_path):
    body = "persistent n; global g; n(end + 1) = 1; g(end + 1) = 1; level = sum([n, g]) + rand;"
    function = with_file(tmp_path, CAPITAL + REST + body).response_function(["alpha"], horizon=3)
    points = [[0.3], [0.31], [0.32], [0.33]]
    copy = pickle.loads(pickle.dumps(function))
    backwards = [copy(point) for point in points[::-1]][::-1]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(function, points)), backwards)


@needs_octave
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("k = undefined_thing;", r"'undefined_thing' undefined.*m_steadystate.m, line 4"),
        ("k = 20;" + REST, "m_steadystate does not solve the model"),
        ("k = sqrt(-1);" + REST, "gives 'c' no finite real value"),
        ("ys = 1; return", "returned 1 steady-state values, and the model needs 3"),
        (CAPITAL + REST + "level = level/2;", "'level' changes each time"),
        ("error(char([233 97]));", r"failed in Octave: \?a"),
        ("exit", "m_steadystate ended Octave"),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, body, message):
    with pytest.raises(ModelError, match=message):
        with_file(tmp_path, body).solve()


@needs_octave
@pytest.mark.skipif(not Path("/usr/lib/dynare").is_dir(), reason="needs Dynare")
def test_dynare_solve_gets_dynares_options(tmp_path):
    solved = "options_.jacobian_flag = false;" + SOLVED.replace("fsolve", "dynare_solve")
    model = with_file(tmp_path, solved.replace("25)", "25, options_)") + REST)
    assert_same(model, closed_form(), tolerance=1e-4)


HELPER = """function [k, c, info] = rest(alpha, beta, delta)
k = fzero(@(k, b) b*(alpha*k^(alpha - 1) + 1 - delta) - 1, [1, 500], [], beta);
c = k^alpha - delta*k; info = delta > 0.5;
"""
CALLING = "steady_state_model; [k, c, info] = rest(alpha, beta, delta); z = 0; level = 1 + sinc(c);"


@needs_octave
def test_the_block_may_call_helpers(tmp_path):
    model = load_model(project(tmp_path, f"{GROWTH} {CALLING} end;", rest=HELPER), octave=True)
    assert_same(model, closed_form(f"level = 1 + sin({math.pi}*c)/({math.pi}*c);"))
    with pytest.raises(SolutionError, match="setting info to 1"):
        model.with_parameters({"delta": 0.51, "alpha": 0.7}).solve()


@needs_octave
@pytest.mark.parametrize(
    "derivative", ["", ", first_deriv_provided", ", first_deriv_provided=slope"]
)
def test_equations_may_call_external_functions(tmp_path, derivative):
    text = f"external_function(name=output, nargs=2{derivative});" + GROWTH.replace(
        "exp(z)*k(-1)^alpha", "output(exp(z), k(-1))"
    )
    slopes = "p = get_param_by_name('alpha'); d = [k^p, a*p*k^(p - 1)];"
    path = project(
        tmp_path,
        text + "initval; k = 28; c = 2; end;",
        output=f"function [y, d] = output(a, k)\n{slopes} y = a*k^p;",
        slope=f"function d = slope(a, k)\n{slopes}",
    )
    assert_same(load_model(path, octave=True), closed_form(), tolerance=1e-5)


MATCHING = """function [irfs, failed] = scaled(irfs, M_, options_mom_, ys)
failed = options_mom_.irf ~= 6; c = strcmp(M_.endo_names, 'c');
irfs(:, c, 1) = cumsum(irfs(:, c, 1))/ys(c)*M_.params(1)/sqrt(M_.Sigma_e);
"""
ESTIMATION = "method_of_moments(mom_method=irf_matching, irf_matching_file=scaled);"


@needs_octave
def test_the_matching_file_transforms_responses_and_their_derivatives(tmp_path):
    text = f"{GROWTH} steady_state_model; {CAPITAL} {REST} end; {ESTIMATION}"
    model, free = load_model(project(tmp_path, text, scaled=MATCHING), octave=True), FREE[:2]
    assert model.responses(6).equals(closed_form().responses(6))

    def expected(theta):
        plain = closed_form().with_parameters(dict(zip(free, theta, strict=True)))
        return plain.responses(6)["e", "c"].cumsum() / plain.steady_state()["c"] * theta[0] / 0.01

    theta = np.array(THETA[:2])
    function = model.response_function(free, variables=["k", "c"], horizon=6)
    values, jacobian = function.with_jacobian(theta)
    np.testing.assert_allclose(values[:, 0, 1], expected(theta), rtol=1e-10)
    for step, found in zip(1e-6 * np.eye(2), jacobian[:, :, 0, 1], strict=True):
        slope = (expected(theta + step) - expected(theta - step)) / 2e-6
        np.testing.assert_allclose(found, slope, rtol=1e-6)

    table = expected(theta).rename("value").reset_index().assign(shock="e", variable="c")
    target = irfmatch.Responses.from_frame(table.assign(std_error=1.0))
    fit = irfmatch.match(model, target, free={"alpha": (0.1, 0.6), "beta": (0.9, 0.999)}, starts=1)
    np.testing.assert_allclose(fit.estimates["estimate"], theta, rtol=1e-6)
    assert any("scaled.m transforms" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (GROWTH, "m_steadystate"),
        (f"{GROWTH} {CALLING} end;", "rest"),
        ("external_function(name=rest);" + GROWTH.replace("exp(z)", "rest(z)"), "rest"),
        (f"{GROWTH} steady_state_model; {CAPITAL} {REST} end; {ESTIMATION}", "scaled"),
    ],
)
def test_nothing_runs_without_the_flag(tmp_path, monkeypatch, text, name):
    monkeypatch.setattr(Octave, "call", pytest.fail)
    path = project(tmp_path, text, **{name: "function x = f()"})
    with pytest.raises(irfmatch.IrfmatchError, match=f"{name}.*--octave"):
        irfmatch.load_study(path).run()
    with pytest.raises(ModelError, match="True or False"):
        load_model(path, octave="no")
    (tmp_path / "s.toml").write_text('[model]\nfile = "m.mod"\noctave = true')
    with pytest.raises(irfmatch.IrfmatchError, match="octave"):
        irfmatch.load_study(tmp_path / "s.toml")


def in_python(p):
    alpha, delta = p["alpha"], p["delta"]
    k = brentq(lambda k: p["beta"] * (alpha * k ** (alpha - 1) + 1 - delta) - 1, 1, 500)
    return {"k": k, "c": k**alpha - delta * k, "level": k ** (alpha - 1) - delta}


def test_a_python_function_replaces_matlab_and_reaches_workers(tmp_path):
    path = project(tmp_path, f"{GROWTH} {CALLING} end;", m_steadystate="")
    model = load_model(path, steady_state=lambda p: in_python(p))
    assert_same(model, closed_form("level = c/k;"))
    (there,) = Parallel(2)([delayed(model.responses)(4)])
    assert there.equals(model.responses(4))
    target = long_form({"value": model.with_parameters({"alpha": 0.4}).responses(8)})
    fit = irfmatch.match(
        model,
        irfmatch.Responses.from_frame(target.assign(std_error=1.0)),
        free={"alpha": (0.1, 0.9)},
    )
    assert fit.parameters["alpha"] == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ({"k": 1}, "must be a function"),
        (lambda p: [1, 2, 0], "must return a dict"),
        (lambda p: {"kk": 1}, "Did you mean 'k'"),
        (lambda p: {"k": p["alfa"]}, "Did you mean 'alpha'"),
        (lambda p: {"k": "1"}, "one number"),
        (lambda p: {"k": math.log(-1)}, "raised ValueError"),
        (lambda p: {"k": (-1) ** 0.5}, "gives 'k' no finite real value"),
        (lambda p: {"k": 1, "c": 1}, "does not solve the model"),
    ],
)
def test_a_faulty_python_function_is_explained(function, message):
    with pytest.raises(ModelError, match=message):
        parse_model(GROWTH, steady_state=function).solve()


class Noisy(External):
    def compute(self, points, precise):
        noise = 1e-8 * np.sin(1e9 * points) * (self.name == "noisy")
        return Results(np.where(points < 0, np.nan, np.exp(points) + noise))


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.floats(0, 3), st.floats(1e-3, 1e3))
def test_differences_hold_at_an_edge_and_under_noise(x, length):
    smooth = Noisy("smooth", 1).along(np.array([x]), np.array([[length], [0.0]]))
    assert smooth.ravel() == pytest.approx([length * math.exp(x), 0], rel=1e-6)
    noisy = Noisy("noisy", 1).along(np.array([x + 1]), np.array([[length]]))
    assert noisy.item() == pytest.approx(length * math.exp(x + 1), rel=1e-3)


@needs_octave
def test_functions_see_the_path_and_the_variables_that_the_file_has_set(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "helper.m").write_text(
        "function x = helper(y)\nglobal twice\nx = twice(y)*evalin('base', 'extra');"
    )
    setup = "addpath('lib');\nglobal twice\ntwice = @(y) 2*y;\nextra = 3;\nm = containers.Map();\n"
    text = f"{GROWTH}{setup}steady_state_model; {CAPITAL} {REST} level = helper(alpha); end;"
    assert_same(load_model(project(tmp_path, text), octave=True), closed_form("level = 6*alpha;"))


@needs_octave
def test_a_shock_follows_its_parameter_and_the_text_follows_the_code(tmp_path):
    text = GROWTH.replace("shocks;", "steady; shocks;").replace("stderr 0.01", "stderr level*rho")
    exact = parse_model(f"steady_state_model; {CAPITAL} {REST} level = c/k; end; {text}")
    first, second = (
        load_model(project(tmp_path, text, m_steadystate=NEW.replace("BODY", body)), octave=True)
        for body in (CAPITAL + REST + "level = c/k;", CAPITAL + REST + "level = k/c;")
    )
    assert first.source.text != second.source.text
    assert_same(first, exact)
