import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import irfmatch
from irfmatch import EstimationError, Free, Responses, match
from irfmatch.problem.posing import Choices, pose
from tests.irfmatch.cases import (
    NK_TRUTH,
    ar1,
    correlated,
    labelled,
    nk,
    nk_fit,
    nk_target,
    noisy_table,
    table_of,
    target_of,
)


def estimates(fit):
    return fit.estimates["estimate"].to_dict()


def warned(result, text):
    return any(text in warning for warning in result.warnings)


@given(st.floats(-0.9, 0.9), st.floats(0.1, 10))
def test_exact_responses_give_back_their_parameters(rho, size):
    truth = {"rho": rho, "size": size}
    fit = match(ar1(), target_of(ar1().with_parameters(truth)), ["rho", "size"], starts=1)
    assert estimates(fit) == pytest.approx(truth, abs=1e-7)


def test_a_long_simulated_sample_gives_back_the_truth():
    fit = match(nk(), nk_target(periods=20_000, draws=50), list(NK_TRUTH), interval="sandwich")
    table = fit.estimates
    assert table["std_error"].max() < 0.025
    assert ((table["estimate"] - pd.Series(NK_TRUTH)).abs() < 3 * table["std_error"]).all()


@pytest.mark.parametrize("weights", ["identity", "diagonal", "full", "series", "matrix"])
def test_a_linear_problem_is_generalised_least_squares(weights):
    table = noisy_table()
    covariance, own = correlated(table), np.arange(1.0, len(table) + 1)
    matrix = {
        "identity": np.eye(len(table)),
        "diagonal": np.diag(1 / covariance.diagonal()),
        "full": np.linalg.inv(covariance),
        "series": np.diag(own),
        "matrix": np.diag(own) + 0.5,
    }[weights]
    # Shuffled, because weights are matched by name.
    frame = labelled(matrix, table).sample(frac=1, random_state=0)
    series = pd.Series(own, labelled(matrix, table).index).iloc[::-1]
    fit = match(
        ar1(),
        Responses.from_frame(table, covariance=labelled(covariance, table)),
        ["size"],
        weights={"series": series, "matrix": frame}.get(weights, weights),
        derived={"square": "size^2"},
        interval="sandwich",
    )
    x = table_of(ar1())["value"].to_numpy()
    influence = x @ matrix / (x @ matrix @ x)
    size, error = influence @ table["value"], np.sqrt(influence @ covariance @ influence)
    gaps = size * x - table["value"].to_numpy()
    assert fit.criterion == pytest.approx(gaps @ matrix @ gaps)
    np.testing.assert_allclose(
        fit.estimates[["estimate", "std_error", "upper"]],
        [
            [size, error, size + 1.959964 * error],
            [size**2, 2 * size * error, size**2 + 1.959964 * 2 * size * error],
        ],
        rtol=1e-6,
    )
    np.testing.assert_allclose(irfmatch.sensitivity(fit).table["size"], influence, atol=1e-10)
    assert fit.diagnostics.shares.sum().sum() == pytest.approx(1)


def test_standard_errors_alone_give_the_worst_case():
    table = noisy_table()
    fit = match(ar1(), Responses.from_frame(table), ["size"])
    x, errors = table_of(ar1())["value"], table["std_error"]
    expected = (x / errors).abs().sum() / ((x / errors) ** 2).sum()
    assert fit.estimates.loc["size", "std_error"] == pytest.approx(expected)
    assert "Standard errors: worst case" in fit.summary()


def test_without_standard_errors_none_are_invented():
    fit = match(ar1(), target_of(ar1(), std_error=None), ["rho"], weights="identity")
    assert fit.estimates[["std_error", "lower", "upper"]].isna().all().all()
    assert warned(fit, "lacks standard errors")


