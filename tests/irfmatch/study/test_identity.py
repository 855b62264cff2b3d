"""A checkpoint is tied to all that its results depend on, and to nothing else."""

import shutil
from dataclasses import field, make_dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import irfmatch
from irfmatch.study.study import Study
from montecarlo.batch import Batch
from montecarlo.checkpoint import Checkpoint
from montecarlo.errors import DifferentSettingsError
from montecarlo.identity import Identity, Record
from tests.irfmatch.cases import ar1, target_of
from tests.irfmatch.study.trials import KINDS, MODEL, write_inputs


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    return write_inputs(tmp_path / "study")


def simulate(folder, changes=None):
    study = Study(folder / "study.toml", KINDS["Monte Carlo of the estimator"])
    options = {"estimator": True, "checkpoint": folder / "checkpoint", "jobs": 1}
    return irfmatch.run_montecarlo(study.with_changes(changes or {}), **options)


def test_each_change_that_matters_is_refused_by_name(folder):
    bounded = {"parameters": {"rho": {"upper": 0.99}}}
    simulate(folder, bounded)
    for changes, message in [
        ({"parameters": {"rho": {"upper": 0.55}}}, "rho.upper was 0.99 and is now 0.55"),
        ({"match": {"weights": "identity"}}, "weights"),
        ({"match": {"weights": "other_target.csv"}}, "weights"),
        ({"model": {"set": {"stderr(u)": 2}}}, r"model.values"),
        ({"var": {"identification": {"scheme": "long-run", "shocks": {"e": "y"}}}}, "LongRun"),
        ({"data": {"file": "other_data.csv"}}, "var.data"),
        ({"montecarlo": {"true_values": {"rho": 0.3}}}, "truth.changes"),
    ]:
        with pytest.raises(DifferentSettingsError, match=message):
            simulate(folder, bounded | changes)


def test_an_included_file_counts(folder):
    (folder / "model.mod").write_text('@#include "part.mod"', encoding="utf-8")
    (folder / "part.mod").write_text(MODEL, encoding="utf-8")
    simulate(folder)
    (folder / "part.mod").write_text(MODEL.replace("0, 0.99", "0, 0.55"), encoding="utf-8")
    with pytest.raises(DifferentSettingsError, match="model.text"):
        simulate(folder)


def test_a_moved_and_retitled_study_resumes(folder, monkeypatch):
    first = simulate(folder)
    monkeypatch.setattr(Checkpoint, "save", pytest.fail)
    moved = shutil.copytree(folder, folder.with_name("moved"))
    unused = {"title": "New", "match": {"chain_draws": 5}, "montecarlo": {"replications": 1}}
    assert simulate(moved, unused).estimates.equals(first.estimates.iloc[:2])


def test_a_field_added_later_counts_only_off_its_default(tmp_path):
    def store(plan):
        return Checkpoint(tmp_path, Identity(plan={"plan": plan}), np.random.SeedSequence(0))

    later = make_dataclass("Plan", ["lags", ("shrink", float, field(default=0.2))])
    store(make_dataclass("Plan", ["lags"])(4)).save(Batch(np.array([0]), {"x": np.ones(1)}, {}))
    assert len(list(store(later(4)).load())) == 1
    with pytest.raises(DifferentSettingsError, match="plan.shrink"):
        list(store(later(4, 0.5)).load())


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(1e-6, 1e6), min_size=1, max_size=8), st.integers(0, 7))
def test_an_array_is_known_by_each_of_its_numbers(numbers, place):
    array, other = np.array(numbers), np.array(numbers)
    other[place % len(other)] *= 1 + 1e-8
    assert Record.of({"a": array}) == Record.of({"a": array.copy()}) != Record.of({"a": other})


def test_bayesian_matching_resumes_and_a_changed_study_starts_afresh(folder, monkeypatch):
    study, store = Study(folder / "study.toml", KINDS["Bayesian matching"]), folder / "checkpoint"
    first = study.run(checkpoint=store)
    cut = study.with_changes({"parameters": {"rho": {"upper": 0.4}, "size": {}}})
    assert cut.run(checkpoint=store).mode["rho"] <= 0.4 < first.mode["rho"]
    monkeypatch.setattr(Checkpoint, "save", pytest.fail)
    assert study.run(checkpoint=store).mode.equals(first.mode)


def test_the_librarys_chains_know_their_weights_and_fixed_values(tmp_path):
    # The start fits exactly, so the likelihood there shows neither change.
    options = {"priors": {"rho": irfmatch.Prior("beta", 0.5, 0.2)}, "checkpoint": tmp_path}
    target = target_of(ar1())
    errors = target.std_errors * np.linspace(1, 2, 8)[:, None]
    irfmatch.match_bayesian(ar1(), replace(target, std_errors=errors), draws=0, **options)
    for model, spread in [
        (ar1(), errors[::-1].set_axis(errors.index)),
        (ar1().with_parameters({"size": 2, "twin": 0.5}), errors),
    ]:
        with pytest.raises(DifferentSettingsError):
            irfmatch.match_bayesian(model, replace(target, std_errors=spread), draws=0, **options)
