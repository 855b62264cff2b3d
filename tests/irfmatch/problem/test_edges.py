"""Estimates on the edge of determinacy, on a bound or on a user's constraint."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from scipy.optimize import minimize

import irfmatch
from dsge import SolutionError
from irfmatch import EstimationError, Free, Prior
from irfmatch.problem.least_squares import minimise
from tests.dsge.test_margins import TAYLOR
from tests.irfmatch.cases import ar1, correlated, labelled, noisy_table, target_of
from tests.support import SHIPPED_DATA

AR2 = """var y; varexo e; parameters rho1 rho2 size; rho1 = 0.3; rho2 = 0.2; size = 1;
model(linear); y = rho1*y(-1) + rho2*y(-2) + e; end; shocks; var e; stderr size; end;"""
FORWARD = """var pi u; varexo e; parameters phi; phi = 3;
model(linear); phi*pi = pi(+1) + u; u = 0.5*u(-1) + e; end; shocks; var e = 1; end;"""


def target(variable, values):
    table = {"shock": "e", "variable": variable, "horizon": range(len(values)), "value": values}
    return irfmatch.Responses.from_frame(pd.DataFrame(table).assign(std_error=0.1))


def ar2_path(rho1, rho2):
    path = [1.0, rho1]
    for _ in range(10):
        path.append(rho1 * path[-1] + rho2 * path[-2])
    return np.array(path)


@given(st.integers(0, 10_000))
def test_the_search_inside_a_ball_and_a_box_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    matrix, goal = rng.standard_normal((8, 3)), 5 * rng.standard_normal(8)

    def residuals(x):
        if x @ x > 1 + 1e-6:
            raise SolutionError("outside")
        return matrix @ x - goal

    found = minimise(
        residuals,
        lambda x: (residuals(x), matrix.T),
        np.zeros(3),
        np.full(3, -0.7),
        np.full(3, np.inf),
        tolerance=1e-12,
        margins=lambda x: (np.array([1 - x @ x]), -2 * x[None]),
    )
    expected = minimize(
        lambda x: np.square(matrix @ x - goal).sum(),
        np.zeros(3),
        bounds=[(-0.7, None)] * 3,
        constraints={"type": "ineq", "fun": lambda x: 1 - x @ x},
        tol=1e-12,
    )
    assert found.criterion == pytest.approx(expected.fun, rel=1e-5)
    assert not found.blocked


@pytest.mark.parametrize(
    ("constraints", "total", "note"),
    [(None, 1.0, "at determinacy edge"), (["0 < rho1 + rho2 <= 0.9"], 0.9, "at constraint")],
)
def test_a_slanted_edge_is_followed_to_its_best_point(constraints, total, note):
    goal = ar2_path(1.3, -0.25)
    fit = irfmatch.match(
        irfmatch.parse_model(AR2), target("y", goal), ["rho1", "rho2"], constraints=constraints
    )
    best = minimize(lambda x: np.square(ar2_path(x[0], total - x[0]) - goal).sum(), [1.0]).x[0]
    assert fit.estimates["estimate"].tolist() == pytest.approx([best, total - best], abs=1e-4)
    assert fit.estimates["note"].tolist() == [note, note]
    assert len(fit.diagnostics.optima) == 1
    # Holding one coefficient higher is possible only if the other gives way.
    assert irfmatch.profile(fit, "rho1", points=5).table["criterion"].notna().all()


def test_a_curved_edge_gives_the_fit_of_a_parameterisation_in_which_it_is_a_bound():
    free = {"kappa": (0.01, 1), "phi_y": (0, 2)}
    model = irfmatch.parse_model(TAYLOR)
    table = model.with_parameters({"phi_pi": 0.96}).responses(6, variables=["pi", "y", "r"])
    table[("e", "r")] *= 0.7
    long = table.unstack().rename("value").reset_index().assign(std_error=0.1)
    goal = irfmatch.Responses.from_frame(long)
    text = TAYLOR.replace("phi_y rho1", "phi_y excess rho1").replace("phi_pi = 1.5;", "")
    text = text.replace(
        "rho1 = 0.5;", "excess = 0.5; phi_pi = 1 - 0.01*phi_y/kappa + excess; rho1 = 0.5;"
    )
    along = irfmatch.match(model, goal, free | {"phi_pi": (0, 3)})
    bounded = irfmatch.match(irfmatch.parse_model(text), goal, free | {"excess": (1e-5, 3)})
    assert bounded.estimates.loc["excess", "note"] == "at lower bound"
    assert along.criterion == pytest.approx(bounded.criterion, rel=1e-4)
    assert along.parameters["phi_pi"] == pytest.approx(bounded.parameters["phi_pi"], abs=1e-3)


def test_an_edge_and_the_bound_that_imitates_it_give_the_same_intervals():
    series = {
        "y": "100*log(GDPC1/CNP16OV)",
        "inflation": "400*diff(log(GDP/GDPC1))",
        "rate": "FEDFUNDS",
    }
    data = irfmatch.read_data(
        SHIPPED_DATA / "us_quarterly.csv", series=series, sample="1959Q2:1979Q2"
    )
    scheme = irfmatch.Recursive(shocks={"e_r": "rate"})
    goal = irfmatch.fit_svar(data, lags=4, trend="linear", identification=scheme).responses(16)
    model = irfmatch.load_model(Path(__file__).with_name("edge.mod"))
    free = {"h": (0, 0.99), "kappa": (1e-4, 1), "rho": (0, 0.99), "stderr(e_r)": (0.01, 2)}
    options = {"observables": {"inflation": "4*pi", "rate": "4*r"}, "refits": 79, "jobs": 1}
    edge, bound = (
        irfmatch.match(model, goal, free | {"phi_pi": (lower, 5)}, **options)
        for lower in (0, 1.001)
    )
    columns = ["estimate", "lower", "upper"]
    np.testing.assert_allclose(edge.estimates[columns], bound.estimates[columns], atol=0.02)
    assert len(edge.diagnostics.optima) == 1
    assert edge.estimates.loc["phi_pi", "upper"] > 3


@pytest.mark.parametrize("interval", ["percentile", "corrected", "sandwich"])
def test_far_beyond_a_bound_the_interval_is_half_of_the_usual_one(interval):
    table = noisy_table()
    goal = irfmatch.Responses.from_frame(table, covariance=labelled(correlated(table), table))
    model = ar1().with_parameters({"rho": 0.8})
    fit = irfmatch.match(model, goal, {"size": (4, 9)}, interval=interval, jobs=1)
    row = fit.estimates.loc["size"]
    assert (row["estimate"], row["lower"]) == (4, 4)
    assert row["upper"] - 4 == pytest.approx(1.96 * row["std_error"], rel=0.15)


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (["rho1 + rho2 = 1"], "by < or >"),
        (["rho1 + rho2"], "by < or >"),
        (["rho1 + rh2 < 1"], "Did you mean 'rho2'"),
        (["rho1 > 0.5"], "starting values do not meet"),
        ({"rho1": 1}, "list of"),
        (["__import__('os') < 1"], "Cannot read"),
    ],
)
def test_a_miswritten_constraint_is_explained(constraints, message):
    with pytest.raises(EstimationError, match=message):
        irfmatch.match(
            irfmatch.parse_model(AR2), target("y", [1, 0.5]), ["rho1"], constraints=constraints
        )


def test_a_posterior_mode_on_the_edge():
    model, goal = irfmatch.parse_model(FORWARD), target("pi", 0.5 ** np.arange(4) / 0.4)
    options = {"priors": {"phi": Prior("normal", 1.5, 0.3)}, "jobs": 1}
    alone = irfmatch.match_bayesian(model, goal, draws=0, **options)
    assert alone.mode["phi"] == pytest.approx(1, abs=1e-4)
    assert np.isnan([alone.log_marginal_likelihood, alone.mode_std["phi"]]).all()
    assert alone.comparison.table["model"][0] == pytest.approx(2, abs=1e-3)
    found = irfmatch.match_bayesian(model, goal, draws=1000, warmup=500, **options)
    assert found.log_posterior_at_mode >= found.log_posterior.max()
    grid = np.linspace(1, 1.05, 2001)
    logs = -np.square(1 / (grid - 0.5) - 2.5) * (0.25 ** np.arange(4)).sum() / 0.02
    density = np.exp(logs) * stats.norm.pdf(grid, 1.5, 0.3)
    assert found.draws.mean() - 1 == pytest.approx((grid - 1) @ density / density.sum(), rel=0.15)


def test_the_posterior_mode_moves_along_a_constraint():
    model, goal = irfmatch.parse_model(AR2), target("y", ar2_path(1.3, -0.32))
    flat = dict.fromkeys(["rho1", "rho2"], Prior("flat", lower=-3, upper=3))
    rule = ["rho1 + rho2 < 0.9"]
    posterior = irfmatch.match_bayesian(model, goal, priors=flat, constraints=rule, draws=0)
    fit = irfmatch.match(model, goal, list(flat), constraints=rule)
    np.testing.assert_allclose(posterior.mode, fit.estimates["estimate"], atol=1e-3)


@pytest.mark.parametrize("name", ["stderr(e)", "size"])
def test_a_shocks_size_is_positive(name):
    free = {name: Free(start=-1, lower=-3, upper=3)}
    fit = irfmatch.match(irfmatch.parse_model(AR2), target("y", 2 * ar2_path(0.3, 0.2)), free)
    assert fit.estimates.loc[name, "estimate"] == pytest.approx(2)
    assert "searched above zero" in fit.warnings[0]


def test_a_coefficient_keeps_its_sign():
    goal = target_of(ar1().with_parameters({"size": -2}))
    fit = irfmatch.match(ar1(), goal, {"size": Free(start=-1, lower=-3, upper=3)})
    assert fit.estimates.loc["size", "estimate"] == pytest.approx(-2)


@pytest.mark.parametrize(("table", "limit"), [("match", 1.0), ("likelihood", 1.15)])
def test_a_study_states_constraints(table, limit):
    changes = {"target": {"draws": 50}, "match": {"interval": "sandwich"}}
    if table == "likelihood":
        changes = {"likelihood": {"draws": 0, "free": ["rho", "habit"]}}
    study = irfmatch.load_study("nk").with_changes(changes)
    found = study.with_changes({table: {"constraints": [f"habit^2 + rho^2 < {limit}"]}}).run(jobs=1)
    size = np.square(found.estimates["estimate"][["habit", "rho"]]).sum()
    assert size == pytest.approx(limit, abs=1e-4)
