"""Responses by quarter from monthly data."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import var
from tests.var.cases import cube, instrumented
from var import VarError, fit_projections, fit_svar

DATA = instrumented(600).set_axis(pd.period_range("1970-01", periods=600, freq="M"))
ABC = DATA[list("abc")]


def by_pandas(paths):
    """Quarterly means of a, the growth of the quarterly means of b's level, and c's last month."""
    months = pd.DataFrame(paths, pd.date_range("2000-01", periods=len(paths), freq="MS"))
    level = months[1].cumsum().resample("QS").mean()
    parts = months[0].resample("QS").mean(), np.diff(level, prepend=0), months[2].iloc[2::3]
    return np.column_stack(parts)


@pytest.mark.parametrize("estimate", [var.SVAR.responses, var.local_projections])
def test_the_estimate_and_each_draw_are_aggregated(estimate):
    svar = fit_svar(ABC, lags=2, identification=var.Recursive(shocks=["a"]))
    monthly = estimate(svar, 12, draws=4)
    found = estimate(svar, 4, draws=4, period="quarter", aggregation={"b": "growth", "c": "last"})
    assert_allclose(found.values, by_pandas(monthly.values.to_numpy()))
    assert_allclose(found.draws, [by_pandas(draw) for draw in monthly.draws])
    assert (monthly.origin.period, found.origin.period) == ("month", "quarter")


def test_the_report_and_the_unit_effect_are_in_quarters():
    scheme = var.Recursive(shocks=["b"], unit_effect={"b": ("b", 0.25)})
    svar = fit_svar(ABC, lags=2, identification=scheme).refit(ABC.to_numpy())
    report = {"b": "b", "growth": "4*diff(c)"}
    found = svar.responses(3, draws=20, period="quarter", aggregation="sum", report=report)
    sums = cube(svar.responses(9, draws=0)).reshape(3, 3, 3).sum(axis=1)
    assert_allclose(found.values["b", "growth"], np.diff(sums[:, 2], prepend=0) / sums[0, 1])
    assert (found.draws[:, 0, 0] == 0.25).all()
    longer = found.origin.with_more_lags(found, 0, 1)
    assert_allclose(longer.values, found.values, atol=0.1)
    with pytest.raises(VarError, match="by month"):
        found.origin.repeatable_var()


def test_lp_iv_by_quarter_agrees_with_a_var_that_is_right():
    scheme = var.ExternalInstrument(instruments=["z"], variable="b", unit_effect={"b": ("b", 1)})
    fits = (
        fit_svar(DATA, lags=2, identification=scheme),
        fit_projections(DATA, impulse="b", instruments=["z"], lags=2),
    )
    of_var, found = (
        x.responses(3, draws=20, period="quarter", band="anderson-rubin") for x in fits
    )
    assert ((found.values - of_var.values).abs() <= 2.5 * found.std_errors + 1e-12).all(axis=None)
    for each in (of_var, found):
        assert_allclose([each.lower.loc[0, ("b", "b")], each.upper.loc[0, ("b", "b")]], 1)
    ratio = (of_var.upper - of_var.lower).iloc[0, 0] / (found.upper - found.lower).iloc[0, 0]
    assert 0.7 < ratio < 1.2


def test_mistakes_are_explained():
    responses = partial(fit_svar(ABC, lags=1).responses, draws=0)
    assert "aggregation has no effect" in responses(aggregation="sum").warnings[0]
    for options, message in [
        ({"period": "quarterly"}, "Did you mean 'quarter'"),
        ({"period": "quarter", "aggregation": "average"}, "Unknown aggregation"),
        ({"period": "quarter", "aggregation": {"bb": "sum"}}, "Did you mean 'b'"),
        ({"period": "year", "horizon": 1000}, "the limit is"),
    ]:
        with pytest.raises(VarError, match=message):
            responses(**options)
    with pytest.raises(VarError, match="dated by month"):
        fit_svar(ABC.to_numpy(), lags=1).responses(period="quarter")
    with pytest.raises(VarError, match="cannot give"):
        fit_svar(instrumented(), lags=1).responses(period="month")
