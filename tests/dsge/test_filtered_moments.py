"""stoch_simul's hp_filter and bandpass_filter."""

import math

import numpy as np
import pytest
from scipy import integrate

from dsge import ModelError, parse_model
from tests.dynare import run_dynare

TEXT = """var y z; varexo e u; parameters rho; rho = 0.98;
model(linear); z = rho*z(-1) + e; y = z + u; end;
shocks; var e; stderr 1; var u; stderr 1; end;
stoch_simul(order=1, irf=0, {});"""


def test_hp_filtered_moments_are_dynares():
    text = TEXT.format("hp_filter=1600")
    model, found = parse_model(text), parse_model(text).moments(lags=1)
    assert found.std["y"] == pytest.approx(1.62, abs=0.005)
    assert "hp_filter=1600" in found.warnings[0]
    assert model.moments(filtered=False).std["y"] == pytest.approx(5.12, abs=0.005)
    parts = "[oo_.var(:); diag(oo_.autocorr{1}); oo_.variance_decomposition(:, 1)/100]"
    shares = model.variance_decomposition().shares["e"]
    ours = np.r_[found.covariance.to_numpy().ravel(), found.autocorrelation[1], shares]
    assert ours == pytest.approx(run_dynare(text, extra=parts).extra, abs=1e-6)


@pytest.mark.parametrize("option", ["bandpass_filter", "bandpass_filter=[6 32]"])
def test_a_band_has_its_integral_even_with_a_unit_root(option):
    walk = parse_model(TEXT.format(option)).with_parameters({"rho": 1})
    band = 2 * math.pi / 32, 2 * math.pi / 6
    area = integrate.quad(lambda w: 1 + 1 / (2 - 2 * math.cos(w)), *band)[0]
    assert walk.moments().std["y"] ** 2 == pytest.approx(area / math.pi, rel=1e-5)


def test_a_unit_root_that_the_filter_passes_leaves_no_moments():
    seasonal = parse_model(TEXT.format("hp_filter=1600")).with_parameters({"rho": -1})
    assert seasonal.moments().std.isna().all()


def test_the_files_notices_reach_its_moments():
    model = parse_model(TEXT.format("one_sided_hp_filter=1600"))
    assert "one_sided_hp_filter" in model.moments().warnings[0]
    assert "one_sided_hp_filter" in model.variance_decomposition().warnings[0]


@pytest.mark.parametrize("option", ["hp_filter=-5", "hp_filter=much", "bandpass_filter=[32 6]"])
def test_an_impossible_filter_is_refused(option):
    with pytest.raises(ModelError, match="<text>:4:1: cannot use this filter"):
        parse_model(TEXT.format(option)).moments()
