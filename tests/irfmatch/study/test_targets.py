"""Each kind of target, through the command, a study, a match and both Monte Carlo studies."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import irfmatch
from irfmatch import EstimationError, ExternalInstrument, MaxShare, Minnesota, Responses
from irfmatch.cli.main import cli
from irfmatch.study.reading import merge
from irfmatch.study.study import Study

MODEL = """
var y x m; varexo e u; parameters rho; rho = 0.7;
model(linear); m = e; y = rho*y(-1) + e; x = 0.5*y + 0.3*x(-1) + u; end;
shocks; var e; stderr 1; var u; stderr 1; end;
"""
DATA = irfmatch.parse_model(MODEL).simulate(600, seed=1)
DATA["z"] = DATA["m"] + np.random.default_rng(0).standard_normal(600)
DATA.index = pd.period_range("1960-01", periods=600, freq="M", name="date")
XY = DATA[["y", "x"]]
PROXY = {"instruments": ["z"], "variable": "y", "shock": "e", "unit_effect": {"e": ("y", 1)}}
UNIT = {"shocks": {"e": "y"}, "unit_effect": {"e": ("y", 1)}}

# The command's flags, the study's tables, and the library's fit with the options of its responses.
TARGETS = {
    "lp": (
        "--identify lp --shock e=m",
        {"var": {"identification": {"scheme": "lp", "impulse": "m", "shock": "e"}}},
        irfmatch.fit_projections(DATA[["y", "x", "m"]], impulse="m", shock="e", lags=2),
    ),
    "lp on a variable": (
        "--identify lp --shock e=y --size 0.5 --hac-lags 3",
        {
            "var": {
                "identification": {"scheme": "lp", "impulse": "y", "shock": "e"}
                | {"size": 0.5, "hac_lags": 3}
            }
        },
        irfmatch.fit_projections(
            XY, impulse="y", shock="e", lags=2, variables=["y", "x"], size=0.5, hac_lags=3
        ),
    ),
    "lp-iv": (
        "--identify lp-iv --shock e=y --instrument z --controls y,x --band anderson-rubin",
        {
            "var": {
                "identification": {"scheme": "lp-iv", "impulse": "y", "shock": "e"}
                | {"instruments": ["z"], "controls": ["y", "x"]}
            },
            "target": {"band": "anderson-rubin"},
        },
        irfmatch.fit_projections(
            DATA.drop(columns="m"),
            impulse="y",
            shock="e",
            lags=2,
            instruments="z",
            controls=["y", "x"],
        ),
    ),
    "weak instrument": (
        "--identify instrument --shock e=y --instrument z --unit-effect e=y --band anderson-rubin",
        {
            "var": {"identification": {"scheme": "instrument", **PROXY}},
            "target": {"band": "anderson-rubin"},
        },
        irfmatch.fit_svar(
            DATA.drop(columns="m"), lags=2, identification=ExternalInstrument(**PROXY)
        ),
    ),
    "max-share": (
        "--identify max-share --shock e=y --share-periods 6:32",
        {
            "var": {
                "identification": {"scheme": "max-share", "variable": "y", "shock": "e"}
                | {"periods": [6, 32]}
            }
        },
        irfmatch.fit_svar(
            XY, lags=2, identification=MaxShare(variable="y", shock="e", periods=(6, 32))
        ),
    ),
    "prior": (
        "--shock e=y --prior minnesota --decay 2 --persistence y=0.5 --persistence x=0",
        {
            "var": {"identification": {"shocks": {"e": "y"}}, "prior": "minnesota", "decay": 2}
            | {"persistence": {"y": 0.5, "x": 0}}
        },
        irfmatch.fit_svar(
            XY,
            lags=2,
            identification=irfmatch.Recursive(shocks={"e": "y"}),
            prior=Minnesota(decay=2, persistence={"y": 0.5, "x": 0}),
        ),
    ),
    "quarters": (
        "--shock e=y --unit-effect e=y:1 --response-period quarter --response-aggregation x=sum",
        {
            "var": {"identification": UNIT},
            "target": {"period": "quarter", "aggregation": {"x": "sum"}},
            "model": {"period": "quarter"},
        },
        irfmatch.fit_svar(XY, lags=2, identification=irfmatch.Recursive(**UNIT)),
    ),
}
BASE = {
    "data": {"file": "data.csv"},
    "var": {"variables": ["y", "x"], "lags": 2},
    "target": {"horizon": 5, "draws": 60},
    "model": {"file": "model.mod", "period": "month"},
    "match": {"free": ["rho"], "variables": ["y"], "starts": 1, "refits": 40},
    "montecarlo": {"replications": 12, "draws": 30},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("targets")
    DATA.to_csv(path / "data.csv")
    (path / "model.mod").write_text(MODEL, encoding="utf-8")
    return path


def study_of(folder, *changes):
    tables = BASE
    for change in changes:
        tables = merge(tables, change)
    return Study(folder / "study.toml", tables)


def command(folder, flags):
    usual = f"--lags 2 --columns y,x --horizon 5 --draws 60 {flags}"
    return CliRunner().invoke(cli, ["var", str(folder / "data.csv"), *usual.split()])


@pytest.mark.parametrize("name", TARGETS)
def test_the_library_the_command_and_a_study_agree_and_recover_the_truth(name, folder):
    flags, tables, fitted = TARGETS[name]
    expected = fitted.responses(5, draws=60, **tables.get("target", {})).to_frame()
    result, study = command(folder, flags), study_of(folder, tables)
    assert result.exit_code == 0 and "Warning" not in result.stderr, result.output
    for found in (pd.read_csv(io.StringIO(result.stdout)), study.target().to_frame()):
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, atol=1e-9)
    fit = study.run(jobs=1)
    truth = 0.7**3 if name == "quarters" else 0.7
    row = fit.estimates.loc["rho"]
    assert abs(row["estimate"] - truth) < 3 * row["std_error"] < 0.25
    assert row["lower"] < row["estimate"] < row["upper"]
    assert not [note for note in fit.warnings if "no effect" in note or "not use" in note]


@pytest.mark.parametrize("process", ["auto", "var"])
@pytest.mark.parametrize("name", TARGETS)
def test_the_monte_carlo_measures_the_studys_own_target(name, process, folder):
    study = study_of(folder, TARGETS[name][1], {"montecarlo": {"process": process}})
    found = irfmatch.run_montecarlo(study, jobs=1)
    assert found.method == study.target().method and found.failures.empty
    table = found.table[found.table["rmse"] > 1e-9]
    assert table["coverage"].mean() > 0.8 and (table["bias"].abs() < 0.9 * table["rmse"]).all()


@pytest.mark.parametrize("name", TARGETS)
def test_the_monte_carlo_of_the_estimator_recovers_the_truth(name, folder):
    study = study_of(folder, TARGETS[name][1], {"montecarlo": {"replications": 6}})
    found = irfmatch.run_montecarlo(study, estimator=True, jobs=1)
    (row,) = found.table.to_dict("records")
    assert found.failures.empty and row["rmse"] < 0.1 and row["coverage"] >= 0.5


def test_a_vars_local_projections_are_measured_as_such(folder):
    tables = {"var": {"identification": {"shocks": {"e": "y"}}}, "montecarlo": {"draws": 0}}
    own, projected = (
        irfmatch.run_montecarlo(study_of(folder, tables, {"target": {"method": x}}), jobs=1)
        for x in ("var", "local-projections")
    )
    assert "by local projections" in repr(projected)
    assert projected.table["rmse"].iloc[-1] > own.table["rmse"].iloc[-1]


def test_periods_must_agree_and_a_monthly_target_is_noticed():
    monthly, options = (
        TARGETS["quarters"][2],
        {"free": ["rho"], "interval": "sandwich", "starts": 1},
    )
    target = monthly.responses(6, draws=20)
    for model in (
        irfmatch.parse_model("// irfmatch: period = quarter" + MODEL),
        irfmatch.parse_model(MODEL, period="quarter").with_parameters({"rho": 0.5}),
    ):
        for call in (irfmatch.compare, lambda *both: irfmatch.match(*both, **options)):
            with pytest.raises(
                EstimationError, match="is a quarter, and .* a month.*period='quarter'"
            ):
                call(model, target)
    silent, declared = (irfmatch.parse_model(MODEL, period=period) for period in (None, "month"))
    assert "target is monthly" in " ".join(irfmatch.match(silent, target, **options).warnings)
    assert "target is monthly" not in " ".join(irfmatch.compare(declared, target).warnings)
    with pytest.raises(irfmatch.ModelError, match="Did you mean 'quarter'"):
        irfmatch.parse_model("// irfmatch: period = quarterly" + MODEL)


def test_a_monthly_table_is_aggregated_with_its_covariance(folder):
    svar = irfmatch.fit_svar(XY, lags=2, identification=irfmatch.Recursive(shocks={"e": "y"}))
    monthly, rules = svar.responses(13, draws=40), {"x": "growth"}
    expected = svar.responses(4, draws=40, period="quarter", aggregation=rules)
    monthly.to_frame().to_csv(folder / "table.csv", index=False)
    monthly.covariance.to_csv(folder / "covariance.csv")
    keys = {"file": "table.csv", "covariance": "covariance.csv", "file_period": "month"}
    found = study_of(
        folder, {"target": keys | {"period": "quarter", "aggregation": rules}}
    ).target()
    assert_allclose(found.values, expected.values)
    assert_allclose(found.covariance, expected.covariance, atol=1e-12)
    with pytest.raises(EstimationError, match="that of the target is a month"):
        study_of(folder, {"target": keys, "model": {"period": "quarter"}}).run()
    bare = Responses.from_frame(monthly.to_frame().drop(index=4))
    rough = bare.with_period("quarter", own="month", aggregation=rules)
    assert rough.values.isna().sum(axis=None) == 1 and "largest" in rough.warnings[-1]
    assert not (rough.std_errors < expected.std_errors).any(axis=None)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--identify lp", "needs --shock"),
        ("--identify lp --shock e=m --unit-effect e=y:1", "Use --size"),
        ("--identify lp --shock e=m --prior minnesota", "is for a VAR"),
        ("--identify lp --shock e=m --table roots", "needs a VAR"),
        ("--identify max-share --shock e=y", "either --share-horizon"),
        ("--identify max-share --shock e=y --share-periods 6", "shortest cycle"),
        ("--tightness 0.2", "needs --prior"),
        ("--prior minnesota --persistence one", "takes numbers"),
    ],
)
def test_a_mistaken_flag_is_explained(flags, message, folder):
    result = command(folder, flags)
    assert result.exit_code and message in result.output
