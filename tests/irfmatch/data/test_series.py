"""Formulas, merging, aggregation and the [data] table."""

import pickle
import tomllib

import click
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from statsmodels.tsa.tsatools import detrend

from irfmatch.cli.data_options import data_options
from irfmatch.data import read_data
from irfmatch.data.options import OPTION_NAMES
from irfmatch.errors import DataError
from irfmatch.study.data_section import DataSection, build_data, input_files
from tests.support import SHIPPED_DATA, outside

QUARTERS = pd.period_range("1970Q1", periods=40, freq="Q")
DATA = pd.DataFrame(
    np.random.default_rng(0).uniform(1, 2, (40, 2)), QUARTERS, columns=["x", "S&P 500"]
)
X, SAMPLE = DATA["x"], slice("1972Q1", "1977Q4")
MONTHS = pd.DataFrame({"m": np.arange(20.0)}, pd.period_range("1970-02", periods=20, freq="M"))


def hp_trend(x, smoothing):
    second = np.diff(np.eye(len(x)), 2, axis=0)
    return pd.Series(np.linalg.solve(np.eye(len(x)) + smoothing * second.T @ second, x), x.index)


def indicator(condition):
    return pd.Series(condition, QUARTERS, dtype=float)


FORMULAS = {
    "400*diff(log(x))": 400 * np.log(X).diff(),
    "diff(x, 2*2) - lag(x, 2) + lead(x)": X.diff(4) - X.shift(2) + X.shift(-1),
    "-x^2/`S&P 500` + sqrt(abs(exp(x)))": -(X**2) / DATA["S&P 500"] + np.exp(X / 2),
    "moving_average(x, 4)": X.rolling(4).mean(),
    "cum(x)": X.cumsum(),
    "demean(x)/std(x)": (X - X[SAMPLE].mean()) / X[SAMPLE].std(),
    "lag(x/mean(x))": X.shift() / X[SAMPLE].mean(),
    "detrend(x, 2)": detrend(X[SAMPLE], 2),
    "hp_trend(x)": hp_trend(X, 1600),
    "hp_cycle(in_sample(x), 100)": X[SAMPLE] - hp_trend(X[SAMPLE], 100),
    "dummy(1975Q2)": indicator(QUARTERS == "1975Q2"),
    "dummy(1973, 1974q4)": indicator(QUARTERS.year.isin([1973, 1974])),
    "step(1975Q2)": indicator(QUARTERS >= "1975Q2"),
    "season(4)": indicator(QUARTERS.quarter == 4),
    "trend": pd.Series(np.arange(40.0) - 7, QUARTERS),
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_formulas(formula):
    result = read_data(DATA, series={"z": formula}, sample="1972Q1:1977Q4")
    np.testing.assert_allclose(result["z"], FORMULAS[formula][SAMPLE], atol=1e-10)


def test_series_use_each_other_and_a_column_of_their_own_name():
    result = read_data(DATA, series={"g": "diff(x)", "x": "log(x)", "bad": "?"}, columns=["g"])
    np.testing.assert_allclose(result["g"], np.log(X).diff()[1:])


def test_without_a_sample_means_are_over_the_trimmed_periods():
    result = read_data(DATA, series={"a": "demean(x)", "b": "lag(x, 8)"})
    assert len(result) == 32
    assert result["a"].mean() == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("log(x - 5)", r"needs log\(-3.\d+\) in 1970Q1"),
        ("x/dummy(1970Q1)", "/ 0 in 1970Q2"),
        ("x + 1/0", "infinite or undefined"),
        ("diff(x)", "needs data from before 1970Q1"),
        ("lg(x)", "In the series z.*Did you mean 'log'"),
        ("xx", "In the series z.*Did you mean 'x'"),
        ("lag(x, -1)", "whole number"),
        ("lag(x, x)", "whole number"),
        ("log(x, 2)", r"Write log\(x\)"),
        ("other", "circle: z -> other -> z"),
        ("dummy(1950Q1)", "from 1970Q1 to 1979Q4"),
        ("x + 1975Q1", "only inside dummy"),
        ("__import__('os')", "Cannot read the formula"),
    ],
)
def test_bad_formulas(formula, message):
    with pytest.raises(DataError, match=message) as caught:
        read_data(DATA, series={"z": formula, "other": "z"}, sample="1970Q1:")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("formula", ["lag(x)", "hp_trend(x)", "x - mean(lag(x))", "lag(x)^0"])
def test_a_bad_cell_outside_the_sample_is_named_if_it_reaches_in(formula):
    data = DATA.copy()
    data.loc["1971Q4", "x"] = -9999
    assert len(read_data(data, series={"z": "x"}, sample="1972Q1:")) == 32
    with pytest.raises(DataError, match=r"row 8 \('x'\): -9999"):
        read_data(data, series={"z": formula}, sample="1972Q1:", ragged=["z"])


