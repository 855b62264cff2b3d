"""Long tables of responses, their covariance, and the CSV that we write."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from pandas.testing import assert_frame_equal

from irfmatch.data import read_data, read_responses, write_csv
from irfmatch.errors import DataError
from tests.support import SHIPPED_DATA

LONG = "shock,variable,horizon,value\nm,y,0,0.5\nm,y,1,-0.25\nm,NA,0,2\n"
KEYS = pd.MultiIndex.from_tuples(
    [("m", "y", 0), ("m", "y", 1), ("m", "NA", 0)], names=["shock", "variable", "horizon"]
)
COVARIANCE = pd.DataFrame([[4, 1, 0.5], [1, 9, 0], [0.5, 0, 16]], KEYS, KEYS, dtype=float)
SHUFFLED = COVARIANCE.iloc[[2, 0, 1], [2, 0, 1]]


def test_the_published_responses_agree_with_pandas():
    path = SHIPPED_DATA / "acel_published_responses.csv"
    expected = pd.read_csv(path, index_col=[0, 1, 2])
    result = read_responses(path).to_frame().set_index(list(KEYS.names))
    assert_frame_equal(result.loc[expected.index, list(expected)], expected)


@pytest.mark.parametrize(
    "text",
    [
        LONG.replace(",", ";").replace(".", ",").encode("utf-16"),
        "My VAR\n\n" + LONG.replace("value", "Target ") + "Total,,1,2.25\nSource: me\n",
        "\n".join(",".join(line.split(",")[::-1]) for line in LONG.splitlines()),
    ],
)
def test_ordinary_files(saved, text):
    responses = read_responses(saved(text))
    assert responses.values["m", "y"].tolist() == [0.5, -0.25]
    np.testing.assert_array_equal(responses.values["m", "NA"], [2, np.nan])
    assert not responses.warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("horizon", "period", "no column 'horizon'"),
        ("y,1", "y,0", "line 3.*second time, after line 2"),
        ("y,1", "y,1.5", "line 3, column 3.*whole number"),
        ("NA,0", "NA,", "line 4, column 3"),
        ("m,NA", ",NA", "line 4, column 1.*empty"),
        ("-0.25", "big", "line 3, column 4.*not a number"),
        ("-0.25", "-0,25", "line 3.*5 cells"),
        ("-0.25", "-9999", "code for a missing value"),
        ("y,1", "y,1e15", "whole number"),
    ],
)
def test_bad_files(saved, old, new, message):
    with pytest.raises(DataError, match=message):
        read_responses(saved(LONG.replace(old, new)))


def test_doubts_are_reported(saved):
    text = LONG.replace(",1,-0.25", ",2,").replace(",0,", ",1,")
    late, blank = read_responses(saved(text)).warnings
    assert "begin at 1" in late and "1 row(s)" in blank


@pytest.mark.parametrize(
    "covariance",
    [
        COVARIANCE.to_numpy(),
        SHUFFLED,
        SHUFFLED.to_csv(),
        SHUFFLED.set_axis(list("abc"), axis=1).to_csv(sep=";", decimal=","),
        COVARIANCE.to_csv(index=False, header=False),
        COVARIANCE.to_csv(index=False, header=["V1", "V2", "V3"]),
        pd.DataFrame(COVARIANCE.to_numpy()).to_csv(),
    ],
)
def test_covariances(saved, covariance):
    if isinstance(covariance, str):
        covariance = saved(covariance, "covariance.csv")
    responses = read_responses(saved(LONG), covariance=covariance)
    np.testing.assert_array_equal(responses.covariance.loc[KEYS, KEYS], COVARIANCE)
    assert responses.std_errors["m", "y"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0\n0,1\n", "2 rows of numbers for 3"),
        ("1,0,0\n0,1\n0,0,1\n", "line 2 has 2 entries"),
        ("1,0,0\n0,x,0\n0,0,1\n", "line 2, column 2"),
        ("1,0.5,0\n0,1,0\n0,0,1\n", "not symmetric"),
        ("b,1,0,0\na,0,1,0\nc,0,0,1\n", "'b' is not a number"),
    ],
)
def test_bad_covariances(saved, text, message):
    with pytest.raises(DataError, match=message):
        read_responses(saved(LONG), covariance=saved(text, "covariance.csv"))


@given(
    name=st.text("=+-@'\",;a1é", min_size=1, max_size=6),
    value=st.floats(-50, 50),
)
def test_labels_and_digits_survive_a_round_trip(tmp_path_factory, name, value):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    long = pd.DataFrame({"shock": name, "variable": "=y", "horizon": [0], "value": value})
    write_csv(long, path)
    assert read_responses(path).values[name, "=y"].tolist() == [value]
    periods = pd.period_range("1959Q1", periods=2, freq="Q", name="date")
    data = pd.DataFrame({name: [value, 0.1 + 0.2]}, periods)
    write_csv(data, path)
    assert_frame_equal(read_data(path), data, check_exact=True)


def test_no_cell_begins_a_formula():
    labels = pd.MultiIndex.from_tuples([("=a", "+b"), ("@c", "\t=d")], names=["-e", None])
    frame = pd.DataFrame([[" =f", -1.5], ["g\r=h", -2.0]], labels, labels)
    stream = io.StringIO()
    write_csv(frame, stream)
    cells = [cell for row in csv.reader(io.StringIO(stream.getvalue())) for cell in row]
    assert {c for c in cells if c.strip().startswith(tuple("=+-@"))} == {"-1.5", "-2.0"}
    assert frame.iloc[0, 0] == " =f"
