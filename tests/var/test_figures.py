"""A figure shows the numbers of the table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import var
from irfcore.errors import IrfmatchError
from irfmatch.figures import plot
from irfmatch.figures.style import render
from irfmatch.figures.var_analysis import plot_bands
from tests.var.cases import simulated

ODD = r"_$\bad{$"
DATA = simulated(80)[0].rename(columns={"a": ODD})
SCHEME = var.Fisher(long_run={ODD: "+"}, policy="c")
SVAR = var.fit_svar(DATA, lags=2, identification=SCHEME)


def lines(panel, label):
    return [line.get_ydata() for line in panel.lines if line.get_label() == label]


def test_responses_and_bands():
    responses = SVAR.responses(6, draws=30, band="hall")
    table = responses.to_frame().query("shock == 'monetary' and variable == 'c'")
    panel = plot_bands(responses, shock="monetary").axes[2]
    assert_array_equal(lines(panel, "Estimate"), [table["value"]])
    assert_array_equal(lines(panel, "Hall"), [table["lower"], table["upper"]])
    panel = plot(responses, shock="monetary").axes[2]
    assert_array_equal(panel.lines[-1].get_ydata(), table["value"])
    assert set(panel.collections[0].get_paths()[0].vertices[:, 1]) == {
        *table["lower"],
        *table["upper"],
    }


def test_variance_shares_keep_odd_labels_as_text():
    shares = var.forecast_error_shares(SVAR, 5, draws=0)
    figure = plot(shares)
    top, _, bottom = figure.axes[2].patches[1].get_data()
    assert_allclose(top - bottom, shares.percent["monetary", "c"])
    assert [text.get_text().strip() for text in figure.legends[0].texts] == [
        ODD,
        "monetary",
        "Other shocks",
    ]
    assert render(figure, "png").startswith(b"\x89PNG")
    spectral = var.spectral_shares(SVAR, draws=10)
    figure = plot(spectral)
    assert_array_equal(
        [x.get_width() for x in figure.axes[1].patches], spectral.percent["monetary"]
    )
    assert render(figure, "png").startswith(b"\x89PNG")


def test_history_and_shocks():
    history = var.historical_decomposition(SVAR)
    panel = plot(history, variables=["b"]).axes[0]
    total = history.contributions.xs("b", axis=1, level="variable").sum(axis=1)
    assert_allclose(lines(panel, "Data less baseline"), [total], atol=1e-12)
    assert_array_equal(lines(plot(SVAR).axes[1], "Shock"), [SVAR.structural_shocks["monetary"]])
    with pytest.raises(IrfmatchError, match="Did you mean 'monetary'"):
        plot(history, shocks=["monetry"])


def test_many_shocks_are_gathered_so_that_the_legend_fits():
    svar = var.fit_svar(np.random.default_rng(0).standard_normal((100, 14)), lags=1)
    figure = plot(var.historical_decomposition(svar), variables=["y1"])
    names = [text.get_text() for text in figure.legends[0].texts]
    assert len(names) == 12
    box = figure.legends[0].get_window_extent()
    assert figure.axes[0].bbox.x1 < box.x0 < box.x1 <= figure.bbox.x1
    assert "Remaining shocks" in names
    assert "y1" in names


def test_lags_roots_and_tests():
    selection = var.select_lags(SVAR)
    assert_array_equal(plot(selection).axes[0].lines[0].get_ydata(), selection.criteria["aic"])
    stability = var.stability(SVAR)
    assert_array_equal(lines(plot(stability).axes[0], "Stable root"), [stability.roots.imag])
    tests = var.residual_tests(SVAR, draws=0)
    assert_array_equal(
        [x.get_height() for x in plot(tests).axes[1].patches[1:]], tests.autocorrelations["b"]
    )
    test = var.overidentification_test(SVAR, draws=20)
    assert plot(test).axes[0].lines[-1].get_xdata()[0] == test.statistic
