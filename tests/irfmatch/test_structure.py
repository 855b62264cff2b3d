"""The seams, the root error, and what all estimates share."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import irfmatch
from tests.irfmatch.cases import ar1, noisy_table

TARGET = irfmatch.Responses.from_frame(noisy_table())
PRIORS = {"rho": irfmatch.Prior("beta", 0.5, 0.2)}


class Wrapped:
    """A model of another class, which has no file and cannot be simulated."""

    def __init__(self, model):
        self.value, self.response_function = model.value, model.response_function
        self.name, self.variables, self.shocks = "wrapped", model.variables, model.shocks
        self.parameters, self.notices, self._model = model.parameters, (), model

    def with_parameters(self, values):
        return Wrapped(self._model.with_parameters(values))


def test_any_object_with_responses_and_a_jacobian_can_be_matched():
    own, other = (irfmatch.match(m, TARGET, ["rho", "size"]) for m in (ar1(), Wrapped(ar1())))
    assert_frame_equal(own.estimates, other.estimates)
    with pytest.raises(irfmatch.EstimationError, match="cannot be simulated"):
        irfmatch.match(Wrapped(ar1()), TARGET, ["rho"], estimator="indirect")


def test_only_a_bootstraps_draws_are_corrected_for_shrinkage():
    noise = 0.05 * np.random.default_rng(0).standard_normal((60, *TARGET.values.shape))
    shrunk = replace(TARGET, draws=0.8 * TARGET.values.to_numpy() + noise)
    posterior = replace(shrunk, origin=replace(shrunk.origin, draws="posterior"))

    def draws(target, interval):
        return irfmatch.match(ar1(), target, ["rho", "size"], interval=interval, refits=60).draws

    assert_frame_equal(draws(posterior, "corrected"), draws(posterior, "percentile"))
    ratio = draws(shrunk, "corrected")["size"].mean() / draws(shrunk, "percentile")["size"].mean()
    assert ratio == pytest.approx(1 / 0.8**2, rel=0.05)


@pytest.mark.parametrize("wrong", [{"level": 95}, {"seed": -1}, {"jobs": 0}, {"starts": 1.5}])
@pytest.mark.parametrize("estimator", [irfmatch.match, irfmatch.match_bayesian])
def test_an_estimators_mistakes_are_estimation_errors(estimator, wrong):
    priors = {"priors": PRIORS} if estimator is irfmatch.match_bayesian else {}
    with pytest.raises(irfmatch.EstimationError, match=next(iter(wrong))):
        estimator(ar1(), TARGET, ["rho"], **priors, **wrong)


@pytest.mark.parametrize("name", [name for name in irfmatch.__all__ if name.endswith("Error")])
def test_one_root_catches_every_error(name):
    assert issubclass(getattr(irfmatch, name), irfmatch.IrfmatchError)


def test_a_fit_reports_its_search_and_keeps_the_counts_on_disk(tmp_path):
    fit = irfmatch.match(ar1(), TARGET, ["rho", "size"], starts=3)
    assert fit.converged is True
    assert 3 <= fit.iterations <= fit.evaluations + 3
    assert fit.seconds > 0
    loaded = irfmatch.load_result(fit.save(tmp_path))
    assert (loaded.converged, loaded.evaluations) == (True, fit.evaluations)
    assert math.isnan(loaded.seconds)


def test_a_posterior_has_a_fits_columns():
    posterior = irfmatch.match_bayesian(ar1(), TARGET, priors=PRIORS, draws=40, warmup=40, jobs=1)
    assert {"estimate", "std_error", "lower", "upper"} <= set(posterior.estimates)
    assert posterior.estimates["estimate"].equals(posterior.mode)


def test_an_accuracy_study_saves_itself(tmp_path):
    study = irfmatch.load_study("nk").with_changes({"montecarlo": {"replications": 3, "draws": 0}})
    result = irfmatch.run_montecarlo(study, jobs=1)
    assert irfmatch.load_result(result.save(tmp_path)).summary() == result.summary()
