"""The study keys for several targets."""

from irfmatch.study.reading import validate


def test_the_keys_are_still_read():
    targets = {"early": {"data": {"sample": "1960Q1:1979Q2"}}, "late": {}}
    settings = validate({"match": {"separate": ["kappa"]}, "targets": targets}, "study.toml")
    assert (settings.match.separate, settings.targets) == (("kappa",), targets)
