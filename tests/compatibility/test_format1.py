"""What format 1 stored must open in every release. The files in format1/ are never regenerated."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import irfmatch

STORED = Path(__file__).with_name("format1")


def exported(name, **options):
    return pd.read_csv(STORED / name, **options)


def test_the_study_runs():
    study = irfmatch.load_study(STORED)
    assert study.variants == ("bayesian",)
    expected = exported("fit/estimates.csv")["estimate"].tolist()
    # The weights come from 39 random draws, which another numpy may draw differently.
    assert study.run(jobs=1).estimates["estimate"].tolist() == pytest.approx(expected, rel=0.05)


def test_the_fit_opens_whole_and_saves_again(tmp_path):
    fit = irfmatch.load_result(STORED / "fit")
    expected = exported("fit/estimates.csv", index_col="parameter", keep_default_na=False)
    assert_frame_equal(fit.estimates, expected, rtol=1e-12)
    assert (fit.free, fit.matched, fit.diagnostics.rank) == (("rho",), 4, 1)
    assert (fit.draws.shape, fit.covariance.shape, fit.settings["seed"]) == ((39, 2), (2, 2), 7)
    assert fit.plot().axes[0].get_title() == "Running total"
    assert irfmatch.load_result(fit.save(tmp_path)).summary() == fit.summary()


def test_the_posterior_opens_whole():
    posterior = irfmatch.load_result(STORED / "posterior")
    expected = exported("posterior/estimates.csv", index_col="parameter")
    assert_frame_equal(posterior.to_frame(), expected[posterior.to_frame().columns])
    assert (posterior.draws.shape, posterior.comparison.shocks) == ((4, 20, 1), ("e",))


def test_the_monte_carlo_result_opens_and_its_checkpoint_resumes(tmp_path, monkeypatch):
    result = irfmatch.load_result(STORED / "montecarlo")
    assert_frame_equal(result.table, exported("montecarlo/accuracy.csv"), rtol=1e-12)
    checkpoint = shutil.copytree(STORED / "montecarlo" / "checkpoint", tmp_path / "checkpoint")
    monkeypatch.setattr(
        "irfmatch.study.plans.accuracy.estimate", pytest.fail
    )  # nothing is left to do
    study = irfmatch.load_study(STORED)
    resumed = irfmatch.run_montecarlo(study, estimator=True, checkpoint=checkpoint, jobs=1)
    assert_frame_equal(resumed.estimates, result.estimates, check_exact=True)


def test_the_checkpoint_resumes_after_the_study_has_gained_a_derived_quantity(tmp_path):
    checkpoint = shutil.copytree(STORED / "montecarlo" / "checkpoint", tmp_path / "checkpoint")
    changes = {"derived": {"twice": "2*multiplier"}, "montecarlo": {"replications": 4}}
    study = irfmatch.load_study(STORED).with_changes(changes)
    for _ in range(2):  # The second time, there are batches of both formats.
        resumed = irfmatch.run_montecarlo(study, estimator=True, checkpoint=checkpoint, jobs=1)
        assert set(resumed.estimates["parameter"]) == {"rho", "multiplier"}
        assert any("The checkpoint lacks twice" in text for text in resumed.warnings)
