import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import irfmatch
from irfmatch import Prior
from irfmatch.cli.main import cli
from irfmatch.mcmc import sampler

STUDY = """
[data]
file = "data.csv"
[model]
file = "nk"
set = { habit = 0.7 }
[likelihood]
draws = 40
warmup = 250
chains = 2
priors.rho = { family = "beta", mean = 0.5, std = 0.1 }
groups.policy = ["monetary"]
"""


@pytest.fixture(scope="module")
def model():
    return irfmatch.load_model("nk")


@pytest.fixture
def study(model, tmp_path):
    data = model.simulate(40).set_axis(pd.period_range("2000Q1", periods=40, freq="Q"))
    data.iloc[7, 1] = np.nan
    data.rename_axis("quarter").to_csv(tmp_path / "data.csv")
    (tmp_path / "study.toml").write_text(STUDY, encoding="utf-8")
    return tmp_path / "study.toml"


def test_known_parameters_and_a_measurement_error_are_recovered(model):
    data = model.simulate(600, seed=1, burn_in=100)
    data["output"] += 0.1 * np.random.default_rng(2).standard_normal(600)
    priors = {"stderr(output)": Prior("gamma", 0.3, 0.25)}
    options = {"draws": 750, "warmup": 250, "chains": 2, "jobs": 1, "level": 0.99}
    table = irfmatch.estimate_posterior(model, data, priors=priors, **options).to_frame()
    truth = pd.Series(model.parameters | {"stderr(output)": 0.1})[table.index]
    assert truth.between(table["lower"], table["upper"]).all()
    assert (table["std"] < 0.3 * table["prior_std"]).drop("phi_pi").all()  # weakly identified
    assert table["r_hat"].max() < 1.05


def test_edo2006s_mode_recovers_the_parameters_of_simulated_data():
    model = irfmatch.load_model("edo2006")
    space = model.state_space(model.source.observed)
    start = {"h_cnn": 0.5, "chi_p": 4, "chi_nr": 2, "phi_pi": 2, "rho_R": 0.75, "sig_R": 0.3}
    truth, rng, errors = pd.Series(model.parameters)[list(start)], np.random.default_rng(9), []
    for seed in range(3):
        data = model.simulate(200, variables=space.variables, burn_in=400, seed=seed)
        data += np.sqrt(space.error_variance) * rng.standard_normal(data.shape)
        found = irfmatch.estimate_posterior(model, data, free=list(start), start=start, draws=0)
        assert (found.mode_std < 0.15 * truth).all()
        errors.append((found.mode - truth) / found.mode_std)
    assert np.square(errors).sum() < stats.chi2(18).ppf(0.999)


def test_flat_priors_give_least_squares():
    text = """var y; varexo e; parameters rho; rho = 0.6; model; y = rho*y(-1) + e; end;
        shocks; var e = 1; end; estimated_params; rho, 0.1, -1, 1; stderr e, 2, 0, 10; end;"""
    model = irfmatch.parse_model(text)
    y = model.simulate(200)["y"].to_numpy()
    found = irfmatch.estimate_posterior(model, pd.DataFrame({"y": y}), presample=1, draws=0)
    slope = y[1:] @ y[:-1] / (y[:-1] @ y[:-1])
    std = np.sqrt(np.mean((y[1:] - slope * y[:-1]) ** 2))
    assert found.mode.tolist() == pytest.approx([slope, std], abs=1e-4)


def test_data_that_were_not_demeaned_are_pointed_out(model):
    data = model.simulate(60)
    data["output"] += 100
    found = irfmatch.estimate_posterior(model, data, free=["sigma_monetary"], draws=0)
    assert found.warnings[0].startswith("'output' has mean")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": ["beta"]}, "'beta' has no prior"),
        ({"free": ["kapa"]}, "Did you mean 'kappa'"),
        ({"free": []}, "nothing to estimate"),
        ({"free": ["rho"], "priors": {"beta": Prior("beta", 0.9, 0.01)}}, "is not free"),
        ({"priors": {"rho": ("beta", 0.5, 0.1)}}, "must be a Prior"),
    ],
)
def test_mistakes_are_explained(model, options, message):
    with pytest.raises(ValueError, match=message):
        irfmatch.estimate_posterior(model, model.simulate(20), **options)


def test_a_study_runs_from_the_command_line(study, tmp_path):
    out = tmp_path / "out"
    done = CliRunner().invoke(cli, ["run", str(study), "--out", str(out), "--draws", "20"])
    assert done.exit_code == 0, done.output
    loaded, table = irfmatch.load_result(out), pd.read_csv(out / "estimates.csv", index_col=0)
    assert loaded.draws.shape == (2, 20, 5)
    assert "habit" not in table.index
    assert loaded.priors["rho"] == Prior("beta", 0.5, 0.1)
    assert table["estimate"].tolist() == pytest.approx(loaded.mode.tolist())
    assert "missing values: 1 of inflation" in (out / "report.html").read_text(encoding="utf-8")
    parts = pd.read_csv(out / "contributions.csv", index_col=[0, 1])
    assert parts.drop(columns="total").sum(axis=1).tolist() == pytest.approx(
        parts["total"].tolist()
    )


def test_a_study_resumes_and_a_changed_one_starts_afresh(study, tmp_path, monkeypatch):
    loaded, folder = irfmatch.load_study(study), tmp_path / "checkpoint"
    first = loaded.run(checkpoint=folder)
    other = loaded.with_changes({"seed": 1}).run(checkpoint=folder)
    assert not np.array_equal(first.draws, other.draws)
    monkeypatch.setattr(sampler, "find_modes", None)
    longer = loaded.with_changes({"likelihood": {"draws": 60}}).run(checkpoint=folder)
    assert np.array_equal(longer.draws[:, :40], first.draws)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"groups": {"policy": ["money"]}}, "unknown shock 'money'"),
        ({"report": {"x": "outpt"}}, "Did you mean 'output'"),
        ({"priors": {"rho": {"std": 2}}}, r"\[likelihood.priors\], 'rho'"),
    ],
)
def test_a_studys_mistakes_are_found_before_any_estimation(study, changes, message, monkeypatch):
    monkeypatch.setattr(sampler, "find_modes", None)
    with pytest.raises(ValueError, match=message):
        irfmatch.load_study(study).with_changes({"likelihood": changes}).run()


@pytest.mark.parametrize("name", ["edo2005", "edo2006", "edo2010"])
def test_the_built_in_studies_build_their_observables_in_the_models_units(name):
    study = irfmatch.load_study(name)
    observed, spec = list(study.model().source.observed), study.settings.likelihood
    data, moments = study.data()[observed], study.model().moments(variables=observed)
    assert data.notna().all(axis=None)
    assert (data.mean() - moments.mean).abs().max() < 1
    assert (data.std() / moments.std).between(0.25, 2).all()
    found = irfmatch.shock_contributions(
        study.model(), data, groups=spec.groups, variables=spec.report, flexible=spec.flexible
    )
    assert "other shocks" not in found.values.columns.get_level_values("source")
