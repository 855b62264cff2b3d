import math

import pytest
from hypothesis import given, strategies as st

from dsge import parse_model
from tests.dsge.language.support import BASE, load, read, refusal


def test_parameters_follow_others_through_helpers():
    model = load("gap = 1 - rho;\nscale = 2*gap;\nshocks; var e; stderr gap; end;")
    changed = model.with_parameters({"rho": 0.9})
    assert changed.value("scale") == pytest.approx(0.2)
    assert changed.value("stderr(e)") == pytest.approx(0.1)


def test_a_formula_keeps_a_value_that_is_later_replaced():
    model = load("scale = 4*rho;\nrho = 0.1;")
    assert dict(model.with_parameters({"rho": 0.9}).parameters) == {"rho": 0.9, "scale": 2}


@pytest.mark.parametrize(
    ("statements", "value"),
    [
        ("scale = -2^2;", -4),
        ("scale = (-2)^2;", 4),
        ("low = -2; two = 2;\nscale = low^two*rho;", 2),
        ("h = 2^3^2;\nscale = h;", 64),
        ("h = 1 + ... why\n 2\nscale = h;", 3),
        ("h = 3 /* why */ + 1 // why\nscale = h;", 4),
        ("v = [1 -2, 3 - 1];\nscale = v(2)*v(3);", -4),
        ("p.size = 3;\nh = p.size;\nscale = h;", 3),
        ("scale = round(2.5) + norminv(0.5) + gamma(4);", 9),
        ("scale = pi;", math.pi),
        ("h = [1 2];\nh(2) = 3;\nscale = h(2);", 3),
        ("A = [1 2; 3 4];\nscale = A(2, 1) + A(3);", 5),
        ("A = [1 2; 3 4];\nset_param_value('scale', sum(A(:, end)))", 6),
        ("h = 1; scale = 4; set_param_value('scale', scale)", 4),
        ("scale = logncdf(1, 0, 2) + lognpdf(1) + logncdf(-1);", 0.5 + (2 * math.pi) ** -0.5),
        ("initval; e = 2; end;\nsteady;\ncheck;\nscale = y;", 4),
        ("steady_state_model; y = 0; rho = 0.1; end;\nsteady;\nscale = 2*rho;", 0.2),
        ("homotopy_setup; scale, 1, 3; end;\nsteady;", 3),
        ("initval; y = 3; end;\nscale = 2*y;", 6),
        ("disp('100% [sure'); h = 2;\nscale = h;", 2),
        ("verbatim;\nif rho > 0\n disp(rho)\nend\nh = 7;\nend;\nscale = h;", 7),
        ("scale = fzero(1);\nscale = 5;", 5),
        ("steady;\nscale = 2;\ncheck;\nstoch_simul;\nscale = 3;\nstoch_simul;", 2),
        ("for i = 1:2\nstoch_simul;\nend", 1),
        ("stoch_simul;\nload results\nset_param_value('scale', 2);\nM_.params(2) = 3;", 1),
    ],
)
def test_value(statements, value):
    assert load(statements).value("scale") == pytest.approx(value)


