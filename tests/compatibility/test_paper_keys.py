"""The keys of counterfactuals and of the estimates' names stay valid."""

import irfmatch


def test_the_keys_are_accepted():
    changed = {
        "set": {"rho": 0},
        "rule": "r = y",
        "replaces": "r",
        "file": "nk",
        "defines": {"A": 1},
    }
    names = {"long_names": {"rho": "smoothing"}, "tex_names": {"rho": "r"}}
    study = irfmatch.load_study("nk").with_changes(
        {"counterfactuals": {"a": changed}, "figures": names}
    )
    assert study.settings.counterfactuals["a"].model_dump(include=set(changed)) == changed
    assert study.settings.figures.tex_names["rho"] == "r"
