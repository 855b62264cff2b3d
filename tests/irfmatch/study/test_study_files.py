import numpy as np
import pytest

import irfmatch
from irfmatch import StudyError, load_study
from irfmatch.study.copying import copy_study
from irfmatch.study.study import built_in_studies
from tests.irfmatch.cases import AR1, ar1, noisy_table, table_of

QUICK = {"target": {"draws": 50}, "match": {"interval": "sandwich", "starts": 1}}


@pytest.fixture
def study_file(tmp_path):
    return copy_study("nk", tmp_path / "my study")[0]


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize("name", built_in_studies())
def test_a_copy_of_a_built_in_study_stands_on_its_own(name, tmp_path):
    copy, original = load_study(copy_study(name, tmp_path)[0]), load_study(name)
    assert all(path.parent == tmp_path and path.exists() for path in copy.input_files())
    assert copy.settings.model.file.endswith(".mod")
    assert copy.model().source.text == original.model().source.text


def test_copying_overwrites_nothing(study_file):
    study_file.write_text("mine", encoding="utf-8")
    with pytest.raises(StudyError, match="exists already"):
        copy_study("nk", study_file.parent)
    assert study_file.read_text(encoding="utf-8") == "mine"


def test_the_teaching_data_are_the_models():
    study = load_study("nk")
    np.testing.assert_allclose(study.data(), study.model().simulate(200, burn_in=200), atol=5.1e-5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows_reads_the_same(study_file, encoding):
    expected = load_study(study_file).settings
    text = study_file.read_text(encoding="utf-8")
    study_file.write_text(text, encoding=encoding, newline="\r\n")
    assert load_study(study_file.parent).settings == expected


def test_a_set_parameter_is_fixed_and_the_run_is_recorded(study_file):
    study = load_study(study_file).with_changes(QUICK | {"model": {"set": {"habit": 0.65}}})
    fit = study.run()
    assert "habit" not in fit.free
    assert fit.parameters["habit"] == 0.65
    assert fit.settings["study"]["target"]["draws"] == 50
    assert set(fit.settings["sha256"]) == {"model", "target", "nk_simulated.csv"}


@pytest.mark.parametrize(
    "changes",
    [
        {"match": {"estimator": "indirect", "simulations": 5}},
        {"match": {"weights": "identity", "horizons": 8}},
        {"target": {"method": "local-projections"}},
        {"target": {"bias_correction": True, "bootstrap": "wild"}},
    ],
)
def test_other_routes_come_near_the_truth(changes):
    fit = load_study("nk").with_changes(QUICK).with_changes(changes).run(jobs=1)
    assert fit.estimates.loc["sigma_monetary", "estimate"] == pytest.approx(0.5, abs=0.08)


def test_the_bayesian_variant_takes_its_priors_from_the_model():
    study = load_study("nk", variant="bayesian").with_changes(QUICK)
    posterior = study.with_changes({"match": {"chain_draws": 0}}).run(jobs=1)
    assert posterior.priors["habit"].family == "beta"
    assert posterior.mode["rho"] == pytest.approx(0.8, abs=0.05)


def test_targets_and_weights_can_be_files(tmp_path):
    table = noisy_table()
    irfmatch.write_csv(table, tmp_path / "targets.csv")
    weights = table.assign(value=table["std_error"] ** -2).drop(columns="std_error")
    irfmatch.write_csv(weights, tmp_path / "weights.csv")
    (tmp_path / "ar.mod").write_text(AR1, encoding="utf-8")
    text = 'model.file = "ar.mod"\ntarget.file = "targets.csv"\n[match]\nfree = ["rho", "size"]\n'
    (tmp_path / "study.toml").write_text(text + 'weights = "weights.csv"', encoding="utf-8")
    expected = irfmatch.match(ar1(), irfmatch.Responses.from_frame(table), ["rho", "size"])
    assert load_study(tmp_path).run().criterion == pytest.approx(expected.criterion)


def test_a_dynare_6_file_is_a_whole_study(tmp_path):
    truth = {"rho": 0.8, "stderr(e)": 2.0}
    table = table_of(ar1().with_parameters(truth))
    block = irfmatch.to_matched_irfs(irfmatch.Responses.from_frame(table))
    head = "varobs y z; estimated_params; rho, 0.5, 0, 0.99; stderr e, 1, 0.1, 5; end;\n"
    tail = "matched_irfs_weights; y(1), e, z(2), e, 10; end;"
    (tmp_path / "ar.mod").write_text(AR1 + head + block + tail, encoding="utf-8")
    study = load_study(tmp_path / "ar.mod")
    weights = study.match_options()["weights"]
    assert weights.loc[("e", "z", 1), ("e", "y", 0)] == 10
    assert weights.loc[("e", "y", 0), ("e", "y", 0)] == pytest.approx(100)
    fit = study.with_changes({"match": {"refits": 39}}).run(jobs=1)
    assert fit.estimates["estimate"].to_dict() == pytest.approx(truth)
    assert any("inverse of the responses' variances" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("lags = 2", "lgas = 2", "no key var.lgas. Did you mean 'lags'"),
        ("lags = 2", "lags = 0", "var.lags is 0"),
        ("lags = 2", "lags = true", "var.lags is True"),
        ("lags = 2", "lags = two", r"(?s)line \d+.*lags = two.*quotes"),
        ("[target]", "[targets]", "Did you mean 'target'"),
        ("start = 0.5, lower", "start = 0.5, lowr", "parameters.habit.lowr. Did you mean 'lower'"),
        ("{ start = 0.5, lower = 0, upper = 0.99 }", "0.5", "parameters.habit should be a table"),
        ('["output", "inflation", "interest_rate"]', '"output"', "should be a list"),
        ('"nk_simulated.csv"', r'"C:\Users\data.csv"', "Write paths with /"),
        ('"nk_simulated.csv"', '"absent.csv"', "absent.csv"),
        ('"nk.mod"', '"absent.mod"', "absent.mod"),
        ('"recursive"', '"recursve"', "Did you mean 'recursive'"),
        ("shocks = {", "shock = {", "Did you mean 'shocks'"),
        ('"recursive"\nshocks = { monetary = "interest_rate" }', '"fisher"', "needs the key"),
        ("match.estimator", "match.estimater", "variant 'bayesian'.*Did you mean 'estimator'"),
        ("format = 1", "format = 2", "Upgrade irfmatch"),
        ("kappa = {", "kapa = {", "Did you mean 'kappa'"),
        ("log(0.5)/log(rho)", "__import__('os').getcwd()", "Cannot read the formula"),
    ],
)
def test_mistakes_are_explained(study_file, old, new, message):
    edit(study_file, old, new)
    with pytest.raises(ValueError, match=message):
        load_study(study_file).with_changes(QUICK).run()


def test_unknown_studies_and_variants_get_suggestions():
    with pytest.raises(StudyError, match="Did you mean 'acel'"):
        load_study("acle")
    with pytest.raises(StudyError, match="Did you mean 'six_lags'"):
        load_study("acel", variant="sixlags")