@given(st.lists(st.tuples(*[st.sampled_from(["rho", "scale", "h"])] * 3), max_size=8))
def test_any_sequence_of_assignments_ends_where_matlab_would(steps):
    values, lines = {"rho": 0.5, "scale": 1.0, "h": -0.3}, ["h = -0.3;"]
    for target, first, second in steps:
        values[target] = 0.5 * values[first] ** 2 - 0.3 * values[second]
        lines.append(f"{target} = 0.5*{first}^2 - 0.3*{second};")
    parameters = load("\n".join(lines)).parameters
    assert (parameters["rho"], parameters["scale"]) == pytest.approx(
        (values["rho"], values["scale"])
    )


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("load values.mat", "m.mod:6:1: In 'load values.mat', there is no file"),
        ("my_values;", "could change the parameters"),
        ("set_param_value('rh', 0.9)", "m.mod:6:17: 'rh' is not declared. Did you mean 'rho'"),
        ("for i = 1:2\nset_param_value('rho', i)\nend", "inside MATLAB's 'for i = 1:2'"),
        ("[a, b] = split(1);\nrho = a;", "'split(1)' gives several results"),
        ("h = fzero(@(x) x, 1);\nrho = h;", "pass --octave"),
        ("clc; eval('x = 1')", "m.mod:6:6"),
        ("if rho > 0 load values\nend", "could change the parameters"),
        ("try load values\nend", "could change the parameters"),
        ("!touch file", "is MATLAB code"),
        ("M_.params(1) = 0.9;", "assignment to M_.params(1)"),
        ("M_.params(1) += 0.1;", "assignment to M_.params(1)"),
        ("verbatim;\nM_.Sigma_e = 4;\nend;", "assignment to M_.Sigma_e"),
        ("[a, M_] = change(M_);", "assignment to M_"),
        ("oo_.steady_state(1) = 2;", "assignment to oo_.steady_state"),
        ("options_.linear = 1;", "assignment to options_.linear"),
        ("if 1 > 2\nrho = 0.9;\nend", "inside MATLAB's 'if 1 > 2' of line 6"),
        ("h = 1;\nif rho, h = 2; end\nrho = h;", "m.mod:7:9: 'h' is set by MATLAB"),
        ("h = 1;\nif (rho) h = 2; end\nrho = h;", "'h' is set by MATLAB"),
        ("h = 1;\nfor h = 1:3\nend\nrho = h;", "'h' is set by MATLAB"),
        ("h = [1 2];\nh(2) = f(3);\nrho = h(2);", "'f' is not a variable or a built-in"),
        ("h = 1;\nh++;\nrho = h;", "'h' is set by MATLAB"),
        ("p.a = 1;\np = load('x');\nh = p.a;\nrho = h;", "there is no file 'x'"),
        ("h = 1; rho = 0.9;", "Dynare treats this line as MATLAB code"),
        ("if 0\nshocks; var e = 1; end;\nend", "This shocks block is inside"),
        ("if 0\nstoch_simul;\nend\nrho = 0.9;\nstoch_simul;", "may or may not run"),
        ("rho = fzero(1);", "'fzero' is not a built-in function"),
        ("s = std(data);\nshocks; var e; stderr s; end;", "The shocks block of line 7 needs"),
        ("steady;\nrho = y;", "computed steady state"),
        ("rho = sqrt(-1);", "not a real number"),
        ("parameters late;\nrho = late;\nlate = 1;", "'late' has no value yet"),
        ("load_params_and_steady_state('x.txt');", "there is no file 'x.txt'"),
        ("stoch_simul;\nramsey_model;", "optimal policy"),
        ("discretionary_policy(instruments=(y));", "optimal policy"),
        ("osr;", "optimizes the policy rule"),
        ("stoch_simul(partial_information);", "partial_information is not supported"),
        ("stoch_simull(order=1);", "Did you mean 'stoch_simul'?"),
        ("steady_state_model; y = 0; rho = rho/2; end;", "changes each time"),
        (
            "steady_state_model; y = 0; rho = 0.1; end;\nsteady;\nscale = rho;",
            "computed steady state",
        ),
        ("steady_state_model; [y, rho] = solve(1); end;", "pass --octave"),
    ],
)
def test_what_could_change_the_answer_is_refused(statements, message):
    assert message in refusal(statements)


def test_an_unknown_value_that_nothing_needs_is_only_noticed():
    assert "'spare' has no value" in read("parameters spare;\nspare = fzero(1);").notices[0]


def test_one_notice_sums_up_what_was_skipped():
    source = read(
        "close all\nhistval; y(0) = 1; end;\nshocks; var e; periods 1; values 1; end;\n"
        "stoch_simul(order=1);\nrho = 0.9;\nfigure; plot(y_e')\nforecast;"
    )
    assert source.notices == (
        "Skipped, and not run: histval, forecast, deterministic shocks, 3 MATLAB statement(s), "
        "from line 6 on. Parameters and shocks have the values that they have at "
        "stoch_simul (line 9). The changes from line 10 on are ignored.",
    )


