"""The names by which a study asks for the efficient estimator."""

from irfmatch.study.reading import validate


def test_the_keys_are_read():
    keys = {
        "match": {"estimator": "efficient", "interval": "simulated"},
        "montecarlo": {"estimators": ("efficient",), "intervals": ("simulated",)},
    }
    assert validate(keys, "study").model_dump(exclude_unset=True) == keys