def test_subsets_ignore_the_rest_and_order_does_not_matter():
    table = table_of(ar1().with_parameters({"rho": 0.3})).sample(frac=1, random_state=1)
    table.loc[(table["variable"] == "y") | table["horizon"].isin([1, 5]), "value"] = 99.0
    table = table[table["horizon"] != 7]
    fit = match(ar1(), Responses.from_frame(table), ["rho"], variables=["z"], horizons=[0, 2, 6])
    assert (fit.matched, estimates(fit)) == (3, pytest.approx({"rho": 0.3}))
    assert match(ar1(), target_of(ar1()), ["rho"], horizons=3).matched == 6


def test_names_and_units_can_be_translated():
    truth = ar1().with_parameters({"rho": 0.3}).responses(8)["e", "y"]
    table = pd.DataFrame({"shock": "supply", "variable": "gdp", "horizon": range(8)})
    table = table.assign(value=100 * truth.cumsum().to_numpy(), std_error=1.0)
    options = {"free": ["rho"], "shocks": {"supply": "e"}}
    reported = Responses.from_frame(table, report={"gdp": "cum(growth)", "other": "absent"})
    for target, observables in [
        (reported, {"growth": "100*y"}),
        (reported, {"gdp": "50*cum(z)"}),
        (Responses.from_frame(table), {"gdp": "cum(growth)", "growth": "100*y"}),
    ]:
        fit = match(ar1(), target, observables=observables, **options)
        assert estimates(fit) == pytest.approx({"rho": 0.3})


def test_derivatives_hold_through_a_report_and_a_unit_effect():
    scheme = irfmatch.Recursive(
        shocks={"monetary": "interest_rate"}, unit_effect={"monetary": ("interest_rate", -0.25)}
    )
    report = {"prices": "cum(inflation)/4", "real_rate": "interest_rate - inflation"}
    problem = pose(nk(), nk_target(scheme=scheme, report=report), Choices(free=list(NK_TRUTH)))
    theta, predictor = problem.box.start, problem.predictor
    assert predictor.frame(theta).loc[0, ("monetary", "real_rate")] == pytest.approx(-0.25)
    differences = [(predictor(theta + s) - predictor(theta - s)) / 2e-6 for s in 1e-6 * np.eye(5)]
    np.testing.assert_allclose(predictor.with_jacobian(theta)[1], differences, atol=1e-7)


def test_a_unit_effect_is_found_in_the_model_under_its_reported_name():
    data = nk().simulate(200, seed=0).rename(columns={"interest_rate": "gs1"})
    scheme = irfmatch.Recursive(shocks={"monetary": "gs1"}, unit_effect={"monetary": ("gs1", 0.25)})
    svar = irfmatch.fit_svar(data, lags=2, identification=scheme)
    table = irfmatch.compare(
        nk(), svar.responses(4, report={"interest_rate": "gs1"}, draws=0)
    ).table
    assert table["model"][0] == pytest.approx(0.25)
    with pytest.raises(EstimationError, match="'gs1', whose impact fixes the size"):
        irfmatch.compare(nk(), svar.responses(4, report={"output": "output"}, draws=0))


def test_a_derived_quantity_follows_parameters_that_it_does_not_name():
    text = "var y; varexo e; parameters a b; a = 1; b = 3*a; "
    text += "model; y = a*e; end; shocks; var e = 1; end;"
    model = irfmatch.parse_model(text)
    derived = {"by_formula": "b", "by_function": lambda values: values["b"]}
    for name, definition in derived.items():
        table = match(model, target_of(model), ["a"], derived={name: definition}).estimates
        assert table.loc[name, "std_error"] == pytest.approx(3 * table.loc["a", "std_error"])


def test_a_binding_bound_is_reported():
    fit = match(ar1(), target_of(ar1()), {"rho": (0, 0.4)})
    assert fit.estimates.loc["rho", ["estimate", "upper", "note"]].tolist() == [
        0.4,
        0.4,
        "at upper bound",
    ]
    assert warned(fit, "rho is at its upper bound")


