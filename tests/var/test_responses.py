import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from tests.var.cases import simulated
from var import Responses, VarError, fit_svar
from var.bands import band_limits

KEYS = ["shock", "variable", "horizon"]


def table(**changes):
    cells = {"shock": "e", "variable": ["y", "y", "x"], "horizon": [0, 1, 1], "value": [1.0, 2, 3]}
    return pd.DataFrame(cells | changes)


def labelled(matrix):
    labels = pd.MultiIndex.from_frame(table()[KEYS])
    return pd.DataFrame(matrix, labels, labels)


def test_the_long_form_round_trips():
    responses = fit_svar(simulated()[0], lags=2).responses(5, draws=20, band="hall")
    again = Responses.from_frame(responses.to_frame())
    assert_frame_equal(again.to_frame(), responses.to_frame())
    assert_frame_equal(again.values, responses.values)


def test_absent_cells_are_missing_and_stay_absent():
    responses = Responses.from_frame(table(std_error=0.5))
    assert responses.variables == ("y", "x")
    assert np.isnan(responses.values.loc[0, ("e", "x")])
    assert len(responses.to_frame()) == 3
    assert responses.upper.loc[1, ("e", "y")] == pytest.approx(2 + 1.959964 * 0.5)
    with pytest.raises(VarError, match="needs bootstrap draws"):
        responses.with_band("percentile")


def test_a_covariance_is_matched_by_label():
    covariance = labelled(np.diag([1.0, 4, 9])).iloc[::-1, [1, 0, 2]]
    responses = Responses.from_frame(table(), covariance=covariance)
    assert_allclose(responses.to_frame()["std_error"], [1, 2, 3])


@pytest.mark.parametrize(
    ("long", "covariance", "message"),
    [
        (table().rename(columns={"value": "values"}), None, "Did you mean 'values'"),
        (table(horizon=[0, 0, 1]), None, "Row 2 .* repeats"),
        (table(horizon=[0, 0.5, 1]), None, "Row 2 .* whole number"),
        (table(horizon=[0, 1, 10**9]), None, "Row 3 .* whole number"),
        (table(value=[1, "n/a", 3]), None, "Row 2 .* no finite number"),
        (table(std_error=[1, 1, -1]), None, "Row 3 .* negative"),
        (table(shock=["e", None, "e"]), None, "Row 2 .* lacks"),
        (table(), np.eye(3), "labelled"),
        (table(shock="u"), labelled(np.eye(3)), "not a .* of the responses"),
        (table(), labelled(np.tri(3)), "not symmetric"),
        (table(), labelled(2 - np.eye(3)), "negative eigenvalue"),
    ],
)
def test_bad_tables_are_explained(long, covariance, message):
    with pytest.raises(VarError, match=message):
        Responses.from_frame(long, covariance=covariance)


@given(st.integers(2, 300), st.floats(0.01, 0.999), st.integers(0, 1000))
def test_percentile_bands_are_numpys_quantiles(count, level, seed):
    draws = np.random.default_rng(seed).standard_normal((count, 3, 4)).round(1)
    limits = band_limits(draws[0], draws[0], draws, "percentile", level, jobs=2)
    expected = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    np.testing.assert_allclose(limits, expected, atol=1e-12)
