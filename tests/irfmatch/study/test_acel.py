import pytest

import irfmatch
from tests.support import reference


def distances(fit):
    table = fit.estimates.loc[list(fit.free)]
    return (table["estimate"] - table["published"]).abs() / table["published_std_error"]


def test_the_authors_responses_give_their_estimates():
    fit = irfmatch.load_study("acel-published").run()
    # The criterion is an independent implementation's: see tests/reference/README.md.
    assert (fit.matched, round(fit.criterion, 2)) == (652, 1504.71)
    assert (distances(fit) < 1).sum() == 18


def test_the_shipped_data_come_close():
    fit = irfmatch.load_study("acel").with_changes({"match": {"interval": "sandwich"}}).run()
    estimates = fit.estimates["estimate"]
    assert (distances(fit) < 2).sum() >= 16
    assert estimates["duration_firm_specific"] == pytest.approx(1.5, abs=0.1)
    assert estimates["duration_homogeneous"] == pytest.approx(5, abs=0.5)
    assert any("largest root is 1.00" in warning for warning in fit.warnings)


@pytest.mark.parametrize(("net_output", "name"), [(1, "acel_model_net"), (0, "acel_model_gross")])
def test_both_sides_of_the_study_equal_the_references(net_output, name):
    changes = {"model": {"set": {"net_output": net_output}}, "target": {"draws": 0}}
    study = irfmatch.load_study("acel").with_changes(changes)
    table = irfmatch.compare(study.model(), study.target()).table
    for column, expected in {"model": name, "target": "acel_var_responses"}.items():
        found = table.pivot(index="horizon", columns=["shock", "variable"], values=column)
        assert (found - reference(expected)).abs().to_numpy().max() < 1e-7
