"""A study's Monte Carlo, from Python and from the command line."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pandas.testing import assert_frame_equal

import irfmatch
from irfmatch.cli.main import cli
from montecarlo import child_seed
from tests.montecarlo.economies import TWO_SHOCKS, two_shock_process
from tests.montecarlo.tasks import wait_until

STUDY = """
title = "<b>Costs</b> in $ and $"
[data]
file = "data.csv"
[var]
variables = ["x", "y"]
lags = 1
[target]
horizon = 6
[model]
file = "model.mod"
[match]
shocks = { x = "ex" }
[parameters]
rho = { start = 0.3, lower = -0.95, upper = 0.95 }
"stderr(ex)" = { start = 1, lower = 0.1, upper = inf }
[derived]
multiplier = "1/(1 - rho)"
[figures.labels]
x = '$\\notmath$'
[montecarlo]
replications = 8
draws = 40
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    sample = two_shock_process().sample(300, np.random.default_rng(0))
    pd.DataFrame(sample, columns=["x", "y"]).to_csv(folder / "data.csv", index=False)
    (folder / "model.mod").write_text(TWO_SHOCKS, encoding="utf-8")
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")
    return folder / "study.toml"


def run(path, estimator=False, **design):
    study = irfmatch.load_study(path).with_changes({"montecarlo": design})
    return irfmatch.run_montecarlo(study, estimator=estimator, jobs=1)


def command(path, out, *options):
    return CliRunner().invoke(cli, ["montecarlo", str(path), "--out", str(out), *options])


def test_the_estimator_recovers_a_changed_truth_and_its_intervals_cover(path):
    result = run(path, True, replications=60, periods=600, true_values={"rho": 0.4})
    rows = result.table.set_index("parameter")
    assert rows["true"].tolist() == pytest.approx([0.4, 2, 1 / 0.6])
    assert (rows["bias"].abs() < 4 * rows["bias_mc_error"]).all()
    assert (rows["coverage"] > 0.85).all()
    assert result.failures.empty


def test_a_replication_is_what_match_gives_on_that_sample(path):
    study, seed = irfmatch.load_study(path), child_seed(np.random.SeedSequence(0), 0)
    sample = two_shock_process().sample(300, np.random.default_rng(child_seed(seed, 0)))
    bootstrap_seed = child_seed(child_seed(seed, 1), 0)
    target = study.svar().refit(sample).responses(6, draws=40, seed=bootstrap_seed)
    fit = irfmatch.match(study.model(), target, **study.match_options(), interval="sandwich")
    columns = ["estimate", "lower", "upper"]
    found = run(path, True, replications=1).estimates[columns]
    np.testing.assert_allclose(found, fit.estimates[columns], rtol=1e-4)


def compare(path, **design):
    changes = {"match": {"simulations": 2}, "montecarlo": {"replications": 2, **design}}
    study = irfmatch.load_study(path).with_changes(changes)
    return irfmatch.run_montecarlo(study, estimator=True, jobs=1)


def test_each_of_several_estimators_gives_what_it_gives_alone(path):
    both = compare(path, estimators=["indirect", "direct"], intervals=["sandwich", "hessian"])
    assert not any("simulations" in text for text in both.warnings)
    rows, columns = both.estimates.groupby("method"), ["estimate", "lower", "upper"]
    for name in ("direct", "indirect"):
        alone = compare(path, estimators=[name]).estimates
        assert set(alone["method"]) == {"sandwich"}
        np.testing.assert_array_equal(rows.get_group(f"{name}/sandwich")[columns], alone[columns])
    assert both.overview().loc[(300, 1, "direct/hessian"), "rmse_ratio"] != 1


def test_an_estimator_that_fails_leaves_the_rows_of_the_others(path, tmp_path, monkeypatch):
    def fail(*arguments):
        raise irfmatch.EstimationError("No solution")

    monkeypatch.setattr("irfmatch.estimators.point.indirect_problem", fail)
    done = command(path, tmp_path, "--estimators", "direct,indirect", "--replications", "2")
    assert done.exit_code == 0 and "score_ratio" in done.stdout, done.output
    result = irfmatch.load_result(tmp_path)
    assert result.overview()["failed"].droplevel([0, 1]).to_dict() == {"direct": 0, "indirect": 2}
    assert (
        result.failures[["method", "reason"]].values.tolist() == [["indirect", "No solution"]] * 2
    )


def test_an_impossible_interval_is_refused_with_its_estimator(path):
    changes = {"match": {"weights": "identity"}, "montecarlo": {"draws": 0}}
    changes["montecarlo"] |= {"estimators": ["direct", "indirect"], "intervals": ["bootstrap"]}
    with pytest.raises(irfmatch.EstimationError, match="direct estimator .* interval 'bootstrap'"):
        irfmatch.run_montecarlo(irfmatch.load_study(path).with_changes(changes), estimator=True)


def test_the_truth_can_be_the_estimate_or_the_fitted_var(path):
    study = irfmatch.load_study(path).with_changes({"match": {"interval": "sandwich"}})
    impact = run(path, truth="estimate", draws=0).table["true"][0]
    assert impact == pytest.approx(study.run().estimates["estimate"]["stderr(ex)"])
    assert run(path, process="var", draws=0).table["true"][0] == study.svar().impact[0, 0]
    assert "used as the true values" in run(path, True, process="var", replications=2).warnings[-1]


