"""The limit of a VAR against closed forms and long samples, and its place in a run."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import irfmatch
from irfmatch import EstimationError, Free, design_bias
from tests.irfmatch.cases import NK_SCHEME, NK_TRUTH, ar1, nk, nk_fit, target_of
from tests.support import ROOT

QUICK = {"interval": "sandwich", "starts": 1, "jobs": 1}
RECURSIVE = irfmatch.Recursive(shocks={"e": "y"})
MA1 = """
var y x; varexo e; parameters theta size; theta = 2; size = 1;
model(linear); x = size*e; y = x + theta*x(-1); end; shocks; var e; stderr 1; end;
"""
# No VAR recovers e, since it is news and y has a measurement error. cum(y) has a unit root.
NEWS = """
var y w r x; varexo e u v; parameters rho size; rho = 0.5; size = 1;
model(linear);
x = size*e; y = rho*y(-1) + 0.6*x + x(-1) - 0.4*r(-1) + 0.3*u;
w = 0.6*w(-1) + 0.5*y + u; r = 0.7*r(-1) + 0.3*w + 0.4*x + 0.5*v;
end;
shocks; var e; stderr 1; var u; stderr 1; var v; stderr 1; var y; stderr 0.3; end; varobs y;
"""
parsed = cache(irfmatch.parse_model)


def matched(model, target, free=("size",), **options):
    return irfmatch.match(model, target, list(free), **QUICK | options)


def path(bias, column, variable="y"):
    return bias.responses.query("variable == @variable")[column].to_numpy()


def autoregression(theta, lags):
    """The coefficients and the residual variance of an MA(1)'s AR(lags), in closed form."""
    j, end = np.arange(1, lags + 1), 1 - theta ** (2 * lags + 2)
    coefficients = -((-theta) ** j) * (1 - theta ** (2 * (lags + 1 - j))) / end
    return coefficients, (1 - theta ** (2 * lags + 4)) / end


def responses_of(coefficients, variance, horizon):
    found = [variance**0.5]
    for _ in range(horizon - 1):
        found.append(sum(a * x for a, x in zip(coefficients, found[::-1], strict=False)))
    return np.array(found)


def ma1_bias(theta, lags, formula="y", model=None, more=None):
    model = (model or parsed(MA1)).with_parameters({"theta": theta})
    observables = {"z": formula}
    sample = irfmatch.ModelProcess(model, observables=observables).sample(
        200, np.random.default_rng(0)
    )
    scheme = irfmatch.Recursive(shocks={"e": "z"})
    svar = irfmatch.fit_svar(pd.DataFrame({"z": sample[:, 0]}), lags=lags, identification=scheme)
    target = svar.responses(6, draws=0)
    fit = matched(model, target, observables=observables, weights="identity", interval="auto")
    return design_bias(fit, lags=more), fit.parameters["size"]


@settings(max_examples=5, deadline=None, derandomize=True)
@given(theta=st.floats(-3, 3).filter(lambda x: abs(abs(x) - 1) > 0.05), lags=st.integers(1, 5))
def test_a_moving_average_has_its_closed_form(theta, lags):
    bias, size = ma1_bias(theta, lags)
    assert bias.lags == (lags, 2 * lags, 4 * lags)
    for count in bias.lags:
        coefficients, variance = autoregression(theta, count)
        expected = size * responses_of(coefficients, variance, 6)
        assert path(bias, f"limit_{count}", "z") == pytest.approx(expected, abs=1e-9)
        assert bias.recoverable.loc["e", count] == pytest.approx(1 / variance)
        limit = (expected[0] + theta * expected[1]) / (1 + theta**2)
        assert bias.limits.loc["size", count] == pytest.approx(limit, rel=1e-4)


def test_more_lags_do_not_recover_a_shock_that_is_not_invertible():
    assert ma1_bias(2.0, 1, more=40)[0].recoverable.loc["e", 40] == pytest.approx(1 / 4)
    assert ma1_bias(0.5, 1, more=40)[0].recoverable.loc["e", 40] == pytest.approx(1)


