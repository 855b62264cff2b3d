"""`irfmatch run model.mod` does what the file asks. The figures are Dynare 5.3's, or exact."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import io, stats

import irfmatch
from irfmatch.cli.main import cli

FILES = Path(__file__).with_name("dynare")


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(FILES / "options", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def run(name, **tables):
    return irfmatch.load_study(name).with_changes(tables).run(jobs=1)


def edited(name, *replacements):
    text = Path(name).read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    Path("edited.mod").write_text(text, encoding="utf-8")
    return "edited.mod"


def with_options(options, *more):
    """base.mod, evaluated at its start, with these options in place of its datafile."""
    return edited("base.mod", ("datafile='d.m'", options), ("compute=4", "compute=0"), *more)


def rho(result):
    return result.estimates.loc["rho", "estimate"]


def at_start(result):
    return float(result.settings["log_likelihood_at_start"])


def warns(result, text):
    return any(text in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("s2_lost_bounds.toml", 0.6),
        ("s2_nothing.toml", 0.6),
        ("s4_formula_follows.mod", 0.531),
        ("w1_look_then_estimate.mod", 0.8),
        ("r1_targets_in_mat.mod", 0.8),
        ("m1_slice.mod", 0.8),
    ],
)
def test_matching_without_priors(name, expected):
    fit = run(name)
    assert rho(fit) == pytest.approx(expected, abs=5e-4)
    assert warns(fit, "defines b from") == name.startswith("s4")


def test_priors_mean_bayesian_matching_with_dynares_objective_and_chains():
    posterior = run("s1_tight_belief.mod")
    grid = np.linspace(0.2, 0.4, 20_001)
    gaps = np.array([1, 0.8, 0.64]) - grid[:, None] ** np.arange(3)
    kernel = stats.norm(0, 0.5).logpdf(gaps).sum(axis=1) + stats.norm(0.3, 0.02).logpdf(grid)
    assert rho(posterior) == pytest.approx(grid[kernel.argmax()], abs=2e-5)
    assert posterior.log_posterior_at_mode == pytest.approx(kernel.max(), abs=1e-6)
    assert posterior.draws.std() == pytest.approx(0.02, rel=0.1)
    assert (posterior.draws.shape, posterior.level) == ((2, 1000, 1), 0.9)


def test_the_chain_options_are_the_files_unless_the_study_has_its_own():
    name = edited(
        "s1_tight_belief.mod", ("=2000", "=200, mh_nblocks=3, mh_drop=0.25, mh_conf_sig=0.8")
    )
    posterior = run(name)
    assert (posterior.draws.shape, posterior.level) == ((3, 150, 1), 0.8)
    assert posterior.settings["warmup"] == 50
    own = run(name, match={"chain_draws": 20, "chains": 2, "warmup": 30, "level": 0.5})
    assert (own.draws.shape, own.level, own.settings["warmup"]) == ((2, 20, 1), 0.5, 30)
    assert not warns(own, "ignored")
    assert not run(edited("s1_tight_belief.mod", (", mh_replic=2000", ""))).draws.size


@pytest.mark.parametrize(
    "tables", [{"match": {"estimator": "direct"}}, {"target": {"file": "target.csv"}}]
)
def test_priors_that_are_not_used_are_named(tables):
    fit = run("s1_tight_belief.mod", **tables)
    assert rho(fit) == pytest.approx(0.8)
    assert warns(fit, "The priors of rho")


@pytest.mark.parametrize("option", ["mh_conf_sig=90", "mh_drop=1", "mh_nblocks=0"])
def test_impossible_chain_options_are_refused(option):
    with pytest.raises(irfmatch.StudyError, match=rf"edited.mod:8:1: {option.split('=')[0]} must"):
        run(edited("s1_tight_belief.mod", ("=2000", f"=2000, {option}")))


@pytest.mark.parametrize("method", ["GMM", "SMM"])
def test_moment_matching_is_refused(method):
    with pytest.raises(irfmatch.StudyError, match=rf"edited.mod:8:1: mom_method={method}"):
        run(edited("s1_tight_belief.mod", ("irf_matching", method)))


@pytest.mark.parametrize("suffix", ["mod", "toml"])
@pytest.mark.parametrize(
    ("name", "mode", "start"),
    [
        ("base", 0.7474, 104.0228),
        ("prefilter", 0.7417, 104.7169),
        ("trends", 0.7474, 104.0228),
        ("loglinear", 0.7435, 188.8754),
        ("firstobs", 0.7711, 26.6349),
    ],
)
def test_the_options_of_estimation(name, suffix, mode, start):
    study = irfmatch.load_study(f"{name}.{suffix}")
    result = study.run(jobs=1)
    assert (rho(result), at_start(result)) == pytest.approx((mode, start), abs=1e-4)
    assert result.summary().startswith("Maximum likelihood")
    assert irfmatch.log_likelihood(study.model(), study.data()) == pytest.approx(start, abs=1e-4)
    assert not warns(result, "units")


def test_a_calibrated_covariance_stays_as_a_deviation_is_estimated():
    result = run("twoshocks.mod")
    assert result.mode["stderr(e)"] == pytest.approx(2.910, abs=1e-3)
    assert at_start(result) == pytest.approx(-1638.66, abs=0.01)


def test_chains_without_a_search_find_the_same_posterior(monkeypatch):
    keys = {"draws": 2000, "chains": 2}
    searched = run("base.mod", likelihood=keys).estimates
    monkeypatch.setattr("irfmatch.mcmc.sampler.find_modes", pytest.fail)
    result = run("base.mod", likelihood=keys | {"search": False})
    assert warns(result, "No mode was searched for")
    for column in ("estimate", "median"):
        assert ((result.estimates[column] - searched[column]).abs() < searched["std"] / 3).all()


@pytest.mark.parametrize(("more", "searched"), [("", False), (", mode_file=absent", True)])
def test_chains_follow_mode_compute_0_unless_the_mode_file_is_missing(more, searched):
    result = run(with_options(f"datafile=d.m{more}"), likelihood={"draws": 40, "warmup": 40})
    assert warns(result, "No mode was searched for") != searched
    assert not warns(result, "starts")


def test_a_study_overrules_the_files_rows_and_filter():
    assert at_start(run("firstobs.toml", data={"sample": "1:120"})) == pytest.approx(104.0228)
    everything = run("firstobs.mod", likelihood={"first_obs": 1, "nobs": 120})
    assert at_start(everything) == pytest.approx(104.0228)
    keys = {"prefilter": True, "lik_init": 3, "logdata": True, "search": False}
    assert at_start(run("base.mod", likelihood=keys)) == pytest.approx(104.7169, abs=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        "datafile=plain",
        "datafile='plain.csv'",
        "datafile='sub/stored.mat'",
        "datafile=book, xls_sheet=later, xls_range=C3:C123",
        "datafile=book, xls_range=B1:B121",
        "datafile=gaps, first_obs=3",
    ],
)
def test_each_kind_of_datafile(options):
    table = pd.read_csv("d.csv")
    table.to_csv("plain.csv", index=False)
    dates = pd.period_range("1990Q1", periods=122, freq="Q")
    table.set_axis(dates[2:]).reindex(dates).assign(z=1).to_csv("gaps.csv")
    Path("sub").mkdir()
    io.savemat("sub/stored.mat", {"y": table["y"].to_numpy(), "a": np.ones(9), "b": np.ones(9)})
    with pd.ExcelWriter("book.xlsx") as book:
        pd.concat([2 * table, table], axis=1).to_excel(book, sheet_name="first", index=False)
        longer = pd.concat([table, table[:5]])
        longer.to_excel(book, sheet_name="later", startrow=2, startcol=2, index=False)
    result = run(with_options(options))
    expected = stats.norm(2 + 0.5 * (table["y"].to_numpy()[:-1] - 2), 0.1).logpdf(table["y"][1:])
    first = stats.norm(2, 0.1 / np.sqrt(0.75)).logpdf(table["y"][0])
    assert at_start(result) == pytest.approx(first + expected.sum())
    assert rho(result) == pytest.approx(0.5)
    assert warns(result, "No mode was searched for")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("datafile=d", "could be d.m or d.csv"),
        ("datafile=absent", "no datafile 'absent' .* suffixes"),
        ("nodisplay", "has no datafile"),
        ("datafile=xy.m, mode_file=targets", "should hold xparam1"),
        ("datafile=d.m, forecast=-1", "forecast must be a whole number"),
        ("datafile=d.m, dsge_var=1", "DSGE-VAR"),
    ],
)
def test_a_command_that_cannot_be_run_is_explained(options, message):
    with pytest.raises(irfmatch.IrfmatchError, match=rf"edited.mod:7:1: .*{message}"):
        run(with_options(options))


@pytest.mark.parametrize("names", [{}, {"parameter_names": np.array(["e", "rho"], dtype=object)}])
def test_a_mode_file_gives_the_start(names):
    io.savemat("found.mat", {"xparam1": [[0.2], [0.7]], **names})
    result = run(with_options("datafile=d.m, mode_file=found"))
    assert result.mode.to_dict() == pytest.approx({"rho": 0.7, "stderr(e)": 0.2})


def test_a_bayesian_estimation_starts_at_the_priors_mean_and_draws_the_files_chains():
    priors = ("0.5, 0, 0.999; stderr e, 0.1, 0.001, 5", "beta_pdf, 0.6, 0.1")
    posterior = run(edited("base.mod", priors, ("mh_replic=0", "mh_replic=40, forecast=3")))
    assert posterior.settings["start"] == {"rho": 0.6}
    assert posterior.draws.shape == (2, 20, 1)
    assert len(posterior.analyses["forecast"].values) == 3


def test_the_models_notices_reach_what_is_made_of_it():
    model = irfmatch.load_model(edited("base.mod", ("varobs", "write_latex_static_model; varobs")))
    Path("edited_prior_restrictions.m").touch()
    data, target = pd.read_csv("d.csv"), irfmatch.read_responses("target.csv")
    results = [
        irfmatch.estimate_posterior(model, data, draws=0),
        irfmatch.compare(model, target),
        irfmatch.smooth(model, data),
        irfmatch.forecast(model, data),
        irfmatch.shock_contributions(model, data),
        irfmatch.variance_shares(model),
        irfmatch.loss_surface(model, {"rho": [0.1, 0.5]}, loss={"y": 1}),
        irfmatch.ModelProcess(model),
    ]
    assert all(warns(result, "write_latex_static_model") for result in results)
    assert warns(results[0], "not the file's datafile, mode_compute, mh_replic")
    assert warns(results[0], "edited_prior_restrictions.m, which is not run")


def test_one_of_several_commands_is_chosen():
    second = "estimated_params(overwrite); rho, 0.1, 0, 0.2; end;\nmethod_of_moments;"
    name = edited("s1_tight_belief.mod", (", mh_replic=2000);", f");\n{second}"))
    first = run(name)
    assert rho(first) == pytest.approx(0.301, abs=1e-3)
    assert warns(first, "2 estimation commands")
    assert rho(run(name, model={"command": 2})) == pytest.approx(0.2)
    done = CliRunner().invoke(cli, ["run", name, "--command", "3"])
    assert "no command number 3" in done.output


def test_flags_change_a_files_estimation():
    line = "run trends.mod --data dt.csv --sample 1:80 --set rho=0.7 --draws 8 --jobs 1 --out out"
    done = CliRunner().invoke(cli, line.split())
    assert done.exit_code == 0, done.output
    saved = irfmatch.load_result("out")
    assert (list(saved.priors), saved.draws.shape[1]) == (["stderr(e)"], 8)
    assert len(pd.read_csv("out/smoothed.csv")) == 80
