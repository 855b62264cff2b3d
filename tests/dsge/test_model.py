import pickle

import numpy as np
import pytest

from dsge import ModelError, load_model, parse_model

FOLLOWING = """var x; varexo e idle; parameters a b c spare; a = 0.4; b = 2*a; c = b/4; spare = 1;
model; x = c*x(-1) + e; end; shocks; var e; stderr b; end;"""


@pytest.fixture(scope="module")
def nk():
    return load_model("nk")


def test_parameters_follow_others_until_they_are_set():
    model = parse_model(FOLLOWING)
    moved = model.with_parameters({"a": 1})
    assert (moved.value("c"), moved.value("stderr(e)")) == (0.5, 2)
    assert model.with_parameters({"b": 1}).with_parameters({"a": 9}).value("c") == 0.25
    assert model.parameters == {"a": 0.4, "b": 0.8, "c": 0.2, "spare": 1}


def test_an_edited_source_keeps_the_settings():
    model = parse_model(FOLLOWING).with_parameters({"a": 1, "corr(e,idle)": 0.5})
    edited = model.with_source(parse_model(FOLLOWING.replace("b/4", "b/8")).source)
    assert (edited.value("c"), edited.value("corr(e,idle)")) == (0.25, 0.5)


def test_the_steady_state_block_sets_parameters_that_users_then_cannot():
    model = load_model("acel")
    assert model.value("phi") == pytest.approx(0.01 * model.steady_state()["y"])
    with pytest.raises(ModelError, match=r"'phi' cannot be set.*acel.mod:\d+"):
        model.response_function(["phi"])


def test_an_uncalibrated_parameter_takes_its_start_from_estimated_params():
    model = parse_model(
        "var x; varexo e; parameters a; model; x = a*x(-1) + e; end;"
        "estimated_params; a, 0.3, 0, 1; stderr e, inv_gamma_pdf, 2, 1; end;"
    )
    assert model.responses(2)["e", "x"].tolist() == pytest.approx([2, 0.6])


def test_responses_are_labelled_in_the_order_asked(nk):
    part = nk.responses(3, shocks=["monetary", "demand"], variables=["inflation", "output"])
    assert (part.index.name, part.columns.names) == ("horizon", ["shock", "variable"])
    assert part.columns[0] == ("monetary", "inflation")
    np.testing.assert_allclose(part, nk.responses(3)[part.columns], atol=1e-15)


def test_models_functions_and_results_pickle(nk):
    model = nk.with_parameters({"rho": 0.5, "corr(demand,cost_push)": 0.2})
    function = model.response_function(["habit"])
    copy, copied_function = pickle.loads(pickle.dumps((model, function)))
    assert copy.responses().equals(model.responses())
    np.testing.assert_array_equal(copied_function([0.3]), function([0.3]))
    for result in (model.solve(), model.check(), model.moments(), model.variance_decomposition()):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert "interest_rate" in result._repr_html_()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.with_parameters({"habbit": 1}), "Did you mean 'habit'"),
        (lambda m: m.with_parameters({"habit": "high"}), "finite number, not 'high'"),
        (lambda m: m.with_parameters({"habit": np.nan}), "finite number"),
        (lambda m: m.value("demand"), r"Its size is 'stderr\(demand\)'"),
        (lambda m: m.value("stderr(demnd)"), "Did you mean 'demand'"),
        (lambda m: m.value("corr(demand,demand)"), "for two shocks"),
        (lambda m: m.value("corr(demand,output)"), "pairs a shock with a variable"),
        (lambda m: m.responses(0), "horizon must be a whole number from 1 to"),
        (lambda m: m.responses(2.5), "whole number"),
        (lambda m: m.responses(shocks=["money"]), "Did you mean 'monetary'"),
        (lambda m: m.responses(variables=[]), "empty"),
        (lambda m: m.response_function(["rho", "rho"]), "listed 2 times"),
        (lambda m: m.response_function(["rho"])([1, 2]), "Expected 1 values"),
        (lambda m: m.variance_decomposition([-1]), "A horizon must be"),
        (lambda m: m.state_space().simulate(np.zeros((5, 2))), "3 columns"),
        (lambda m: load_model("acell"), "Did you mean 'acel'"),
        (lambda m: load_model("absent.mod"), "absent.mod"),
    ],
)
def test_bad_arguments_get_a_clear_error(nk, call, message):
    with pytest.raises(ModelError, match=message):
        call(nk)


def test_check_lists_unused_names_and_shocks_without_variance():
    check = parse_model(FOLLOWING).check()
    assert check.solves
    assert check.unused == ("spare", "idle")
    assert "no variance to: idle" in repr(check)


def test_check_reports_roots_and_timing_when_there_is_no_solution(nk):
    check = nk.with_parameters({"phi_pi": 0.2}).check()
    assert (check.solves, check.explosive_roots, check.forward_looking) == (False, 1, 2)
    assert check.timing == {"monetary": ("output", "inflation")}
    assert "many stable solutions" in repr(check)


def test_check_reports_residuals_when_the_steady_state_is_wrong():
    text = "var x y; model; x = 1; [name='<b>'] y = 2*x; end; steady_state_model; x=1; y=5; end;"
    check = parse_model(text).check()
    assert check.to_frame()["residual"].tolist() == [0, 3]
    assert "equation 2" in check.problem
    assert "<b>" not in check._repr_html_()


def test_assigning_to_the_parameters_fails_instead_of_doing_nothing():
    with pytest.raises(TypeError):
        load_model("nk").parameters["habit"] = 0.1
