import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from montecarlo import ModelProcess, MonteCarloError, estimator_accuracy
from tests.montecarlo.economies import two_shock_model, two_shock_process

T_9 = 2.262157  # Student's t with nine degrees of freedom, at 0.975


def table(rows, columns=("estimate", "lower", "upper")):
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows)), columns)


def mean_of_x(sample, lags, seed):
    x = sample["x"].to_numpy()
    error = x.std(ddof=1) / np.sqrt(len(x))
    limits = {"student": T_9 * error, "one error": error}
    return table({(k, "mean"): [x.mean(), x.mean() - w, x.mean() + w] for k, w in limits.items()})


def test_coverage_width_and_rmse_match_normal_theory():
    white_noise = ModelProcess(two_shock_model().with_parameters({"rho": 0.0}))
    result = estimator_accuracy(
        white_noise, mean_of_x, {"mean": 0.0}, periods=10, lags=1, replications=1000, jobs=1
    )
    rows = pickle.loads(pickle.dumps(result)).table.set_index("method")
    student, rmse = rows.loc["student"], 2 / np.sqrt(10)
    expected = {"coverage": 0.95, "bias": 0, "rmse": rmse, "mean_width": 2 * T_9 * 0.9727 * rmse}
    # E(|Z| - c)+ = 2 (pdf(c) - c sf(c)), averaged over the chi distribution of the error.
    reach = T_9 * stats.chi(9).ppf((np.arange(2000) + 0.5) / 2000) / 3
    miss = 2 * rmse * np.mean(stats.norm.pdf(reach) - reach * stats.norm.sf(reach))
    expected["interval_score"] = expected["mean_width"] + 40 * miss
    for name, value in expected.items():
        assert abs(student[name] - value) < 3 * student[f"{name}_mc_error"]
    assert student["bias_mc_error"] == pytest.approx(rmse / np.sqrt(1000), rel=0.1)
    assert student["rmse_mc_error"] == pytest.approx(rmse / np.sqrt(2000), rel=0.15)
    assert student["coverage"] + student["below"] + student["above"] == pytest.approx(1)
    assert rows.loc["one error", "coverage"] == pytest.approx(0.657, abs=0.045)
    assert result.overview().loc[(10, 1, "student"), "worst_parameter"] == "mean"
    ratios = result.overview().loc[(10, 1, "one error")]
    assert ratios["score_ratio"] > 1.4 and ratios["width_ratio"] == pytest.approx(1 / T_9)


def test_scores_and_ratios_of_missing_infinite_and_empty_intervals():
    rows = {
        ("first", "hit"): [1, -1, 3],
        ("first", "miss"): [2, 1, 3],
        ("first", "wide"): [1, 0, np.inf],
        ("second", "hit"): [3, -1, 1],
        ("second", "miss"): [-2, np.inf, -np.inf],
        ("second", "wide"): [5, -np.inf, np.inf],
    }
    returned = table(rows).assign(note="text, as in a fit's estimates")
    truth = dict.fromkeys(["hit", "miss", "wide"], 0.0)
    design = {"periods": [5, 6], "lags": 1, "replications": 2, "level": 0.8}
    result = estimator_accuracy(two_shock_process(), lambda *_: returned, truth, **design)
    scores = [4, 2 + 10 * 1, np.inf, 2, 10 * 2, np.inf]
    assert result.table["interval_score"].tolist() == pytest.approx(scores * 2)
    ratios = result.overview()[["score_ratio", "width_ratio", "rmse_ratio"]]
    np.testing.assert_allclose(ratios, [[1, 1, 1], [(2 / 4 + 20 / 12) / 2, 0.25, 3]] * 2)
    assert result.plot().axes[-1].get_title() == "Interval score, if finite"


def test_the_bias_of_an_autoregression_is_kendalls():
    def least_squares(sample, lags, seed):
        slope = np.polyfit(sample["x"][:-1], sample["x"][1:], 1)[0]
        return table({"rho": [slope, -np.inf, np.inf]})

    options = {"periods": [30, 60], "lags": 1, "replications": 600, "jobs": 1}
    rows = estimator_accuracy(two_shock_process(), least_squares, {"rho": 0.6}, **options).table
    assert (abs(rows["bias"] + (1 + 3 * 0.6) / rows["periods"]) < 3 * rows["bias_mc_error"]).all()
    assert (rows["coverage"] == 1).all()
    assert np.isinf(rows["median_width"]).all()


def unreliable(sample, lags, seed):
    x = sample["x"].iloc[0]
    if x > 2:
        raise ValueError(f"No solution at {x:.2f}")
    fragile = [x, np.nan, np.nan, 1, "Singular"] if x < 0 else [x, -1, 1, 0, ""]
    rows = {("sound", "a"): [x, 1, 2, 0, ""], ("fragile", "a"): fragile}
    return table(rows, ["estimate", "lower", "upper", "at_bound", "reason"])


def test_whole_and_partial_failures_are_counted_and_survive_a_checkpoint(tmp_path):
    def run(**options):
        options |= {"periods": 5, "lags": 1, "replications": 50, "checkpoint": tmp_path}
        return estimator_accuracy(two_shock_process(), unreliable, {"a": 0.0}, **options)

    result = run(settings={"estimator": "unreliable"})
    rows, counts = result.table.set_index("method"), result.failures["method"].value_counts()
    assert rows["failed"].to_dict() == {"sound": counts[""], "fragile": counts.sum()}
    assert rows["coverage"].to_dict() == {"sound": 0, "fragile": 1}
    assert rows.loc["fragile", "mean_at_bound"] == counts["fragile"] / (50 - counts[""])
    assert "No solution" in result.warnings[0]
    assert "fragile" in result.warnings[1] and "Singular" in result.warnings[1]

    again = run(settings={"estimator": "unreliable"})
    assert_frame_equal(again.table, result.table)
    assert_frame_equal(again.failures, result.failures)
    with pytest.raises(MonteCarloError, match="needs `settings`"):
        run()


def test_a_method_that_never_gives_an_interval_is_shown_as_such():
    def no_interval(sample, lags, seed):
        return table({"a": [1.0, np.nan, np.nan]})

    result = estimator_accuracy(
        two_shock_process(), no_interval, {"a": 0.0}, periods=5, lags=1, replications=3
    )
    assert result.table[["bias", "intervals", "failed"]].iloc[0].tolist() == [1, 0, 3]
    assert result.overview()["median_coverage"].isna().all()


@pytest.mark.parametrize(
    ("estimator", "truth", "error", "message"),
    [
        (mean_of_x, {}, MonteCarloError, "truth must give"),
        (mean_of_x, {"maen": 0}, MonteCarloError, "no row for maen"),
        (lambda *_: 1.0, {"mean": 0}, TypeError, "must return a frame"),
        (lambda *_: table({"a": [1, "low", 2]}), {"a": 0}, TypeError, "numbers as 'lower'"),
    ],
)
def test_bad_input_is_explained(estimator, truth, error, message):
    with pytest.raises(error, match=message):
        estimator_accuracy(two_shock_process(), estimator, truth, periods=9, lags=1, replications=2)
