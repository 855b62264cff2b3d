"""The study keys of projections, max-share, priors and periods keep their names."""

from dataclasses import fields

from irfmatch.study.plans.targets import IDENTIFICATIONS
from irfmatch.study.schema import ModelSection, TargetSection, VarSection


def test_the_tables_keep_their_keys():
    assert {"prior", "tightness", "decay", "persistence"} <= set(VarSection.model_fields)
    assert {"period", "aggregation", "file_period"} <= set(TargetSection.model_fields)
    assert "period" in ModelSection.model_fields


def test_the_schemes_keep_their_keys():
    projections = "impulse shock size controls contemporaneous hac_lags"
    pinned = {
        "lp": projections,
        "lp-iv": f"{projections} instruments",
        "max-share": "variable shock horizon summed periods no_impact",
    }
    for scheme, keys in pinned.items():
        assert set(keys.split()) <= {field.name for field in fields(IDENTIFICATIONS[scheme])}
