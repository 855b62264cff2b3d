import math
from dataclasses import astuple

import pandas as pd
import pytest
from hypothesis import given, strategies as st

from dsge import ModelError, parse_model
from dsge.language import format_matched_irfs, read_model_file
from tests.dsge.language.support import BASE, MODELS, read, refusal

_ = None


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("rho", ("rho", _, _, _, _, _, _, _, _)),
        ("rho, 2*rho/4", ("rho", 0.25, _, _, _, _, _, _, _)),
        ("rho, , -Inf, max(1, 2)", ("rho", _, -math.inf, 2, _, _, _, _, _)),
        ("rho, BETA_PDF, .5, .1", ("rho", _, _, _, "beta_pdf", 0.5, 0.1, _, _)),
        ("rho, 0.3, uniform_pdf, , , 0, 1, 9", ("rho", 0.3, _, _, "uniform_pdf", _, _, 0, 1)),
        (
            "stderr e, 1, 0, 3, inv_gamma_pdf, 1, 2",
            ("stderr(e)", 1, 0, 3, "inv_gamma_pdf", 1, 2, _, _),
        ),
        ("stderr y, 1", ("stderr(y)", 1, _, _, _, _, _, _, _)),
        ("corr e, u, 0.5, , ", ("corr(e,u)", 0.5, _, _, _, _, _, _, _)),
    ],
)
def test_forms_of_estimated_params(row, expected):
    (entry,) = read(f"varexo u;\nestimated_params; {row}; end;").estimated
    assert (entry.name, *astuple(entry)[2:]) == expected


def test_init_bounds_and_use_calibration():
    source = read(
        "shocks; var e = 4; end;\nestimated_params; rho; scale, 3; stderr e; end;\n"
        "estimated_params_init(use_calibration); rho, 0.1; end;\n"
        "estimated_params_bounds; scale, 0, 9; end;"
    )
    assert [astuple(entry)[2:5] for entry in source.estimated] == [
        (0.1, _, _),
        (1, 0, 9),
        (2, _, _),
    ]


def test_the_study_is_that_of_the_first_estimation():
    source = read(
        "stoch_simul;\nvarobs y;\nestimated_params; rho; scale; end;\n"
        "estimated_params_remove; scale; end;\nestimation;\nestimated_params; stderr e; end;"
    )
    assert ([entry.name for entry in source.estimated], source.observed) == (["rho"], ("y",))


def test_what_is_estimated_need_not_be_calibrated():
    text = (
        BASE.replace("rho = 0.5;", "")
        + "estimated_params; rho, beta_pdf, .8, .1; stderr e, 2; end;"
    )
    assert parse_model(text).responses(2)["e", "y"].tolist() == pytest.approx([2, 1.6])
    assert "starting values from estimated_params: rho, stderr(e)" in parse_model(text).notices[0]


def test_matched_irfs_count_periods_from_the_impact():
    source = read_model_file(MODELS / "matching.mod")
    assert [astuple(point)[:4] for point in source.matched_responses] == [
        *[("e", "y", 0, 2), ("e", "y", 1, 0.5), ("e", "y", 2, 0.5)],
        *[("e", "c", 0, 1.6), ("e", "c", 1, 0.8), ("e", "c", 2, 0.4)],
    ]
    weights = [point.weight for point in source.matched_responses]
    assert weights == pytest.approx([1, 1, 1, 4, 16, 100])
    assert [astuple(weight) for weight in source.matched_weights] == [
        (("e", "y", 0), ("e", "c", 1), 0.5),
        (("e", "y", 1), ("e", "c", 2), 0.5),
    ]


def matched(entry):
    return f"matched_irfs; var y; varexo e; {entry} end;"


def test_a_weight_without_a_target_is_noticed():
    source = read(
        matched("periods 1; values 1;") + "matched_irfs_weights; y(1), e, y(2), e, 1; end;"
    )
    assert source.matched_weights == ()
    assert "1 weight(s) on responses" in source.notices[0]


@pytest.mark.parametrize(
    ("statements", "reason"),
    [
        ("v = csvread('x');\n" + matched("periods 1:2; values (v);"), "there is no file 'x'"),
        (
            "v = csvread('x');\n" + matched("periods 1:2; values (v(1:2, 3));"),
            "there is no file 'x'",
        ),
        (matched("periods 1; values 1;") + "method_of_moments(irf_matching_file=f);", "transforms"),
        (matched("periods 1; values 1;") + "method_of_moments(relative_irf);", "rescales"),
        ("v = 1;\nstoch_simul;\nload f\n" + matched("periods 1; values (v);"), "may be set by"),
        ("if 0\nestimated_params; rho; end;\nend", "inside MATLAB control flow"),
    ],
)
def test_a_study_that_needs_matlab_leaves_the_model_usable(statements, reason):
    source = read(statements)
    assert reason in source.study_refusal
    assert source.matched_responses == ()


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("estimated_params; rhoo; end;", "Did you mean 'rho'?"),
        ("estimated_params; rho; rho; end;", "listed twice"),
        ("estimated_params; rho, 1, 2; end;", "Expected NAME [, START"),
        ("estimated_params; rho, 1, 2, 0; end;", "above its upper bound"),
        ("estimated_params; rho, t_pdf, 1, 2; end;", "Unknown prior 't_pdf'"),
        ("estimated_params_remove; rho; end;", "not in an earlier estimated_params"),
        ("varobs e;", "'e' is a shock, not a variable"),
        (matched("periods 0:2; values 1;"), "from 1 (the impact)"),
        (matched("periods 1:99999999; values 1;"), "to 10,000"),
        (matched("periods 1 1; values 1 2;"), "Period 1 of the response of y to e is given twice"),
        (matched("periods 1 2 3; values 1 2;"), "2 item(s) here, but periods has 3"),
        (matched("periods 1;"), "lacks 'values'"),
        (matched("periods 1; values 1; weights -1;"), "cannot be negative"),
        ("v = [1 2];\n" + matched("periods 1:3; values (v);"), "2 values for 3 period(s)"),
        ("matched_irfs_weights; y(1:2), e, y(1), e, 1; end;", "2 period(s) and the second has 1"),
    ],
)
def test_faults(statements, message):
    assert message in refusal(statements)


@given(
    st.dictionaries(
        st.integers(0, 40), st.tuples(st.floats(-1e9, 1e9), st.floats(0, 1e9)), min_size=1
    )
)
def test_written_targets_read_back_exactly(points):
    rows = sorted(("e", "y", horizon, *amounts) for horizon, amounts in points.items())
    frame = pd.DataFrame(rows[::-1], columns=["shock", "variable", "horizon", "value", "weight"])
    assert [astuple(point) for point in read(format_matched_irfs(frame)).matched_responses] == rows


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"variable": "y; end; disp(1)"}, "cannot be a name"),
        ({"shock": "e\n"}, "cannot be a name"),
        ({"shock": None}, "cannot be a name"),
        ({"horizon": [0, 0]}, "given twice"),
        ({"horizon": [0, 0.5]}, "whole horizon"),
        ({"value": math.inf}, "cannot have the value inf"),
        ({"weight": -1}, "cannot have the weight -1"),
        ({"value": math.nan}, "no targets"),
    ],
)
def test_targets_that_cannot_be_written(change, message):
    columns = {"shock": "e", "variable": "y", "horizon": [0, 1], "value": 1.0}
    with pytest.raises(ModelError, match=message):
        format_matched_irfs(pd.DataFrame(columns | change))
