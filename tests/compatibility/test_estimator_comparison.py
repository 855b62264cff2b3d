"""What a Monte Carlo study that compares estimators reads and gives, and what came before it."""

import shutil
from pathlib import Path

import pytest

import irfmatch
from irfmatch.study.reading import validate

STORED = Path(__file__).with_name("format1")


def test_the_key_is_read():
    keys = {"montecarlo": {"estimators": ("direct", "indirect")}}
    assert validate(keys, "study").model_dump(exclude_unset=True) == keys


def test_a_result_without_scores_prints_and_saves_with_its_figure(tmp_path):
    result = irfmatch.load_result(STORED / "montecarlo")
    assert "median_width" in repr(result) and "score_ratio" not in result.overview()
    assert (result.save(tmp_path) / "accuracy.png").exists()


def test_a_checkpoint_of_format_2_resumes_and_gains_the_scores(tmp_path, monkeypatch):
    monkeypatch.setattr("montecarlo.checkpoint.Checkpoint.save", pytest.fail)  # nothing is left
    folder = shutil.copytree(STORED.with_name("format2"), tmp_path / "checkpoint")
    result = irfmatch.run_montecarlo(irfmatch.load_study(STORED), estimator=True, checkpoint=folder)
    assert {"interval_score", "interval_score_mc_error"} <= set(result.table)
    assert {"score_ratio", "width_ratio", "rmse_ratio"} <= set(result.overview())
