import math

import numpy as np
import pytest

import irfmatch


@pytest.mark.parametrize("cumulated", [False, True])
def test_shares_follow_their_definition(model, cumulated):
    responses = model.responses(10).xs("y", axis=1, level="variable")
    parts = responses.cumsum() ** 2 if cumulated else (responses**2).cumsum()
    expected = parts.div(parts.sum(axis=1), axis=0).loc[[9, 0]]
    found = irfmatch.variance_shares(model, [9, 0], cumulated=cumulated)
    assert found.shares.xs("y", level="variable").to_numpy() == pytest.approx(expected.to_numpy())
    assert list(found.to_frame()) == ["shock", "variable", "horizon", "share"]
    assert len(irfmatch.plot(found).axes) == 3


def test_bands_are_quantiles_over_the_posterior(model, posterior):
    options = {"horizons": [3, math.inf], "variables": ["y"]}
    found = irfmatch.variance_shares(model, posterior=posterior, draws=21, level=0.8, **options)
    points = [dict(zip(posterior.priors, row, strict=True)) for row in posterior.sample(21)]
    each = [
        model.with_parameters(point).variance_decomposition(**options).shares for point in points
    ]
    expected = np.quantile(each, [0.1, 0.5, 0.9], axis=0)
    assert np.array([found.lower, found.median, found.upper]) == pytest.approx(expected)


def test_nothing_to_share_is_reported(model):
    found = irfmatch.variance_shares(model, cumulated=True, variables=["y - y"])
    assert found.shares.isna().all(axis=None)
    assert "y - y" in found.warnings[0]


@pytest.mark.parametrize("horizons", [[], 4, [-1], [1.5], [math.inf]])
def test_bad_horizons(model, horizons):
    with pytest.raises(ValueError, match="horizon"):
        irfmatch.variance_shares(model, horizons, cumulated=True)
