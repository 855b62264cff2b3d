"""The keys [targets.NAME] and match.separate."""

import pytest
from click.testing import CliRunner
from pandas.testing import assert_frame_equal

import irfmatch
from irfmatch.cli.main import cli
from tests.irfmatch.study.trials import write_inputs

STUDY = """
model.file = "model.mod"
data.file = "data.csv"
var = { variables = ["y", "z"], lags = 1, identification = { shocks = { e = "y" } } }
target = { horizon = 4, draws = 30 }
match = { starts = 1, interval = "sandwich", separate = ["rho"] }

[targets.home]

[targets.abroad]
data.file = "other_data.csv"
model.set.link = 0.4
match.horizons = 3
"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = write_inputs(tmp_path_factory.mktemp("inputs")) / "study.toml"
    path.write_text(STUDY, encoding="utf-8")
    return irfmatch.load_study(path)


def test_the_keys_do_what_the_call_does(study):
    fit, abroad = study.run(jobs=1), study.with_changes({"data": {"file": "other_data.csv"}})
    direct = irfmatch.match(
        {"home": study.model(), "abroad": study.model().with_parameters({"link": 0.4})},
        {"home": study.target(jobs=1), "abroad": abroad.target(jobs=1)},
        separate=["rho"],
        horizons={"abroad": 3},
        interval="sandwich",
        starts=1,
    )
    assert_frame_equal(fit.estimates, direct.estimates)
    assert (fit.parameters["link[home]"], fit.parameters["link[abroad]"]) == (0.5, 0.4)
    assert "other_data.csv" in fit.settings["sha256"]
    assert not any("does not use" in text for text in fit.warnings)


def test_a_parameter_that_one_target_fixes_stays_fixed_there(study):
    fit = study.with_changes({"targets": {"abroad": {"model": {"set": {"size": 3}}}}}).run(jobs=1)
    models = fit.model.models
    assert models["abroad"].value("size") == 3
    assert models["home"].value("size") == fit.estimates.loc["size", "estimate"]


def test_the_command_writes_a_figure_for_each_target_and_names_an_overruled_flag(study, tmp_path):
    flags = ["--out", str(tmp_path), "--jobs", "1", "--data", str(study.folder / "data.csv")]
    done = CliRunner().invoke(cli, ["run", str(study.path), *flags])
    assert done.exit_code == 0, done.output
    assert "--data does not apply to the target abroad" in done.output
    assert len(list(tmp_path.glob("responses_*.png"))) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"targets": {"home": {"match": {"interval": "robust"}}}}, "targets.home.match.interval"),
        ({"targets": {"home": {"seed": 2}}}, "targets.home.seed"),
        ({"targets": {"home": {"var": {"lag": 2}}}}, "target 'home'.*Did you mean 'lags'"),
        ({"targets": {"home": {"data": {"file": "none.csv"}}}}, "none.csv"),
        ({"match": {"estimator": "bayesian"}}, "only by the estimator 'direct'"),
    ],
)
def test_mistakes(study, changes, message):
    with pytest.raises(irfmatch.IrfmatchError, match=message):
        study.with_changes(changes).run(jobs=1)
