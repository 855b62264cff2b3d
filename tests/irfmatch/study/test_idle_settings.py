"""Settings that have no effect are named, and senseless ones are refused even then."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

import irfmatch
from irfmatch.cli.main import cli
from irfmatch.study.copying import copy_study
from irfmatch.study.planning.estimation import estimation_plan
from irfmatch.study.planning.keys import Keys
from irfmatch.study.study import Study
from tests.irfmatch.cases import ar1, target_of
from tests.irfmatch.study.trials import KINDS, MODEL, write_inputs


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(write_inputs(tmp_path))
    return lambda kind, **changes: Study(tmp_path / "s.toml", KINDS[kind]).with_changes(changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"match": {"interval": "percentile", "refits": 50}}, "has only 12 draws"),
        ({"figures": {"labels": {"yy": "Output"}}}, "'yy' in figures.labels is not a shock or var"),
        ({"figures": {"units": {"e": "percent"}}}, "'e' in figures.units is not a variable"),
        ({"match": {"free": ["size"]}, "parameters": {"rhoo": {}}}, "Did you mean 'rho'"),
        ({"published": {"file": "typo.csv"}}, "'sise' in published.file is not a parameter"),
    ],
)
def test_a_setting_that_counts_for_nothing_is_named(study, tmp_path, changes, message):
    (tmp_path / "typo.csv").write_text("parameter,estimate\nsise,1\nlink,2", encoding="utf-8")
    usual = study("matching from a VAR").run(jobs=1).warnings
    found = study("matching from a VAR", **changes).run(jobs=1).warnings
    assert any(message in text for text in found if text not in usual)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"target": {"band": "nonsense"}}, "target.band .* Choose from"),
        ({"target": {"bias_correction": "no"}}, "true or false, without quotes"),
        ({"model": {"set": {"link": True}}}, "does not take true or false"),
        ({"match": {"horizons": [True]}}, "does not take true or false"),
        ({"match": {"chain_draws": 10**9}}, "exceed 100,000,000"),
        ({"montecarlo": {"intervals": ["sandwhich"]}}, "Did you mean 'sandwich'"),
        ({"var": {"lags": 1, "identification": {"scheme": "recursve"}}}, "mean 'recursive'"),
        ({"match": {"free": ["size"]}, "parameters": {"rho": {"lower": 1, "upper": 0}}}, "bound"),
    ],
)
def test_a_senseless_value_is_refused_where_it_is_not_used(study, changes, message):
    with pytest.raises(irfmatch.StudyError, match=message):
        study("matching from a file", **changes).run(jobs=1)


def test_bayesian_matching_honours_a_start(study):
    def started(value):
        return study("Bayesian matching", parameters={"rho": {"start": value, "upper": 0.9}})

    assert estimation_plan(Keys(started(0.3))).beliefs.start["rho"] == 0.3
    assert started(0.9).run().mode["rho"] == pytest.approx(started(0.3).run().mode["rho"], abs=1e-4)
    with pytest.raises(irfmatch.EstimationError, match="outside its bounds"):
        started(0.95).run()


@pytest.mark.parametrize("unused", [{"simulations": 5}, {"refits": 50}])
def test_an_argument_that_match_does_not_use_is_named(unused):
    warnings = irfmatch.match(ar1(), target_of(ar1()), ["rho"], **unused).warnings
    assert any(text.startswith(f"{next(iter(unused))} has no effect") for text in warnings)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--table forecast-error-shares --bias-correction --band hall",
            "--bias-correction, --band",
        ),
        ("--table roots --horizon 4", "--horizon has no effect"),
        ("--draws 0 --level 0.9", "level has no effect"),
        ("--draws 0 --seed 2", "--seed has no effect: there are no draws"),
        ("--format svg", "nothing is saved without --out"),
        ("--seed 1 --seed=2", "--seed is given 2 times. Only the last value, 2, is used"),
    ],
)
def test_a_flag_that_counts_for_nothing_is_named(flags, message):
    line = ["var", "data.csv", "--lags", "1", "--jobs", "1"]
    assert message in CliRunner().invoke(cli, [*line, *flags.split()]).stderr
    assert "no effect" not in CliRunner().invoke(cli, [*line, "--band", "hall"]).stderr


def test_a_warning_names_a_file_as_the_study_does(study, tmp_path):
    text = MODEL.replace("link;", "link spare;", 1) + "stoch_simul(order=3, periods=10);"
    (tmp_path / "model.mod").write_text(text, encoding="utf-8")
    warnings = " ".join(study("matching from a file", model={"set": {"spare": 1}}).run().warnings)
    assert "model.mod:" in warnings
    assert str(tmp_path) not in warnings
    assert "model.set.spare has no effect" in warnings


def test_a_mistake_does_not_wait_for_a_long_bootstrap(study, monkeypatch):
    counts, responses = [], irfmatch.SVAR.responses

    def counting(svar, **options):
        counts.append(options["draws"])
        return responses(svar, **options)

    monkeypatch.setattr(irfmatch.SVAR, "responses", counting)
    with pytest.raises(irfmatch.IrfmatchError, match="Did you mean 'rho'"):
        study("matching from a VAR", target={"draws": 10**6}, match={"free": ["rhoo"]}).run()
    assert counts == [20]


def test_a_folder_behind_a_built_in_name_is_pointed_out(tmp_path):
    copy_study("nk", tmp_path / "nk")
    with pytest.warns(UserWarning, match=r"write \./nk"):
        irfmatch.load_study("nk")
    assert irfmatch.load_study("./nk").folder == tmp_path / "nk"


def test_a_block_says_that_it_cannot_hold_a_unit_effect():
    target = replace(target_of(ar1()), unit_effect={"e": ("y", 1.0)})
    with pytest.warns(UserWarning, match="have a unit effect"):
        assert irfmatch.to_matched_irfs(target).startswith("// The responses to e")


def test_csv_on_standard_output_is_utf8_whatever_the_locale():
    flags = ["var", "data.csv", "--lags", "1", "--draws", "0", "--series", "π=y"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    output = subprocess.check_output([sys.executable, "-m", "irfmatch", *flags], env=environment)
    assert "π,π,0," in output.decode("utf-8")
