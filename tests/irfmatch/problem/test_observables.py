"""Observables with parameters, the steady state and leads, against variables of the model."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import irfmatch
from irfcore.frames import long_form
from irfmatch.problem.posing import Choices, pose
from tests.irfmatch.cases import ar1, target_of

# Each of a, b and d is what the observable of that name should be, to first order.
GROWTH = """
var C K A a b d; varexo e u; parameters alpha beta rho delta twice;
alpha = 0.33; beta = 0.98; rho = 0.8; delta = 0.05; twice = 2*alpha;
model;
1/C = beta/C(+1)*(alpha*A(+1)*K^(alpha-1) + 1 - delta)*exp(u);
K = A*K(-1)^alpha + (1-delta)*K(-1) - C;
log(A) = rho*log(A(-1)) + e;
a = 100*log(C);
b = twice*(C(+2) - C(-1))/sqrt(beta);
d = steady_state(K)/steady_state(C)*EXPECTED + rho^2*A;
end;
initval; C = 2; K = 10; A = 1; a = 70; d = 50; end;
shocks; var e; stderr 0.01; var u; stderr 0.005; end;
""".replace("EXPECTED", "(K(+1) - K)")
OBSERVABLES = {
    "a": "100*C/steady_state(C)",
    "b": "twice*(lead(C, 2) - lag(C))/sqrt(beta)",
    "d": "steady_state(K/C)*lead(diff(K)) + rho^2*A",
}
FREE = ["alpha", "beta", "rho", "stderr(e)"]


@pytest.fixture(scope="module")
def model():
    return irfmatch.parse_model(GROWTH)


def test_responses_and_derivatives_are_those_of_the_models_own_variables(model):
    target = target_of(model, variables=list(OBSERVABLES))
    own, observed = (
        pose(model, target, Choices(free=FREE, observables=given)).predictor
        for given in (None, OBSERVABLES)
    )
    theta = np.array([0.3, 0.97, 0.6, 0.02])
    copy = pickle.loads(pickle.dumps(observed))
    for expected, found in zip(own.with_jacobian(theta), copy.with_jacobian(theta), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-10)
    table = irfmatch.compare(model, target, observables=OBSERVABLES).table
    np.testing.assert_allclose(table["model"], table["target"], atol=1e-10)


def test_in_a_sample_a_lead_is_the_expectation(model):
    own = irfmatch.ModelProcess(model, list(OBSERVABLES))
    observed = irfmatch.ModelProcess(model, observables=OBSERVABLES)
    held, other = own.draw(2, 40, np.random.default_rng(0)), model.with_parameters({"alpha": 0.3})
    for options in ({}, {"model": other}):
        found = observed.simulate(held, **options)
        np.testing.assert_allclose(found, own.simulate(held, **options), atol=1e-9)
    np.testing.assert_allclose(observed.true_responses(), own.true_responses(), atol=1e-10)
    with pytest.raises(irfmatch.MonteCarloError, match="model=model.with_parameters"):
        observed.simulate(held, other.state_space(observed.model_variables))


def test_the_indirect_estimator_moves_the_observables_with_the_parameters(model):
    data = model.simulate(150, variables=["a", "d"], burn_in=50)
    scheme = irfmatch.Recursive(shocks={"e": "a"})
    target = irfmatch.fit_svar(data, lags=1, identification=scheme).responses(6, draws=50, jobs=1)
    options = {"estimator": "indirect", "simulations": 3, "starts": 1}
    own, observed = (
        irfmatch.match(model, target, {"alpha": (0.2, 0.5)}, observables=given, **options)
        for given in (None, {name: OBSERVABLES[name] for name in "ad"})
    )
    pd.testing.assert_frame_equal(own.estimates, observed.estimates, rtol=1e-5)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from(["cum({})", "diff({})", "lag({}, 2)", "lead({})", "lead({}, 3)"]),
        max_size=5,
    )
)
def test_filters_and_leads_compose_as_they_do_on_a_path(steps):
    text, path = "size*y", 0.6 ** np.arange(30)
    for step in steps:
        text = step.format(text)
        path = {
            "cum({})": np.cumsum(path),
            "diff({})": np.diff(path, prepend=0),
            "lag({}, 2)": np.r_[0, 0, path],
            "lead({})": path[1:],
            "lead({}, 3)": path[3:],
        }[step]
    found = irfmatch.ModelProcess(ar1(), observables={"x": text}).true_responses(10)
    np.testing.assert_allclose(found["e", "x"], path[:10], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("100*log(y)", r"must be linear.*Y/steady_state\(Y\)"),
        ("rho*y*z", "must be linear"),
        ("y^rho", "must be linear"),
        ("y + rho", "adds a constant"),
        ("lead(y) - 1", "adds a constant"),
        ("lead(rho)*y", "where a variable belongs"),
        ("lead(y, rho)", "whole number"),
        ("lead(y, -1)", "whole number"),
        ("lead(lead(y, 5000))", "may reach at most 5000"),
        ("y(+1)*rho", r"write lead\(y, 1\)"),
        ("rh0*y", "Did you mean 'rho'"),
        ("y*steady_state(cum(y))", "no steady state"),
        ("y/steady_state(y)", r"not defined at steady_state\(y\) = 0"),
        ("log(-1)*y", "not real"),
        ("rho*y/0", "divides by zero"),
        ("rho*x", "circle"),
    ],
)
def test_mistakes(text, message):
    table = long_form({"value": ar1().responses(4, variables=["y"])}).assign(variable="x")
    with pytest.raises(irfmatch.IrfmatchError, match=message):
        irfmatch.compare(ar1(), irfmatch.Responses.from_frame(table), observables={"x": text})
