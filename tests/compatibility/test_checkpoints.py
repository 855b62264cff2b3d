"""Checkpoints of format 1, as the first release wrote them, resume with a warning."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import irfmatch

STORED = Path(__file__).with_name("format1")
SHORT = {"draws": 8, "warmup": 4, "chains": 1}


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setattr("montecarlo.checkpoint.Checkpoint.save", pytest.fail)  # nothing is left
    shutil.copytree(STORED / "montecarlo" / "checkpoint", tmp_path / "estimator")
    return shutil.copytree(STORED / "checkpoints", tmp_path, dirs_exist_ok=True)


def warned(result):
    return sum("checkpoint of format 1" in text for text in result.warnings) == 1


def test_a_likelihood_study_finds_its_old_folder(stored):
    study = irfmatch.load_study(STORED).with_changes({"likelihood": {"observed": ["y"], **SHORT}})
    posterior = study.run(checkpoint=stored / "likelihood", jobs=1)
    assert_frame_equal(posterior.to_draws().reset_index(), pd.read_csv(stored / "likelihood.csv"))
    assert warned(posterior)


def test_bayesian_matching_resumes(stored):
    columns = {"horizon": [0, 1, 2], "value": [1, 0.5, 0.25], "std_error": 0.1}
    target = irfmatch.Responses.from_frame(pd.DataFrame({"shock": "e", "variable": "y"} | columns))
    model = irfmatch.load_model(STORED / "model.mod")
    posterior = irfmatch.match_bayesian(model, target, checkpoint=stored / "matching", **SHORT)
    assert_frame_equal(posterior.to_draws().reset_index(), pd.read_csv(stored / "matching.csv"))


def test_the_study_of_the_var_resumes(stored):
    study = irfmatch.load_study(STORED).with_changes({"montecarlo": {"draws": 4}})
    result = irfmatch.run_montecarlo(study, checkpoint=stored / "var", jobs=1)
    assert_frame_equal(result.table, pd.read_csv(stored / "var.csv"))
    assert warned(result)


def test_the_estimator_study_warns_and_still_refuses_what_it_recorded(stored):
    def resume(changes):
        study = irfmatch.load_study(STORED).with_changes(changes)
        return irfmatch.run_montecarlo(study, estimator=True, checkpoint=stored / "estimator")

    assert warned(resume({"parameters": {"rho": {"upper": 0.55}}}))
    with pytest.raises(irfmatch.MonteCarloError, match="match.weights"):
        resume({"match": {"weights": "identity"}})
