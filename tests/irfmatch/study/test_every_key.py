"""Each key, in each kind of study, changes the result, is named in a warning, or is refused."""

import re
import typing
from functools import reduce
from unittest.mock import patch

import pandas as pd
import pytest
from pydantic import BaseModel

import irfmatch
from irfmatch.estimators import point
from irfmatch.study.planning.accuracy import accuracy_plan
from irfmatch.study.planning.context import context_of
from irfmatch.study.planning.estimation import estimation_plan
from irfmatch.study.planning.keys import Keys
from irfmatch.study.reading import merge
from irfmatch.study.schema import StudyFile
from irfmatch.study.study import Study
from tests.irfmatch.study.trials import ELSEWHERE, KINDS, TRIALS, write_inputs


def schema_keys(section=StudyFile, prefix=""):
    for name, field in section.model_fields.items():
        if inner := next(sections_in(field.annotation), None):
            by_name = "*." * (typing.get_origin(field.annotation) is dict)
            listed = typing.get_origin(field.annotation) is tuple
            yield from (
                [prefix + name] if listed else schema_keys(inner, f"{prefix}{name}.{by_name}")
            )
        else:
            yield prefix + name


def sections_in(kind):
    if not typing.get_args(kind) and isinstance(kind, type) and issubclass(kind, BaseModel):
        yield kind
    for part in typing.get_args(kind):
        yield from sections_in(part)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("inputs"))


def planned_warnings(kind, study):
    keys = Keys(study)
    if "Monte Carlo" in kind:
        return context_of(keys, accuracy_plan(keys, estimator="estimator" in kind).KIND).warnings
    return context_of(keys, estimation_plan(keys).KIND, "montecarlo").warnings


def outcome(kind, study):
    """All that a user is shown, less the copy of the study, and apart from it the warnings."""
    if "Monte Carlo" in kind:
        with patch.object(point, "search", wraps=point.search) as search:
            result = irfmatch.run_montecarlo(study, estimator="estimator" in kind, jobs=1)
        # All starts find one optimum here, so the table cannot show how many there were.
        starts = {call.args[1] for call in search.call_args_list}
        return f"{result.table.to_csv()}{starts}", result.warnings
    result = study.run(jobs=1)
    parts = [result.estimates, result.settings["title"], getattr(result, "evaluations", 0)]
    parts.append(result.settings["starts"])  # as the search counted them; all find one optimum
    parts += [result.settings.get(name) for name in ("long_names", "tex_names")]
    if shown := result.comparison:
        parts += [shown.table, shown.labels, shown.units, shown.period]
    parts += [analysis.to_frame() for analysis in getattr(result, "analyses", {}).values()]
    texts = [part.to_csv() if isinstance(part, pd.DataFrame) else repr(part) for part in parts]
    return "\n".join(texts), result.warnings


def with_key(tables, key, value):
    return merge(tables, reduce(lambda inner, name: {name: inner}, key.split(".")[::-1], value))


def names(key, warnings):
    """Whether a warning has the key, or a table that holds it."""
    parts = key.split(".")
    tables = [".".join(parts[:length]) for length in range(2, len(parts) + 1)]
    forms = [rf"\[{parts[0]}\]", *(rf"\b{name}\b(?!\.\w)" for name in tables)]
    forms += [rf"^{parts[-1]} (= |has no effect|is \d)", rf"use ([\w.]+, )*{parts[-1]}\b"]
    return any(re.search(form, text) for form in forms for text in warnings)


def test_every_key_has_a_trial_value():
    assert set(schema_keys()) == set(TRIALS), "Give each new key a sensible value in trials.py."


@pytest.mark.filterwarnings("ignore:.* has no effect")  # The result has them too.
@pytest.mark.parametrize("kind", KINDS)
def test_no_key_is_ignored_in_silence(kind, folder):
    path, base = folder / "study.toml", KINDS[kind]
    expected, usual = outcome(kind, Study(path, base))
    assert outcome(kind, Study(path, base)) == (expected, usual)
    silent, counted = [], 0
    for pattern, value in TRIALS.items():
        key = pattern.replace("*", "rho")
        if any(re.match(start, key) and re.search(kinds, kind) for start, kinds in ELSEWHERE):
            continue
        options = value if isinstance(value, tuple) else (value,)
        changed = next(one for one in (with_key(base, key, v) for v in options) if one != base)
        try:
            study = Study(path, changed)
            if names(key, [one for one in planned_warnings(kind, study) if "does not use" in one]):
                continue
            found, warnings = outcome(kind, study)
        except irfmatch.IrfmatchError:
            continue
        counted += found != expected
        if found == expected and not names(key, warnings):
            silent.append(key)
        claims = [text for text in warnings if "no effect" in text]
        assert found == expected or not names(key, claims), f"{key} does count"
    assert not silent
    assert counted >= 10  # so the trials are not passing as errors
