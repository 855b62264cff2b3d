"""Estimation commands, and the values that count at each."""

import re

import pytest

from dsge import ModelError, load_model
from dsge.language import parse_model_text
from tests.dsge.language.support import BASE, read

TWO = """shocks; var e; stderr 1; end;
stoch_simul(order=1);
shocks; var e; stderr 0.5; end;
estimated_params; rho, 0.4, 0, 0.99; end;
matched_irfs; var y; varexo e; periods 1; values 0.5; end;
method_of_moments(mom_method=irf_matching);
scale = 3;
estimated_params(overwrite); stderr e, 0.2; end;
matched_irfs(overwrite); var y; varexo e; periods 2; values 0.1; end;
method_of_moments(mom_method=irf_matching, mh_replic=10);
"""


@pytest.mark.parametrize(
    ("command", "size", "scale", "free", "horizon"),
    [(None, 1, 1, "rho", 0), (1, 0.5, 1, "rho", 0), (2, 0.5, 3, "stderr(e)", 1)],
)
def test_values_count_as_they_stand_at_the_command(tmp_path, command, size, scale, free, horizon):
    (tmp_path / "m.mod").write_text(BASE + TWO)
    model = load_model(tmp_path / "m.mod", command=command)
    assert (model.value("stderr(e)"), model.value("scale")) == (size, scale)
    assert [entry.name for entry in model.source.estimated] == [free]
    assert [point.horizon for point in model.source.matched_responses] == [horizon]
    assert "2 estimation commands" in model.notices[0]
    assert ("an earlier command estimates rho" in " ".join(model.notices)) == (command == 2)


def test_each_command_identifies_another_model():
    assert len({parse_model_text(BASE + TWO, command=n).text for n in (None, 1, 2)}) == 3


@pytest.mark.parametrize("command", [0, 3, "1", True])
def test_a_command_that_is_not_there(command):
    with pytest.raises(ModelError, match="command"):
        parse_model_text(BASE + TWO, command=command)


def test_options_are_plain_values_and_last_from_one_estimation_to_the_next():
    first, second = read(
        "estimation(datafile='1', nobs=[3:5], Prefilter=1, nograph, mh_jscale=.2, "
        "optim=('MaxIter', 20), first_obs=1990Q1, mode_file=m_mode);\nestimation(prefilter=0);"
    ).commands
    assert first.options == {
        "datafile": "1",
        "nobs": (3, 4, 5),
        "prefilter": 1,
        "nograph": True,
        "mh_jscale": 0.2,
        "optim": ("MaxIter", 20),
        "first_obs": "1990Q1",
        "mode_file": "m_mode",
    }
    assert (second.place.line, second.options) == (7, {**first.options, "prefilter": 0})


def test_observation_trends_follow_parameters():
    (trend,) = read("h = 4;\nobservation_trends; y (scale/h); end;").observation_trends
    assert (trend.name, float(trend.value.subs({"scale": 2}))) == ("y", 0.5)


def test_a_bound_that_needs_matlab_does_not_discard_the_block():
    source = read("b = f(1);\nestimated_params; rho, 0.4, 0, b; scale, 1, 0, 2; end;")
    assert [(entry.name, entry.upper) for entry in source.estimated] == [
        ("rho", None),
        ("scale", 2),
    ]
    assert "'b' is left out of the row of rho" in source.study_refusal
    assert source.study_refusal in source.notices


@pytest.mark.parametrize(
    ("command", "notice"),
    [
        ("stoch_simul(order=1, one_sided_hp_filter=1600)", "one_sided_hp_filter=1600 is ignored"),
        ("stoch_simul(order=1, hp_fitler=1)", "no option 'hp_fitler'.*Did you mean 'hp_filter'"),
        ("estimation(endogenous_prior)", "endogenous_prior is ignored"),
        ("estimation(order=2)", "order=2 is ignored: the model is solved to first order"),
        ("method_of_moments(mom_method=GMM)", "mom_method=GMM is ignored"),
        ("method_of_moments(loglinear)", "loglinear is ignored"),
    ],
)
def test_an_option_that_is_not_honoured_is_named(command, notice):
    assert re.search(f"m.mod:6:1: .*{notice}", " ".join(read(f"{command};").notices))


@pytest.mark.parametrize(
    "command",
    [
        "stoch_simul(order=1, irf=9, periods=0, hp_filter=0, nograph, replic=3)",
        "method_of_moments(mom_method=IRF_MATCHING, mode_compute=4, optim=('MaxIter', 9), tex)",
    ],
)
def test_options_that_change_nothing_get_no_notice(command):
    assert read(f"{command};").notices == ()
