"""Keys about data files that were added after format 1 keep being accepted."""

from irfmatch.study.schema import StudyFile


def test_added_keys():
    reading = {"select": {"geo": ["DE", "FR"], "unit": "I15", "id": 3}, "pivot": ["geo"]}
    arrays = dict.fromkeys(["value", "std_error", "lower", "upper", "covariance"], "name")
    arrays |= {"shocks": ["m"], "variables": "names", "axes": ["horizon", "variable"]}
    data = {"file": "a.csv", "sources": [{"file": "b.csv", **reading}], **reading}
    study = StudyFile.model_validate({"data": data, "target": {"file": "c.mat", "arrays": arrays}})
    assert study.data.pivot == study.data.sources[0].pivot == ("geo",)
    assert study.target.arrays.keys() == arrays.keys()