def test_ragged_series_keep_their_gaps_and_do_not_shorten_the_sample():
    data = DATA.assign(z=X.where(QUARTERS.quarter == 2))
    result = read_data(data, series={"g": "diff(x)", "z": "demean(z)"}, ragged=["z"])
    np.testing.assert_allclose(result["z"], (data["z"] - data["z"].mean())[1:])


@pytest.mark.parametrize(
    ("method", "first", "values"),
    [("mean", "1970Q2", [3, 6]), ("sum", "1970Q2", [9, 18]), ("last", "1970Q1", [1, 4])],
)
def test_only_whole_quarters_are_aggregated(method, first, values):
    result = read_data([DATA, MONTHS], columns=["x", "m"], aggregate={"m": method})
    assert result.index.equals(pd.period_range(first, "1971Q3", freq="Q"))
    assert result["m"].tolist()[:2] == values
    assert result["x"].equals(X[first:"1971Q3"])


@pytest.mark.parametrize("method", ["mean", "last"])
@pytest.mark.parametrize("spacing", ["B", "W-WED"])
def test_days_and_weeks_agree_with_pandas(method, spacing):
    days = pd.date_range("2019-12-30", "2020-07-15", freq=spacing)
    rate = pd.Series(np.sin(np.arange(len(days))), days, name="rate")
    if spacing == "B":
        rate["2020-03-31"] = np.nan
    result = read_data(rate, columns=["rate"], frequency="monthly", aggregate=method)
    expected = rate.resample("MS").agg(method)["2020-01":"2020-06"]
    np.testing.assert_allclose(result.loc["2020-01":, "rate"], expected)


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([DATA, MONTHS], {}, "'m' .* is monthly.*--aggregate"),
        ([DATA, MONTHS.drop("1970-08")], {"aggregate": "mean"}, "1970Q3.*no row for 1970-08"),
        ([DATA, MONTHS], {"aggregate": {"n": "mean"}}, "no series 'n'"),
        ([DATA, DATA], {}, "rename"),
        ([DATA, MONTHS.reset_index(drop=True)], {}, "no dates"),
        ([DATA], {"frequency": "monthly"}, "never interpolated"),
        ([X[:5], X[9:].rename("w")], {}, "'x' ends in 1971Q1, before 'w' begins"),
    ],
)
def test_bad_merges(sources, options, message):
    with pytest.raises(DataError, match=message):
        read_data(sources, ragged=(), **options)


def test_fred_months_give_the_shipped_quarters():
    files = [outside("FRED_GS2.csv"), outside("FRED_MZMSL.csv")]
    aggregate = {"default": "mean", "MZMSL": "last"}
    result = read_data(files, frequency="quarterly", aggregate=aggregate, sample="1977:2015")
    shipped = read_data(SHIPPED_DATA / "us_quarterly.csv", columns=list(result), sample="1977:2015")
    np.testing.assert_allclose(result, shipped, rtol=1e-3)


def test_a_study_section(saved, tmp_path):
    files = [saved(DATA.to_csv(), "q.csv"), saved(MONTHS.to_csv(sep=";", decimal=","), "m.csv")]
    toml = """
        file = "q.csv"
        sample = "1970Q3:1971Q2"
        aggregate = "last"
        sources = [{ file = "m.csv", rename = { m = "money" } }]
        series = { velocity = "x/money" }
    """
    section = DataSection(**tomllib.loads(toml))
    assert input_files(section, tmp_path) == files
    np.testing.assert_array_equal(
        build_data(section, tmp_path)["velocity"], X[2:6] / [7, 10, 13, 16]
    )
    assert list(build_data(section, tmp_path, ["x", "velocity"])) == ["x", "velocity"]
    assert DataSection.model_validate_json(section.model_dump_json()) == section
    with pytest.raises(DataError, match="names no data"):
        build_data(DataSection(), tmp_path)
    with pytest.raises(DataError, match="no file for them"):
        build_data(section.model_copy(update={"file": None, "decimal": ","}), tmp_path)


def test_the_command_line_offers_the_options_that_messages_recommend(saved):
    path = saved("y\n1,5\n-999\n")

    @click.command()
    @data_options
    def show(reading):
        click.echo(build_data(DataSection(file=str(path), **reading), ".")["y"].tolist())

    offered = {option.name for option in show.params}
    assert offered >= set(OPTION_NAMES)
    assert CliRunner().invoke(show, ["--missing", "-999", "--decimal", ","]).output == "[1.5]\n"