def test_samples_that_are_unlike_the_data_are_pointed_out(path):
    assert not any("volatile" in text for text in run(path, draws=0).warnings)
    warnings = run(path, draws=0, true_values={"stderr(ey)": 100}).warnings
    assert any("volatile than the data for y (" in text for text in warnings)


def test_a_truth_outside_the_bounds_is_pointed_out(path):
    result = run(path, True, replications=2, true_values={"rho": 0.97})
    assert "outside its bounds" in result.warnings[-1]


def test_the_acel_design_shows_the_bias_that_an_independent_prototype_found():
    result = run("acel", replications=400, periods=160, draws=0)
    rows = result.table.set_index(["shock", "variable", "horizon"])[["true", "median"]]
    assert rows.loc["neutral", "output", 19].tolist() == pytest.approx([0.57, 0.32], abs=0.03)
    assert rows.loc["monetary", "fed_funds", 0].tolist() == pytest.approx([-0.59, -0.53], abs=0.02)
    assert "(0.98/1.004)^l" in result.warnings[0]
    with pytest.raises(irfmatch.StudyError, match="has 3 shocks"):
        run("acel", process="model")


def test_both_studies_write_their_files_and_load_again(path, tmp_path):
    first = command(path, tmp_path, "--lags", "1,2", "--periods", "4", "--periods", "80")
    assert first.exit_code == 0, first.output
    assert "mean_coverage" in first.stdout and "8/8" in first.stderr
    assert "8 of 8 replications failed with 4 periods and 2 lags" in first.stderr
    assert len(pd.read_csv(tmp_path / "failures.csv")) == 16
    expected = run(path, lags=[1, 2], periods=80).table
    assert_frame_equal(pd.read_csv(tmp_path / "accuracy.csv"), expected, check_dtype=False)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Costs" in page and page.count("<img") == 2

    assert_frame_equal(irfmatch.load_result(tmp_path).table, expected, check_exact=True)
    assert "is not from" in command(path, tmp_path, "--estimator").stderr
    assert command(path, tmp_path, "--draws", "0", "--restart").exit_code == 0
    assert not (tmp_path / "coverage_x.png").exists()

    out = tmp_path / "estimator"
    second = command(path, out, "--estimator", "--interval", "sandwich,hessian", "--quiet")
    assert second.exit_code == 0, second.output
    assert len(pd.read_csv(out / "estimates.csv")) == 8 * 2 * 3
    assert repr(irfmatch.load_result(out)) == repr(
        run(path, True, intervals=["sandwich", "hessian"])
    )
    for folder in (tmp_path, out):
        record = json.loads((folder / "result.json").read_bytes(), parse_constant=pytest.fail)
        assert record["format"] == 1 and record["settings"]["seed"] == 0
        assert all((folder / name).exists() for name in record["files"])
    refused = command(path, out, "--estimator", "--interval", "hessian")
    assert refused.exit_code == 1 and "--restart" in refused.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_ends_quietly_and_the_run_resumes_to_the_same_numbers(path, tmp_path):
    script = "from irfmatch.cli.main import main; main()"
    options = ["--estimator", "--replications", "100000", "--jobs", "2", "--out", tmp_path]
    arguments = [sys.executable, "-c", script, "montecarlo", path, *options]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, start_new_session=True) as process:
        try:
            wait_until(lambda: len(list(tmp_path.rglob("batch-*"))) >= 2)
            time.sleep(0.3)  # The workers are now starting, which is when they are most fragile.
            os.killpg(process.pid, signal.SIGINT)
            message = process.communicate(timeout=60)[1].decode()
        finally:
            process.kill()
    assert process.returncode == 130
    assert "The same command resumes" in message and "Traceback" not in message
    study = irfmatch.load_study(path).with_changes({"montecarlo": {"replications": 30}})
    folder = tmp_path / "checkpoint"
    resumed = irfmatch.run_montecarlo(study, estimator=True, checkpoint=folder)
    assert_frame_equal(
        resumed.estimates, run(path, True, replications=30).estimates, check_exact=True
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--interval", "hessian"], "Add --estimator"),
        (["--estimator", "--interval", "sandwhich"], "Did you mean 'sandwich'"),
        (["--estimators", "direct,indirekt"], "Did you mean 'indirect'"),
        (["--estimator", "--draws", "0"], "draws"),
        (["--lags", "2,x"], "'x' is not a valid"),
        (["--true", "roh=0.5"], "Did you mean 'rho'"),
        (["--true", "rho=0.5", "--process", "var"], "no effect"),
        (["--periods", "3"], "8 of 8 replications failed"),
    ],
)
def test_a_mistake_is_one_message(path, tmp_path, options, message):
    result = command(path, tmp_path, *options)
    assert result.exit_code != 0
    assert message in result.stderr and "bug" not in result.stderr


def test_a_study_without_a_var_is_explained():
    with pytest.raises(irfmatch.StudyError, match=r"no \[var\]"):
        run("acel-published")
