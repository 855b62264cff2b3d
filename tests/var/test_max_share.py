"""No other shock explains more, by the shares that the analyses compute in their own way."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import ortho_group

import var
from tests.var.cases import cube, simulated
from var import MaxShare, VarError, fit_svar

DATA = simulated(300)[0]
REPORT = {"y": "cum(b) + c"}


def by_horizon(svar):
    return var.forecast_error_shares(svar, 12, report=REPORT, draws=0).percent.iloc[:, 0]


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"horizon": 12}, lambda svar: by_horizon(svar).iloc[-1]),
        ({"horizon": 12, "summed": True}, lambda svar: by_horizon(svar).sum()),
        (
            {"periods": (6, 32)},
            lambda x: var.spectral_shares(x, periods=(6, 32), report=REPORT, draws=0).percent.iloc[
                0, 0
            ],
        ),
    ],
)
@pytest.mark.parametrize("no_impact", [[], ["b"]])
def test_every_turn_of_the_shock_explains_less(options, share, no_impact):
    scheme = MaxShare(variable=REPORT["y"], no_impact=no_impact, **options)
    svar, rng = fit_svar(DATA, lags=2, identification=scheme), np.random.default_rng(0)
    assert_allclose(svar.impact @ svar.impact.T, svar.residuals.cov() * 297 / svar.divisor)
    assert not no_impact or svar.impact[1, 0] == 0
    best = share(svar)
    for size in (0.003, -0.003, 0.03, 1, 30):
        direction = np.eye(3)[0] + size * rng.standard_normal(3)
        if no_impact:
            row = svar.impact[1]
            direction -= row * (row @ direction) / (row @ row)
        turn = np.linalg.qr(np.c_[direction, ortho_group.rvs(3, random_state=rng)]).Q
        assert share(replace(svar, impact=svar.impact @ turn)) < best


def test_one_period_ahead_it_is_the_variables_own_innovation():
    ours = fit_svar(DATA, lags=2, identification=MaxShare(variable="a", horizon=1))
    assert_allclose(ours.impact[:, 0], fit_svar(DATA, lags=2).impact[:, 0])


def test_a_news_shock_is_recovered_with_its_sign_in_every_draw():
    """a is productivity growth, and b has the news that moves it a period later."""
    slopes = np.array([[[0, 0.5, 0], [0, 0.6, 0], [0, 0, 0.5]]])
    impact = np.array([[1, 0, 0], [0.2, 1, 0], [0.3, -0.6, 0.5]])
    data = simulated(4000, coefficients=slopes, impact=impact)[0]
    scheme = MaxShare(variable="cum(a)", horizon=40, summed=True, no_impact=["a"], shock="news")
    found = fit_svar(data, lags=1, identification=scheme).responses(2, draws=40)
    assert_allclose(cube(found)[0, 0], impact[:, 1], atol=0.05)
    assert (found.draws[:, 1, 0] > 0).all() and found.std_errors.iloc[0, 0] == 0
    assert found.warnings == ()


def test_a_close_rival_is_a_warning():
    slopes = np.array([[[0, 1], [0, 0]]])
    data = simulated(2000, coefficients=slopes, impact=np.eye(2))[0]
    svar = fit_svar(data, lags=1, identification=MaxShare(variable="a", horizon=8))
    assert "weakly identified" in svar.warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either a horizon"),
        ({"horizon": 4, "periods": (6, 32)}, "not both"),
        ({"horizon": 10**6}, "horizon must be"),
        ({"periods": (32, 6)}, "shortest cycle"),
        ({"periods": (6, 1e9)}, "at most"),
        ({"periods": (6, 32), "summed": True}, "cannot be used with"),
        ({"horizon": 4, "summed": "no"}, "True or False"),
        ({"horizon": 4, "variable": "cum(aa)"}, "Did you mean 'a'"),
        ({"horizon": 4, "no_impact": list("abc")}, "must move some"),
        ({"horizon": 1, "no_impact": ["a"]}, "no single shock"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(VarError, match=message):
        fit_svar(DATA, lags=1, identification=MaxShare(**{"variable": "a"} | options))