def as_function(parameters):
    paths = parameters["size"] * np.array([1, parameters["theta"], 0, 0, 0, 0, 0, 0])
    return pd.DataFrame({("e", "y"): paths})


@pytest.mark.parametrize("sums", [1, 2])
@pytest.mark.parametrize("function", [False, True])
def test_each_unit_root_takes_up_one_lag(sums, function):
    model = irfmatch.FunctionModel(as_function, {"theta": 2, "size": 1}) if function else None
    bias, size = ma1_bias(2.0, 3, "cum(" * sums + "y" + ")" * sums, model, more=())
    expected = size * responses_of(*autoregression(2.0, 3 - sums), 6)
    for _ in range(sums):
        expected = expected.cumsum()
    assert path(bias, "limit_3", "z") == pytest.approx(expected, rel=1e-7)


def test_too_few_lags_for_the_unit_roots_are_refused():
    with pytest.raises(EstimationError, match=r"'z' has more unit roots than 1 lag"):
        ma1_bias(2.0, 1, "cum(cum(y))")


@cache
def news_data():
    """With a noisy instrument that begins late, and a series that only the VAR can explain."""
    rng = np.random.default_rng(1)
    data = pd.DataFrame(irfmatch.ModelProcess(parsed(NEWS)).sample(300, rng), columns=list("ywrx"))
    data["z"] = (1 + data["x"] + rng.standard_normal(300)).where(data.index >= 120)
    return data


def fitted(columns="ywr", scheme=RECURSIVE, **options):
    return irfmatch.fit_svar(news_data()[list(columns)], lags=2, identification=scheme, **options)


def projections(**options):
    return irfmatch.fit_projections(news_data(), variables=list("ywr"), shock="e", **options)


