"""A saved design bias opens whole, and keeps its attributes and columns."""

from pathlib import Path

import pytest

import irfmatch


def test_a_saved_design_bias_opens_and_is_written_again(tmp_path):
    bias = irfmatch.load_result(Path(__file__).with_name("design_bias"))
    table = bias.to_frame()
    assert list(table) == ["value", "limit", "bias", "share_of_interval", "note"]
    assert table.equals(bias.table)
    assert table.loc["kappa", "limit"] == pytest.approx(0.126, abs=1e-3)
    assert bias.lags == (2, 4) == tuple(bias.limits) == tuple(bias.recoverable)
    assert list(bias.responses)[3:] == ["std_error", "true", "limit_2", "limit_4"]
    assert len(bias.plot("monetary", most=2).axes) == 2
    written = {file.name for file in bias.save(tmp_path, formats=()).iterdir()}
    assert {"design_bias.csv", "design_bias_shocks.csv", "design_bias_responses.csv"} <= written
