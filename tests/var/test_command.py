"""`irfmatch var`, as a user runs it."""

import io
import json

import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import var
from irfmatch.cli import var_command, var_schemes
from irfmatch.cli.main import cli
from irfmatch.data import read_responses
from tests.var.cases import instrumented

DATA = instrumented(120, missing=30).set_axis(pd.period_range("1970Q1", periods=120, freq="Q"))
ABC = DATA[["a", "b", "c"]]


@pytest.fixture
def run(tmp_path):
    path = tmp_path / "data.csv"
    DATA.to_csv(path, index_label="date")

    def invoke(options, *more, data=path):
        return CliRunner().invoke(cli, ["var", str(data), *options.split(), *map(str, more)])

    return invoke


def printed(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_the_commands_choices_are_the_librarys():
    choices = {
        x.name: tuple(getattr(x.type, "choices", ())) for x in var_command.var_command.params
    }
    assert tuple(var.SCHEMES) == var_schemes.SCHEMES
    assert (choices["trend"], choices["band"]) == (var.TRENDS, (*var.BANDS, "anderson-rubin"))
    assert choices["bootstrap"] == var.BOOTSTRAPS


def test_no_draws_give_four_columns_and_shocks_named_after_the_columns(run):
    table = printed(run("--lags 2 --identify long-run --columns c,a --horizon 5 --draws 0"))
    svar = var.fit_svar(DATA[["c", "a"]], lags=2, identification=var.LongRun())
    assert list(table) == ["shock", "variable", "horizon", "value"]
    assert_frame_equal(table, svar.responses(5, draws=0).to_frame(), check_dtype=False)


@pytest.mark.parametrize(
    ("options", "scheme"),
    [
        ("recursive --shock e=b --sign e=-", var.Recursive(shocks={"e": "b"}, signs={"e": "-"})),
        (
            "fisher --permanent e=- --shock m=c --unit-effect m=c:0.25",
            var.Fisher(
                long_run={"e": "-"}, policy="c", policy_shock="m", unit_effect={"m": ("c", 0.25)}
            ),
        ),
        (
            "zeros --zero e=a --long-run-zero e=b --zero u=c --zero v=",
            var.ZeroRestrictions(impact={"e": ["a"], "u": ["c"], "v": []}, long_run={"e": ["b"]}),
        ),
        (
            "instrument --instrument z --shock e=b",
            var.ExternalInstrument(instruments=["z"], variable="b", shock="e"),
        ),
        (
            "signs --restrict e=-a,+b --restrict-periods 2",
            var.SignRestrictions(restrictions={"e": {"a": "-", "b": "+"}}, periods=2, seed=3),
        ),
    ],
)
def test_each_scheme_prints_the_librarys_numbers(run, options, scheme):
    result = run(f"--lags 1 --columns a,b,c --draws 20 --seed 3 --identify {options}")
    svar = var.fit_svar(DATA if scheme.instrument_names else ABC, lags=1, identification=scheme)
    assert_frame_equal(
        printed(result), svar.responses(draws=20, seed=3).to_frame(), check_dtype=False
    )
    assert ("First stage: F" in result.stderr) == bool(scheme.instrument_names)
    assert ("Warning: Sign restrictions" in result.stderr) == scheme.set_identified


def test_data_terms_and_band_options_reach_the_library(run):
    result = run(
        "--lags 2 --series d=diff(a) --columns d,b --exogenous c --sample 1972Q1:1995Q4 "
        "--trend linear --dummy 1980Q1 --report a=cum(d) --draws 30 --bootstrap block "
        "--block-length 3 --bias-correction --band hall --level 0.68"
    )
    frame = ABC.assign(a=ABC["a"].diff()).rename(columns={"a": "d"}).loc["1972Q1":"1995Q4"]
    svar = var.fit_svar(frame, lags=2, trend="linear", exogenous=["c"], dummies=["1980Q1"])
    expected = svar.responses(
        report={"a": "cum(d)"},
        draws=30,
        block_length=3,
        bias_correction=True,
        band="hall",
        level=0.68,
    )
    assert_frame_equal(printed(result), expected.to_frame(), check_dtype=False)


def test_lags_by_a_criterion_and_local_projections(run):
    result = run("--lags bic --columns a,b,c --local-projections --draws 0")
    svar = var.fit_svar(ABC, lags=var.select_lags(ABC).best["bic"])
    assert_allclose(
        printed(result)["value"], var.local_projections(svar, draws=0).to_frame()["value"]
    )
    assert "chosen by bic" in result.stderr


def test_out_saves_what_is_printed_and_clears_an_earlier_run(run, tmp_path, monkeypatch):
    monkeypatch.setattr("irfmatch.figures.style.render", lambda figure, kind: b"picture")
    out = tmp_path / "out"
    run("--lags 1 --columns a,b --draws 0 --identify fisher --permanent e=+ --shock m=b --out", out)
    assert {"overidentification.csv", "responses_m.png"} <= {x.name for x in out.iterdir()}
    (out / "notes.txt").write_text("mine", encoding="utf-8")
    result = run("--lags 1 --columns a --draws 5 --table shocks --format svg --out", out)
    record = json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert {x.name for x in out.iterdir()} == {*record["files"], "result.json", "notes.txt"}
    assert (record["format"], record["settings"]["bootstrap"]) == (1, "residual")
    assert_frame_equal(pd.read_csv(out / "shocks.csv"), printed(result))
    assert read_responses(out / "responses.csv").shocks == ("a",)


def test_out_replaces_neither_the_data_nor_another_commands_result(run, tmp_path):
    DATA.to_csv(tmp_path / "shocks.csv", index_label="date")
    options = "--lags 1 --columns a --draws 0 --out"
    assert "replace the data" in run(options, tmp_path, data=tmp_path / "shocks.csv").stderr
    (tmp_path / "result.json").write_text("{}", encoding="utf-8")
    assert "is not from `irfmatch var`" in run(options, tmp_path).stderr
    assert {x.name for x in tmp_path.iterdir()} == {"data.csv", "shocks.csv", "result.json"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--lags two", "not a whole number, aic"),
        ("--lags 40", "largest feasible lag is 29"),
        ("--lags 1 --identify fisher", "needs --permanent"),
        ("--lags 1 --identify zeros", "needs --zero"),
        ("--lags 1 --zero e=a", "goes with --identify zeros"),
        ("--lags 1 --shock e", "Write --shock NAME=VARIABLE"),
        ("--lags 1 --shock e=a --shock e=b", "only once for 'e'"),
        ("--lags 1 --unit-effect a=a:big", "'big' is not a number"),
        ("--lags 1 --identify signs --restrict e=a", "as +A or -A"),
        ("--lags 1 --table first-stage", "needs --identify instrument"),
        ("--lags 1 --report x=cum(aa)", "Did you mean 'a'"),
        ("--lags 1 --local-projections --bias-correction", "not for --local-projections"),
    ],
)
def test_a_mistake_is_one_message_and_no_table(run, options, message):
    result = run(f"{options} --columns a,b,c")
    assert (result.exit_code != 0, result.stdout) == (True, "")
    assert message in result.stderr
