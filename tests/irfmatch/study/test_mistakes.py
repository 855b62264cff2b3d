"""The mistakes of a first study, and what each is told."""

import pytest
from click.testing import CliRunner

import irfmatch
from irfmatch import StudyError, load_study
from irfmatch.cli.main import cli
from irfmatch.study.copying import copy_study
from irfmatch.study.planning.accuracy import accuracy_plan
from irfmatch.study.planning.context import context_of
from irfmatch.study.planning.keys import Keys

QUICK = {"target": {"draws": 50}, "match": {"interval": "sandwich", "starts": 1}}


@pytest.fixture
def folder(tmp_path):
    copy_study("nk", tmp_path)
    return tmp_path


def written(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return load_study(folder / "mine.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[data]\nfile = "data\\new.csv"', "data.file .* backslash"),
        ('[model]\nfile = "models\\rbc.mod"', "model.file .* backslash"),
        ('sample = "1960:2000"', r"belongs under \[data\]"),
        ("[target]\nobservables = {}", r"belongs under \[model\]"),
        ('[data.series]\nx = "y"\nlags = 2', r"belongs under \[var\]"),
        ("[match]\nhabit = { lower = 0 }", r"belongs under \[parameters\]"),
        ("seed\u00a0= 1", "no-break space"),
        ("```toml\nseed = 1\n```", "Delete the lines that begin with ```"),
        ('[match]\ninterval = "\uff41\uff55\uff54\uff4f"', "Did you mean 'auto'"),
        ("[match]\nseed = 3", "top of the file"),
        ("[parameters]\nhabit = 0.5", r"habit = \{ start.*\[model.set\]"),
        ("[parameters]\nstderr(e) = {}", r'in quotes: "stderr\(e\)"'),
    ],
)
def test_a_miswritten_file(tmp_path, text, message):
    with pytest.raises(StudyError, match=message):
        written(tmp_path, text)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"var.lags": 2}, "Nest the tables"),
        ({"var": {"variables": ["output", "output"]}}, "'output' twice"),
        ({"var": {"exogenous": ["output"]}}, "'output' twice"),
        ({"target": {"covariance": "nk_simulated.csv"}}, "describes the responses in target.file"),
        ({"target": {"method": "local-projections", "bias_correction": True}}, "is for the VAR"),
        ({"model": {"observables": {"output": "100*log(output)"}}}, "variable of the model"),
        ({"model": {"observables": {"output": "output(-1)"}}}, r"lag\(output, 1\)"),
        ({"model": {"set": {"stderr monetary": 1}}}, r"as 'stderr\(monetary\)'"),
        ({"model": {"set": {"output": 1}}}, "is a variable"),
    ],
)
def test_settings_that_cannot_be_meant(changes, message):
    with pytest.raises(ValueError, match=message):
        load_study("nk").with_changes(QUICK).with_changes(changes).run(jobs=1)


def test_a_path_written_on_windows_works_anywhere(folder):
    study = load_study(folder)
    moved = study.with_changes({"data": {"file": f"..\\{folder.name}\\nk_simulated.csv"}})
    assert moved.data().equals(study.data())


def test_a_var_with_fewer_series_needs_no_change_to_the_observables():
    changes = {
        "data": {"series": {"gap": "output"}},
        "model": {"observables": {"gap": "output"}},
    }
    assert "habit" in load_study("nk").with_changes(QUICK).with_changes(changes).run(jobs=1).free


def test_keys_that_do_not_change_given_responses_say_so(folder):
    rows = "".join(f"monetary,output,{h},-0.1,0.1\n" for h in range(6))
    (folder / "t.csv").write_text(f"shock,variable,horizon,value,se\n{rows}", encoding="utf-8")
    study = written(folder, '[target]\nfile = "t.csv"\nhorizon = 4')
    assert "horizons = 4 under [match]" in study.target().warnings[-1]
    with pytest.raises(ValueError, match="does not transform"):
        study.with_changes({"report": {"level": "cum(output)"}}).target()


@pytest.mark.parametrize(
    ("command", "file", "message"),
    [
        ("run", "nk_simulated.csv", "holds data, not a study"),
        ("check", "study.toml", "a study, not a model"),
        ("irf --set habit=0.1 --set habit=0.2", "nk.mod", "'habit' is given twice"),
    ],
)
def test_a_command_with_the_wrong_argument(folder, command, file, message):
    result = CliRunner().invoke(cli, [*command.split(), str(folder / file)])
    assert result.exit_code
    assert message in result.stderr


@pytest.mark.parametrize("name", ["NK.MOD", "nk.dyn"])
def test_a_model_file_is_a_study_under_its_other_suffixes(folder, name):
    assert "habit" in load_study((folder / "nk.mod").rename(folder / name)).model().parameters


@pytest.mark.parametrize("header", ["ch\u00f4mage", "cho\u0302mage"])
def test_a_formula_finds_a_name_whose_accent_is_a_separate_character(tmp_path, header):
    (tmp_path / "d.csv").write_text(f"year,{header}\n2000,1\n2001,2\n2002,4\n", "utf-8")
    text = '[data]\nfile = "d.csv"\nseries.x = "2*cho\u0302mage"'
    (tmp_path / "study.toml").write_text(text, "utf-8")
    assert load_study(tmp_path).data()["x"].tolist() == [2, 4, 8]


def test_new_series_can_go_with_an_exogenous_column(folder):
    options = ["--lags", "1", "--draws", "0", "--series", "y=output", "--exogenous", "inflation"]
    result = CliRunner().invoke(cli, ["var", str(folder / "nk_simulated.csv"), *options])
    assert "VAR(1) of y," in result.stderr


def test_a_likelihood_study_names_the_keys_that_it_passes_over():
    changes = {
        "likelihood": {"draws": 0, "free": ["rho"], "observed": ["output"]},
        "model": {"observables": {"inflation": "400*inflation"}},
    }
    warnings = " ".join(load_study("nk").with_changes(changes).run(jobs=1).warnings)
    assert "does not use model.observables" in warnings
    assert "does not use [parameters]" in warnings


def test_a_built_in_study_names_only_the_unused_keys_of_its_user(folder):
    def unused(study):
        keys = Keys(study)
        return context_of(keys, accuracy_plan(keys, estimator=True).KIND).warnings

    assert not unused(load_study("acel", variant="monetary_only"))
    (text,) = unused(load_study("nk").with_changes({"target": {"draws": 1000}}))
    assert text.endswith("does not use target.draws.")
    assert "does not use target.draws, [figures]" in unused(load_study(folder))[0]


def test_an_estimator_study_says_when_most_fits_end_on_a_bound():
    changes = {
        "match": {"free": ["sigma_monetary"]},
        "parameters": {"sigma_monetary": {"start": 0.5, "lower": 0.01, "upper": 2}},
        "var": {"identification": {"signs": {"monetary": "-"}}},
        "montecarlo": {"replications": 2, "draws": 20},
    }
    result = irfmatch.run_montecarlo(load_study("nk").with_changes(changes), estimator=True, jobs=1)
    assert any("end on a bound of sigma_monetary" in note for note in result.warnings)


@pytest.mark.parametrize(
    "call",
    [
        irfmatch.run_montecarlo,
        irfmatch.to_matched_irfs,
        lambda wrong: irfmatch.write_csv(wrong, "unwritten.csv"),
        lambda wrong: irfmatch.var_accuracy(wrong, wrong),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call):
    with pytest.raises(ValueError, match="not str"):
        call("nk")