LEVELS = {"a": "cum(y)", "b": "cum(y) + lag(w, 2)", "c": "rho*lead(r, 2) + diff(r)"}
DESIGNS = {
    "recursive": fitted,
    "long-run": lambda: fitted(scheme=irfmatch.LongRun(shocks={"e": "y"})),
    "fisher": lambda: fitted(scheme=irfmatch.Fisher(long_run={"e": "+"}, policy="r")),
    "zeros": lambda: fitted(
        scheme=irfmatch.ZeroRestrictions(impact={"e": ["w"]}, long_run={"e": ["r"]})
    ),
    "max-share": lambda: fitted(scheme=irfmatch.MaxShare(variable="y", horizon=8, shock="e")),
    "instrument": lambda: fitted(
        "ywrz",
        irfmatch.ExternalInstrument(
            instruments="z", variable="r", shock="e", unit_effect={"e": ("r", 0.5)}
        ),
    ),
    "prior": lambda: fitted(prior=irfmatch.Minnesota(tightness=0.2)),
    "other shocks": lambda: fitted("ywrx", irfmatch.Recursive(shocks={"e": "w"})),
    "cointegrated": lambda: irfmatch.fit_svar(
        pd.DataFrame(
            irfmatch.ModelProcess(parsed(NEWS), observables=LEVELS).sample(
                300, np.random.default_rng(0)
            ),
            columns=list(LEVELS),
        ),
        lags=2,
        identification=irfmatch.Recursive(shocks={"e": "a"}),
    ),
    "projected": fitted,
    "observed shock": lambda: projections(impulse="z", lags=1),
    "own shock": lambda: projections(impulse="r", lags=1, contemporaneous=["w"]),
    "lp-iv": lambda: projections(impulse="r", instruments=["z"], lags=2, size=0.5),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_the_limit_is_that_of_a_long_sample(name):
    def estimate(one):
        if name == "projected":
            return irfmatch.local_projections(one, 4, draws=0)
        return one.responses(4, draws=0)

    design, model = DESIGNS[name](), parsed(NEWS)
    if name == "other shocks":
        model = parsed(NEWS.replace("var y; stderr 0.3;", ""))
    observables = {"cointegrated": LEVELS, "other shocks": {"x": "cum(x) + lag(y, 2)"}}.get(name)
    options = {"shocks": ["e"], "observables": observables}
    fit = matched(model, estimate(design), ["rho"], weights="identity", interval="auto", **options)
    bias = design_bias(fit, lags=())
    mixed = name in ("instrument", "other shocks", "observed shock", "lp-iv")
    assert ("other shocks" in bias.source) == mixed
    assert not any("an instrument has a correlation" in text for text in bias.warnings)
    if mixed:
        process = irfmatch.ModelPlusVarProcess(fit.model, design, **options)
    else:
        process = irfmatch.ModelProcess(fit.model, design.variables, **options)
    sample = process.sample(100_000, np.random.default_rng(0))
    long = estimate(design.refit(pd.DataFrame(sample, columns=process.variables)))
    both = bias.responses.merge(long.to_frame())
    limit = both[f"limit_{design.lags}"]
    error, gap = (limit - both["value"]).abs().max(), (limit - both["true"]).abs().max()
    assert len(both) == 4 * len(design.variables)
    assert error < 0.04
    # Projections on the shock or its instrument need not recover it from the other series.
    assert gap < 1e-9 if name in ("observed shock", "lp-iv") else gap > 2 * error


def test_the_new_keynesian_var_has_no_bias():
    bias = design_bias(nk_fit())
    table = bias.to_frame()
    assert list(table.index) == [*NK_TRUTH, "half_life"]
    assert table["value"].equals(nk_fit().estimates["estimate"])
    assert table["limit"].to_numpy() == pytest.approx(table["value"], rel=1e-7)
    assert bias.recoverable.to_numpy() == pytest.approx(1)
    assert bias.warnings == ()


def test_the_limit_obeys_bounds_and_constraints():
    target = fitted().responses(6, draws=40, jobs=1)
    loose = design_bias(matched(parsed(NEWS), target)).table.loc["size"]
    assert loose["limit"] > 1.02 * loose["value"]
    edge = 1.01 * loose["value"]
    bounded = irfmatch.match(parsed(NEWS), target, {"size": Free(start=0.1, upper=edge)}, **QUICK)
    held = irfmatch.match(
        parsed(NEWS), target, {"size": Free(start=0.1)}, constraints=[f"size < {edge}"], **QUICK
    )
    for fit, note in (bounded, "at upper bound"), (held, "at constraint"):
        row = design_bias(fit).table.loc["size"]
        assert (row["limit"], row["note"]) == (pytest.approx(edge, rel=1e-4), note)


def test_several_targets_have_each_their_own_limit():
    targets = {
        "short": fitted().responses(6, draws=40, jobs=1),
        "long": fitted().refit(news_data(), lags=3).responses(4, draws=40, jobs=1),
    }
    bias = design_bias(matched(parsed(NEWS), targets, separate=["size"]))
    assert bias.lags == (3, 6, 12)
    for name, target in targets.items():
        alone = design_bias(matched(parsed(NEWS), target))
        limit = bias.table.loc[f"size[{name}]", "limit"]
        assert limit == pytest.approx(alone.table.loc["size", "limit"], rel=1e-4)
        assert bias.recoverable.loc[f"e[{name}]", 3] == pytest.approx(
            alone.recoverable.iloc[0, 0], rel=1e-4
        )
    assert len(bias.plot().axes) == 6
    targets["long"] = irfmatch.Responses.from_frame(targets["long"].to_frame())
    with pytest.raises(EstimationError, match=r"for the target long\. The target is a table"):
        design_bias(matched(parsed(NEWS), targets))


def test_what_has_no_limit_is_refused_with_the_reason(tmp_path):
    lacking = fitted().refit(news_data()).data.assign(oil=news_data()["z"].fillna(0))
    lacking = irfmatch.fit_svar(lacking, lags=1, identification=RECURSIVE).responses(4, draws=9)
    monthly = nk().simulate(120, seed=0).set_axis(pd.period_range("2000-01", periods=120, freq="M"))
    monthly = irfmatch.fit_svar(monthly, lags=1, identification=NK_SCHEME)
    long_run = fitted(scheme=irfmatch.LongRun(shocks={"e": "y"})).responses(4, draws=9)
    renamed = parsed(NEWS.replace("y", "g"))
    for fit, reason in [
        (matched(ar1(), target_of(ar1())), "is a table"),
        (matched(parsed(NEWS), lacking, variables=["y"]), "lacks the series oil"),
        (matched(nk(), monthly.responses(4, draws=9, period="quarter"), ["rho"]), "by month"),
        (matched(renamed, long_run, observables={"y": "cum(g)"}), "unit root.*'y'"),
        (matched(renamed, long_run, observables={"y": "w - lag(r)"}), "exact combination"),
        ("fit", "Expected the Fit"),
    ]:
        with pytest.raises(EstimationError, match=reason):
            design_bias(fit)
    with pytest.raises(EstimationError, match="lags must be a whole number from 1 to 120"):
        design_bias(nk_fit(), lags=[4, 0])
    with pytest.raises(EstimationError, match="loaded from disk"):
        design_bias(irfmatch.load_result(ROOT / "tests/compatibility/format1/fit"))


@pytest.fixture
def study(tmp_path):
    (tmp_path / "news.mod").write_text(NEWS)
    irfmatch.write_csv(news_data()[list("ywr")].rename_axis("period"), tmp_path / "data.csv")
    (tmp_path / "study.toml").write_text(
        """
        format = 1
        data.file = "data.csv"
        model.file = "news.mod"
        var.variables = ["y", "w", "r"]
        var.lags = 2
        var.identification = { scheme = "recursive", shocks = { e = "y" } }
        target = { horizon = 4, draws = 40 }
        match = { interval = "sandwich", starts = 1 }
        parameters.size = { lower = 0, upper = 5 }
        """
    )
    return irfmatch.load_study(tmp_path)


def test_a_run_warns_and_writes_it_and_the_result_is_kept(study, tmp_path):
    fit = study.run(jobs=1)
    bias = fit.analyses["design_bias"]
    (warning,) = (text for text in fit.warnings if "biased" in text)
    assert f"size = {bias.table.loc['size', 'limit']:.3g} in place of" in warning
    out = fit.save(tmp_path / "run")
    table = pd.read_csv(out / "design_bias.csv", index_col="parameter")
    assert table.loc["size", "limit_8"] == pytest.approx(bias.limits.loc["size", 8])
    assert (out / "design_bias.png").is_file()
    assert "Would the VAR recover this model?" in (out / "report.html").read_text("utf-8")
    saved = irfmatch.load_result(bias.save(tmp_path / "alone"))
    for copy in saved, pickle.loads(pickle.dumps(bias)):
        assert copy.summary() == bias.summary()
        pd.testing.assert_frame_equal(copy.responses, bias.responses)


def test_an_estimator_that_corrects_the_bias_is_not_warned_of_it(study):
    fit = study.with_changes({"match": {"estimator": "indirect", "simulations": 4}}).run(jobs=1)
    bias = fit.analyses["design_bias"]
    assert bias.table.loc["size", "share_of_interval"] > 0.25
    assert not any("biased" in text for text in (*fit.warnings, *bias.warnings))


def test_a_run_without_a_limit_says_why_in_its_report_only(study, tmp_path):
    irfmatch.write_csv(study.target(jobs=1).to_frame(), tmp_path / "target.csv")
    fit = study.with_changes({"target": {"file": "target.csv"}}).run(jobs=1)
    assert not fit.analyses
    assert not any("design bias" in text for text in fit.warnings)
    page = (fit.save(tmp_path / "run", formats=()) / "report.html").read_text("utf-8")
    assert "<p>The design bias cannot be computed. The target is a table" in page
