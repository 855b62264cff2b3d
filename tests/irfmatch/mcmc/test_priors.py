import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate, stats

from dsge.language.source import EstimatedParameter, Place
from irfmatch.errors import EstimationError
from irfmatch.mcmc.density import Density
from irfmatch.mcmc.priors import JointPrior, Prior

PRIORS = [
    Prior("beta", 0.75, 0.112),
    Prior("beta", 0.2, 0.3, minimum=-1, maximum=1),
    Prior("gamma", 2, 1),
    Prior("gamma", 2, 0.4, minimum=1),
    Prior("normal", -0.5, 0.4),
    Prior("inv_gamma", 0.5, 0.1),
    Prior("inv_gamma", 1.5, 0.1, minimum=1),
    Prior("inv_gamma", 1, 0.001),
    Prior("inv_gamma2", 0.5, 0.2),
    Prior("weibull", 1.5, 0.5),
    Prior("weibull", 1.5, 0.2, minimum=1),
    Prior("uniform", 1, 0.5),
]


@pytest.mark.parametrize("prior", PRIORS, ids=str)
def test_a_density_has_the_mean_and_deviation_asked_for(prior):
    low, high = prior.bounds
    ends = max(low, prior.mean - 200 * prior.std), min(high, prior.mean + 200 * prior.std)
    near = prior.mean + prior.std * np.array([-5, -1, 0, 1, 5])

    def moment(power):
        def integrand(x):
            return ((x - prior.mean) / prior.std) ** power * np.exp(prior.log_density(x))

        return integrate.quad(integrand, *ends, points=np.clip(near, *ends))[0]

    assert [moment(0), moment(1), moment(2)] == pytest.approx([1, 0, 1], abs=1e-6)


def test_densities_equal_scipys():
    x = np.array([0.1, 0.5, 0.9])
    pairs = [
        (Prior("beta", 0.4, 0.2), stats.beta(2, 3)),
        (Prior("gamma", 2, 1), stats.gamma(4, scale=0.5)),
        (Prior("normal", 1, 2), stats.norm(1, 2)),
        (Prior("inv_gamma2", 1, 1), stats.invgamma(3, scale=2)),
        (Prior("inv_gamma2", 1, math.inf), stats.invgamma(2)),
        (Prior("weibull", 1, 1), stats.expon()),
        (Prior("uniform", minimum=0, maximum=4), stats.uniform(0, 4)),
    ]
    for prior, peer in pairs:
        assert prior.log_density(x) == pytest.approx(peer.logpdf(x), abs=1e-10)


@pytest.mark.parametrize("degrees", [2, 2.5, 4, 30])
def test_an_inverse_gamma_from_its_scale_and_degrees(degrees):
    x = np.array([1.0, 2.449, 7.0])
    of_variance = stats.invgamma(degrees / 2, scale=degrees * 9 / 2).logpdf(x**2)
    found = Prior.inverse_gamma(3, degrees).log_density(x)
    assert found == pytest.approx(of_variance + np.log(2 * x), abs=1e-9)


def test_bounds_cut_the_density_without_rescaling_it():
    cut = Prior("normal", 0, 0.33, lower=-1, upper=1)
    assert cut.log_density([-1, 1, 2]).tolist() == [-math.inf] * 3
    assert cut.log_density(0.5) == pytest.approx(stats.norm(0, 0.33).logpdf(0.5))


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("betta", 0.5, 0.1), {}, "no prior family 'betta'"),
        (("beta", 0.5, 0.6), {}, "must be below 0.5"),
        (("beta", 1.5, 0.1), {}, "not between 0 and 1"),
        (("beta", 0.5, 0.1), {"minimum": -math.inf}, "must be finite"),
        (("gamma", -1, 1), {}, "not between 0 and inf"),
        (("gamma", 1, math.inf), {}, "not positive and finite"),
        (("normal", 0, 0), {}, "not positive"),
        (("normal", math.nan, 1), {}, "not between"),
        (("normal", 0), {}, "needs a mean and a standard deviation"),
        (("uniform", 0, 1), {"minimum": 0, "maximum": 1}, "or else its two ends"),
        (("gamma", 1, 1), {"upper": -1}, "no room"),
        (("flat", 1, 1), {}, "takes only"),
    ],
)
def test_impossible_priors_are_explained(arguments, options, message):
    with pytest.raises(EstimationError, match=message):
        Prior(*arguments, **options)


def test_a_line_of_estimated_params_becomes_a_prior_or_names_its_place():
    place = Place("m.mod", 7)
    line = EstimatedParameter("s", place, prior="inv_gamma1_pdf", prior_mean=1, prior_std=math.inf)
    assert Prior.from_estimated(line) == Prior("inv_gamma", 1, math.inf)
    assert Prior.from_estimated(EstimatedParameter("a", place, 1, 0, 2)).bounds == (0, 2)
    with pytest.raises(EstimationError, match=r"m.mod:7:1: 'a'"):
        Prior.from_estimated(EstimatedParameter("a", place, prior="beta_pdf", prior_mean=2))


@given(st.floats(-3, 3))
def test_the_joint_prior_and_the_unbounded_coordinates_agree_with_each_prior(offset):
    priors = [*PRIORS, Prior("normal", 0, 1, upper=2), Prior("flat")]
    target = Density(lambda _: 0.0, JointPrior({str(i): prior for i, prior in enumerate(priors)}))
    position = np.full(len(priors), offset)
    point = target.parameters(position)
    separately = sum(prior.log_density(x) for prior, x in zip(priors, point, strict=True))
    assert target.log_posterior(position) == pytest.approx(separately)
    assert target.position(point) == pytest.approx(position, abs=1e-12)
    slopes = (target.parameters(position + 1e-6) - target.parameters(position - 1e-6)) / 2e-6
    assert np.exp(target.log_slopes(position)) == pytest.approx(np.abs(slopes), rel=1e-6)
