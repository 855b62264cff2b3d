"""A bad argument raises the error of the package whose function was called."""

import inspect
from functools import partial

import numpy as np
import pandas as pd
import pytest

import dsge
import irfmatch
import montecarlo
import var
from dsge import ModelError
from irfmatch import DataError, IrfmatchError
from montecarlo import MonteCarloError
from var import VarError

BAD = {"level": [95, 0, "0.95", float("nan")], "jobs": [0, -1, 1.5, "2"]}
COUNTS = (
    "seed draws horizon lags max_lags periods replications count burn_in block_length rotations "
    "presample period header_row"
)
BAD |= dict.fromkeys(COUNTS.split(), (-1, 2.5, "3"))


@pytest.fixture(scope="module")
def calls():
    """For each error, calls that work."""
    model, rng = dsge.load_model("nk"), np.random.default_rng(0)
    data = model.simulate(80)
    svar = var.fit_svar(data, lags=1)
    fisher, process = irfmatch.load_study("acel").svar(), montecarlo.VarProcess(svar)
    responses = svar.responses(draws=5)
    sizes = {"periods": 40, "lags": 1, "replications": 2}
    return {
        VarError: [
            partial(var.fit_svar, data, lags=1),
            partial(var.select_lags, data),
            partial(var.SignRestrictions, restrictions={"demand": {"output": "+"}}),
            partial(var.local_projections, svar, draws=5),
            partial(var.forecast_error_shares, svar, draws=5),
            partial(var.spectral_shares, svar, draws=5),
            partial(var.residual_tests, svar, draws=5),
            partial(var.overidentification_test, fisher, draws=5),
            partial(svar.responses, draws=5),
            partial(svar.refit, data),
            partial(svar.estimate_responses, svar.sample[None], horizon=2),
            partial(responses.with_band, "hall"),
        ],
        ModelError: [
            partial(model.simulate, periods=5),
            partial(model.responses),
            partial(model.moments),
            partial(model.response_function, []),
            partial(irfmatch.log_likelihood, model, data),
            partial(irfmatch.likelihood_function, model, data, []),
            partial(irfmatch.firm_distribution, dsge.load_model("acel")),
        ],
        MonteCarloError: [
            partial(montecarlo.replicate, lambda *_: {"one": 1}, replications=2),
            partial(montecarlo.var_accuracy, process, svar, draws=5, **sizes),
            partial(montecarlo.estimator_accuracy, process, estimator, {"mean": 0}, **sizes),
            partial(montecarlo.ModelProcess, model),
            partial(montecarlo.ModelPlusVarProcess, model, svar, shocks={"output": "demand"}),
            partial(process.samples, count=1, periods=9, rng=rng),
            partial(process.sample, periods=9, rng=rng),
            partial(process.true_responses),
            partial(montecarlo.ModelProcess(model).draw, count=1, periods=9, rng=rng),
        ],
    }


def estimator(sample, lags, seed):
    return pd.DataFrame({"estimate": 0.0, "lower": -1.0, "upper": 1.0}, ["mean"])


@pytest.mark.parametrize("error", [VarError, ModelError, MonteCarloError])
def test_bad_levels_seeds_jobs_and_counts(calls, error):
    assert issubclass(error, IrfmatchError)
    for call in calls[error]:
        call()
        names = BAD.keys() & inspect.signature(call).parameters.keys()
        assert names
        for name in names:
            for value in BAD[name]:
                with pytest.raises(error, match=name.removeprefix("max_")):
                    call(**{name: value})


@pytest.mark.parametrize("options", [{"draws": 1}, {"band": "wide"}, {"svar": "acel"}])
def test_a_study_answers_for_the_options_that_it_passes_on(options):
    svar = var.fit_svar(dsge.load_model("nk").simulate(80), lags=1)
    with pytest.raises(MonteCarloError):
        montecarlo.var_accuracy(montecarlo.VarProcess(svar), **{"svar": svar} | options)


def test_an_estimator_that_returns_the_wrong_type_stops_the_study_at_once():
    process, seen = montecarlo.ModelProcess(dsge.load_model("nk")), []
    with pytest.raises(MonteCarloError) as caught:
        montecarlo.estimator_accuracy(
            process, lambda *_: seen.append(1), {"mean": 0}, periods=9, lags=1, jobs=1
        )
    assert isinstance(caught.value, TypeError)
    assert len(seen) == 1


@pytest.mark.parametrize("formula", ["y +", "unknown(y)", "lag(y, 1, 2)"])
def test_a_bad_formula_raises_the_error_of_its_subject(formula):
    with pytest.raises(VarError):
        var.Report({"x": formula}).bind(["y"])
    with pytest.raises(DataError):
        irfmatch.read_data(pd.DataFrame({"y": [1.0, 2.0]}), series={"x": formula})


@pytest.mark.parametrize("row", BAD["header_row"])
def test_a_bad_count_in_reading_data(row):
    with pytest.raises(DataError, match="header_row"):
        irfmatch.read_data(pd.DataFrame({"y": [1.0, 2.0]}), header_row=row)
