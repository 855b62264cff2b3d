"""The study keys that stand for the options of Dynare's estimation commands."""

from irfmatch.study.reading import validate

KEYS = {
    "model": {"file": "nk", "command": 1},
    "match": {"chains": 2, "warmup": 100, "search": False},
    "likelihood": {
        "first_obs": 2,
        "nobs": 50,
        "prefilter": True,
        "logdata": True,
        "lik_init": 3,
        "search": False,
    },
}


def test_the_keys_are_read():
    assert validate(KEYS, "study").model_dump(exclude_unset=True) == KEYS
