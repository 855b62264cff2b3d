"""A Python function as a model, judged by the same model in a file and by known truths."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import irfmatch
from irfmatch import FunctionModel, ModelError, SolutionError
from montecarlo import workers
from tests.irfmatch.cases import ar1, correlated, labelled, noisy_table

TABLE = noisy_table()
TARGET = irfmatch.Responses.from_frame(TABLE, covariance=labelled(correlated(TABLE), TABLE))
START = {"rho": 0.6, "size": 1.0}
FREE = {"rho": (0, 0.99), "size": (0.1, 5)}
H = np.arange(60)


def frame(path):
    return pd.DataFrame({("e", "y"): path, ("e", "z"): 2 * path})


def decay(p):
    if abs(p["rho"]) >= 1:
        raise SolutionError("It explodes.")
    return frame(p["size"] * p["rho"] ** H)


def slopes(p):
    return {"rho": frame(p["size"] * H * p["rho"] ** (H - 1.0)), "size": frame(p["rho"] ** H)}


@pytest.mark.parametrize("interval", ["bootstrap", "percentile", "robust", "sandwich", "hessian"])
@pytest.mark.parametrize("jacobian", [None, slopes, lambda p: {"size": slopes(p)["size"]}])
def test_it_gives_the_estimates_and_intervals_of_the_same_model_in_a_file(interval, jacobian):
    options = {"interval": interval, "refits": 12, "starts": 1, "derived": {"sum": "size/(1-rho)"}}
    own, other = (
        irfmatch.match(model, TARGET, FREE, jobs=1, **options)
        for model in (ar1(), FunctionModel(decay, START, jacobian=jacobian))
    )
    assert_frame_equal(own.estimates, other.estimates, rtol=1e-4)


def test_constraints_profiles_priors_and_saving(tmp_path):
    def both(call):
        return call(ar1()), call(FunctionModel(decay, START))

    options = {"constraints": ["rho + size < 2.5"], "interval": "sandwich"}
    own, fit = both(lambda model: irfmatch.match(model, TARGET, FREE, **options))
    assert fit.estimates["estimate"].sum() == pytest.approx(2.5)
    assert_frame_equal(*(irfmatch.profile(one, points=3).table for one in (own, fit)), rtol=1e-4)
    assert irfmatch.load_result(fit.save(tmp_path)).summary() == fit.summary()
    assert fit.model.responses(1).iloc[0, 0] == fit.estimates.loc["size", "estimate"]
    assert_frame_equal(*both(lambda model: irfmatch.compare(model, TARGET).table))
    sampling = {"priors": {"rho": irfmatch.Prior("beta", 0.5, 0.2)}, "draws": 30, "warmup": 30}
    own, other = both(lambda m: irfmatch.match_bayesian(m, TARGET, chains=1, jobs=1, **sampling))
    assert other.mode["rho"] == pytest.approx(own.mode["rho"], rel=1e-5)


@pytest.mark.parametrize(("most", "total"), [(0.7, 9), (0.99, 2.5)])
def test_differences_stay_inside_bounds_and_constraints(most, total):
    def guarded(p):
        assert p["rho"] <= most
        assert p["size"] + p["rho"] <= total
        return decay(p)

    options = {"constraints": [f"size + rho < {total}"], "interval": "sandwich"}
    own, fit = (
        irfmatch.match(model, TARGET, FREE | {"rho": (0, most)}, **options)
        for model in (ar1(), FunctionModel(guarded, START))
    )
    assert fit.estimates.loc["rho", "note"] in ("at upper bound", "at constraint")
    assert_frame_equal(own.estimates, fit.estimates, rtol=1e-5)


def test_differences_step_away_from_a_point_with_no_solution():
    function = FunctionModel(decay, START).response_function(["rho"])
    found = function.with_jacobian(np.array([1 - 1e-9]))[1]
    np.testing.assert_allclose(found[0, :, 0, 0], H, rtol=1e-6, atol=1e-9)


def test_a_closure_works_with_several_jobs_and_its_fit_pickles(monkeypatch):
    monkeypatch.setattr(workers, "WORTH_WORKERS_SECONDS", 0.0)
    horizons = np.arange(8)
    model = FunctionModel(lambda p: frame(p["size"] * p["rho"] ** horizons), START)
    one, two = (irfmatch.match(model, TARGET, FREE, refits=8, jobs=jobs) for jobs in (1, 2))
    assert_frame_equal(one.draws, two.draws)
    assert_frame_equal(pickle.loads(pickle.dumps(two)).model.responses(), one.model.responses())


def two_shocks(p):
    """y = rho y(-1) + size e, and x = 0.5 x(-1) + load y + u."""
    y = p["size"] * p["rho"] ** H
    x = p["load"] * np.convolve(y, 0.5**H)[: len(H)]
    return pd.DataFrame({("y", "y"): y, ("y", "x"): x, ("x", "y"): 0 * y, ("x", "x"): 0.5**H})


TRUTH = {"rho": 0.8, "size": 2.0, "load": 0.3}


@pytest.mark.parametrize("estimator", ["direct", "indirect"])
def test_known_parameters_are_recovered_from_a_simulated_sample(estimator):
    process = irfmatch.ModelProcess(FunctionModel(two_shocks, TRUTH))
    data = pd.DataFrame(process.sample(4000, np.random.default_rng(1)), columns=process.variables)
    svar = irfmatch.fit_svar(data, lags=1, identification=irfmatch.Recursive())
    model = FunctionModel(two_shocks, {"rho": 0.3, "size": 1.0, "load": 0.0})
    options = {"estimator": estimator, "interval": "sandwich", "starts": 1}
    if estimator == "indirect":
        options["simulations"] = 4
    target = svar.responses(10, draws=100, jobs=1)
    found = irfmatch.match(model, target, FREE | {"load": (-1, 1)}, **options).estimates
    assert (abs(found["estimate"] - pd.Series(TRUTH)) < 3 * found["std_error"]).all()
    assert (found["std_error"] < 0.05).all()


def test_the_monte_carlo_of_the_estimator_centres_on_the_truth():
    model = FunctionModel(two_shocks, TRUTH)

    def estimator(sample, lags, seed):
        svar = irfmatch.fit_svar(sample, lags=lags, identification=irfmatch.Recursive())
        target = svar.responses(6, draws=30, seed=seed, jobs=1)
        fit = irfmatch.match(model, target, ["rho"], starts=1, interval="sandwich")
        return fit.estimates.drop(columns="note")

    design = {"periods": 1000, "lags": 1, "replications": 4, "jobs": 1}
    found = irfmatch.estimator_accuracy(
        irfmatch.ModelProcess(model), estimator, {"rho": 0.8}, **design
    )
    assert found.table["rmse"].item() < 0.03


def test_its_samples_are_those_of_the_same_model_in_a_file():
    observables = {"a": "size*lead(y, 2) - diff(z)"}
    own, other = (
        irfmatch.ModelProcess(model, observables=observables).samples(
            2, 30, np.random.default_rng(0)
        )
        for model in (ar1(), FunctionModel(decay, START))
    )
    np.testing.assert_allclose(own, other, atol=1e-10)
    assert (
        "not died out"
        in irfmatch.ModelProcess(FunctionModel(decay, START | {"rho": 0.99})).warnings[0]
    )


def test_a_checkpoint_knows_when_the_function_has_changed(tmp_path):
    def run(scale):
        model = FunctionModel(lambda p: scale * decay(p), START)
        priors = {"rho": irfmatch.Prior("beta", 0.5, 0.2)}
        sizes = {"draws": 20, "warmup": 20, "chains": 1, "jobs": 1}
        return irfmatch.match_bayesian(model, TARGET, priors=priors, checkpoint=tmp_path, **sizes)

    assert_frame_equal(run(1).estimates, run(1).estimates)
    with pytest.raises(irfmatch.IrfmatchError, match="checkpoint"):
        run(2)


def later(change):
    return lambda p: decay(p) if p == START else change(decay(p))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: decay(p).to_numpy(), "ndarray, not a frame"),
        (lambda p: decay(p)["e"], "1 level"),
        (lambda p: decay(p).T, "1 level"),
        (lambda p: decay(p).iloc[1:], "not numbered 0"),
        (lambda p: decay(p).iloc[:5], "returns 5 periods, but 8 are needed"),
        (lambda p: decay(p).iloc[:, [0, 0]], "twice"),
        (lambda p: decay(p) * 1j, "real numbers"),
        (lambda p: decay(p).shift(), r"nan for \('e', 'y'\) at horizon 0, with rho = 0.6"),
        (lambda p: two_shocks(TRUTH).iloc[:, :3], "no response of 'x' to 'x'"),
        (lambda p: decay({}), r"KeyError \('rho'\) at rho = 0.6"),
        (lambda p: decay({"rho": 2}), "no solution at rho = 0.6, size = 1. It explodes"),
        (later(lambda f: f.rename(columns={"z": "w"})), r"with the column \('e', 'w'\)"),
        (later(lambda f: f.iloc[:30]), "frame of 30 periods"),
        (later(lambda f: f * np.nan), "no solution on either side of rho"),
    ],
)
def test_mistakes_in_the_function(function, message):
    with pytest.raises(ModelError, match=message):
        irfmatch.match(FunctionModel(function, START), TARGET, FREE)


@pytest.mark.parametrize(
    ("jacobian", "message"),
    [
        (lambda p: {"rho": -slopes(p)["rho"]}, "wrong in 'rho'"),
        (lambda p: slopes(p | {"size": 1.0}), "wrong in 'rho'"),  # right at the start
        (lambda p: {"rh0": slopes(p)["rho"]}, "Did you mean 'rho'"),
        (lambda p: list(slopes(p).values()), "a dict with a frame"),
        (lambda p: {"rho": slopes(p)["rho"].iloc[:9]}, "Jacobian of decay in 'rho'"),
    ],
)
def test_mistakes_in_the_jacobian(jacobian, message):
    with pytest.raises(ModelError, match=message):
        irfmatch.match(FunctionModel(decay, START, jacobian=jacobian), TARGET, FREE)


def test_columns_are_read_by_name():
    def turned(p):
        return decay(p).iloc[:, ::-1].swaplevel(axis=1).rename_axis(columns=["variable", "shock"])

    model = FunctionModel(later(lambda f: f), START)
    other = FunctionModel(lambda p: decay(p) if p == START else turned(p), START)
    assert_frame_equal(*(one.with_parameters({"rho": 0.1}).responses() for one in (model, other)))
