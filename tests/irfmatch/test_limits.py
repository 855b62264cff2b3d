"""Counts beyond their limits and arguments of the wrong type are refused, in irfmatch's words."""

import os
from functools import partial

import numpy as np
import pytest

import irfmatch
from irfcore.checks import _LIMITS
from irfmatch.reports import document
from irfmatch.study import reading
from irfmatch.study.study import Study
from tests.irfmatch.cases import ar1, target_of
from tests.support import ROOT

HUGE = 10**12
PRIORS = {"rho": irfmatch.Prior("beta", 0.5, 0.2)}


def data():
    return ar1().simulate(50, variables=["y"])


def bayesian(**options):
    return irfmatch.match_bayesian(ar1(), target_of(ar1()), priors=PRIORS, **options)


def simulated(**options):
    design = {"periods": 10, "lags": 1} | options
    return irfmatch.estimator_accuracy(irfmatch.ModelProcess(ar1()), print, {"a": 0}, **design)


CALLS = {
    **{name: lambda n, name=name: bayesian(**{name: n}) for name in ("draws", "warmup", "chains")},
    "starts": lambda n: bayesian(starts=n),
    "periods": lambda n: ar1().simulate(n),
    "burn_in": lambda n: irfmatch.ModelProcess(ar1(), burn_in=n),
    "responses": lambda n: ar1().responses(n),
    "lags": lambda n: ar1().moments(lags=n),
    "horizons": lambda n: ar1().variance_decomposition([n]),
    "smooth": lambda n: irfmatch.smooth(ar1(), data(), observed=["y"], draws=n),
    "forecast": lambda n: irfmatch.forecast(ar1(), data(), n, observed=["y"]),
    "replications": lambda n: simulated(replications=n),
    "grid": lambda n: simulated(lags=range(1, n)),
    "replicate": lambda n: irfmatch.replicate(print, n),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_count_beyond_its_limit_is_refused(name):
    with pytest.raises(irfmatch.IrfmatchError, match=r" to 10?0?0?(,000)*\b"):
        CALLS[name](HUGE)


@pytest.mark.parametrize(
    "call",
    [
        lambda: bayesian(draws=10**8, chains=10),
        lambda: simulated(replications=10**8),
        lambda: irfmatch.ModelProcess(ar1(), burn_in=10**6).samples(10**4, 1, None),
        lambda: irfmatch.replicate(lambda *_: {"x": np.ones(10**4)}, 10**6, jobs=1),
    ],
)
def test_counts_that_are_too_much_together_are_refused(call):
    with pytest.raises(irfmatch.IrfmatchError, match="the limit is 4 GB"):
        call()


@pytest.mark.parametrize("run", [Study.run, partial(irfmatch.run_montecarlo, estimator=True)])
def test_too_many_simulations_are_refused_before_the_search(run, monkeypatch):
    monkeypatch.setattr("irfmatch.estimators.point.search", pytest.fail)
    changes = {"match": {"simulations": 100_000}, "target": {"draws": 20}}
    study = irfmatch.load_study("nk", variant="indirect").with_changes(changes)
    with pytest.raises(irfmatch.EstimationError, match="100,000 simulations would take .* GB"):
        run(study, jobs=1)


@pytest.mark.parametrize(
    ("load", "module"), [(irfmatch.load_study, reading), (irfmatch.load_result, document)]
)
def test_a_file_beyond_its_limit_is_not_read(tmp_path, load, module):
    (tmp_path / "large").touch()
    os.truncate(tmp_path / "large", module.MAX_BYTES + 1)
    with pytest.raises(irfmatch.StudyError, match=" MB"):
        load(tmp_path / "large")


@pytest.mark.parametrize("design", [{"lags": [1, 500]}, {"periods": 5_000_000}])
def test_a_sample_that_no_var_could_take_is_refused_before_the_first(design):
    with pytest.raises(irfmatch.MonteCarloError, match=f"^{next(iter(design))} must be"):
        simulated(**design)


def test_the_manual_states_each_limit():
    rows = (ROOT / "docs" / "reference" / "limits.md").read_text(encoding="utf-8").splitlines()
    for name, most in _LIMITS.items():
        if most and name.isidentifier():
            assert any(f"`{name}`" in row and f"| {most:,} |" in row for row in rows), name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: irfmatch.to_latex({"a": 1}), "table must be a frame or a result, not dict"),
        (lambda: irfmatch.Prior("normal", "0", 1), "mean must be a number, not '0'"),
        (lambda: irfmatch.smooth("nk", data()), "model must be a Model, not 'nk'"),
        (lambda: ar1().with_parameters(["rho"]), "values must be a dict"),
        (lambda: ar1().responses(variables=3), r"variables must be a list \(each item text\)"),
        (lambda: irfmatch.estimator_accuracy(ar1(), print, {}, periods=5, lags=1), "process must"),
        (lambda: irfmatch.load_study(3), "must be a path"),
    ],
)
def test_an_argument_of_the_wrong_type_is_named(call, message):
    with pytest.raises(irfmatch.IrfmatchError, match=message):
        call()


def test_a_bug_is_not_blamed_on_arguments_that_fit():
    @irfmatch.errors.check.types
    def faulty(names: list[str], size: float | None) -> None:
        raise TypeError("a bug")

    with pytest.raises(TypeError, match="a bug"):
        faulty(np.array(["a"]), np.int64(1))
