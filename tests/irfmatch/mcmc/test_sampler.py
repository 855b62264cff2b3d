import json
import math
import pickle
import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dsge.errors import SolutionError
from irfmatch.errors import EstimationError, StudyError
from irfmatch.estimators.posterior import sample_posterior
from irfmatch.mcmc import sampler
from irfmatch.mcmc.priors import Prior
from irfmatch.reports.loading import load_result
from montecarlo import MonteCarloError

PRIORS = {"p": Prior("beta", 0.4, 0.2), "rate": Prior("gamma", 2, 1), "mu": Prior("normal", 0, 2)}
EXACT = [stats.beta(2 + 1, 3 + 9), stats.gamma(4 + 3, scale=1 / (2 + 5)), stats.norm(0.8, 0.8**0.5)]
SHORT = {"draws": 600, "warmup": 300, "chains": 2, "jobs": 1}


def conjugate(theta):
    """One success in ten trials, three events in five periods, and a normal observation of one."""
    p, rate, mu = theta
    trials = math.log(p) + 9 * math.log1p(-p)
    return trials + 3 * math.log(rate) - 5 * rate - (1 - mu) ** 2 / 2


@dataclass
class Counted:
    """The same likelihood, which counts its calls and is interrupted after `limit` of them."""

    limit: float = math.inf
    calls: int = 0

    def __call__(self, theta):
        self.calls += 1
        if self.calls > self.limit:
            raise KeyboardInterrupt
        return conjugate(theta)


@pytest.fixture(scope="module")
def posterior():
    return sample_posterior(conjugate, PRIORS, draws=4000, warmup=500, jobs=1)


@pytest.fixture(scope="module")
def short():
    return sample_posterior(conjugate, PRIORS, **SHORT)


def test_the_draws_follow_the_conjugate_posterior(posterior):
    table = posterior.to_frame()
    for name, exact in zip(PRIORS, EXACT, strict=True):
        row = table.loc[name]
        assert row["mean"] == pytest.approx(exact.mean(), abs=0.05 * exact.std())
        assert row["std"] == pytest.approx(exact.std(), rel=0.04)
        shares = exact.cdf(row[["lower", "median", "upper"]].to_numpy(float))
        assert shares == pytest.approx([0.025, 0.5, 0.975], abs=0.015)
    assert table["r_hat"].max() < 1.01
    assert table["effective_draws"].min() > 2000
    assert posterior.warnings == ()


def test_the_mode_its_curvature_and_the_marginal_likelihood_are_exact(posterior):
    mode = np.array([2 / 13, 6 / 7, 0.8])
    assert posterior.mode.to_numpy() == pytest.approx(mode, abs=1e-3)
    curvature = np.array([2 / mode[0] ** 2 + 11 / (1 - mode[0]) ** 2, 6 / mode[1] ** 2, 1.25])
    assert posterior.mode_std.to_numpy() == pytest.approx(curvature**-0.5, rel=5e-3)

    def log_joint(theta):
        return conjugate(theta) + sum(map(Prior.log_density, PRIORS.values(), theta))

    assert posterior.log_posterior_at_mode == pytest.approx(log_joint(mode), abs=1e-5)
    assert posterior.log_posterior[1, 7] == pytest.approx(log_joint(posterior.draws[1, 7]))
    evidence = log_joint(mode) - sum(one.logpdf(x) for one, x in zip(EXACT, mode, strict=True))
    assert posterior.log_marginal_likelihood == pytest.approx(evidence, abs=0.04)
    laplace = sample_posterior(conjugate, PRIORS, draws=0)
    assert laplace.log_marginal_likelihood == pytest.approx(evidence, abs=0.06)
    assert "the mode alone" in repr(laplace)


def test_badly_scaled_and_correlated_parameters():
    scales = 10.0 ** np.arange(-4, 4)
    covariance = (0.99 + 0.01 * np.eye(8)) * np.outer(scales, scales)
    precision = np.linalg.inv(covariance)
    found = sample_posterior(
        lambda x: -(x - 3 * scales) @ precision @ (x - 3 * scales) / 2,
        {f"x{i}": Prior("flat") for i in range(8)},
        **SHORT | {"draws": 2000},
    )
    assert found.mode.to_numpy() == pytest.approx(3 * scales, rel=1e-3)
    assert found.mode_std.to_numpy() == pytest.approx(scales, rel=1e-3)
    assert found.to_frame()["std"].to_numpy() == pytest.approx(scales, rel=0.1)
    assert math.isnan(found.log_marginal_likelihood)
    assert "prior is flat" in found.warnings[0]


def test_points_without_a_solution_are_rejected_and_reported():
    def only_positive(theta):
        if theta[0] < 0:
            raise SolutionError("indeterminate")
        return 0.0

    found = sample_posterior(only_positive, {"a": Prior("normal", 1, 1)}, **SHORT | {"draws": 4000})
    assert found.draws.min() >= 0
    assert found.draws.mean() == pytest.approx(stats.truncnorm(-1, np.inf, 1).mean(), abs=0.05)
    assert "had no likelihood" in found.warnings[0]
    with pytest.raises(EstimationError, match=r"starting values\. indeterminate"):
        sample_posterior(only_positive, {"a": Prior("normal", -1, 1)})


