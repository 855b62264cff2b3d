"""The Bayesian VAR, against the textbook's formulas and SciPy's distributions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, optimize, stats
from statsmodels.api import OLS

import var
from tests.var.cases import cube, instrumented, simulated
from var import Minnesota, VarError, fit_svar

DATA = simulated(60)[0]
MEANS = {"a": 0.5, "b": 0.0, "c": 0.9}


def textbook(tightness, decay):
    """The data without their means, as the flat prior leaves them; B0, Omega and Psi."""
    y = DATA.to_numpy()
    x, own = np.c_[y[1:-1], y[:-2]], np.ones(58)
    scales = np.array([OLS(y[2:, j], np.c_[x[:, j::3], own]).fit().scale for j in range(3)])
    omega = np.diag(np.r_[1 / scales, 1 / scales / 4**decay]) * tightness**2
    contrasts = linalg.null_space(own[None]).T
    prior = np.r_[np.diag(list(MEANS.values())), np.zeros((3, 3))]
    return contrasts @ x, contrasts @ y[2:], prior, omega, np.diag(scales)


def posterior(tightness, decay):
    x, y, prior, omega, psi = textbook(tightness, decay)
    spread = np.linalg.inv(x.T @ x + np.linalg.inv(omega))
    mean = spread @ (x.T @ y + np.linalg.solve(omega, prior))
    gap = mean - prior
    return (
        mean,
        spread,
        psi + (y - x @ mean).T @ (y - x @ mean) + gap.T @ np.linalg.solve(omega, gap),
    )


def test_the_estimate_and_the_draws_have_the_posteriors_moments():
    svar = fit_svar(DATA, lags=2, prior=Minnesota(tightness=0.3, decay=2, persistence=MEANS))
    mean, spread, scale = posterior(0.3, 2)
    sigma = stats.invwishart(57 + 5, scale)
    assert_allclose(np.hstack(list(svar.coefficients)), mean.T)
    assert_allclose(svar.impact @ svar.impact.T, sigma.mean())
    found = svar.responses(2, draws=20_000)
    impacts, next_ = (found.draws[:, h].reshape(-1, 3, 3).mT for h in (0, 1))
    covariances, slopes = impacts @ impacts.mT, next_ @ np.linalg.inv(impacts)
    assert_allclose(covariances.mean(axis=0), sigma.mean(), atol=0.005)
    assert_allclose(covariances.var(axis=0), sigma.var(), rtol=0.05)
    expected = np.kron(sigma.mean(), spread[:3, :3])
    assert_allclose(np.cov(slopes.reshape(-1, 9).T), expected, atol=0.04 * expected.max())
    assert found.origin.draws == "posterior" and found.band == "percentile"
    assert not found.bootstrapped and not found.origin.truncates_lags


def test_the_tightness_maximises_the_marginal_likelihood():
    def log_density(tightness):
        """Likelihood times prior over posterior, which is the same at any parameters."""
        x, y, prior, omega, psi = textbook(tightness, 1)
        mean, spread, scale = posterior(tightness, 1)
        joint = stats.multivariate_normal(cov=psi).logpdf(y - x @ mean).sum()
        joint += stats.matrix_normal(prior, omega, psi).logpdf(mean)
        joint += stats.invwishart(5, psi).logpdf(psi) - stats.invwishart(62, scale).logpdf(psi)
        return joint - stats.matrix_normal(mean, spread, psi).logpdf(mean)

    best = optimize.minimize_scalar(lambda x: -log_density(x), bounds=(0.01, 5)).x
    svar = fit_svar(DATA, lags=2, prior=Minnesota(persistence=MEANS))
    assert svar.tightness == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(
    "scheme",
    [
        var.Recursive(),
        var.LongRun(),
        var.Fisher(long_run={"t": "+"}, policy="b"),
        var.ZeroRestrictions(impact={"m": ["a"]}, long_run={"m": ["c"]}),
        var.MaxShare(variable="b", horizon=8),
        var.ExternalInstrument(instruments=["z"], variable="b"),
    ],
)
def test_with_a_loose_prior_every_scheme_gives_least_squares_and_its_errors(scheme):
    data = instrumented(1500, missing=300)[[*"abc", *scheme.instrument_names]]
    prior, options = Minnesota(tightness=100, persistence=0), {"lags": 2, "identification": scheme}
    plain = fit_svar(data, **options).responses(4, draws=600, bootstrap="residual")
    loose = fit_svar(data, prior=prior, **options).responses(4, draws=600)
    assert_allclose(loose.values, plain.values, atol=0.005)
    assert_allclose(loose.std_errors, plain.std_errors, rtol=0.25)


def test_the_prior_allows_more_coefficients_than_rows():
    with pytest.raises(VarError, match="largest feasible"):
        fit_svar(DATA, lags=20)
    svar = fit_svar(DATA, lags=20, prior=Minnesota(persistence=0))
    one, two = (svar.responses(6, draws=300, jobs=jobs) for jobs in (1, 2))
    assert_array_equal(one.draws, two.draws)
    assert_allclose(svar.estimate_responses(DATA.to_numpy()[None], 6)[0], cube(one))
    assert svar.largest_root < 1 and one.warnings == () and "Bayesian VAR(20)" in repr(svar)
    assert var.forecast_error_shares(svar, 3, draws=20).std_errors is not None


def test_growth_rates_under_long_run_restrictions_shrink_to_zero():
    tight = Minnesota(tightness=1e-6, persistence={"c": 0.5})
    svar = fit_svar(DATA, lags=1, identification=var.LongRun(), prior=tight)
    assert_allclose(svar.coefficients[0], np.diag([0, 0, 0.5]), atol=1e-8)


def test_a_doubtful_prior_and_idle_options_are_named():
    noise = np.random.default_rng(0).standard_normal((200, 2))
    svar = fit_svar(noise, lags=1, prior=Minnesota())
    notes = svar.responses(2, draws=5, bootstrap="wild", bias_correction=True).warnings
    for words in ("random walk for y1, y2", "bias_correction has no", "bootstrap has no"):
        assert words in " ".join(notes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Minnesota(tightness=0), "tightness must be"),
        (lambda: Minnesota(decay="1"), "decay must be"),
        (lambda: Minnesota(persistence={"a": True}), "persistence must be"),
        (lambda: fit_svar(DATA, lags=1, prior="minnesota"), "prior must be"),
        (lambda: fit_svar(DATA, lags=1, prior=Minnesota(persistence={"aa": 0})), "Did you mean"),
        (lambda: fit_svar(DATA, lags=40, prior=Minnesota()), "largest feasible lag is 29"),
        (lambda: fit_svar(DATA.assign(b=1.0), lags=20, prior=Minnesota()), "'b' is constant"),
        (lambda: var.local_projections(fit_svar(DATA, lags=1, prior=Minnesota())), "without a"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(VarError, match=message):
        call()
