"""The results of var, dsge and montecarlo print alike, and draw themselves if they can be drawn."""

import pytest
from matplotlib.figure import Figure

import dsge
import montecarlo
import var


@pytest.fixture(scope="module")
def model():
    return dsge.load_model("nk")


def test_results_print_a_heading_and_a_table(model):
    replications = montecarlo.replicate(lambda *_: {"pair": [1, 2]}, 2)
    moments = model.moments(), model.variance_decomposition()
    for result in (model.check(), model.solve(), *moments, replications):
        assert repr(result) == result.summary()
        assert repr(result).splitlines()[1] == ""
        assert result._repr_html_().startswith("<p>")
        assert "<table>" in result._repr_html_()


def test_a_check_shows_six_digits_and_every_equation():
    names = [f"y{j}" for j in range(120)]
    equations = " ".join(f"{name} = 0.00123456 + e;" for name in names)
    check = dsge.parse_model(f"var {' '.join(names)}; varexo e; model; {equations} end;").check()
    assert check.summary().count("0.00123456") == len(names)
    assert check.summary().count("<text>:1:") == len(names)


def test_results_draw_themselves(model):
    svar = var.fit_svar(model.simulate(80), lags=1)
    for result in (
        svar,
        svar.responses(4, draws=0),
        var.forecast_error_shares(svar, 4, draws=0),
        var.spectral_shares(svar, draws=0),
        var.historical_decomposition(svar),
        var.select_lags(svar),
        var.stability(svar),
        var.residual_tests(svar, draws=0),
        montecarlo.var_accuracy(montecarlo.VarProcess(svar), svar, replications=3, draws=0),
    ):
        assert isinstance(result.plot(), Figure)