@pytest.mark.parametrize(
    ("statements", "notice"),
    [
        ("scael = 2;", "m.mod:6:1: 'scael' is not a parameter, and nothing uses it. Did you mean"),
        ("stoch_simul(order=3);", "solved to first order"),
        ("stoch_simul(order=1, relative_irf);", "relative_irf is ignored"),
        ("options_.relative_irf = 1;", "relative_irf is ignored"),
        ("estimation(datafile=us);", "Skipped, and not run: estimation."),
        ("scale = ceil(rho);", "is not updated"),
        ("h = rho;\n" + "h = sin(h) + h/2;\n" * 40 + "scale = h;", "too long to be updated"),
    ],
    ids=lambda text: text[:30],
)
def test_notice(statements, notice):
    assert notice in " ".join(read(statements).notices)


@pytest.mark.parametrize("helper", ["rho_g = 1;", "scale2 = 1;", "scael = 2;\nh = scael;"])
def test_a_harmless_helper_is_no_typo(helper):
    assert read(helper).notices == ()


def test_a_helper_that_is_close_to_a_parameter_without_a_value_is_one():
    assert "Did you mean 'rho_gov'?" in read("parameters rho_gov;\nrho_go = 1;").notices[0]


def test_entries_of_a_matrix_follow_parameters_and_array_formulas_say_that_they_do_not():
    model = load("A = [1 rho; 2 3]';\nscale = A(2);")
    assert (model.with_parameters({"rho": 0.9}).value("scale"), model.notices) == (0.9, ())
    assert "is not updated" in load("A = rho*[1 2];\nscale = A(2);").notices[0]


def test_a_formula_that_follows_an_estimate_is_named():
    block = "\nestimated_params; rho; end;"
    (notice,) = read(f"scale = 2*rho;\nshocks; var e = scale; end;{block}").notices
    assert "defines scale, stderr(e) from estimated parameters" in notice
    assert read(f"parameters unused;\nunused = 2*rho;{block}").notices == ()


def test_options_of_commands():
    source = read(
        "steady(nocheck);\nstoch_simul(loglinear, qz_criterium=1.1);\ncheck(qz_criterium=2);"
    )
    assert (source.check_steady_state, source.loglinear, source.root_limit) == (False, True, 1.1)
    assert not read("stoch_simul;\nstoch_simul(loglinear);").loglinear
    assert read("options_.loglinear = 1;").loglinear
    assert not read("options_.steadystate.nocheck = true;").check_steady_state
    command = read("options_.nobs = 2*4; options_.mh_nblck = 1;\nestimation(mh_nblocks=3);").command
    assert command.options == {"nobs": 8, "mh_nblocks": 3}


@pytest.mark.parametrize(
    ("blocks", "correlation"),
    [
        ("var e, u = 0.5; end;", 0.25),
        ("corr e, u = 0.5; end;", 0.5),
        ("corr e, u = 0.5; end; shocks; var u = 4; end;", 0.5),
    ],
)
def test_an_estimated_size_leaves_a_covariance_or_a_correlation_as_it_is(blocks, correlation):
    model = load(
        f"varexo u;\nshocks; var e = 1; var u = 1; {blocks}\n"
        "estimated_params; stderr e, 2; end;\nestimation;"
    )
    assert model.with_parameters({"stderr(e)": 2}).value("corr(e,u)") == correlation
    assert not model.with_parameters({"stderr(e)": 0}).responses(1).to_numpy().any()


def test_overwrite_clears_earlier_shocks():
    model = parse_model(
        BASE + "varexo u;\nshocks; var e = 1; end;\nshocks(overwrite); var u = 4; end;"
    )
    assert (model.value("stderr(e)"), model.value("stderr(u)")) == (0, 2)