def test_what_is_not_identified_is_named_and_gets_no_interval():
    table = noisy_table()
    target = Responses.from_frame(table, covariance=labelled(correlated(table), table))
    free = ["rho", "size", "twin", "spare"]
    fit = match(ar1(), target, free, derived={"product": "size*twin"}, refits=39)
    assert fit.diagnostics.rank == 2
    assert warned(fit, "do not identify size, twin, spare")
    widths = fit.estimates["upper"] - fit.estimates["lower"]
    assert np.isinf(widths).tolist() == [False, True, True, True, False]
    assert np.isinf(fit.estimates["std_error"]).tolist() == [False, True, True, True, False]


def test_more_parameters_than_responses_is_a_lack_of_rank():
    fit = match(ar1(), target_of(ar1()), ["rho", "size"], variables=["y"], horizons=[1])
    assert fit.diagnostics.rank == 1


def test_several_starts_find_the_better_optimum_and_say_so():
    table = table_of(ar1().with_parameters({"rho": -0.8}))
    table.loc[table["horizon"] % 2 == 1, "std_error"] = 3.0
    free = {"rho": Free(start=0.7, lower=-0.99, upper=0.99)}
    assert estimates(match(ar1(), Responses.from_frame(table), free, starts=1))["rho"] > 0
    fit = match(ar1(), Responses.from_frame(table), free, starts=4)
    assert estimates(fit) == pytest.approx({"rho": -0.8})
    assert warned(fit, "led to 2 optima")


def test_a_target_beyond_the_stable_region_ends_at_its_edge_with_a_warning():
    table = table_of(ar1()).assign(value=lambda t: 1.1 ** t["horizon"])
    fit = match(ar1(), Responses.from_frame(table), ["rho"], variables=["y"])
    assert estimates(fit)["rho"] == pytest.approx(1, abs=1e-3)
    assert warned(fit, "no unique stable solution")


def test_a_shock_of_the_opposite_sign_is_pointed_out():
    target = target_of(ar1().with_parameters({"size": -1}))
    assert warned(irfmatch.compare(ar1(), target), "opposite")


def test_a_model_that_breaks_the_vars_zeros_is_pointed_out():
    text = nk().source.text.replace("decides=", "a=").replace("before=", "b=")
    assert warned(irfmatch.compare(irfmatch.parse_model(text), nk_target()), "zero by assumption")
    assert not irfmatch.compare(nk(), nk_target()).warnings


def test_several_models_are_compared_with_their_own_options():
    comparison = irfmatch.compare(
        {"NK": nk(), "AR": ar1()},
        nk_target(),
        shocks={"AR": {"monetary": "e"}},
        variables={"AR": ["interest_rate"]},
        observables={"AR": {"interest_rate": "z"}},
    )
    table = comparison.table.set_index(["variable", "horizon"])
    assert table.loc[("interest_rate", 1), "AR"] == pytest.approx(1.2)
    assert table.loc["output", "AR"].isna().all()
    own = nk().responses(4).loc[3, ("monetary", "output")]
    assert table.loc[("output", 3), "NK"] == pytest.approx(own, rel=1e-12)


