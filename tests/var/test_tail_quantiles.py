"""The compiled selection of quantiles, against numpy's."""

import numpy as np
from hypothesis import given, settings, strategies as st

from var.bands import band_limits


@settings(deadline=None, derandomize=True)
@given(st.integers(2, 400), st.floats(0.01, 0.999), st.integers(0, 6), st.booleans())
def test_any_count_level_ties_and_order(count, level, digits, ordered):
    draws = np.random.default_rng(count).standard_t(2, (count, 2, 35)).round(digits)
    draws[:, 0, 0] = 0.0
    draws = np.sort(draws, axis=0) if ordered else draws
    limits = band_limits(draws[0], draws[0], draws, "percentile", level)
    expected = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    np.testing.assert_allclose(limits, expected, rtol=1e-9, atol=1e-9)