def test_a_mode_on_a_bound_is_reported_and_the_chains_still_mix():
    priors = {"a": Prior("uniform", minimum=0, maximum=10), "b": Prior("normal", 0, 1)}
    found = sample_posterior(lambda x: -2 * x[0], priors, **SHORT | {"draws": 3000})
    assert found.mode["a"] < 1e-3
    assert "on a bound of the prior for a." in found.warnings[0]
    assert found.draws[..., 0].mean() == pytest.approx(0.5, abs=0.04)


def test_several_starts_find_the_higher_peak():
    def two_peaks(x):
        return np.logaddexp(-50 * (x[0] + 0.3) ** 2, 5 - 50 * (x[0] - 1) ** 2)

    priors = {"a": Prior("normal", 0, 1)}
    assert sample_posterior(two_peaks, priors, draws=0).mode["a"] < 0
    assert sample_posterior(two_peaks, priors, draws=0, starts=8).mode["a"] > 0.9


def test_short_chains_and_missing_diagnostics_are_flagged(monkeypatch):
    brief = SHORT | {"draws": 20}
    assert "effective draws" in sample_posterior(conjugate, PRIORS, **brief).warnings[-1]
    monkeypatch.setitem(sys.modules, "arviz_stats.base", None)
    assert "irfmatch[chains]" in sample_posterior(conjugate, PRIORS, **brief).warnings[0]


def test_workers_and_thinning_do_not_change_the_draws(short, monkeypatch):
    monkeypatch.setattr(sampler, "WORTH_WORKERS_SECONDS", 0)
    thinned = sample_posterior(conjugate, PRIORS, **SHORT | {"jobs": 2, "thin": 7})
    assert np.array_equal(thinned.draws, short.draws[:, 6::7])
    assert not np.array_equal(short.draws[0], short.draws[1])


def test_an_interrupted_run_resumes_with_the_same_draws(short, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        sample_posterior(Counted(limit=1500), PRIORS, checkpoint=tmp_path, **SHORT)
    counted = Counted()
    resumed = sample_posterior(counted, PRIORS, checkpoint=tmp_path, **SHORT)
    assert np.array_equal(resumed.draws, short.draws)
    assert counted.calls < 750
    with pytest.raises(MonteCarloError, match="different settings"):
        sample_posterior(lambda x: 2 * conjugate(x), PRIORS, checkpoint=tmp_path, **SHORT)


def test_a_finished_run_can_be_lengthened_or_shortened(short, tmp_path):
    for draws in (310, 600, 20):
        found = sample_posterior(conjugate, PRIORS, checkpoint=tmp_path, **SHORT | {"draws": draws})
        assert np.array_equal(found.draws, short.draws[:, :draws])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": {"p": 1.0}}, "strictly between 0 and 1"),
        ({"start": {"rat": 1.0}}, "Did you mean 'rate'"),
        ({"draws": -1}, "draws must be a whole number"),
        ({"chains": 0}, "chains must be a whole number"),
        ({"draws": 10, "thin": 5}, "too few"),
        ({"level": 95}, "between 0 and 1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sample_posterior(conjugate, PRIORS, **options)


@pytest.mark.parametrize("draws", [0, 40])
def test_a_posterior_survives_saving_and_pickling(tmp_path, draws):
    priors = {"=p": PRIORS["p"], "draw": Prior("inv_gamma", 1, math.inf), "μ,1": PRIORS["mu"]}
    found = sample_posterior(conjugate, priors, **SHORT | {"draws": draws})
    found = replace(found, published=pd.DataFrame({"published": {"=p": 0.3, "draw": math.nan}}))
    found.save(tmp_path)
    json.loads((tmp_path / "result.json").read_bytes(), parse_constant=pytest.fail)
    for copy in (load_result(tmp_path), pickle.loads(pickle.dumps(found))):
        pd.testing.assert_frame_equal(copy.to_frame(), found.to_frame(), check_exact=True)
        assert np.array_equal(copy.draws, found.draws)
        assert (copy.priors, copy.settings, repr(copy)) == (priors, found.settings, repr(found))


def test_damaged_files_are_refused(short, tmp_path):
    with pytest.raises(StudyError, match="Cannot read"):
        load_result(tmp_path)
    short.save(tmp_path)
    draws, record = tmp_path / "draws.csv", tmp_path / "result.json"
    record.write_bytes(record.read_bytes().replace(b'"priors"', b'"prior"'))
    with pytest.raises(StudyError, match="damaged"):
        load_result(tmp_path)
    draws.write_bytes(draws.read_bytes()[:-200])
    with pytest.raises(StudyError, match="does not hold the draws"):
        load_result(tmp_path)
    record.write_bytes(b'{"format": 2}')
    with pytest.raises(StudyError, match="format 2"):
        load_result(tmp_path)
    record.write_bytes(b"[1")
    with pytest.raises(StudyError, match="not valid JSON"):
        load_result(tmp_path)