def test_a_fit_prints_pickles_and_gives_its_model():
    fit = pickle.loads(pickle.dumps(nk_fit()))
    assert repr(fit) == nk_fit().summary()
    assert "half_life" in fit._repr_html_()
    assert fit.model.value("kappa") == estimates(fit)["kappa"] == fit.parameters["kappa"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": ["rh0"]}, "Did you mean 'rho'"),
        ({"free": ["rho", "rho"]}, "twice"),
        ({"free": None}, "nothing to estimate"),
        ({"free": {"rho": 0.5}}, r"Free\(start"),
        ({"free": {"rho": (1, 0)}}, "no room"),
        ({"free": {"rho": Free(start=2, upper=1)}}, "outside its bounds"),
        ({"free": {"rho": Free(start=2)}}, "(?s)At the starting values.*root"),
        ({"shocks": ["ee"]}, "target has no shock 'ee'. Did you mean 'e'"),
        ({"shocks": {"e": "u"}}, "has no shock 'u'"),
        ({"variables": ["w"]}, "target has no variable 'w'"),
        ({"horizons": [8]}, "run from 0 to 7"),
        ({"horizons": 9}, "run from 0 to 7"),
        ({"horizons": []}, "No response is left"),
        ({"observables": {"zz": "y"}}, "Did you mean 'z'"),
        ({"weights": "diagnal"}, "Did you mean 'diagonal'"),
        ({"weights": "full"}, "need the target's covariance"),
        ({"weights": np.ones(16)}, "Series indexed by"),
        ({"weights": pd.Series(np.ones(16))}, "matched by name"),
        ({"derived": {"x": "rhoo + 1"}}, "Did you mean 'rho'"),
        ({"derived": {"x": "lg(rho)"}}, "Did you mean 'log'"),
        ({"derived": {"rho": "size"}}, "both estimated and derived"),
        ({"interval": "bootstrap"}, "needs the target's bootstrap draws"),
        ({"interval": "sandwhich"}, "Did you mean 'sandwich'"),
        ({"estimator": "indirect"}, "does not come from a VAR"),
        ({"level": 95}, "between 0 and 1"),
        ({"starts": 0}, "starts must be"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        match(ar1(), target_of(ar1()), **{"free": ["rho"], **options})


def test_a_target_that_does_not_line_up_is_refused():
    renamed = table_of(ar1()).replace({"z": "zz"})
    with pytest.raises(EstimationError, match="no variable 'zz'. Did you mean 'z'.*observables"):
        match(ar1(), Responses.from_frame(renamed), ["rho"])
    with pytest.raises(EstimationError, match="must be Responses"):
        match(ar1(), renamed, ["rho"])
    with pytest.raises(EstimationError, match="Use load_model"):
        match("nk", target_of(ar1()), ["rho"])
    with pytest.raises(EstimationError, match="more bootstrap draws than the 34"):
        match(nk(), nk_target(draws=30), weights="full")


def test_sign_restrictions_are_not_a_target():
    scheme = irfmatch.SignRestrictions(restrictions={"monetary": {"interest_rate": "+"}})
    with pytest.raises(EstimationError, match="identify a set"):
        match(nk(), nk_target(scheme=scheme, draws=20))


def test_a_singular_covariance_is_reported():
    table = noisy_table()
    factor = np.random.default_rng(0).standard_normal((len(table), 5))
    covariance = labelled(factor @ factor.T, table)
    target = Responses.from_frame(table.drop(columns="std_error"), covariance=covariance)
    assert warned(match(ar1(), target, ["size"], weights="full", refits=39), "with rank 5")


@pytest.mark.parametrize(
    ("formula", "message"), [("z/100", "'z' is 0.01 times as large"), ("-z/4", "'z' is opposite")]
)
def test_one_variable_in_other_units_or_sign_is_pointed_out(formula, message):
    table = table_of(ar1()).assign(std_error=lambda t: t["variable"].map({"y": 0.01, "z": 0.2}))
    comparison = irfmatch.compare(ar1(), Responses.from_frame(table), observables={"z": formula})
    assert warned(comparison, message)


def test_a_target_variable_may_also_be_an_input_of_the_report():
    table = table_of(ar1().with_parameters({"rho": 0.3}))
    table.loc[table["variable"] == "z", "value"] *= 1.5
    target = Responses.from_frame(table.replace({"z": "total"}), report={"total": "y + z"})
    fit = match(ar1(), target, ["rho"])
    assert (fit.matched, fit.criterion) == (16, pytest.approx(0, abs=1e-12))


def test_few_draws_and_a_size_that_a_unit_effect_removes_are_pointed_out():
    scheme = irfmatch.Recursive(
        shocks={"monetary": "interest_rate"}, unit_effect={"monetary": ("interest_rate", 1)}
    )
    fit = match(nk(), nk_target(scheme=scheme, draws=10), list(NK_TRUTH), interval="sandwich")
    assert warned(fit, "only 10 bootstrap draws")
    assert warned(fit, "do not identify sigma_monetary:") and warned(fit, "A unit effect")
