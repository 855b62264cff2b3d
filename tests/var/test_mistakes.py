"""Arguments that a newcomer gets wrong, and what each is told."""

import pandas as pd
import pytest

import var
from tests.var.cases import instrumented
from var import VarError

DATA = instrumented(40, missing=0)[["a", "b", "c"]]
QUARTERS = pd.period_range("1970Q1", periods=40, freq="Q")
STRICT = [QUARTERS.strftime("%YQ%q"), QUARTERS.strftime("%Y-%m-%d")]
LOOSE = [QUARTERS.strftime("%m/%d/%Y"), 1970 + pd.RangeIndex(40) / 4, pd.RangeIndex(1970, 2010)]


@pytest.mark.parametrize("labels", STRICT + LOOSE)
def test_dates_as_pandas_reads_them_must_run_forwards(labels):
    data = DATA.set_axis(labels)
    assert var.fit_svar(data, lags=1).index.equals(labels)
    with pytest.raises(VarError, match="oldest first"):
        var.fit_svar(data.iloc[::-1], lags=1)


@pytest.mark.parametrize("labels", STRICT)
def test_a_gap_in_written_dates_is_found(labels):
    with pytest.raises(VarError, match="go from 1970"):
        var.fit_svar(DATA.set_axis(labels).drop(labels[2]), lags=1)


def test_rows_that_the_user_reversed_keep_their_numbers():
    assert var.fit_svar(DATA.reset_index(drop=True).iloc[::-1], lags=1).index[0] == 39


def test_the_instrumented_variable_must_be_in_the_var():
    with pytest.raises(VarError, match="its own instrument"):
        var.ExternalInstrument(instruments=["a"], variable="a")
    with pytest.raises(VarError, match="no variable 'd'"):
        var.fit_svar(
            DATA, lags=1, identification=var.ExternalInstrument(instruments=["a"], variable="d")
        )


def test_an_exogenous_series_is_no_instrument():
    scheme = var.ExternalInstrument(instruments=["a"], variable="b")
    with pytest.raises(VarError, match="one role"):
        var.fit_svar(DATA, lags=1, identification=scheme, exogenous=["a"])


@pytest.mark.parametrize(
    "function",
    [
        var.forecast_error_shares,
        var.spectral_shares,
        var.historical_decomposition,
        var.local_projections,
        var.overidentification_test,
        var.residual_tests,
        var.stability,
    ],
)
def test_data_in_place_of_a_fitted_var(function):
    with pytest.raises(VarError, match="fit_svar gives, not DataFrame"):
        function(DATA)
