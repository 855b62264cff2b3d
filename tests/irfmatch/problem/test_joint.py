"""Several targets in one fit, judged by separate fits and by closed forms."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import irfmatch
from irfmatch import EstimationError, Responses
from tests.irfmatch.cases import NK_SCHEME, ar1, correlated, labelled, nk, noisy_table
from tests.irfmatch.problem.test_function_model import START, decay

FREE = {"rho": (0, 0.99), "size": (0.1, 5)}
QUICK = {"interval": "sandwich", "starts": 1}


def table_target(seed, scale=1.0):
    table = noisy_table(seed)
    table["value"] *= scale
    return Responses.from_frame(table, covariance=labelled(correlated(table), table))


TARGETS = {"a": table_target(0), "b": table_target(1, 1.1)}


def test_with_nothing_shared_the_fits_are_the_separate_ones():
    derived = {"sum": "size/(1 - rho)", "f": lambda p: 2 * p["rho"], "both": "sum + f"}
    options = {"derived": derived} | QUICK
    models = {"a": ar1(), "b": irfmatch.FunctionModel(decay, START)}
    differing = {"horizons": {"a": 6}, "variables": {"b": ["y"]}, "weights": {"b": "full"}}
    joint = irfmatch.match(models, TARGETS, FREE, separate=list(FREE), **options, **differing)
    total = 0
    for name, target in TARGETS.items():
        own = {key: given[name] for key, given in differing.items() if name in given}
        alone = irfmatch.match(ar1(), target, FREE, **options, **own)
        found = joint.estimates.loc[[f"{x}[{name}]" for x in alone.estimates.index]]
        np.testing.assert_allclose(found.iloc[:, :4], alone.estimates.iloc[:, :4], rtol=1e-4)
        total += alone.criterion
    assert joint.criterion == pytest.approx(total)
    errors = joint.estimates["std_error"]
    assert errors["rho[b] - rho[a]"] == pytest.approx(np.hypot(errors["rho[a]"], errors["rho[b]"]))
    assert joint.model.models["b"].value("rho") == joint.estimates.loc["rho[b]", "estimate"]


@pytest.mark.parametrize("weights", ["diagonal", "full"])
def test_in_a_linear_model_the_test_is_walds(weights):
    model = ar1().with_parameters({"rho": 0.8})
    fit = irfmatch.match(model, TARGETS, ["size"], separate=["size"], weights=weights, **QUICK)
    gap, error = fit.estimates.loc["size[b] - size[a]", ["estimate", "std_error"]]
    expected = 2 * stats.norm.sf(abs(gap / error))
    assert fit.diagnostics.equality.loc["size", "p_value"] == pytest.approx(expected, abs=0.01)
    tied = irfmatch.match(model, TARGETS, ["size"], weights=weights, **QUICK)
    rise = fit.diagnostics.equality.loc["size", "statistic"]
    assert rise == pytest.approx(tied.criterion - fit.criterion)


def test_constraints_hold_for_each_target_or_across_them():
    def estimates(text):
        fit = irfmatch.match(ar1(), TARGETS, FREE, separate=["size"], constraints=[text], **QUICK)
        return fit.estimates["estimate"]

    found = estimates("size + rho < 2.6")
    assert found[["size[a]", "size[b]"]].add(found["rho"]).tolist() == pytest.approx([2.6, 2.6])
    assert 0.01 - 1e-7 < estimates("`size[b]` < `size[a]` + 1e-2")["size[b] - size[a]"] < 0.01


@cache
def sample():
    dates = pd.period_range("1900Q1", periods=400, freq="Q")
    return nk().simulate(400, seed=3, burn_in=50).set_axis(dates)


def responses(data, scheme=NK_SCHEME, **options):
    svar = irfmatch.fit_svar(data, lags=1, identification=scheme)
    return svar.responses(**{"horizon": 8, "draws": 120, "jobs": 1} | options)


def nk_joint(targets, **options):
    return irfmatch.match(nk(), targets, ["rho", "kappa"], separate=["rho"], **QUICK | options)


def test_two_identifications_share_their_draws_only_if_resampled_alike():
    turned = sample()[["inflation", "output", "interest_rate"]]  # the same monetary shock
    paired, unpaired = (
        nk_joint({"a": responses(sample()), "b": responses(turned, seed=seed)}) for seed in (0, 1)
    )
    assert paired.estimates.loc["rho[b] - rho[a]", "std_error"] < 1e-6
    assert "resampled alike" in paired.diagnostics.dependence
    assert unpaired.estimates.loc["rho[b] - rho[a]", "std_error"] > 1e-3
    assert [any("to be independent" in w for w in x.warnings) for x in (paired, unpaired)] == [0, 1]


def test_two_samples_with_a_bootstrap_print_save_and_load(tmp_path):
    late = nk().with_parameters({"rho": 0.4}).simulate(200, burn_in=50)
    targets = {
        "early": responses(sample()[:200]),
        "late": responses(
            late.set_axis(sample().index[200:]),
            horizon=6,
            report={"output": "output", "rate": "4*interest_rate"},
        ),
    }
    fit = nk_joint(targets, interval="bootstrap", refits=40, jobs=1)
    assert fit.diagnostics.equality.loc["rho", "p_value"] < 0.01
    assert fit.estimates.loc["rho[late] - rho[early]", "upper"] < 0
    assert not any("independent" in text for text in fit.warnings)
    assert fit.comparison.shocks == ("monetary[early]", "monetary[late]")
    assert fit.comparison.labels["monetary[late]"] == "monetary (late)"
    loaded = irfmatch.load_result(fit.save(tmp_path))
    assert loaded.summary() == pickle.loads(pickle.dumps(fit)).summary()
    assert "p-values: rho 0.008" in loaded.summary()
    assert irfmatch.profile(fit, "rho[late]", points=2).table["criterion"].notna().all()


def test_draws_may_meet_a_covariance_and_standard_errors_alone_give_no_p_value():
    drawn = responses(sample())
    table = Responses.from_frame(drawn.to_frame(), covariance=drawn.covariance)
    mixed, bare = (
        nk_joint({"a": drawn, "b": other})
        for other in (table, Responses.from_frame(drawn.to_frame()))
    )
    assert mixed.diagnostics.equality.loc["rho", "p_value"] == 1
    errors = mixed.estimates["std_error"]
    assert errors["rho[b]"] == pytest.approx(errors["rho[a]"], rel=0.25)
    assert np.isnan(bare.diagnostics.equality.loc["rho", "p_value"])
    assert bare.settings["std_errors"] == "worst case"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"separate": ["rh0"]}, "Did you mean 'rho'"),
        ({"separate": ["spare"]}, "not a free parameter"),
        ({"target": TARGETS["a"], "separate": ["rho"]}, "needs several targets"),
        ({"target": {"a": TARGETS["a"]}}, "from 2 to 100"),
        ({"target": {"a": TARGETS["a"], "b": None}}, "For the target b: The target must be"),
        ({"model": {"a": ar1()}}, "one for each target"),
        ({"variables": {"c": ["y"]}}, "no target 'c'"),
        ({"variables": {"b": ["w"]}}, "For the target b: The target has no variable 'w'"),
        ({"estimator": "indirect"}, "only by the estimator 'direct'"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(EstimationError, match=message):
        irfmatch.match(**{"model": ar1(), "target": TARGETS, "free": FREE} | changes)
