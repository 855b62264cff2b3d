"""The EDO models against Dynare and against their papers' tables."""

import numpy as np
import pandas as pd
import pytest

import irfmatch
from dsge import built_in_models
from irfmatch.estimators.beliefs import model_priors
from tests.dynare import run_dynare
from tests.support import SHIPPED_DATA, reference


@pytest.mark.parametrize("name", ["edo2005", "edo2006", "edo2010"])
def test_responses_equal_the_reference_at_the_published_mode(name):
    model, expected = irfmatch.load_model(name), reference(f"{name}_irf")
    assert (model.responses(20)[expected.columns] - expected).abs().max(axis=None) < 1e-7
    published = pd.read_csv(SHIPPED_DATA / f"{name}_published_posterior.csv", index_col=0)
    assert model_priors(model)[1] == published["estimate"].to_dict()


@pytest.mark.parametrize("name", ["edo2005", "edo2010", "edo2011"])
def test_dynare_runs_the_files_unchanged(name):
    model, judged = irfmatch.load_model(name), run_dynare(built_in_models()[name])
    assert (model.responses(20) - judged.responses).abs().max(axis=None) < 1e-7
    assert model.steady_state().to_dict() == pytest.approx(judged.steady_state.to_dict())


def test_edo2006s_likelihood_prior_and_smoother_equal_dynares():
    study = irfmatch.load_study("edo2006")
    model = study.model()
    data = study.data()[list(model.source.observed)].copy()
    data.iloc[5, 2] = data.iloc[-1, :4] = np.nan
    series = "".join(f"{name} = {values.tolist()}'; " for name, values in data.items())
    commands = f"""
        verbatim;
          {series.replace("nan", "NaN")}
          save('-v7', 'observed.mat', {", ".join(map(repr, data.columns))});
        end;
        estimation(datafile='observed.mat', mode_compute=0, mh_replic=0, plot_priors=0, smoother,
                   kalman_algo=2, nograph) Knr;
        verbatim;
          options_.riccati_tol = 0; options_.qz_criterium = 1 - 1e-6;
          theta = get_all_parameters(estim_params_, M_);
          bounds = prior_bounds(bayestopt_, 0);
          minus = dsge_likelihood(theta, dataset_, dataset_info, options_, M_, estim_params_, ...
                                  bayestopt_, bounds, oo_);
          prior = priordens(theta, bayestopt_.pshape, bayestopt_.p6, bayestopt_.p7, ...
                            bayestopt_.p3, bayestopt_.p4);
          answers = struct('posterior', -minus, 'prior', prior, 'shocks', oo_.SmoothedShocks, ...
                           'capital', oo_.SmoothedVariables.Knr);
        end;
    """
    judged = run_dynare(built_in_models()["edo2006"], commands=commands, extra="answers")
    assert (model.responses(20) - judged.responses).abs().max(axis=None) < 1e-7
    priors, mode = model_priors(model)
    prior = sum(priors[name].log_density(value) for name, value in mode.items())
    assert prior == pytest.approx(judged.extra["prior"], abs=1e-8)
    posterior = prior + irfmatch.log_likelihood(model, data)
    assert posterior == pytest.approx(judged.extra["posterior"], abs=1e-5)
    smoothed = irfmatch.smooth(model, data, variables=["Knr"])
    assert smoothed.values["Knr"].tolist() == pytest.approx(judged.extra["capital"], abs=1e-6)
    for shock, values in judged.extra["shocks"].items():
        assert smoothed.shocks[shock].tolist() == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "cumulated", "hits", "large_hits"),
    [("edo2006", True, 616, 93), ("edo2006", False, 578, 75), ("edo2005", True, 248, 27)],
)
def test_published_variance_tables(name, cumulated, hits, large_hits):
    table = pd.read_csv(SHIPPED_DATA / f"{name}_vardec_published.csv")
    table["horizon"] -= 1  # the papers count the impact as 1
    shares = irfmatch.variance_shares(
        irfmatch.load_model(name),
        table["horizon"].unique(),
        variables=table["variable"].unique(),
        cumulated=cumulated,
    )
    both = table.merge(shares.to_frame())
    hit = both["share"].between(both["p10"] - 0.05, both["p90"] + 0.05)
    assert (len(both), hit.sum(), hit[both["p50"] >= 0.1].sum()) == (len(table), hits, large_hits)


def test_timing_is_off_by_default_and_gives_a_recursive_vars_zeros():
    paper = irfmatch.load_model("edo2010")
    timed = irfmatch.load_model("edo2010", defines={"TIMING": 1})
    slow = [name for name in paper.source.observed if name != "interest_rate"]
    assert paper.responses(1)["e_R"][slow].abs().min(axis=None) > 1e-3
    assert timed.responses(1)["e_R"][slow].abs().max(axis=None) < 1e-12
    others = timed.responses(20) - paper.responses(20)
    assert others.drop(columns="e_R", level="shock").abs().max(axis=None) < 1e-10


def test_the_general_beveridge_nelson_gap_is_edo2010s_closed_form():
    study = irfmatch.load_study("edo2010")
    variables = ["beveridge_nelson(gdp_growth)", "100*(Gap - 1)"]
    gaps = irfmatch.smooth(study.model(), study.data(), variables=variables).values
    assert gaps.iloc[:, 0].tolist() == pytest.approx(gaps.iloc[:, 1].tolist(), abs=1e-8)


def test_the_matching_study_has_the_vars_zeros_and_stays_mostly_within_its_band():
    changes = {"target": {"draws": 100}, "match": {"starts": 1, "interval": "sandwich"}}
    study = irfmatch.load_study("edo").with_changes(changes)
    fit = study.run(jobs=1)
    table = fit.comparison.table
    impact = table[(table["horizon"] == 0) & (table["variable"] != "fed_funds")]
    assert impact[["target", "model"]].abs().max(axis=None) < 1e-12
    assert table["model"].between(table["lower"] - 1e-12, table["upper"] + 1e-12).mean() > 0.85
