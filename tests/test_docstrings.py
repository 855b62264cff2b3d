"""The public docstrings are complete, and their examples run.

A test is named after the module that defines its subject, so `-k` selects a package, a folder or
one name. The bracket anchors the name at its start:

    pytest tests/test_docstrings.py -k "[var. or [montecarlo."
    pytest tests/test_docstrings.py -k "[irfmatch.study and complete"
    pytest tests/test_docstrings.py -k "fit_svar and example" --durations=5

Public means what the four packages export, every kind of result, and the methods and properties of
those classes. numpydoc checks them, with these allowances:

- A property and an error need only a sentence. So does a method that overrides a public one, unless
  it has other arguments.
- A class names each argument under Parameters or, if it is a dataclass, under Attributes.
- A result that is not exported needs no example, since the function that returns it has one.
- A hook that only the library calls may have `# numpydoc ignore=EX01` after its `def`.
"""

import ast
import doctest
import inspect
import re
from dataclasses import is_dataclass
from functools import cached_property
from importlib import import_module

import pytest
from numpydoc.docscrape import NumpyDocString, get_doc_object
from numpydoc.validate import validate

from irfcore.results import Result
from tests.support import ROOT

PACKAGES = ("irfmatch", "var", "dsge", "montecarlo")
FOLDERS = (*PACKAGES, "irfcore")
# Optional: a longer description, See Also, types (they are annotated), and a verb to begin with.
NEVER_REQUIRED = {"ES01", "SA01", "PR04", "SS05"}
ARGUMENTS_NAMED, RETURNS, EXAMPLES = "PR01", "RT01", "EX01"
NOT_IN_THE_WHEEL = re.compile(r"\b(docs|scripts|tests)/|[a-z]\.md\b|the README")


def is_ours(thing):
    return callable(thing) and thing.__module__.partition(".")[0] in FOLDERS


def descendants(kind):
    for child in kind.__subclasses__():
        yield child
        yield from descendants(child)


def members(kind):
    """Each public method and property, with the checks that it is spared."""
    bases = list(filter(is_ours, kind.__mro__))
    for position, base in enumerate(bases):
        for name, member in vars(base).items():
            if name.startswith("_"):
                continue
            older = [getattr(one, name) for one in bases[position + 1 :] if name in vars(one)]
            if isinstance(member, property | cached_property):
                thing, spared, adds_arguments = member, {EXAMPLES}, False
            elif inspect.isroutine(member):
                thing, spared = getattr(base, name), {RETURNS, EXAMPLES} if older else set()
                adds_arguments = not older or arguments(thing) != arguments(older[0])
                spared |= set() if adds_arguments else {ARGUMENTS_NAMED}
            else:
                continue
            # An override without a docstring inherits one, which help() shows.
            if thing.__doc__ or adds_arguments or not older:
                yield f"{full_name(base)}.{name}", (thing, spared)


def arguments(function):
    return list(inspect.signature(function).parameters)


def full_name(thing):
    return f"{thing.__module__}.{thing.__qualname__}"


def public_interface():
    """Each public object by its full name, with the checks that it is spared."""
    packages = map(import_module, PACKAGES)
    exported = [getattr(package, name) for package in packages for name in package.__all__]
    results = [kind for kind in descendants(Result) if not inspect.isabstract(kind)]
    found = {}
    for thing in filter(is_ours, [*exported, *results]):
        is_class = inspect.isclass(thing)
        needs_example = thing in exported and not (is_class and issubclass(thing, Exception))
        found[full_name(thing)] = (thing, set() if needs_example else {EXAMPLES})
        if is_class:
            found.update(members(thing))
    return dict(sorted(found.items()))


PUBLIC = public_interface()


def undescribed_fields(kind):
    sections = NumpyDocString(inspect.getdoc(kind))
    entries = [*sections["Parameters"], *sections["Attributes"]]
    described = {name for entry in entries if entry.desc for name in entry.name.split(", ")}
    return [name for name in arguments(kind) if name not in described and not name.startswith("_")]


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring_is_complete(name):
    thing, spared = PUBLIC[name]
    faults = dict(validate(get_doc_object(thing))["errors"])
    if is_dataclass(thing):
        faults.pop(ARGUMENTS_NAMED, None)
        if missing := undescribed_fields(thing):
            faults[ARGUMENTS_NAMED] = f"Neither Parameters nor Attributes describes {missing}"
    faults = [f"{code} {faults[code]}" for code in sorted(set(faults) - NEVER_REQUIRED - spared)]
    if faults:
        pytest.fail(f"{name}: {'; '.join(faults)}", pytrace=False)


@pytest.mark.parametrize(
    "name", [name for name, (thing, _) in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]
)
def test_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name][0].__doc__, {}, name, None, None)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE | doctest.FAIL_FAST
    report = []
    if doctest.DocTestRunner(verbose=False, optionflags=flags).run(example, out=report.append)[0]:
        pytest.fail("".join(report), pytrace=False)


def pointers_outside_the_wheel(file):
    source = file.read_text(encoding="utf-8")
    nodes = ast.walk(ast.parse(source)) if NOT_IN_THE_WHEEL.search(source) else ()
    return [
        f"{file.relative_to(ROOT)}:{node.lineno}"
        for node in nodes
        if isinstance(node, ast.Constant) and NOT_IN_THE_WHEEL.search(str(node.value))
    ]


@pytest.mark.parametrize("folder", FOLDERS, ids="{}.*".format)
def test_no_docstring_or_message_names_a_file_that_the_wheel_lacks(folder):
    files = sorted((ROOT / folder).rglob("*.py"))
    if places := [place for file in files for place in pointers_outside_the_wheel(file)]:
        pytest.fail(", ".join(places), pytrace=False)
